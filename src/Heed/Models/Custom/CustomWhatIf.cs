using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Custom;

/// <summary>A scenario of a custom model: new values of columns of either table, and changes of the links.</summary>
internal sealed record CustomScenario(
    string Name,
    IReadOnlyDictionary<string, string> Set,
    IReadOnlyList<(string, string)> AddLinks,
    IReadOnlyList<(string, string)> CutLinks
);

/// <summary>Sets the mean of each of a custom model's quantities under scenarios beside the baseline.</summary>
internal static class CustomWhatIf
{
    public static Analysis Run(CustomProblem problem, Uncertainty uncertainty, CustomScenario[] scenarios, Workers workers)
    {
        if (scenarios.Length == 0)
            throw InputException.AtKey(
                ScenarioEdits.Key,
                "There is no scenario to compare.",
                "Add a [[scenario]] with a name and a change."
            );
        ScenarioEdits.CheckNames(scenarios.Select(scenario => scenario.Name));
        (List<Diagnostic> warnings, List<Diagnostic> findings) = ([.. problem.Description.Warnings], []);
        string[] quantities = [.. problem.Sample.Predict(uncertainty.Point).Keys];
        var rows = new List<(string Scenario, string Quantity, ScenarioRow Row)>();
        foreach (CustomScenario scenario in scenarios)
        {
            var edits = new ScenarioEdits(scenario.Name, problem.Description, warnings);
            CustomSample changed = Apply(scenario, problem, edits);
            Interval[][] means = [.. uncertainty.Delta(point => Means(problem.Sample, changed, point), workers).Chunk(3)];
            Interval Known(Interval mean) => edits.Obstacle is null ? mean : Interval.Undetermined;
            ScenarioRow[] own = [.. means.Select(mean => new ScenarioRow(mean[0].Value, Known(mean[1]), Known(mean[2])))];
            rows.AddRange(quantities.Zip(own, (quantity, row) => (scenario.Name, quantity, row)));
            findings.AddRange(
                edits.Obstacle is { } obstacle ? [obstacle]
                : own.Any(row => !row.Change.IsDetermined) ? [ScenarioText.Undetermined(scenario.Name, uncertainty.Obstacle)]
                : quantities.Zip(own, (quantity, row) =>
                    ScenarioText.OfMean(scenario.Name, quantity, row.Baseline, row.Value.Value, row.Change)
                )
            );
        }
        Table labels = new Table()
            .With("scenario", rows.Select(row => row.Scenario))
            .With("quantity", rows.Select(row => row.Quantity));
        var table = new ResultTable("scenarios", "Means over the observations", labels);
        Plot Chart(string quantity) =>
            new Plot.Intervals(
                $"The change in {quantity}",
                "The change of its mean over the observations; lines are 95% intervals from a fit.",
                "Change from the baseline",
                [.. rows.Where(row => row.Quantity == quantity).Select(row => (row.Scenario, row.Row.Change))]
            );
        return new Analysis(problem.Model, $"Scenarios for the {problem.Model} model")
        {
            Parts = [table.AsComparison(rows.Select(row => row.Row), "quantity")],
            Plots = [.. quantities.Select(Chart)],
            CodedFindings = findings,
            CodedWarnings = warnings,
        };
    }

    private static double[] Means(CustomSample before, CustomSample after, double[] point) =>
        [
            .. before
                .Predict(point)
                .Values.Zip(after.Predict(point).Values, (old, changed) => (Old: old.Average(), New: changed.Average()))
                .SelectMany(mean => new[] { mean.Old, mean.New, mean.New - mean.Old }),
        ];

    private static CustomSample Apply(CustomScenario scenario, CustomProblem problem, ScenarioEdits edits)
    {
        (CustomSample sample, CustomData data) = (problem.Sample, problem.Sample.Data);
        var links = new LinkEdits(null, scenario.AddLinks, scenario.CutLinks);
        if (links.AreAny)
            edits.ChangesPeers(sample.Equations.Exists(equation => equation.HasPeerEffects));
        var isOfAgents = scenario.Set.ToLookup(entry =>
            data.Observations.Named(entry.Key) is null && data.Agents?.Named(entry.Key) is not null
        );
        data = data with
        {
            Observations = ColumnEdits.Apply(
                data.Observations,
                isOfAgents[false].ToDictionary(),
                edits,
                ["agent", sample.Model.Outcome]
            ),
            Agents = data.Agents is null
                ? null
                : ColumnEdits.Apply(data.Agents, isOfAgents[true].ToDictionary(), edits, ["agent", "id"]),
        };
        return problem.On(data, links.Apply(sample.Network, sample.Agents.Labels, "agent", data.Undirected, edits));
    }
}
