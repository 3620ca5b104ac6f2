using System.Text;

namespace Heed.IO;

/// <summary>A file to write, and what writes it.</summary>
internal sealed record OutputFile(string Path, Action<TextWriter> Write);

/// <summary>Writes files so that a failure or an interruption leaves no half-written one, and earlier ones whole.</summary>
internal static class OutputFiles
{
    /// <summary>Writes all files under temporary names, then renames them.</summary>
    public static void Write(IReadOnlyList<OutputFile> files, CancellationToken cancellation)
    {
        var drafts = new List<string>();
        string current = "";
        try
        {
            foreach (OutputFile file in files)
            {
                current = file.Path;
                if (Directory.Exists(current))
                    throw new IOException("A folder has that name.");
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(current))!);
                string draft = $"{current}.{Guid.NewGuid():N}.tmp";
                using var writer = new StreamWriter(draft, append: false, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
                drafts.Add(draft);
                file.Write(writer);
            }
            cancellation.ThrowIfCancellationRequested();
            foreach ((OutputFile file, string draft) in files.Zip(drafts))
                File.Move(draft, current = file.Path, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                current,
                null,
                $"The file cannot be written: {error.Message}",
                "Choose another folder with --out."
            );
        }
        finally
        {
            drafts.ForEach(File.Delete);
        }
    }
}
