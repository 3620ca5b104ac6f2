using Heed.Data;
using Heed.IO;
using Heed.IO.Tables;
using Heed.Reporting.Documents;

namespace Heed.Reporting.Output;

/// <summary>The folder for a command's files: their paths, and what writes them.</summary>
internal sealed record FolderPaths(string Path, CancellationToken Cancellation)
{
    public const string ReportName = "report.html",
        ChartsName = "charts";

    private const string Remedy = "Choose another folder with --out.";

    /// <summary>The report, and a stand-in for its charts, whose names are not known before the work.</summary>
    public static string[] ReportNames => [ReportName, $"{ChartsName}/0.svg"];

    /// <summary>Whether the user allows her data and model files to be replaced.</summary>
    public bool Force { get; init; }

    /// <summary>The files that this run reads, the model file first. Nothing allows one of them to be replaced.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    /// <summary>A file's path from this folder, with forward slashes.</summary>
    public string NameOf(string path) => System.IO.Path.GetRelativePath(Path, path).Replace('\\', '/');

    public OutputFile Text(string name, string text) => new(PathOf(name), writer => writer.Write(text));

    public OutputFile Csv(string name, Table table) => new(PathOf(name), writer => CsvWriter.Write(table, writer, Cancellation));

    /// <summary>report.html, and each of its charts as an SVG file.</summary>
    public IEnumerable<OutputFile> Report(Document report) =>
        report
            .Blocks.OfType<Block.Figure>()
            .Select((figure, index) => Text($"{ChartsName}/{Words.Exact(index + 1)}-{Slug(figure.Heading)}.svg", figure.Svg()))
            .Prepend(Text(ReportName, Html.Render(report)));

    /// <summary>Tries a write before the work, so that an hour's fit is not lost to a slip in --out.</summary>
    public void RefuseUnwritable()
    {
        try
        {
            string full = System.IO.Path.GetFullPath(Path),
                existing = full;
            while (!System.IO.Path.Exists(existing) && System.IO.Path.GetDirectoryName(existing) is { } parent)
                existing = parent;
            if (!Directory.Exists(existing))
            {
                string problem = existing == full ? "is a file" : $"cannot be made: {existing} is not a folder";
                throw new InputException(Path, null, $"The output folder {problem}.", Remedy);
            }
            TryWriting(existing, System.IO.Path.GetRelativePath(existing, full));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = error switch
            {
                UnauthorizedAccessException => "You may not write there.",
                PathTooLongException or ArgumentException => "This is not a name that a folder can have.",
                _ => "No file can be made there.",
            };
            throw Shortage.OfDisk(error, Path)
                ?? new InputException(Path, null, $"The output folder cannot be used. {reason}", Remedy);
        }
    }

    // The real folder is not made and removed again, since another shard may be about to use it.
    private static void TryWriting(string existing, string rest)
    {
        DirectoryInfo trial = Directory.CreateDirectory(System.IO.Path.Combine(existing, $".heed-{Guid.NewGuid():N}.tmp"));
        try
        {
            string folder = Directory.CreateDirectory(System.IO.Path.Combine(trial.FullName, rest)).FullName;
            File.WriteAllText(System.IO.Path.Combine(folder, "trial"), "trial");
        }
        finally
        {
            trial.Delete(recursive: true);
        }
    }

    private static string Slug(string heading) =>
        string.Join(
            '-',
            string.Concat(heading.ToLowerInvariant().Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : ' '))
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Take(6)
        );
}
