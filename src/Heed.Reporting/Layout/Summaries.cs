using Heed.Estimation;
using Heed.IO;
using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Reporting;

/// <summary>The smaller results, laid out for people.</summary>
internal static class Summaries
{
    public static Document Of(DataCheck check)
    {
        string Verdict(Parameter parameter) =>
            parameter.IsFixed ? "fixed"
            : check.Unidentified.Contains(parameter.Name) ? "not identified"
            : "";
        string conclusion =
            check.Unidentified.Count == 0
                ? "Every free parameter changes the probabilities of these data in its own way. Only a fit can tell how "
                    + "precisely."
                : $"These data cannot identify {Words.List(check.Unidentified)}.";
        return new Document(
            $"Check of the {check.Model} model",
            [
                new Block.Facts("Data", check.Data),
                new Block.Grid(
                    "Parameters",
                    ["name", ""],
                    [.. check.Parameters.Select(each => new[] { each.Name, Verdict(each) })]
                ),
                new Block.Sentences("Identification", [conclusion]),
            ]
        );
    }

    public static Document Of(Evaluation evaluation)
    {
        string precision = evaluation.SimulationError is { } error
            ? $", with a simulation error of {Words.Number(error, 2)}"
            : "";
        string[][] rows =
        [
            .. evaluation.Gradient.Zip(evaluation.Point, (slope, value) =>
                new[] { slope.Key, Words.Number(value, 6), Words.Number(slope.Value, 6) }
            ),
        ];
        return new Document(
            $"Log-likelihood of the {evaluation.Model} model: {Words.Decimals(evaluation.LogLikelihood, 6)}{precision}",
            [new Block.Grid("Gradient", ["parameter", "value", "derivative"], rows)]
        );
    }

    public static Document Of(SimulatedStudy simulated) =>
        new(
            $"Simulation of the {simulated.Model} model, with seed {Words.Exact(simulated.Seed)}",
            [
                new Block.Grid(
                    "Data",
                    ["table", "rows"],
                    [.. simulated.Tables.Select(entry => new[] { entry.Key, Words.Count(entry.Value.RowCount) })]
                ),
                new Block.Grid(
                    "True parameters",
                    ["parameter", "value"],
                    [.. simulated.Truth.Select(entry => new[] { entry.Key, Words.Number(entry.Value, 6) })]
                ),
            ]
        );

    public static Document Of(ShardResult part) =>
        new($"Shard {part.Shard} is done: {Words.Count(part.Replications, "replicate")} in {part.Path}", []);

    public static Document Of(Analysis comparison, IReadOnlyDictionary<string, FitResult> fits)
    {
        Document summary = AnalysisReport.Summary(comparison);
        return summary with { Blocks = [EstimateTables.SideBySide(fits), .. summary.Blocks] };
    }
}
