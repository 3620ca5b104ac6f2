using System.Text;

namespace Heed.IO;

/// <summary>A file to write, and what writes it.</summary>
internal sealed record OutputFile(string Path, Action<TextWriter> Write)
{
    /// <summary>Whether it is data or a model file. One that is already there may be the user's only copy.</summary>
    public bool IsData { get; init; }

    public void WriteTo(Stream stream)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        Write(writer);
    }
}

/// <summary>
/// Changes several files all together or not at all. New files are written under temporary names first, so a failure or an
/// interruption leaves no half-written one, and earlier ones whole.
/// </summary>
internal sealed class OutputFiles : IDisposable
{
    private readonly List<(string Draft, string Path)> drafts = [];
    private readonly List<(string From, string To)> renames = [];
    private readonly List<string> removals = [];

    public static void Write(IReadOnlyList<OutputFile> files, CancellationToken cancellation)
    {
        using var changes = new OutputFiles();
        foreach (OutputFile file in files)
            changes.Add(file);
        changes.Commit(cancellation);
    }

    /// <summary>Writes the file under a temporary name, and returns that.</summary>
    public string Add(OutputFile file)
    {
        string draft = Temporary(file.Path);
        Attempt(file.Path, () =>
        {
            if (Directory.Exists(file.Path))
                throw new IOException("A folder has that name.");
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(file.Path))!);
            using var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
            drafts.Add((draft, file.Path));
            file.WriteTo(stream);
        });
        return draft;
    }

    public void Rename(string from, string to) => renames.Add((from, to));

    public void Remove(string path) => removals.Add(path);

    /// <summary>Makes the changes. If one fails, as where another program holds a file, those before it are undone.</summary>
    public void Commit(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var undo = new Stack<Action>();
        var replaced = new List<string>();
        void Move(string from, string to)
        {
            File.Move(from, to);
            undo.Push(() => File.Move(to, from));
        }
        void Place(string draft, string path)
        {
            if (!File.Exists(path))
            {
                Move(draft, path);
                return;
            }
            string old = Temporary(path);
            File.Replace(draft, path, old);
            replaced.Add(old);
            undo.Push(() => File.Move(old, path, overwrite: true));
        }

        try
        {
            foreach (string path in removals)
            {
                replaced.Add(Temporary(path));
                Attempt(path, () => Move(path, replaced[^1]));
            }
            foreach ((string from, string to) in renames)
                Attempt(from, () => Move(from, to));
            foreach ((string draft, string path) in drafts)
                Attempt(path, () => Place(draft, path));
        }
        catch (InputException)
        {
            while (undo.TryPop(out Action? step))
                step();
            throw;
        }
        replaced.ForEach(File.Delete);
    }

    public void Dispose() => drafts.ForEach(entry => File.Delete(entry.Draft));

    private static string Temporary(string path) => $"{path}.{Guid.NewGuid():N}.tmp";

    private static void Attempt(string path, Action change)
    {
        try
        {
            change();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Shortage.OfDisk(error, path)
                ?? new InputException(
                    path,
                    null,
                    $"The file cannot be written: {error.Message}",
                    "Close any program that has it open, or choose another folder with --out."
                );
        }
    }
}
