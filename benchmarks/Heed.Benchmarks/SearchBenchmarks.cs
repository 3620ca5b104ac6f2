using System.Diagnostics;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Simulation;

namespace Heed.Benchmarks;

/// <summary>How often the network search is right, before any test. No search is told the true parameters or links.</summary>
internal static class SearchBenchmarks
{
    private const int Samples = 100;

    private static readonly PeersModel Formulas = new(["none", "a", "b", "c"])
    {
        Attention = "1 + peers",
        Utility = "1 + peers",
        ClockRate = 1,
    };

    private static readonly PeersModel Tables = new(["none", "a", "b"])
    {
        AttentionTable = [0.5, 0.5, 0.5],
        UtilityTable = [0, 0, 0],
        ClockRate = 1,
    };

    private static readonly RevisionData FourAgents = new()
    {
        Agents = new Table().With("agent", [1, 2, 3, 4]),
        Edges = new Table()
            .With("agent", [1, 1, 2, 3, 3])
            .With("peer", [2, 3, 1, 1, 2])
            .With("channel", ["attention", "both", "attention", "preference", "attention"]),
    };

    [Benchmark("search-four-agents")]
    public static void FourAgentExample()
    {
        PeersModel truth = Tables with { AttentionTable = [0.25, 0.75, 1], UtilityTable = [3, 4.5, 5] };
        foreach (int duration in (int[])[800, 4000])
        {
            int right = Count(seed =>
            {
                RevisionData data = truth.Simulate(
                    new Dictionary<string, double>(),
                    new SimulationOptions { Duration = duration, Seed = seed },
                    FourAgents
                );
                return Links(Search(Tables, data, threads: 1)).SetEquals(Links(data.Edges!));
            });
            Console.WriteLine($"T = {duration}: the whole typed network in {right} of {Samples} samples");
        }
    }

    [Benchmark("search-null")]
    public static void NoPeerEffects()
    {
        PeersModel flat = Tables with { AttentionTable = [0.25], UtilityTable = [3] };
        foreach ((int agents, int duration) in ((int, int)[])[(4, 800), (4, 4000), (30, 300)])
        {
            foreach (PeersModel fitted in (PeersModel[])[Tables, Formulas with { Alternatives = Tables.Alternatives }])
            {
                int empty = Count(seed =>
                    Search(
                        fitted,
                        flat.Simulate(
                            new Dictionary<string, double>(),
                            new SimulationOptions
                            {
                                Agents = agents,
                                Duration = duration,
                                Seed = seed,
                            }
                        ),
                        threads: 1
                    ).RowCount == 0
                );
                Console.WriteLine(
                    $"{agents} agents, T = {duration}, {(fitted.Attention is null ? "tables" : "formulas")}: empty in {empty} "
                        + $"of {Samples} samples"
                );
            }
        }
    }

    [Benchmark("search-hundred")]
    public static void HundredAgents()
    {
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1.5,
            ["attention.peers"] = 2,
            ["utility.Intercept"] = 0,
            ["utility.peers"] = 1.5,
        };
        var network = new NetworkDesign
        {
            Peers = 3,
            AttentionOnly = 1.0 / 3,
            PreferenceOnly = 1.0 / 3,
        };
        foreach (int duration in (int[])[50, 100, 250, 500, 1000, 2000])
        {
            RevisionData data = Formulas.Simulate(
                truth,
                new SimulationOptions
                {
                    Agents = 100,
                    Duration = duration,
                    Network = network,
                }
            );
            var clock = Stopwatch.StartNew();
            Table found = Search(Formulas, data, threads: 2);
            double alone = clock.Elapsed.TotalSeconds;
            Search(Formulas, data, threads: 2, SearchProcedure.Tested);
            string Accuracy(bool typed)
            {
                double hits = Links(found, typed).Intersect(Links(data.Edges!, typed)).Count();
                return $"precision {hits / found.RowCount:F3}, recall {hits / data.Edges!.RowCount:F3}";
            }

            Console.WriteLine(
                $"{duration,4} revisions each: typed {Accuracy(true)}; any channel {Accuracy(false)}; "
                    + $"{alone:F1} s, and {clock.Elapsed.TotalSeconds - alone:F1} s with the test and the probabilities"
            );
        }
    }

    private static Table Search(
        PeersModel model,
        RevisionData data,
        int threads,
        SearchProcedure procedure = SearchProcedure.Paper
    ) =>
        new NetworkSearch { Procedure = procedure }
            .Bind(model, data with { Edges = null })
            .Fit(new FitOptions { Threads = threads })
            .Tables["links"];

    private static HashSet<(string, string, string)> Links(Table edges, bool typed = true) =>
        [.. edges.Text("agent").Zip(edges.Text("peer"), edges.Text("channel").Select(channel => typed ? channel : ""))];

    private static int Count(Func<int, bool> succeeds)
    {
        var outcomes = new bool[Samples];
        new Workers().For(Samples, sample => outcomes[sample] = succeeds(sample + 1));
        return outcomes.Count(success => success);
    }
}
