using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Results;
using Heed.Results;

namespace Heed.Reporting.Output;

/// <summary>The files that each kind of result is written as.</summary>
internal static class ReportFiles
{
    public static IEnumerable<OutputFile> Of(FitResult fit, string json, FolderPaths folder)
    {
        var alone = new Dictionary<string, FitResult> { ["estimate (s.e.)"] = fit };
        return
        [
            folder.Text("fit.json", json),
            .. folder.Report(FitReport.Report(fit)),
            folder.Csv("estimates.csv", EstimateTables.ToTable(fit, Json.NameOf)),
            folder.Text("estimates.md", EstimateTables.ToMarkdown(alone)),
            folder.Text("estimates.tex", EstimateTables.ToLatex(alone)),
            .. Tables(fit.Parts, folder),
            .. Network(fit, folder),
        ];
    }

    public static IEnumerable<OutputFile> Of(Analysis analysis, FolderPaths folder) =>
        [.. Tables(analysis.Parts, folder), .. analysis.IsPlainTable ? [] : folder.Report(AnalysisReport.Report(analysis))];

    public static IEnumerable<OutputFile> Of(
        Analysis comparison,
        IReadOnlyDictionary<string, FitResult> fits,
        FolderPaths folder
    ) =>
        [
            .. Tables(comparison.Parts, folder),
            folder.Text("comparison.md", EstimateTables.ToMarkdown(fits)),
            folder.Text("comparison.tex", EstimateTables.ToLatex(fits)),
        ];

    public static IEnumerable<OutputFile> Of(SimulatedStudy simulated, FolderPaths folder) =>
        [
            .. simulated.Tables.Select(entry => folder.Csv($"{entry.Key}.csv", entry.Value) with { IsData = true }),
            folder.Text("model.toml", simulated.ModelFileIn(folder.Path)) with { IsData = true },
        ];

    /// <summary>The names that a command is sure to write: its results, and those that count as data.</summary>
    public static (string[] Results, string[] Data) Expected(string command, Study? study)
    {
        bool searches = study?.Definition.Searches == true;
        string[] ofFit = ["fit.json", "estimates.csv", "estimates.md", "estimates.tex", .. FolderPaths.ReportNames];
        return command switch
        {
            "fit" when searches => ([.. ofFit, "links.csv", "network.graphml"], study?.Model == "expansion" ? [] : ["edges.csv"]),
            "fit" => (ofFit, []),
            "montecarlo" => (["parameters.csv", .. FolderPaths.ReportNames], []),
            "predict" => (["predictions.csv"], []),
            "whatif" or "robust" or "equilibrium" or "identify" or "recommend" => (FolderPaths.ReportNames, []),
            _ => ([], []),
        };
    }

    private static IEnumerable<OutputFile> Tables(IEnumerable<ResultTable> parts, FolderPaths folder) =>
        parts.Select(part => folder.Csv($"{part.Name}.csv", part.Table));

    /// <summary>An estimated network as GraphML and, if it is of agents, as edges that a model file can name.</summary>
    private static IEnumerable<OutputFile> Network(FitResult fit, FolderPaths folder)
    {
        if (fit.Tables.GetValueOrDefault("links") is not { } links)
            yield break;
        if (links.Named("peer") is not null)
        {
            yield return folder.Csv("edges.csv", EdgeList.AsFitted(links)) with { IsData = true };
        }
        string[] unlinked = fit.Tables.GetValueOrDefault(Unlinked.TableName)?.Text(links.Columns[0].Name) ?? [];
        yield return new OutputFile(folder.PathOf("network.graphml"), writer => GraphMl.Write(links, unlinked, writer));
    }
}
