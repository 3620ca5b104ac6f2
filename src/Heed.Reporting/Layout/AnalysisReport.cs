using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Reporting;

/// <summary>An analysis, laid out for people.</summary>
public static class AnalysisReport
{
    /// <summary>The summary that the tool prints, followed by the warnings.</summary>
    public static string ToText(Analysis analysis) =>
        PlainText.Render(new Document(analysis.Title, [.. Summary(analysis).Blocks, Warnings(analysis)]));

    /// <summary>The report that the tool writes: one HTML file that works offline.</summary>
    public static string ToHtml(Analysis analysis) => Html.Render(Report(analysis));

    internal static Document Report(Analysis analysis) =>
        new(
            analysis.Title,
            [
                Findings(analysis),
                Warnings(analysis),
                .. analysis.Plots.Select(ResultBlocks.Of),
                .. analysis.Parts.Select(ResultBlocks.Of),
                Method(analysis),
            ]
        );

    internal static Document Summary(Analysis analysis) =>
        new(analysis.Title, [Method(analysis), .. analysis.Parts.Select(ResultBlocks.Of), Findings(analysis)]);

    private static Block.Sentences Findings(Analysis analysis) => new("Findings", analysis.Findings);

    private static Block.Sentences Warnings(Analysis analysis) => new("Warnings", analysis.Warnings, IsWarning: true);

    private static Block.Facts Method(Analysis analysis) => new("Method", analysis.Details);
}
