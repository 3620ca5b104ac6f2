using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Revisions;
using MathNet.Numerics.Statistics;

namespace Heed.Expansion;

/// <summary>Counterfactuals: the shares of markets with no firm, one, two or more, along many simulated histories.</summary>
internal sealed class MarketStructure
{
    private const int DefaultHistories = 200;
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

    public MarketStructure(
        ExpansionProblem problem,
        IReadOnlyDictionary<string, double> values,
        FitResult? fit,
        HistoryOptions options
    )
    {
        (this.problem, industry, workers, seed) = (problem, problem.System.Industry, new Workers(options), options.Seed);
        uncertainty = new Uncertainty(problem.Parameters, ParameterSettings.Complete(problem.Parameters, values), fit);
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
    }

    public Analysis Compare(IReadOnlyList<ExpansionScenario>? scenarios)
    {
        ExpansionScenario[] all = [new(Baseline), .. scenarios is { Count: > 0 } ? scenarios : Usual()];
        if (all.CountBy(scenario => scenario.Name).FirstOrDefault(name => name.Value > 1 || name.Key == "").Key is { } name)
            throw InputException.AtKey(
                "scenario",
                $"The name {Words.Quote(name)} is taken, or empty.",
                "Give each scenario its own name."
            );
        List<string> warnings = [.. problem.SimulationWarnings(times[0])];
        ExpansionSystem[] systems = [.. all.Select(scenario => ScenarioSystem.Of(problem, scenario, warnings))];
        Outcome[] outcomes = [.. all.Zip(systems, (scenario, system) => Simulate(scenario.Name, system))];
        string bands = uncertainty.IsKnown ? "chance and the estimates' uncertainty, with the network as given" : "chance alone";
        return new Analysis(problem.Model, "Market structure in each scenario")
        {
            Details = new OrderedDictionary<string, string>
            {
                ["histories"] =
                    $"{Words.Count(histories)} a scenario, from {industry.Window.At(times[0])} "
                    + $"({Words.Count(industry.StoresBefore(times[0]).Sum(), "store")}) to {industry.Window.At(times[^1])}",
                ["shares"] =
                    $"of all {Words.Count(industry.Markets.Count, "market")}: the mean over histories at the given parameters",
                ["bands"] = $"95% of histories; they show {bands}",
            },
            Parts = [AtEnd(outcomes), OverTime(outcomes)],
            Plots = [.. Enumerable.Range(0, kinds).Select(kind => Chart(outcomes, kind))],
            Findings = [.. outcomes.Select(outcome => Finding(outcome, outcomes[0]))],
            Warnings = warnings,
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

    private Outcome Simulate(string name, ExpansionSystem system)
    {
        var start = new RolloutStart(system, times[0], industry.StoresBefore(times[0]));
        double[][] Paths(Func<int, double[]> parameters)
        {
            var paths = new double[histories][];
            workers.For(histories, history =>
            {
                workers.Report($"{name}: history {Words.Count(history + 1)} of {Words.Count(histories)}");
                var random = new RandomStream(seed, "history", history);
                paths[history] = Path(new Rollout(start, parameters(history), random, workers, structureOnly: true));
            });
            return paths;
        }

        double[][] central = Paths(_ => uncertainty.Point),
            spread = uncertainty.IsKnown ? Paths(history => uncertainty.Draw(seed, history)) : central;
        Interval Share(int entry)
        {
            double[] sorted = [.. spread.Select(path => path[entry]).Order()];
            return new Interval(
                central.Average(path => path[entry]),
                SortedArrayStatistics.Quantile(sorted, 0.025),
                SortedArrayStatistics.Quantile(sorted, 0.975)
            );
        }
        return new Outcome(
            name,
            [.. Enumerable.Range(0, kinds).Select(kind => times.Select((_, step) => Share(step * kinds + kind)).ToArray())],
            [.. Enumerable.Range(0, kinds).Select(kind => central.Select(path => path[Steps * kinds + kind]).ToArray())]
        );
    }

    /// <summary>The shares at each time, one time after another.</summary>
    private double[] Path(Rollout rollout)
    {
        var path = new List<double>();
        foreach (double time in times)
        {
            // Once every firm is everywhere, further stores change no share.
            if (Enumerable.Range(0, industry.Agents).Any(agent => rollout.Stores(agent) == 0))
                rollout.RunUntil(time);
            path.AddRange(Shares(rollout.Stores));
        }
        return [.. path];
    }

    private double[] Shares(Func<int, int> stores)
    {
        var counts = new double[kinds];
        for (int market = 0; market < industry.Markets.Count; market++)
        {
            int present = 0;
            for (int firm = 0; firm < industry.Firms.Count; firm++)
                present += Math.Sign(stores(industry.AgentOf(market, firm)));
            counts[Math.Min(present, kinds - 1)]++;
        }
        return [.. counts.Select(count => count / industry.Markets.Count)];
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
        double[][] changes =
        [
            .. rows.Select(row =>
                row.Outcome == outcomes[0] ? [] : Dense.Step(row.Outcome.Ends[row.Kind], -1, outcomes[0].Ends[row.Kind])
            ),
        ];
        Table labels = new Table()
            .With("scenario", rows.Select(row => row.Outcome.Name))
            .With("structure", rows.Select(row => Names[row.Kind]));
        Table table = WithShares(labels, [.. rows.Select(row => row.Outcome.Shares[row.Kind][^1])])
            .With("change", changes.Select(change => change.Mean()))
            .With("simulation_error", changes.Select(change => change.StandardDeviation() / Math.Sqrt(histories)));
        return new ResultTable("final_shares", $"Shares of markets at {industry.Window.At(times[^1])}", table) { Shown = 40 };
    }

    private ResultTable OverTime(Outcome[] outcomes)
    {
        var rows = (
            from outcome in outcomes
            from kind in Enumerable.Range(0, kinds)
            from step in Enumerable.Range(0, times.Length)
            select (outcome.Name, Kind: Names[kind], Time: times[step], Share: outcome.Shares[kind][step])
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
        Series Line(string name, Interval[] shares) =>
            new(
                name,
                times,
                [.. shares.Select(s => s.Value)],
                [.. shares.Select(s => s.Lower)],
                [.. shares.Select(s => s.Upper)]
            );
        List<Series> lines = [.. outcomes.Select(outcome => Line(outcome.Name, outcome.Shares[kind]))];
        if (industry.Openings.Any())
        {
            double[] seen = [.. times.Where(industry.Window.Contains)];
            double[] shares = [.. seen.Select(industry.StoresBefore).Select(stores => Shares(agent => stores[agent])[kind])];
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

    private string Finding(Outcome outcome, Outcome baseline)
    {
        string shares = Words.List(
            Enumerable.Range(0, kinds).Select(kind => $"{Words.Decimals(100 * outcome.Shares[kind][^1].Value, 1)}% {Names[kind]}")
        );
        int half = Array.FindIndex(outcome.Shares[0], unserved => unserved.Value <= 0.5);
        string When(double time) =>
            industry.Window.AreDates ? $"{industry.Window.At(Math.Ceiling(time))}" : $"time {Words.Number(time, 5)}";
        string pace = half > 0 ? $" Half of the markets are served by {When(times[half])}." : "";
        return $"{(outcome == baseline ? "In the baseline" : $"With {Words.Quote(outcome.Name)}")}, markets end as {shares}.{pace}";
    }

    /// <summary>One scenario's shares by structure and time, and each history's final share by structure.</summary>
    private sealed record Outcome(string Name, Interval[][] Shares, double[][] Ends);
}
