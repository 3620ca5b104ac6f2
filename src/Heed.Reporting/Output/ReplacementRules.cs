using Heed.IO;

namespace Heed.Reporting.Output;

/// <summary>Decides which files in a folder a command may replace: results, but not the user's data or model files.</summary>
internal sealed class ReplacementRules(FolderPaths folder, string command)
{
    public FolderRecord Record { get; } = new(folder);

    public StudyFiles Study { get; } = new(folder);

    // Releases that kept no record left such folders, and their results are replaced as they always were.
    private bool HoldsUnrecordedResults =>
        !Record.Exists && File.Exists(folder.PathOf(FolderPaths.ReportName)) && !Study.FolderHoldsAnInput;

    /// <summary>Refuses before the work what is sure to be refused after it, given the names to be written.</summary>
    public void RefuseAhead(IEnumerable<string> results, params string[] data)
    {
        string[] names = [.. results, .. data];
        RefuseImpossible(names.Select(folder.PathOf));
        RefuseUsersFiles(names.Where(name => IsUsersFile(name, data.Contains(name))));
    }

    /// <summary>The files to write: all but those that the user already has, byte for byte.</summary>
    /// <exception cref="InputException">One of them would replace a file that must stay.</exception>
    public OutputFile[] Admit(IReadOnlyList<OutputFile> files)
    {
        RefuseImpossible(files.Select(file => file.Path));
        OutputFile[] blocked = [.. files.Where(file => IsUsersFile(folder.NameOf(file.Path), file.IsData) || IsOtherTable(file))];
        OutputFile[] same = Array.FindAll(blocked, file => FolderRecord.HashOf(file) == FolderRecord.HashOf(file.Path));
        RefuseUsersFiles(blocked.Except(same).Select(file => folder.NameOf(file.Path)));
        return [.. files.Except(same)];
    }

    private bool IsUsersFile(string name, bool isData)
    {
        if (folder.Force || !File.Exists(folder.PathOf(name)) || (Record.WriterOf(name) == command && Record.IsUnchanged(name)))
            return false;
        bool wasSearchedFor = command == "fit" && HoldsUnrecordedResults && File.Exists(folder.PathOf("network.graphml"));
        return (isData && !wasSearchedFor)
            || Record.Entries.GetValueOrDefault(name) is { IsData: true }
            || Study.IsNamedByAModel(folder.PathOf(name));
    }

    /// <summary>Whether a table is in the way that Heed is not known to have written, and that has other columns.</summary>
    private bool IsOtherTable(OutputFile file)
    {
        bool isUnknown = File.Exists(file.Path) && Record.WriterOf(folder.NameOf(file.Path)) is null;
        if (folder.Force || !isUnknown || Path.GetExtension(file.Path) != ".csv" || HoldsUnrecordedResults)
            return false;
        using var text = new StringWriter();
        file.Write(text);
        try
        {
            return File.ReadLines(file.Path).FirstOrDefault() != new StringReader(text.ToString()).ReadLine();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }

    private void RefuseImpossible(IEnumerable<string> paths)
    {
        const string Remedy = "Choose another folder with --out.";
        foreach (string path in paths)
        {
            if (Study.IsInput(path))
                throw new InputException(path, null, "The output would replace this input file.", Remedy);
            if (Directory.Exists(path))
                throw new InputException(path, null, "The file cannot be written: a folder has that name.", Remedy);
            if (Path.GetDirectoryName(path) is { } parent && File.Exists(parent))
                throw new InputException(parent, null, "The folder cannot be made: a file has that name.", Remedy);
        }
    }

    private void RefuseUsersFiles(IEnumerable<string> blocked)
    {
        string[] names = [.. blocked];
        if (names.Length == 0)
            return;
        string them = names.Length == 1 ? "it" : "them";
        throw new InputException(
            null,
            null,
            $"This would replace {Words.List(names.Select(folder.PathOf), most: names.Length)}, which may be your own: "
                + $"heed {command} has no record of writing {them}, or someone has changed {them} since. Nothing was replaced.",
            $"Choose another folder with --out, or pass --force to replace {them}."
        );
    }
}
