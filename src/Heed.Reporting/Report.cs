using System.Text.Json.Nodes;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Results;
using Heed.Reporting.Documents;
using Heed.Reporting.Output;
using Heed.Results;

namespace Heed.Reporting;

/// <summary>Any result as the tool gives it: text, JSON, and files for an <see cref="OutputFolder"/>.</summary>
public sealed class Report
{
    private readonly Document summary;
    private readonly Lazy<string> json;

    internal Report(string command, Document summary, Func<JsonObject> json, IEnumerable<Diagnostic> diagnostics) =>
        (Command, this.summary, this.json, Warnings) = (
            command,
            summary,
            new(() => Json.ToText(json())),
            Diagnostic.WarningsIn(diagnostics)
        );

    /// <summary>What to know before trusting the result. The text leaves these out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The command whose files these are.</summary>
    internal string Command { get; }

    internal Func<FolderPaths, IEnumerable<OutputFile>> Files { get; private set; } = _ => [];

    /// <summary>A command worth running next.</summary>
    internal Func<FolderPaths, string>? Next { get; private init; }

    /// <summary>The report of a fit. Its JSON is fit.json.</summary>
    public static Report Of(FitResult fit)
    {
        var report = new Report("fit", FitReport.Summary(fit, withWarnings: false), () => FitFile.ToJson(fit), fit.Diagnostics);
        report.Files = folder => ReportFiles.Of(fit, report.ToJson(), folder);
        return report;
    }

    /// <summary>The report of predictions, scenarios or any other analysis.</summary>
    public static Report Of(Analysis analysis) =>
        new(analysis.Command, AnalysisReport.Summary(analysis), () => ResultJson.Of(analysis), analysis.Diagnostics)
        {
            Files = folder => ReportFiles.Of(analysis, folder),
        };

    /// <summary>The report of a check. It has no files.</summary>
    public static Report Of(DataCheck check) => new("check", Summaries.Of(check), () => ResultJson.Of(check), check.Diagnostics);

    /// <summary>The report of an evaluation. It has no files.</summary>
    public static Report Of(Evaluation evaluation) =>
        new("evaluate", Summaries.Of(evaluation), () => ResultJson.Of(evaluation), evaluation.Diagnostics);

    /// <summary>The report of a simulation. Its files are the data, and a model file that fits them.</summary>
    public static Report Of(SimulatedStudy simulated) =>
        new("simulate", Summaries.Of(simulated), simulated.ToJson, simulated.Diagnostics)
        {
            Files = folder => ReportFiles.Of(simulated, folder),
            Next = folder => $"heed fit {folder.PathOf("model.toml")}",
        };

    /// <summary>The report of the whole result where there is one; of a part, only a receipt.</summary>
    public static Report Of(ShardResult result) =>
        result.Fit is { } fit ? Of(fit)
        : result.MonteCarlo is { } study ? Of(study)
        : new("shard", Summaries.Of(result), result.ToJson, result.Diagnostics)
        {
            Next = _ => "heed merge, with the folder of every shard",
        };

    /// <summary>Sets fits side by side, by the names to show, with <see cref="Comparison.Of"/>.</summary>
    /// <exception cref="InputException">There are fewer than two, or they are not of the same data.</exception>
    public static Report Comparing(IReadOnlyDictionary<string, FitResult> fits)
    {
        Analysis comparison = Comparison.Of(fits);
        return new Report("compare", Summaries.Of(comparison, fits), () => ResultJson.Of(comparison), comparison.Diagnostics)
        {
            Files = folder => ReportFiles.Of(comparison, fits, folder),
        };
    }

    /// <summary>The same for stored fits: fit.json files, or their folders.</summary>
    /// <exception cref="InputException">One cannot be read, there are fewer than two, or they are not of the same
    /// data.</exception>
    public static Report Comparing(IEnumerable<string> places)
    {
        // Most fits are called fit.json, and are known by their folder.
        static string NameOf(string path) =>
            Path.GetFileName(path) == "fit.json"
                ? Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path))!)
                : Path.GetFileNameWithoutExtension(path);
        var fits = new OrderedDictionary<string, FitResult>();
        foreach (string path in places.Select(FitFile.PathAt))
        {
            if (!fits.TryAdd(NameOf(path), FitFile.Read(path)) && !fits.TryAdd(path, FitFile.Read(path)))
                throw new InputException(path, null, "This fit is named too often.", "Name each fit once.");
        }
        return Comparing(fits);
    }

    /// <summary>The summary that the tool prints.</summary>
    public string ToText() => PlainText.Render(summary);

    /// <summary>The document that the tool prints with --json.</summary>
    public string ToJson() => json.Value;
}
