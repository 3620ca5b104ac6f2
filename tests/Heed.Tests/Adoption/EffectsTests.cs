using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Results;
using Heed.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Tests.Adoption;

public sealed class EffectsTests
{
    // A pair whose rate goes from 0.5 to 2 once the other has adopted.
    private const double Alone = 0.5;
    private const double After = 2;

    private static readonly Dictionary<string, double> PairValues = new()
    {
        ["rate.Intercept"] = Math.Log(Alone),
        ["rate.peer_share"] = Math.Log(After / Alone),
    };

    private static double Chance(double integratedRate) => 1 - Math.Exp(-integratedRate);

    private static AdoptionProblem Pair() =>
        new AdoptionModel("peer_share").Bind(ExactLikelihoodTests.Complete(2, 2) with { Undirected = true });

    private static (AdoptionModel Model, AdoptionData Data) Classes(int agents, NetworkKind kind, int size)
    {
        var model = new AdoptionModel("x + peer_share");
        var truth = new Dictionary<string, double>
        {
            ["rate.Intercept"] = -0.8,
            ["rate.x"] = 1,
            ["rate.peer_share"] = 1,
        };
        var design = new SimulationOptions
        {
            Agents = agents,
            Network = new NetworkDesign { Kind = kind, Size = size },
            Covariates = new Dictionary<string, string> { ["x"] = "uniform(0, 1)" },
        };
        return (model, model.Simulate(truth, design));
    }

    [Fact]
    public void A_pairs_effects_and_expected_times_match_their_closed_forms()
    {
        Analysis analysis = Pair().Effects(PairValues, new DiffusionOptions { Shares = [0.5, 1], Runs = 40_000 });
        Table people = analysis.Tables["predictions"];
        Expect.Close(Chance(Alone), people.Numbers("without_peers")[0], 1e-12);
        Expect.Close(Math.Exp(-Alone) * Chance(After - Alone), people.Numbers("all_peers")[0], 1e-12);
        double first = 1 / (2 * Alone),
            neither = Math.Exp(-2 * Alone);
        Expect.Close(
            1 - neither - Alone * (Math.Exp(-After) - neither) / (2 * Alone - After),
            people.Numbers("probability")[0],
            0,
            0.01
        );
        Expect.Close(first + 0.5 / After, people.Numbers("expected_time")[0], 0.02);
        Assert.Equal([first, first + 1 / After], analysis.Tables["milestones"].Numbers("time"), (a, b) => Math.Abs(a - b) < 0.02);
    }

    [Theory]
    [InlineData(14, 1e-8)]
    [InlineData(0, 0.03)]
    public void First_movers_match_the_sum_over_orders(int exactLimit, double within)
    {
        Village village = Village.Random(7, people: 8, adopters: 4, lastTime: 1, density: 0.5);
        Dictionary<string, double> values = village.Values(0);
        (int[] Order, double Chance)[] orders = [.. village.ClosedForm(1.5, values)];
        Table pairs = (village.Model(AdoptionTiming.Unknown, 1.5) with { ExactLimit = exactLimit })
            .Bind(village.Data)
            .Effects(values, new DiffusionOptions { Runs = 100 })
            .Tables["first_movers"];
        Assert.True(pairs.RowCount >= 4);
        foreach (
            (double agent, double peer, double chance) in pairs
                .Numbers("agent")
                .Zip(pairs.Numbers("peer"), pairs.Numbers("agent_first"))
        )
        {
            double ahead = orders
                .Where(entry => Array.IndexOf(entry.Order, (int)agent) < Array.IndexOf(entry.Order, (int)peer))
                .Sum(entry => entry.Chance);
            Expect.Close(ahead / orders.Sum(entry => entry.Chance), chance, 0, within);
        }
    }

    [Fact]
    public void With_competing_options_one_peers_effect_is_averaged_over_which_peer_it_is()
    {
        Village village = Village.Random(2, people: 8, adopters: 4, lastTime: 1, density: 0.6, options: 2);
        Dictionary<string, double> values = village.Values(-1);
        Village onB = village with { Option = [.. village.Option.Select(_ => 2)] };
        double ChanceOfB(int source)
        {
            (double a, double b) = (
                onB.Rate(3, 1, peer => peer == source, values),
                onB.Rate(3, 2, peer => peer == source, values)
            );
            return b / (a + b) * Chance(a + b);
        }
        Table people = village.Model(AdoptionTiming.Unknown, 1).Bind(village.Data).Predict(values);
        Expect.Close(village.Peers[3].Average(ChanceOfB) - ChanceOfB(-1), people.Numbers("one_peer")[2 * 3 + 1], 1e-12);
    }

    [Fact]
    public void Scenarios_match_their_closed_forms()
    {
        AdoptionScenario[] scenarios =
        [
            new("no effect") { PeerEffects = false },
            new("apart") { CutLinks = [("0", "1")] },
            new("seeded") { Seeds = ["0"] },
            new("seeded late")
            {
                Seeds = ["0"],
                SeedTime = 1,
                PeerEffects = false,
            },
            new("rejoined")
            {
                Edges = new Table().With("agent", Array.Empty<string>()).With("peer", Array.Empty<string>()),
                AddLinks = [("1", "0")],
            },
        ];
        double[] shares = Pair()
            .WhatIf(PairValues, scenarios, new DiffusionOptions { Runs = 2000 })
            .Tables["scenarios"]
            .Numbers("share");
        Assert.Equal(
            [Chance(Alone), Chance(Alone), (1 + Chance(After)) / 2, (1 + Chance(Alone)) / 2, shares[0]],
            shares[1..],
            (a, b) => Math.Abs(a - b) < 1e-3
        );
    }

    [Fact]
    public void A_scenario_sets_each_persons_own_column_whatever_the_order_of_rows()
    {
        Table agents = new Table()
            .With("agent", [3, 1, 2])
            .With("x", [1.0, -1, 0])
            .With("z", [0.0, 2, 1])
            .With("kind", ["a", "b", "a"]);
        var values = new Dictionary<string, double>
        {
            ["rate.x"] = 1,
            ["rate.z"] = -1,
            ["rate.kind[b]"] = 0.5,
            ["rate.Intercept"] = 0,
        };
        var scenario = new AdoptionScenario("changed")
        {
            Set = new Dictionary<string, string> { ["x"] = "2 * x", ["kind"] = "b" },
        };
        Analysis analysis = new AdoptionModel("x + z + kind")
            .Bind(new AdoptionData { Agents = agents })
            .WhatIf(values, [scenario]);
        Expect.Close(
            (Chance(Math.Exp(2.5)) + Chance(Math.Exp(-3.5)) + Chance(Math.Exp(-0.5))) / 3,
            analysis.Tables["scenarios"].Numbers("share")[1],
            0,
            1e-3
        );
    }

    [Fact]
    public void Simulated_intervals_match_those_of_the_one_parameter()
    {
        AdoptionProblem problem = new AdoptionModel("1").Bind(Classes(100, NetworkKind.Classrooms, 1).Data);
        FitResult fit = problem.Fit();
        (double low, double high) = (Math.Exp(fit["rate.Intercept"].Lower!.Value), Math.Exp(fit["rate.Intercept"].Upper!.Value));
        Analysis analysis = problem.Effects(fit, new DiffusionOptions { Runs = 800 });

        // A 2.5% point of 100 mirrored draws has a standard error of a twentieth of the interval's width.
        double slack = 0.15 * (Chance(high) - Chance(low));
        Expect.Close(Chance(low), analysis.Tables["scenarios"].Numbers("share_lower")[0], 0, slack);
        Expect.Close(Chance(high), analysis.Tables["scenarios"].Numbers("share_upper")[0], 0, slack);
        Expect.Close(1 / low, analysis.Tables["predictions"].Numbers("expected_time_upper")[0], 0, 0.2 * (1 / low - 1 / high));
    }

    [Fact]
    public void The_search_prefers_reach_to_degree()
    {
        // Hubs 0 and 1 share twelve followers, whom one adopter sways as well as two. Hub 2 has eight of its own.
        (int Agent, int Peer)[] links =
        [
            .. from agent in Enumerable.Range(3, 20) from peer in agent < 15 ? [0, 1] : (int[])[2] select (agent, peer),
        ];
        var data = new AdoptionData
        {
            Agents = new Table().With("agent", Enumerable.Range(0, 40)),
            Edges = new Table().With("agent", links.Select(link => link.Agent)).With("peer", links.Select(link => link.Peer)),
        };
        var values = new Dictionary<string, double> { ["rate.Intercept"] = -8, ["rate.pmin(peers,1)"] = 8 };
        Analysis analysis = new AdoptionModel("pmin(peers, 1)")
            .Bind(data)
            .WhatIf(values, null, new DiffusionOptions { BestSeeds = 2 });
        Assert.Equal(2, analysis.Tables["seeds"].Numbers("search")[1]);
        Assert.Equal([0, 1], analysis.Tables["seeds"].Numbers("most_followers"));
        double eitherHub = 1 - 38.0 * 37 / (40 * 39),
            atRandom = 2 + Chance(1) * (12 * (eitherHub - 2 * 2.0 / (40 * 39)) + 8 * (2.0 / 40 - 2.0 / (40 * 39)));
        Assert.Equal([2 + 20 * Chance(1), 2 + 12 * Chance(1), atRandom], analysis.Tables["seeding"].Numbers("gain"), (a, b) =>
            Math.Abs(a - b) < 0.15
        );
    }

    [Fact]
    public void The_comparison_estimators_match_dense_algebra()
    {
        (AdoptionModel model, AdoptionData data) = Classes(120, NetworkKind.Homophily, 4);
        Table table = (model with { Compare = true }).Bind(data).Fit().Tables["comparison"];
        (double[] estimates, double[] errors) = (table.Numbers("estimate"), table.Numbers("std_error"));
        Matrix<double> weights = CreateMatrix.Dense<double>(120, 120);
        foreach ((double agent, double peer) in data.Edges!.Numbers("agent").Zip(data.Edges.Numbers("peer")))
            weights[(int)agent - 1, (int)peer - 1] = 1.0 / data.Edges.Numbers("agent").Count(other => other == agent);
        Vector<double> y = CreateVector.Dense(data.Agents!.Numbers("adopted"));
        Matrix<double> z = CreateMatrix.DenseOfColumnVectors(
            weights * y,
            CreateVector.Dense(120, 1.0),
            CreateVector.Dense(data.Agents.Numbers("x"))
        );
        Assert.Equal(z.Svd().Solve(y).ToArray(), estimates[..3], (a, b) => Math.Abs(a - b) < 1e-10);

        // At the maximum the score of rho, b and the variance is zero, and the errors are from the inverse information.
        Matrix<double> lag = weights * (CreateMatrix.DenseIdentity<double>(120) - estimates[3] * weights).Inverse();
        Vector<double> residuals = y - z * CreateVector.Dense(estimates[3..]);
        double variance = residuals * residuals / 120;
        Vector<double> slopes = z.TransposeThisAndMultiply(residuals) / variance;
        Assert.Equal([lag.Trace(), 0, 0], slopes.ToArray(), (a, b) => Math.Abs(a - b) < 1e-4);
        Matrix<double> information = z.TransposeThisAndMultiply(z) / variance - 2.0 / 120 * slopes.OuterProduct(slopes);
        information[0, 0] += (lag * lag).Trace();
        Assert.Equal(information.Inverse().Diagonal().Select(Math.Sqrt), errors[3..], (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void Classrooms_are_complete_and_homophily_links_by_likeness()
    {
        Assert.Equal(2 * 5 * 4 + 2, Classes(12, NetworkKind.Classrooms, 5).Data.Edges!.RowCount);
        AdoptionData data = Classes(2000, NetworkKind.Homophily, 10).Data;
        double[] x = data.Agents!.Numbers("x");
        (int Agent, int Peer)[] links =
        [
            .. data.Edges!.Numbers("agent").Zip(data.Edges.Numbers("peer"), (agent, peer) => ((int)agent - 1, (int)peer - 1)),
        ];
        Assert.All(links, link => Assert.Equal(link.Agent / 10, link.Peer / 10));
        Assert.Equal(links, links.Select(link => (link.Peer, link.Agent)).Order());

        // Two uniform numbers are d apart with the density 2(1 - d), and then linked with the chance 1 - d.
        Expect.Close(2.0 / 3, links.Length / (2000.0 * 9), 0, 0.025);
        Expect.Close(0.25, links.Average(link => Math.Abs(x[link.Agent] - x[link.Peer])), 0, 0.015);
    }
}
