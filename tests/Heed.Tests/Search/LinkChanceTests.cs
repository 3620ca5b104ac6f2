using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Simulation;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Heed.Tests.Search;

public class LinkChanceTests
{
    private static readonly string[] Kinds = ["attention", "preference", "both"];

    private static readonly PeersModel Model = new(["none", "a", "b"])
    {
        Attention = "1 + peers",
        Utility = "1 + peers",
        ClockRate = 1,
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["attention.Intercept"] = -1.5,
        ["attention.peers"] = 2,
        ["utility.Intercept"] = 0,
        ["utility.peers"] = 1.5,
    };

    private static readonly RevisionData Three = new()
    {
        Agents = new Table().With("agent", [0, 1, 2]),
        Edges = new Table()
            .With("agent", [0, 1, 1, 2])
            .With("peer", [1, 0, 2, 1])
            .With("channel", ["both", "both", "attention", "attention"]),
    };

    /// <summary>With the parameters held, the posterior of three agents is a sum over every network.</summary>
    [Theory]
    [InlineData(false, null, Observed.Revisions, null)]
    [InlineData(false, 1, Observed.Changes, null)]
    [InlineData(true, null, Observed.Revisions, null)]
    [InlineData(true, null, Observed.Revisions, 0.5)]
    public void The_probabilities_are_those_of_a_sum_over_all_networks(bool symmetric, int? most, Observed observed, double? gap)
    {
        RevisionData data = Model.Simulate(
            Truth,
            new SimulationOptions { Duration = 60, Gap = gap },
            Three with { Observed = observed }
        );
        (int Agent, int Peer)[] pairs = symmetric ? [(0, 1), (0, 2), (1, 2)] : [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)];
        (double[,] exact, double total, double? level) = (new double[pairs.Length, 4], 0, null);
        for (int code = 0; code < 1 << (2 * pairs.Length); code++)
        {
            int[] states = [.. pairs.Select((_, k) => (code >> (2 * k)) & 3)];
            var links = pairs.Zip(states).Where(link => link.Second > 0).ToArray();
            if (links.CountBy(link => link.First.Agent).Any(degree => degree.Value > most))
                continue;
            Table edges = new Table()
                .With("agent", links.Select(link => link.First.Agent))
                .With("peer", links.Select(link => link.First.Peer))
                .With("channel", links.Select(link => Kinds[link.Second - 1]));
            double value = Model.Bind(data with { Edges = edges, Undirected = symmetric }).Evaluate(Truth).LogLikelihood;
            // Uniform priors on the share of pairs that are linked, and on the shares of the kinds.
            double weight =
                Math.Exp(value - (level ??= value))
                / SpecialFunctions.Binomial(pairs.Length, links.Length)
                * links.CountBy(link => link.Second)
                    .Aggregate(1.0, (product, kind) => product * SpecialFunctions.Factorial(kind.Value))
                / SpecialFunctions.Factorial(links.Length + 2);
            total += weight;
            for (int k = 0; k < pairs.Length; k++)
                exact[k, states[k]] += weight;
        }

        var options = new FitOptions { Fixed = Truth, Threads = 1 };
        var model = new PeersSearchModel(Model, data with { Edges = null });
        var settings = new NetworkSearch { Symmetric = symmetric, MaxDegree = most, Sweeps = 3000 };
        var space = new SearchSpace(settings, model.Community.Agents, model.Kinds, [60, 60, 60]);
        LinkChances chances = (
            model.Given.Panel is { } panel
                ? new SnapshotSearcher(model, panel, space, options).Run()
                : new Searcher(model, space, new LinkMoves(model, space, new Workers(options)), options).Run()
        ).Chances();
        Assert.Contains(exact.Cast<double>(), weight => weight / total is > 0.2 and < 0.8);
        foreach ((int k, (int agent, int peer)) in pairs.Index())
        {
            for (int kind = 1; kind <= 3; kind++)
                Expect.Close(exact[k, kind] / total, chances[new Edge(agent, peer)][(Channels)kind], 0, 0.03, $"{k} {kind}");
        }
    }

    [Fact]
    public void On_a_long_log_the_draws_of_the_parameters_spread_as_their_standard_errors()
    {
        RevisionProblem problem = Model.Bind(Model.Simulate(Truth, new SimulationOptions { Duration = 20_000 }, Three));
        FitResult fit = problem.Fit(new FitOptions { Starts = 1, Start = Truth });
        var workers = new Workers(new RunOptions { Threads = 1 });
        ILikelihood likelihood = problem.Likelihood(new RunOptions(), workers);
        var walk = new ParameterWalk(new Surface(likelihood, problem.Parameters, workers), [.. fit.Values.Values]);
        walk.Adapt(likelihood);
        var random = new RandomStream(1, "test");
        double[][] draws = [.. Enumerable.Range(0, 1500).Select(_ => (walk.Step(likelihood, random), walk.Point).Point)];
        foreach ((int index, ParameterEstimate row) in fit.Parameters.Index())
        {
            Expect.Close(row.Estimate, draws.Average(draw => draw[index]), 0, 0.3 * row.StdError!.Value, row.Name);
            Expect.Close(row.StdError.Value, draws.Select(draw => draw[index]).StandardDeviation(), 0.1, 0, row.Name);
        }
    }

    [Fact]
    public void On_a_short_log_the_fitted_channels_are_not_stated_and_the_fit_still_serves_other_commands()
    {
        var network = new NetworkDesign { Peers = 3, AttentionOnly = 1.0 / 3, PreferenceOnly = 1.0 / 3 };
        RevisionData data = Model.Simulate(Truth, new SimulationOptions { Agents = 20, Duration = 100, Network = network });
        FitResult fit = new NetworkSearch { Sweeps = 60 }.Bind(Model, data with { Edges = null }).Fit();
        Table links = fit.Tables["links"];
        var real = data.Edges!.Text("agent").Zip(data.Edges.Text("peer"), data.Edges.Text("channel")).ToHashSet();
        bool[] AreRight(string column) =>
            [
                .. links
                    .Text("agent")
                    .Zip(links.Text("peer"), links.Text(column))
                    .Where(link => link.Third != "undetermined")
                    .Select(real.Contains),
            ];
        Assert.True(AreRight("fitted_channel").Count(right => !right) > links.RowCount / 4);
        Assert.True(AreRight("channel").Count(right => !right) <= 1);
        Assert.Contains(fit.Diagnostics, one => one.Code == "channels_undetermined");
        Assert.DoesNotContain(fit.Diagnostics, one => one.Code == "first_peer_effect");
        for (int row = 0; row < links.RowCount; row++)
            Expect.Close(links.Numbers("probability")[row], Kinds.Sum(kind => links.Numbers($"p_{kind}")[row]), 0, 0.0021);
        Evaluation later = Model.Bind(data, fit).Evaluate(fit.Values);
        Expect.Close(fit.LogLikelihood, later.LogLikelihood, 1e-12);
        Assert.Contains(later.Diagnostics, one => one.Code == "channels_undetermined");
    }
}
