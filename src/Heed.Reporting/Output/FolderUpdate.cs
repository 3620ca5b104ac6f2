using Heed.IO;

namespace Heed.Reporting.Output;

/// <summary>
/// Puts a command's files into a folder. What its earlier run left there goes, and another command's result of the same name
/// moves to a name of its own.
/// </summary>
internal sealed class FolderUpdate
{
    private readonly FolderPaths folder;
    private readonly string command;
    private readonly ReplacementRules rules;
    private readonly List<string> removed = [],
        left = [],
        renamed = [];

    private FolderUpdate(FolderPaths folder, string command) =>
        (this.folder, this.command, rules) = (folder, command, new ReplacementRules(folder, command));

    private FolderRecord Record => rules.Record;

    /// <summary>Writes the files, all or none, and returns what to tell the user about those that were there before.</summary>
    public static (string Kind, string Text)[] Apply(FolderPaths folder, string command, IReadOnlyList<OutputFile> files)
    {
        if (files.Count == 0)
            return [];
        var update = new FolderUpdate(folder, command);
        update.Write(files);
        return [.. update.Notices()];
    }

    private void Write(IReadOnlyList<OutputFile> files)
    {
        OutputFile[] admitted = rules.Admit(files);
        using var changes = new OutputFiles();
        RemoveOutdated([.. files.Select(file => folder.NameOf(file.Path))], changes);
        foreach (OutputFile file in admitted)
        {
            string name = folder.NameOf(file.Path);
            if (Record.Entries.GetValueOrDefault(name) is { IsData: false } other && other.Command != command)
                KeepUnderAnotherName(name, other, changes);
            Record.Entries[name] = new FolderRecord.Entry(command, file.IsData, FolderRecord.HashOf(changes.Add(file)));
        }
        changes.Add(Record.ToFile());
        changes.Commit(folder.Cancellation);

        string charts = folder.PathOf(FolderPaths.ChartsName);
        bool lostCharts = removed.Exists(name => name.Contains('/'));
        if (lostCharts && new DirectoryInfo(charts).LinkTarget is null && !Directory.EnumerateFileSystemEntries(charts).Any())
            Directory.Delete(charts);
    }

    private void RemoveOutdated(HashSet<string> current, OutputFiles changes)
    {
        foreach (string name in Record.Entries.Keys.Where(name => Record.WriterOf(name) == command).Except(current).ToArray())
        {
            // The model file of an earlier simulation names its data, but is itself about to be replaced.
            string path = folder.PathOf(name);
            if (rules.Study.IsInput(path) || (command != "simulate" && rules.Study.IsNamedByAModel(path)))
                continue;
            if (Record.IsUnchanged(name))
            {
                changes.Remove(path);
                Record.Entries.Remove(name);
                removed.Add(name);
            }
            else
                left.Add(name);
        }
    }

    private void KeepUnderAnotherName(string name, FolderRecord.Entry entry, OutputFiles changes)
    {
        string Candidate(int number) =>
            $"{Path.ChangeExtension(name, null)}-{entry.Command}{(number == 1 ? "" : $"-{Words.Exact(number)}")}"
            + Path.GetExtension(name);
        string free = Enumerable.Range(1, int.MaxValue).Select(Candidate).First(other => !Path.Exists(folder.PathOf(other)));
        changes.Rename(folder.PathOf(name), folder.PathOf(free));
        Record.Entries[free] = entry;
        renamed.Add($"{name} of heed {entry.Command} as {free}");
    }

    private IEnumerable<(string, string)> Notices()
    {
        if (renamed.Count > 0)
            yield return ("kept", Words.List(renamed));
        if (removed.Count > 0)
            yield return ("removed", $"{Words.List(removed)}, of an earlier heed {command}");
        if (left.Count > 0)
            yield return ("left", $"{Words.List(left)}, of an earlier heed {command} and changed since");
    }
}
