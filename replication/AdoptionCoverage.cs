using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Simulation;

namespace Heed.Replication;

/// <summary>How often the adoption model's intervals hold the truth: rates with no formula, and potential outcomes.</summary>
internal static class AdoptionCoverage
{
    private const double LogRate = -1.2;

    private static readonly Blocks[] Designs =
    [
        new("500 pairs", 500, 2, 0.7),
        new("40 pairs", 40, 2, 0.7),
        new("400 complete blocks of 4", 400, 4, 0.4),
        new("the same, no peer effect", 400, 4, 0),
        new("300 groups of 5 with some links, degrees pooled", 300, 5, 0.4) { AreComplete = false },
        new("500 pairs, no peer effect, a rate that rises e-fold halfway", 500, 2, 0) { Trend = 1 },
        new("500 pairs, no peer effect, block effects of s.d. 0.7", 500, 2, 0) { Spread = 0.7 },
    ];

    public static (string Name, int Replications, Action<Runner> Run)[] Studies { get; } =
    [
        ("adoption-identify", 1000, OfRates),
        ("adoption-outcomes", 1000, OfPotentialOutcomes),
        ("adoption-recording", 300, OfRecording),
    ];

    private static void OfRates(Runner runner) =>
        runner.Print(
            "Rates with no formula: percent of samples that give one, and of those intervals that hold the truth",
            ["blocks", "adopting peers", "given", "rate", "ratio"],
            Designs.SelectMany(design => RateRows(runner, design))
        );

    private static IEnumerable<string[]> RateRows(Runner runner, Blocks design)
    {
        Table[] tables = runner.Repeat(options =>
            new AdoptionModel("1")
                .Bind(design.Draw(options))
                .Identify(options.Onto(new AdoptionIdentifyOptions { PoolDegrees = true }))
                .Tables["rates"]
        );
        for (int peers = 0; peers < design.Size; peers++)
        {
            Table[] given = Array.FindAll(tables, table => table.RowCount > peers);
            double ratio = Math.Exp(design.Effect * peers);
            yield return
            [
                design.Name,
                $"{peers}",
                $"{100.0 * given.Length / tables.Length:F0}",
                design.Trend + design.Spread > 0
                    ? ""
                    : Estimates.Share(given.Select(table => Holds(table, "rate", peers, Math.Exp(LogRate) * ratio))),
                peers == 0 ? "" : Estimates.Share(given.Select(table => Holds(table, "ratio", peers, ratio))),
            ];
        }
    }

    /// <summary>
    /// In blocks of four, the effect on person 1 of two peers' times against their being barred. The third is free or not.
    /// </summary>
    private static void OfPotentialOutcomes(Runner runner)
    {
        var design = new Blocks("", 100, 4, 0.4);
        var model = new AdoptionModel("peers");
        var times = new Dictionary<string, double> { ["2"] = 0.1, ["3"] = 0.5 };
        AdoptionScenario[] scenarios =
        [
            new("barred") { Barred = ["2", "3"] },
            new("two set") { AdoptAt = times, Versus = "barred" },
            new("all set") { AdoptAt = times, Barred = ["4"], Versus = "barred" },
        ];

        // One block gives the same results as all of them.
        AdoptionProblem block = model.Bind((design with { Count = 1 }).Draw(runner.Options));
        Table truth = block.WhatIf(design.Values, scenarios, new DiffusionOptions { Runs = 1_000_000 }).Tables[
            "potential_outcomes"
        ];
        Table[] tables = runner.Repeat(options =>
            block.WhatIf(model.Bind(design.Draw(options)).Fit(options), scenarios, options.Onto(new DiffusionOptions())).Tables[
                "potential_outcomes"
            ]
        );
        runner.Print(
            "Potential outcomes: percent of 95% intervals that hold the truth",
            ["scenario", "versus", "probability", "change"],
            from row in Enumerable.Range(0, truth.RowCount)
            where truth.Text("agent")[row] == "1"
            select ((string[])["probability", "change"])
                .Select(name => Estimates.Share(tables.Select(table => Holds(table, name, row, truth.Numbers(name)[row]))))
                .Prepend(truth.Text("versus")[row])
                .Prepend(truth.Text("scenario")[row])
        );
    }

    /// <summary>Only early adopters are dated. The others' rows say that they came later, or say nothing.</summary>
    private static void OfRecording(Runner runner)
    {
        var design = new Blocks("", 100, 4, 0);
        var model = new AdoptionModel("peers")
        {
            Timing = AdoptionTiming.Mixed,
            Horizon = 1,
            Recording = new TimeRecording { ExactUntil = 0.3 },
        };
        FitResult[][] fits = runner.Repeat<FitResult[]>(options =>
        {
            AdoptionData data = model.Simulate(design.Values, options.Onto(design.Simulation));
            Table silent = data.Agents!.With("earliest", data.Agents.Numbers("earliest").Select(_ => double.NaN));
            return [model.Bind(data).Fit(options), model.Bind(data with { Agents = silent }).Fit(options)];
        });
        runner.Print(
            "A peer effect of 0, where only early adopters are dated",
            ["the others", "mean estimate", "coverage"],
            ((string[])["marked as later", "marked as unknown"]).Select<string, string[]>(
                (name, k) =>
                    [
                        name,
                        $"{new Estimates(fits.Select(pair => Estimates.In(pair[k], "rate.peers")), 0).Mean:F2}",
                        Estimates.Share(fits.Select(pair => Estimates.Covers(pair[k], "rate.peers", 0))),
                    ]
            )
        );
    }

    // An empty end is open.
    private static bool Holds(Table table, string name, int row, double truth) =>
        !(table.Numbers($"{name}_lower")[row] > truth || table.Numbers($"{name}_upper")[row] < truth);

    private sealed record Blocks(string Name, int Count, int Size, double Effect)
    {
        public bool AreComplete { get; init; } = true;

        public double Trend { get; init; }

        public double Spread { get; init; }

        public Dictionary<string, double> Values => new() { ["rate.Intercept"] = LogRate, ["rate.peers"] = Effect };

        public SimulationOptions Simulation =>
            new()
            {
                Agents = Count * Size,
                Network = new NetworkDesign { Kind = AreComplete ? NetworkKind.Classrooms : NetworkKind.Homophily, Size = Size },
                Covariates = new Dictionary<string, string> { ["x"] = "uniform(-1, 1)" },
            };

        /// <summary>Who adopted, and the links.</summary>
        public AdoptionData Draw(RunOptions options)
        {
            var model = new AdoptionModel("peers + period")
            {
                Timing = AdoptionTiming.Exact,
                Horizon = 1,
                RateRandom = new RandomEffects(["Intercept"]) { By = "block" },
            };
            AdoptionData data = model.Simulate(
                new Dictionary<string, double>(Values) { ["rate.period[2]"] = Trend, ["rate.sd(Intercept)"] = Spread },
                options.Onto(Simulation),
                new AdoptionData { Dynamics = new Dynamics { Periods = Periods.At(0.5) } }
            );
            return new AdoptionData { Agents = data.Agents, Edges = data.Edges };
        }
    }
}
