using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Expansion;

/// <summary>Counterfactuals: the shares of markets with no firm, one, two or more, along many simulated histories.</summary>
internal sealed class MarketStructure
{
    private const int DefaultHistories = 200;
    private const int HistoriesAtPlausible = 50;
    private const int Steps = 50;
    private const string Baseline = "baseline";

    private static readonly string[] Names = ["unserved", "monopoly", "duopoly", "three or more"];

    private readonly ExpansionProblem problem;
    private readonly Industry industry;
    private readonly Uncertainty uncertainty;
    private readonly Workers workers;
    private readonly long seed;
    private readonly int histories,
        kinds;
    private readonly double[] times;
    private readonly LearntEffects? learnt;

    public MarketStructure(
        ExpansionProblem problem,
        IReadOnlyDictionary<string, double> values,
        FitResult? fit,
        HistoryOptions options
    )
    {
        (this.problem, industry, workers, seed) = (problem, problem.System.Industry, new Workers(options), options.Seed);
        uncertainty = problem.UncertaintyOf(values, fit);
        histories = HistoryOptions.CheckedCount(options.Histories ?? DefaultHistories, "whatif");
        kinds = Math.Clamp(industry.Firms.Count + 1, 3, Names.Length);
        Window window = industry.Window;
        double start = options.StartIn(window, "whatif") ?? window.Start;
        double horizon = HistoryOptions.CheckedHorizon(
            start,
            options.Horizon ?? window.End - start,
            window.AreDates,
            "whatif.horizon"
        );
        double Tidy(double elapsed) => window.AreDates && horizon >= Steps ? Math.Round(elapsed) : elapsed;
        times = [.. Enumerable.Range(0, Steps).Select(step => start + Tidy(horizon * step / Steps)), start + horizon];
        learnt = problem.LearntBy(Math.BitDecrement(start), uncertainty.Point, workers);
        if (times.Where(time => !MarketsAt(time).Any()).ToArray() is [var empty, ..])
            throw InputException.AtKey(
                empty == start ? "whatif.start" : "whatif.horizon",
                $"No market is present at {window.At(empty)}, so there are no shares of markets.",
                "Choose [whatif] start and horizon within the markets' presence."
            );
    }

    public Analysis Compare(IReadOnlyList<ExpansionScenario>? scenarios)
    {
        ExpansionScenario[] all = [new(Baseline), .. scenarios is { Count: > 0 } ? scenarios : Usual()];
        ScenarioEdits.CheckNames(all.Select(scenario => scenario.Name));
        List<Diagnostic> warnings =
        [
            .. problem.SimulationWarnings(times[0]),
            .. ExpansionChecks.OfHorizon(problem.System, times[^1]),
        ];
        (ExpansionSystem System, Diagnostic? Obstacle)[] systems =
        [
            .. all.Select(scenario => ScenarioSystem.Of(problem, scenario, warnings)),
        ];
        double[] dates = [times[0], times[Steps / 2], times[^1]];
        double[][] plausible = uncertainty.PlausiblePointsFor(problem.System.LogChances(dates), workers);
        Outcome OutcomeOf(string name, ExpansionSystem system, Diagnostic? obstacle)
        {
            obstacle ??=
                uncertainty.Determines(system.LogChances(dates), workers) ? null
                : name == Baseline ? HistoryFindings.Undetermined(Baseline, uncertainty.Obstacle)
                : ScenarioText.Undetermined(name, uncertainty.Obstacle);
            return new Outcome(name, obstacle is null ? Simulate(name, system, plausible) : PairedRuns.None(), obstacle);
        }

        Outcome[] outcomes = [.. all.Zip(systems, (scenario, made) => OutcomeOf(scenario.Name, made.System, made.Obstacle))];
        string bands = uncertainty.IsKnown
            ? $"chance and the estimates' uncertainty, with the network as given{uncertainty.Widening}"
            : "chance alone";
        return new Analysis(problem.Model, "Market structure in each scenario")
        {
            Details = new OrderedDictionary<string, string>
            {
                ["histories"] =
                    $"{Words.Count(histories)} a scenario, from {industry.Window.At(times[0])} "
                    + $"({Words.Count(industry.StoresBefore(times[0]).Sum(), "store")}) to {industry.Window.At(times[^1])}",
                ["shares"] =
                    (
                        industry.Markets.Presence.IsAlways
                            ? $"of all {Words.Count(industry.Markets.Count, "market")}"
                            : $"of the markets present at each time, {Words.Count(MarketsAt(times[^1]).Count())} at the end"
                    )
                    + (industry.PassingFirms.Length > 0 ? ", counting the firms then present" : "")
                    + ": the mean over histories at the given parameters",
                ["bands"] = $"95% of histories; they show {bands}",
            },
            Parts = [AtEnd(outcomes), OverTime(outcomes)],
            Plots = [.. Enumerable.Range(0, kinds).Select(kind => Chart(outcomes, kind))],
            CodedFindings =
            [
                .. outcomes.Select(outcome => Finding(outcome, outcomes[0])),
                .. ExpansionEffects.NoteOn(problem.System, learnt is not null),
            ],
            CodedWarnings = warnings,
        };
    }

    private IEnumerable<ExpansionScenario> Usual()
    {
        if (problem.System.Attention is null)
            throw InputException.AtKey(
                "scenario",
                "The model has full attention already, and there is no scenario.",
                "Add a [[scenario]]."
            );
        yield return new ExpansionScenario("full attention") { FullAttention = true };
        if (problem.System.AttentionUsesNeighbors)
            yield return new ExpansionScenario("no attention across markets") { NeighborsInAttention = false };
    }

    private PairedRuns Simulate(string name, ExpansionSystem system, double[][] plausible)
    {
        var start = new HistoryStart(system, times[0], industry.StoresBefore(times[0])) { Learnt = learnt };
        var plan = new RunPlan(uncertainty, histories, DrawsPerRun: 1, plausible, HistoriesAtPlausible, seed);
        return PairedRuns.Simulate(name, plan, workers, (parameters, history) =>
        {
            var random = new RandomStream(seed, "history", history);
            return Path(new SimulatedHistory(start, parameters, random, workers, structureOnly: true));
        });
    }

    private Interval[] Shares(Outcome outcome, int kind) =>
        [.. times.Select((_, step) => outcome.Paths.Band(step * kinds + kind).Within(0, 1))];

    /// <summary>The change of a final share from the baseline, history by history.</summary>
    private (Interval Band, double Error) Change(Outcome outcome, Outcome baseline, int kind)
    {
        PairedRuns change = outcome == baseline ? PairedRuns.None() : outcome.Paths.Minus(baseline.Paths);
        return (change.Band(Steps * kinds + kind), change.Error(Steps * kinds + kind));
    }

    /// <summary>The shares at each time, one time after another.</summary>
    private double[] Path(SimulatedHistory simulated)
    {
        var path = new List<double>();
        foreach (double time in times)
        {
            // Once every firm is everywhere, further stores change no share.
            if (Enumerable.Range(0, industry.Agents).Any(agent => simulated.Stores(agent) == 0))
                simulated.RunUntil(time);
            path.AddRange(Shares(simulated.Stores, time));
        }
        return [.. path];
    }

    private IEnumerable<int> MarketsAt(double time) =>
        Enumerable.Range(0, industry.Markets.Count).Where(market => industry.Markets.Presence.MayAct(market, time));

    private double[] Shares(Func<int, int> stores, double time)
    {
        var counts = new double[kinds];
        foreach (int market in MarketsAt(time))
        {
            int present = 0;
            for (int firm = 0; firm < industry.Firms.Count; firm++)
                present += stores(industry.AgentOf(market, firm)) > 0 && industry.Firms.Presence.MayAct(firm, time) ? 1 : 0;
            counts[Math.Min(present, kinds - 1)]++;
        }
        double markets = counts.Sum();
        return [.. counts.Select(count => count / markets)];
    }

    private static Table WithShares(Table table, Interval[] shares) =>
        table
            .With("share", shares.Select(share => share.Value))
            .With("lower", shares.Select(share => share.Lower))
            .With("upper", shares.Select(share => share.Upper));

    private ResultTable AtEnd(Outcome[] outcomes)
    {
        var rows = (
            from outcome in outcomes
            from kind in Enumerable.Range(0, kinds)
            select (Outcome: outcome, Kind: kind)
        ).ToArray();
        (Interval Band, double Error)[] changes = [.. rows.Select(row => Change(row.Outcome, outcomes[0], row.Kind))];
        Table labels = new Table()
            .With("scenario", rows.Select(row => row.Outcome.Name))
            .With("structure", rows.Select(row => Names[row.Kind]));
        Table table = WithShares(labels, [.. rows.Select(row => Shares(row.Outcome, row.Kind)[^1])])
            .With("change", changes.Select(change => change.Band.Value))
            .With("simulation_error", changes.Select(change => change.Error))
            .With("change_lower", changes.Select(change => change.Band.Lower))
            .With("change_upper", changes.Select(change => change.Band.Upper));
        var part = new ResultTable("final_shares", $"Shares of markets at {industry.Window.At(times[^1])}", table) { Shown = 40 };
        Interval Final(Outcome outcome, int kind) => Shares(outcome, kind)[^1];
        return part.AsComparison(
            rows.Zip(changes, (row, change) =>
                new ScenarioRow(Final(outcomes[0], row.Kind).Value, Final(row.Outcome, row.Kind), change.Band, change.Error)
            ),
            "structure"
        );
    }

    private ResultTable OverTime(Outcome[] outcomes)
    {
        var rows = (
            from outcome in outcomes
            from kind in Enumerable.Range(0, kinds)
            from step in times.Zip(Shares(outcome, kind))
            select (outcome.Name, Kind: Names[kind], Time: step.First, Share: step.Second)
        ).ToArray();
        Table labels = industry
            .Window.TimeTable("date", rows.Select(row => row.Time))
            .With("scenario", rows.Select(row => row.Name))
            .With("structure", rows.Select(row => row.Kind));
        return new ResultTable("shares", "Shares of markets over time", WithShares(labels, [.. rows.Select(row => row.Share)]))
        {
            Shown = 0,
        };
    }

    private Plot.Curves Chart(Outcome[] outcomes, int kind)
    {
        List<Series> lines = [.. outcomes.Select(outcome => Series.WithBand(outcome.Name, times, Shares(outcome, kind)))];
        if (industry.Openings.Any())
        {
            double[] seen = [.. times.Where(industry.Window.Contains)];
            double[] shares =
            [
                .. seen.Zip(seen.Select(industry.StoresBefore), (time, stores) => Shares(agent => stores[agent], time)[kind]),
            ];
            lines.Add(new Series("observed", seen, shares) { Style = SeriesStyle.Dots });
        }
        string heading = kind < 3 ? $"Share of {Names[kind]} markets" : "Share of markets with three or more firms";
        return new Plot.Curves(
            heading,
            "Means over simulated histories, with bands that hold 95% of them.",
            "Date",
            "Share of markets",
            lines
        )
        {
            AreDates = industry.Window.AreDates,
        };
    }

    private Diagnostic Finding(Outcome outcome, Outcome baseline)
    {
        if (outcome.Obstacle is not null)
            return outcome.Obstacle;
        int moved = Enumerable.Range(0, kinds).MaxBy(kind => Math.Abs(Change(outcome, baseline, kind).Band.Value));
        int half = Array.FindIndex(Shares(outcome, 0), unserved => unserved.Value <= 0.5);
        return HistoryFindings.Structure(
            outcome == baseline ? null : outcome.Name,
            [.. Enumerable.Range(0, kinds).Select(kind => (Names[kind], Shares(outcome, kind)[^1]))],
            (moved, Change(outcome, baseline, moved).Band),
            industry.Window,
            half > 0 ? times[half] : null
        );
    }

    /// <summary>One scenario's paths, or the finding that says why it has none.</summary>
    private sealed record Outcome(string Name, PairedRuns Paths, Diagnostic? Obstacle);
}
