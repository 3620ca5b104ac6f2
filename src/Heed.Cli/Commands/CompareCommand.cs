using Heed.Cli.Output;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Results;
using Heed.Reporting;
using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Cli.Commands;

internal static class CompareCommand
{
    public static Outcome Run(IEnumerable<string> places, OutputFolder folder)
    {
        var fits = new OrderedDictionary<string, FitResult>();
        foreach (string path in places.Select(FitFile.PathAt))
        {
            if (!fits.TryAdd(NameOf(path), FitFile.Read(path)) && !fits.TryAdd(path, FitFile.Read(path)))
                throw new InputException(path, null, "This fit is named too often.", "Name each fit once.");
        }
        Analysis comparison = Comparison.Of(fits);
        Block table = EstimateTables.SideBySide(fits);
        Document summary = AnalysisReport.Summary(comparison);
        return new Outcome(TableJson.Of(comparison), summary with { Blocks = [table, .. summary.Blocks] }, comparison.CodedWarnings)
        {
            Files =
            [
                .. comparison.Parts.Select(part => folder.Csv($"{part.Name}.csv", part.Table)),
                folder.Text("comparison.md", EstimateTables.ToMarkdown(fits)),
                folder.Text("comparison.tex", EstimateTables.ToLatex(fits)),
            ],
        };
    }

    // Most fits are called fit.json, and are known by their folder.
    private static string NameOf(string path) =>
        Path.GetFileName(path) == "fit.json"
            ? Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path))!)
            : Path.GetFileNameWithoutExtension(path);
}
