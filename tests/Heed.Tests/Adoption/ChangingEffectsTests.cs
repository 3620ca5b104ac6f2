using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Results;
using Heed.Simulation;

namespace Heed.Tests.Adoption;

public sealed class ChangingEffectsTests
{
    private static double Chance(double integratedRate) => 1 - Math.Exp(-integratedRate);

    /// <summary>Her chance of option 1 by the horizon, where these peers have it from the start.</summary>
    private static double LiteralChance(Town town, int agent, Func<int, bool> hasAdopted, Dictionary<string, double> values)
    {
        (double chance, double waiting) = (0, 1);
        foreach (int time in Enumerable.Range(1, Town.Horizon).Select(town.During).Where(time => town.IsPresent(agent, time)))
        {
            double RateOf(int option) => town.Rate(agent, option, time, peer => hasAdopted(peer) ? 1 : 0, values);
            double total = RateOf(1) + RateOf(2);
            (chance, waiting) = (chance + waiting * RateOf(1) / total * Chance(total), waiting * Math.Exp(-total));
        }
        return chance;
    }

    private static int[] EverPeers(Town town, int agent) =>
        [
            .. Enumerable
                .Range(1, Town.Horizon)
                .Select(town.During)
                .Where(time => town.IsPresent(agent, time))
                .SelectMany(time => town.PeersOf(agent, time).Keys)
                .Distinct(),
        ];

    private static double[] LiteralEffects(Town town, int agent, Dictionary<string, double> values)
    {
        double alone = LiteralChance(town, agent, _ => false, values);
        return
        [
            alone,
            EverPeers(town, agent)
                .Select(one => LiteralChance(town, agent, peer => peer == one, values) - alone)
                .DefaultIfEmpty()
                .Average(),
            LiteralChance(town, agent, _ => true, values) - alone,
        ];
    }

    /// <summary>Bo follows Ann from 1 to 3, and leaves at 4. A price rises at 2 and falls at 5. Cy enters at 3.</summary>
    private static (AdoptionProblem Problem, Dictionary<string, double> Values) Three()
    {
        var data = new AdoptionData
        {
            Agents = new Table()
                .With("agent", ["ann", "bo", "cy"])
                .With("x", [-50, 0, 0])
                .With("enters", [double.NaN, double.NaN, 3])
                .With("exits", [double.NaN, 4, double.NaN]),
            Edges = new Table().With("agent", ["bo"]).With("peer", ["ann"]).With("met", [1]).With("parted", [3]),
            Dynamics = new Dynamics
            {
                LinkStart = "met",
                LinkEnd = "parted",
                Covariates = [new Table().With("time", [0, 2, 5]).With("price", [0, 1, -1])],
            },
        };
        var values = new Dictionary<string, double>
        {
            ["rate.Intercept"] = Math.Log(0.1),
            ["rate.x"] = 1,
            ["rate.price"] = Math.Log(0.5),
            ["rate.peers"] = Math.Log(10),
        };
        return (new AdoptionModel("x + price + peers") { Timing = AdoptionTiming.Exact, Horizon = 4.5 }.Bind(data), values);
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact, true, Town.Everything)]
    [InlineData(AdoptionTiming.Periods, true, Town.Everything)]
    [InlineData(AdoptionTiming.Exact, false, "price + peer_share")]
    public void Effects_follow_each_person_through_her_world(AdoptionTiming timing, bool isWeighted, string formula)
    {
        Town town = Town.Random(2, timing) with { IsWeighted = isWeighted, Formula = formula };
        Dictionary<string, double> values = town.Values;
        Table table = town.Model.Bind(town.Data).Effects(values, new DiffusionOptions { Runs = 100 }).Tables["predictions"];
        foreach (int agent in Enumerable.Range(2, town.People.Length - 2))
        {
            foreach (
                (string column, double expected) in ((string[])["without_peers", "one_peer", "all_peers"]).Zip(
                    LiteralEffects(town, agent, values)
                )
            )
                Expect.Close(expected, table.Numbers(column)[2 * agent], 1e-9, 1e-12, column);
        }
    }

    [Fact]
    public void A_fit_gives_average_effects_with_their_intervals_and_events_by_period()
    {
        Town town = Town.Random(1, AdoptionTiming.Exact, people: 50) with
        {
            Formula = "alternative + period + price + peer_share",
        };
        FitResult fit = town.Model.Bind(town.Data).Fit();
        Dictionary<string, double> values = new(fit.Values);
        int[] connected = [.. Enumerable.Range(2, 48).Where(agent => EverPeers(town, agent).Length > 0)];
        double ByAll(Dictionary<string, double> point) =>
            connected.Average(agent =>
                LiteralChance(town, agent, _ => true, point) - LiteralChance(town, agent, _ => false, point)
            );
        double[] slopes =
        [
            .. fit.Parameters.Select(row => Expect.Derivative(value => ByAll(new(values) { [row.Name] = value }), row.Estimate)),
        ];
        double error = Math.Sqrt(
            slopes.Index().Sum(i => slopes.Index().Sum(j => i.Item * j.Item * fit.Covariance![i.Index][j.Index]))
        );
        Expect.Close(ByAll(values), fit.Tables["peer_effects"].Numbers("value")[2], 1e-9);
        Expect.Close(ByAll(values) + 1.959964 * error, fit.Tables["peer_effects"].Numbers("value_upper")[2], 1e-6);

        // The rows are option a in periods 1 and 2, then option b. An adoption at the cut belongs to the later period.
        Table events = fit.Tables["events_by_period"];
        Assert.Equal(town.People.Count(one => one is { Option: 2, Time: >= 3 }), events.Numbers("observed")[3]);
        Expect.Close(
            Enumerable.Range(3, 3).Sum(time => town.Total(2, time, town.AdoptedBy(time), values)),
            events.Numbers("fitted")[3],
            1e-10
        );
        Expect.Close(values["rate.period[2]"], fit.Tables["baseline"].Numbers("change")[1], 1e-12);
    }

    [Fact]
    public void Fitted_events_average_over_the_unknown_times_in_a_period()
    {
        // The slope of the log-likelihood in a period's coefficient is its adoptions less their fitted number.
        Town town = Town.Random(1, AdoptionTiming.Periods, people: 20) with { Formula = "income + peer_share" };
        FitResult fit = town.Model.Bind(town.Data).Fit();
        double slope = Expect.Derivative(value => town.LogLikelihood(new(fit.Values) { ["rate.period[2]"] = value }), 0);
        double[] fitted = fit.Tables["events_by_period"].Numbers("fitted");
        Expect.Close(town.People.Count(one => one is { Option: > 0, Time: > 3 }) - slope, fitted[1] + fitted[3], 1e-7);
    }

    [Fact]
    public void Forecasts_read_later_rows_and_then_keep_the_last_values()
    {
        (AdoptionProblem problem, Dictionary<string, double> values) = Three();
        Table people = problem.Effects(values, new DiffusionOptions { Until = 8 }).Tables["predictions"];
        Expect.Close(Chance(0.2 + 0.1), people.Numbers("probability")[1], 0, 0.001);
        Expect.Close(Chance(0.1 + 0.6), people.Numbers("probability")[2], 0, 0.001);
        Assert.True(double.IsNaN(people.Numbers("expected_time")[1]));
        Expect.Close(3 + Chance(0.1) / 0.05 + Math.Exp(-0.1) / 0.2, people.Numbers("expected_time")[2], 0.005);
    }

    [Fact]
    public void Scenarios_act_from_their_dates_and_while_links_hold()
    {
        (AdoptionProblem problem, Dictionary<string, double> values) = Three();
        AdoptionScenario[] scenarios =
        [
            new("price") { Set = new Dictionary<string, string> { ["price"] = "price - 2" }, From = 3.5 },
            new("x") { Set = new Dictionary<string, string> { ["x"] = "x + log(3)" }, From = 1 },
            new("seed") { Seeds = ["ann"] },
            new("seed on a change") { Seeds = ["ann"], SeedTime = 2 },
            new("seed and cut") { Seeds = ["ann"], CutLinks = [("bo", "ann")] },
            new("seed one who enters") { Seeds = ["cy"] },
        ];
        double[] adopters =
        [
            Chance(0.3) + Chance(0.075),
            Chance(0.275 + 0.1) + Chance(0.025 + 0.2),
            Chance(0.1 + 0.6) + Chance(0.225),
            1 + Chance(0.1 + 1 + 0.5 + 0.05) + Chance(0.075),
            1 + Chance(0.2 + 0.5 + 0.05) + Chance(0.075),
            1 + Chance(0.3) + Chance(0.075),
            Chance(0.3) + 1,
        ];
        Analysis analysis = problem.WhatIf(values, scenarios, new DiffusionOptions { BestSeeds = 1 });
        foreach ((double expected, double share) in adopters.Zip(analysis.Tables["scenarios"].Numbers("share")))
            Expect.Close(expected, 3 * share, 0, 0.001);
        Assert.Equal(["ann"], analysis.Tables["seeds"].Text("search"));
        Expect.Refusal(() => problem.WhatIf(values, [new("late") { Seeds = ["bo"], SeedTime = 4.2 }]), "'bo' exits at 4");
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact)]
    [InlineData(AdoptionTiming.Periods)]
    public void A_design_with_everything_is_recovered(AdoptionTiming timing)
    {
        var model = new AdoptionModel(
            "diffusion + period + income + price + peers('kin') + peer_share('work') + peer_mean(income)"
        )
        {
            Timing = timing,
            Horizon = 12,
            Alternatives = ["none", "a", "b"],
        };
        string[] terms =
        [
            "Intercept",
            "diffusion[y]",
            "period[2]",
            "income",
            "price",
            "peers('kin')",
            "peer_share('work')",
            "peer_mean(income)",
        ];
        Dictionary<string, double> truth = terms
            .Zip([-3.5, 0.4, -0.5, 0.5, -0.6, 0.5, 1, 0.5])
            .ToDictionary(pair => $"rate.{pair.First}", pair => pair.Second);
        var design = new SimulationOptions
        {
            Agents = 1200,
            Diffusions = ["x", "y"],
            Enter = 0.3,
            Exit = 0.3,
            Network = new NetworkDesign { Peers = 3, Weight = "uniform(0.2, 2)", Layers = ["kin", "work"], Turnover = 1 },
            Changing = new Dictionary<string, ChangingCovariate>
            {
                ["income"] = new("normal(0, 1)") { ByAgent = true, Changes = 1 },
                ["price"] = new("normal(0, 1)") { ByAlternative = true, Changes = 2 },
            },
        };
        AdoptionData data = model.Simulate(truth, design, new() { Dynamics = new() { Periods = Periods.At(6) } });
        Expect.Recovers(model.Bind(data).Fit(new FitOptions { Starts = 1 }), truth, 0.15);
    }

    [Fact]
    public void First_movers_are_given_for_pairs_that_were_linked_then()
    {
        // Both pairs adopt in period 2, when only the first is linked. Without covariates, its order has a closed form.
        var data = new AdoptionData
        {
            Agents = new Table().With("agent", [1, 2, 3, 4]).With("adopted", [1, 1, 1, 1]).With("time", [2, 2, 2, 2]),
            Edges = new Table().With("agent", [1, 3]).With("peer", [2, 4]).With("wave", [2, 1]),
            Dynamics = new Dynamics { LinkTime = "wave" },
        };
        Table pairs = new AdoptionModel("0 + peers") { Timing = AdoptionTiming.Periods, Horizon = 2 }
            .Bind(data)
            .Effects(new Dictionary<string, double> { ["rate.peers"] = Math.Log(3) }, new DiffusionOptions { Runs = 100 })
            .Tables["first_movers"];
        static double Both(double second) => Chance(2) / 2 - (Math.Exp(-2) - Math.Exp(-second)) / (second - 2);
        Assert.Equal(["1"], pairs.Text("agent"));
        Expect.Close(Both(1) / (Both(1) + Both(3)), pairs.Numbers("agent_first")[0], 1e-9);
    }
}
