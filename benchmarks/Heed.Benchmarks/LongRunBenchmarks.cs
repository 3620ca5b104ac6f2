using System.Diagnostics;
using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Benchmarks;

internal static class LongRunBenchmarks
{
    // The size of the Glasgow friendship panel, at values near its estimates for smoking.
    private static readonly PeersModel Smoking = new(["none", "occasional", "regular"])
    {
        Utility = "0 + alternative + peer_share",
    };
    private static readonly Dictionary<string, double> SmokingTruth = new()
    {
        ["utility.alternative[occasional]"] = -2,
        ["utility.alternative[regular]"] = -1.4,
        ["utility.peer_share"] = 2.9,
        ["clock.Intercept"] = -0.25,
    };

    /// <summary>Twelve agents on a ring, each with four peers and a covariate of her own: 531,441 states.</summary>
    [Benchmark("equilibrium-exact")]
    public static void Equilibrium()
    {
        int[] agents = [.. Enumerable.Range(0, 12)],
            offsets = [1, 2, 10, 11];
        var data = new RevisionData
        {
            Agents = new Table().With("agent", agents).With("x", agents.Select(agent => Math.Sin(agent))),
            Edges = new Table()
                .With("agent", agents.SelectMany(agent => offsets.Select(_ => agent)))
                .With("peer", agents.SelectMany(agent => offsets.Select(offset => (agent + offset) % 12))),
        };
        var model = new PeersModel(["none", "a", "b"])
        {
            Attention = "1 + peers + current",
            Utility = "0 + alternative + x + peer_share",
            ClockRate = 1,
        };
        foreach (double sway in (double[])[1, 4])
        {
            var clock = Stopwatch.StartNew();
            Analysis analysis = model
                .Bind(data)
                .Equilibrium(
                    new Dictionary<string, double>
                    {
                        ["attention.Intercept"] = -1,
                        ["attention.peers"] = 0.6,
                        ["attention.current"] = 1.5,
                        ["utility.alternative[a]"] = 0,
                        ["utility.alternative[b]"] = -0.2,
                        ["utility.x"] = 0.5,
                        ["utility.peer_share"] = sway,
                    }
                );
            Console.WriteLine(
                $"peer_share {sway}: {clock.Elapsed.TotalSeconds:F1} s, residual {analysis.Numbers["residual"]:E1}, agreement "
                    + $"{analysis.Numbers["mean_agreement"]:F2}, {analysis.Warnings.Count} warnings"
            );
        }
    }

    /// <summary>
    /// One decision's probability and gradient for an agent whose peers are spread evenly over the alternatives.
    /// </summary>
    [Benchmark("selection-degree")]
    public static void Degree()
    {
        foreach ((int peers, int alternatives) in ((int, int)[])[(5, 3), (50, 3), (50, 10), (200, 3)])
        {
            string[] names = [.. Enumerable.Range(0, alternatives).Select(v => $"v{v}")];
            int[] agents = [.. Enumerable.Range(0, peers + 1)];
            var data = new RevisionData
            {
                Agents = new Table().With("agent", agents).With("initial", agents.Select(agent => names[agent % alternatives])),
                Edges = new Table().With("agent", agents.Skip(1).Select(_ => 0)).With("peer", agents.Skip(1)),
            };
            var problem = new SelectionModel(names)
            {
                Selection = "1 + same",
                Utility = "0 + peer_share",
                ClockRate = 1,
            }.Bind(data);
            IResponses responses = problem.Behaviour.NewResponses();
            int response = responses.Find(0, problem.Community.Initial, time: 0);
            IResponder responder = responses.At([-0.5, 1, 2]);
            (double[] weights, var gradient) = ([1, .. new double[alternatives - 1]], new double[3]);
            double seconds = Measure.Seconds(() =>
            {
                responder.AddGradient(response, weights, gradient);
                return gradient[0];
            });
            Console.WriteLine($"{peers} peers on {alternatives} alternatives: {1e3 * seconds:G2} ms");
        }
    }

    /// <summary>How often the simulated estimator's 95% intervals cover. A fit without an interval counts as a miss.</summary>
    [Benchmark("snapshots-coverage")]
    public static void Coverage()
    {
        var clock = Stopwatch.StartNew();
        FitResult[] fits =
        [
            .. Enumerable
                .Range(1, 100)
                .Select(seed =>
                    Smoking.Bind(Smoking.Simulate(SmokingTruth, Waves(50, seed))).Fit(new FitOptions { Seed = seed, Threads = 1 })
                ),
        ];
        Console.WriteLine(
            $"{fits.Count(fit => fit.Converged)} of 100 converged, in {clock.Elapsed.TotalSeconds / 100:F1} s each on one thread"
        );
        foreach ((string name, double truth) in SmokingTruth)
        {
            int covered = fits.Select(fit => fit[name])
                .Count(row => (row.Lower ?? row.Upper) is not null && !(row.Lower > truth) && !(row.Upper < truth));
            Console.WriteLine(
                $"{name}: {covered} cover; median estimate {Measure.Median(fits.Select(fit => fit[name].Estimate)):F2} for "
                    + $"{truth}"
            );
        }
    }

    /// <summary>The simulated estimator against the exact one, on ten samples of a group of five seen 60 times.</summary>
    [Benchmark("snapshots-agreement")]
    public static void Agreement()
    {
        (double estimates, double errors, double levels) = (0, 0, 0);
        for (int seed = 1; seed <= 10; seed++)
        {
            RevisionData data = Smoking.Simulate(SmokingTruth, Waves(5, seed) with { Duration = 60 });
            (FitResult exact, FitResult simulated) = (
                Smoking.Bind(data).Fit(),
                (Smoking with { ExactStates = 0 }).Bind(data).Fit()
            );
            levels = Math.Max(levels, Math.Abs(simulated.LogLikelihood - exact.LogLikelihood));
            foreach ((ParameterEstimate one, ParameterEstimate other) in exact.Parameters.Zip(simulated.Parameters))
            {
                estimates = Math.Max(estimates, Math.Abs(other.Estimate - one.Estimate) / one.StdError ?? double.NaN);
                errors = Math.Max(errors, Math.Abs(other.StdError / one.StdError - 1 ?? double.NaN));
            }
        }
        Console.WriteLine(
            $"largest differences: {estimates:F3} standard errors in an estimate, {errors:P1} in a standard error, "
                + $"{levels:F2} in the log-likelihood"
        );
    }

    /// <summary>Section 5.2 of Kashaev and Lazzati (2019): links and rankings from 15,000 snapshots, in five samples.</summary>
    [Benchmark("snapshots-restaurant")]
    public static void Restaurant()
    {
        const string Steak = "steak>mediterranean",
            Fish = "mediterranean>steak";
        var model = new PeersModel(["home", "mediterranean", "steak"])
        {
            AttentionTable = [0.25, 0.75, 0.875],
            Rule = ChoiceRule.Ranking,
            ClockRate = 1,
        };
        var truth = new RevisionData
        {
            Agents = new Table().With("agent", [1, 2, 3, 4, 5]).With("ranking", [Steak, Fish, Steak, Fish, Fish]),
            Edges = new Table().With("agent", [1, 1, 2, 2, 3, 3, 4, 5]).With("peer", [2, 3, 1, 3, 1, 2, 5, 4]),
        };
        for (int seed = 1; seed <= 5; seed++)
        {
            Table snapshots = model
                .Simulate(
                    new Dictionary<string, double>(),
                    new SimulationOptions
                    {
                        Duration = 25_000,
                        Gap = 5.0 / 3,
                        Seed = seed,
                    },
                    truth
                )
                .Snapshots!;

            // The search may not start from the true table.
            var clock = Stopwatch.StartNew();
            FitResult fit = new NetworkSearch { Symmetric = true, MaxDegree = 2 }
                .Bind(model with { AttentionTable = [0.5, 0.5, 0.5] }, new RevisionData { Snapshots = snapshots })
                .Fit();
            bool IsTrue(string table, Table given, string column) =>
                fit.Tables[table].Text(column).SequenceEqual(given.Text(column));
            Console.WriteLine(
                $"{clock.Elapsed.TotalSeconds:F1} s; true network: "
                    + $"{IsTrue("links", truth.Edges, "agent") && IsTrue("links", truth.Edges, "peer")}; "
                    + $"true rankings: {IsTrue("rankings", truth.Agents, "ranking")}; attention "
                    + $"{string.Join(", ", fit.Parameters.Select(row => Words.Decimals(row.Estimate, 3)))}"
            );
        }
    }

    private static SimulationOptions Waves(int agents, int seed) =>
        new()
        {
            Seed = seed,
            Agents = agents,
            Duration = 2,
            Gap = 1,
            Network = new NetworkDesign { Peers = 2 },
            Covariates = new Dictionary<string, string> { ["initial"] = "category('none', 'occasional', 'regular')" },
        };
}
