using System.Text.Json.Nodes;
using Heed.Data;
using Heed.IO;
using Heed.IO.Tables;
using Heed.Reporting.Documents;

namespace Heed.Cli;

/// <summary>What a command produced. Nothing is printed or written until the command has finished.</summary>
/// <param name="Json">The result for programs. The warnings are added to it.</param>
/// <param name="Summary">The result for people.</param>
/// <param name="Warnings">For standard error.</param>
internal sealed record Outcome(JsonObject Json, Document Summary, IReadOnlyList<string> Warnings)
{
    public IReadOnlyList<OutputFile> Files { get; init; } = [];

    /// <summary>A command worth running next.</summary>
    public string? Next { get; init; }

    public ExitStatus Status { get; init; }
}

internal enum ExitStatus
{
    Done = 0,
    Bug = 1,
    BadInput = 2,
    NotConverged = 3,
    Interrupted = 130,
}

/// <summary>The folder for a command's files.</summary>
internal sealed record OutputFolder(string Path, CancellationToken Cancellation)
{
    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public OutputFile Text(string name, string text) => new(PathOf(name), writer => writer.Write(text));

    /// <summary>report.html, and each of its charts as an SVG file.</summary>
    public IEnumerable<OutputFile> Report(Document report) =>
        report
            .Blocks.OfType<Block.Figure>()
            .Select(
                (figure, index) =>
                    Text(System.IO.Path.Combine("charts", $"{Words.Exact(index + 1)}-{Slug(figure.Heading)}.svg"), figure.Svg())
            )
            .Prepend(Text("report.html", Html.Render(report)));

    private static string Slug(string heading) =>
        string.Join(
            '-',
            string.Concat(heading.ToLowerInvariant().Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : ' '))
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Take(6)
        );

    public OutputFile Csv(string name, Table table) => new(PathOf(name), writer => CsvWriter.Write(table, writer, Cancellation));
}
