using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.LongRun;

/// <summary>
/// Compares scenarios with the baseline: the shares over time and in the long run, and agreement between peers.
/// </summary>
internal sealed class LongRunWhatIf
{
    private readonly LongRunQuery query;
    private readonly Labels alternatives;
    private readonly Figure[] baseline;
    private readonly (string Name, Figure[] Effects, Diagnostic? Obstacle)[] scenarios;

    public LongRunWhatIf(LongRunQuery query, IReadOnlyList<RevisionScenario> given)
    {
        if (given.Count == 0)
            throw InputException.AtKey(
                "scenario",
                "There is no scenario to compare.",
                "Add a [[scenario]] with a name and a change, such as peer_effects = false."
            );
        ScenarioEdits.CheckNames(given.Select(scenario => scenario.Name));
        (this.query, alternatives) = (query, query.Community.Alternatives);
        ScenarioBuilder[] builders = [.. given.Select(scenario => new ScenarioBuilder(query, scenario))];
        Process[] changed = Array.ConvertAll(builders, builder => builder.Build());
        string? ofBaseline = query.ObstacleTo(query.Baseline);
        Diagnostic? Obstacle(int index) =>
            builders[index].Edits.Obstacle
            ?? (
                (ofBaseline ?? query.ObstacleTo(changed[index])) is { } reason
                    ? ScenarioText.Undetermined(given[index].Name, reason)
                    : null
            );
        Diagnostic?[] obstacles = [.. given.Select((_, index) => Obstacle(index))];
        List<int> answered = [.. Enumerable.Range(0, given.Count).Where(index => obstacles[index] is null)];

        Process[] processes = [query.Baseline, .. answered.Select(index => changed[index])];
        LongRunSolution[] solutions =
        [
            query.Forecast(processes[0]),
            .. answered.Select(index => query.Forecast(changed[index], given[index].Name)),
        ];
        Figure[] blank = [.. Quantities(solutions[0].Runs[0]).Select(_ => Figure.Undetermined)];
        baseline = ofBaseline is null ? solutions[0].Mean(Quantities) : blank;
        double[] Effects(LongRunOutcome[] outcomes) =>
            [.. outcomes.Skip(1).SelectMany(outcome => Dense.Step(Quantities(outcome), -1, Quantities(outcomes[0])))];
        Figure[][] effects = answered.Count == 0 ? [] : [.. query.Figures(processes, solutions, Effects).Chunk(blank.Length)];
        scenarios =
        [
            .. given.Select(
                (scenario, index) =>
                    (scenario.Name, obstacles[index] is null ? effects[answered.IndexOf(index)] : blank, obstacles[index])
            ),
        ];
    }

    private double[] Times => query.Plan.Times;

    private IEnumerable<int> ShareCells => Enumerable.Range(1, alternatives.Count);

    private IEnumerable<int> PathCells => Enumerable.Range(1 + alternatives.Count, Times.Length * alternatives.Count);

    public Analysis Run() =>
        new(query.Problem.Model, $"Scenarios for the {query.Problem.Model} model")
        {
            CodedFindings =
            [
                .. query.FreezeFindings,
                .. scenarios.Select(scenario => scenario.Obstacle ?? Finding(scenario.Name, scenario.Effects)),
                .. query.EffectFindings,
            ],
            CodedWarnings = query.Warnings,
            Details = query.Details,
            Parts = [.. Parts()],
            Plots = [EffectPlot(), .. scenarios.Select(scenario => PathPlot(scenario.Name, scenario.Effects))],
        };

    // Cell 0 is the agreement; then come rows of alternatives, for the long run and for each time.
    private static double[] Quantities(LongRunOutcome outcome) => [outcome.MeanAgreement, .. outcome.Shares, .. outcome.Path];

    private string AlternativeOf(int cell) => alternatives[(cell - 1) % alternatives.Count];

    private IEnumerable<ResultTable> Parts()
    {
        IEnumerable<T> Repeated<T>(IEnumerable<T> labels) => scenarios.SelectMany(_ => labels);
        ResultTable Comparison(string name, string heading, IEnumerable<int> cells, string quantity, Func<Table, Table> label)
        {
            var rows = (
                from scenario in scenarios
                from cell in cells
                let before = baseline[cell].Value
                let effect = scenario.Effects[cell]
                select (scenario.Name, Before: before, After: Math.Clamp(before + effect.Value, 0, 1), Effect: effect)
            ).ToArray();
            Table labels = label(new Table().With("scenario", rows.Select(row => row.Name)));
            Table table = labels.With("baseline", rows.Select(row => row.Before)).With(quantity, rows.Select(row => row.After));
            table = LongRunQuery.With(table, "effect", [.. rows.Select(row => row.Effect)]);
            return new ResultTable(name, heading, table).AsComparison(
                rows.Select(row => new ScenarioRow(row.Before, new Interval(row.After), row.Effect.Interval, row.Effect.Error)),
                [.. labels.ColumnNames.Skip(1)]
            );
        }

        ResultTable shares = Comparison("effects", "Long-run shares", ShareCells, "share", table =>
            table.With("alternative", Repeated(alternatives))
        );
        yield return shares with { Shown = 60 };
        if (query.Plan.Pairs.Length > 0)
            yield return Comparison("agreement", "Long-run agreement along the baseline's links", [0], "agreement", same => same);
        ResultTable path = Comparison("path", "Shares over time", PathCells, "share", table =>
            table
                .With("alternative", Repeated(PathCells.Select(AlternativeOf)))
                .With("time", Repeated(Times.SelectMany(time => alternatives.Select(_ => time))))
        );
        yield return path with { Shown = 0 };
    }

    private Diagnostic Finding(string name, Figure[] effects)
    {
        ShareMove Move(int cell) => new(baseline[cell].Value, effects[cell].Interval, effects[cell].Error);
        bool Moves(int cell) => Math.Abs(effects[cell].Value) > 5e-4 + 3 * effects[cell].Error;
        int largest = ShareCells.MaxBy(cell => Math.Abs(effects[cell].Value));
        double allowed = ShareCells.Max(cell => Math.Max(effects[cell].Upper, -effects[cell].Lower));
        ShareMove? agreement = Moves(0) ? Move(0) : null;
        return Moves(largest)
            ? LongRunText.Effect(name, AlternativeOf(largest), Move(largest), agreement)
            : LongRunText.NoEffect(name, effects[largest].Error > 0, allowed > 5e-4 ? allowed : null, agreement);
    }

    private Plot.Intervals EffectPlot() =>
        new(
            "Long-run effects",
            "The change in each alternative's share; lines are 95% intervals from a fit.",
            "Change in share",
            [
                .. (
                    from scenario in scenarios
                    from cell in ShareCells
                    let effect = scenario.Effects[cell]
                    select ($"{scenario.Name}: {AlternativeOf(cell)}", effect.Interval)
                ).Take(60),
            ]
        );

    private Plot.Curves PathPlot(string name, Figure[] effects) =>
        new(
            $"Over time: {name}",
            "The change in each alternative's expected share against the baseline; bands are 95% intervals from a fit.",
            "Time from the start",
            "Change in share",
            [
                .. alternatives.Select(alternative =>
                    Series.WithBand(
                        alternative,
                        Times,
                        [.. PathCells.Where(cell => AlternativeOf(cell) == alternative).Select(cell => effects[cell].Interval)]
                    )
                ),
            ]
        );
}
