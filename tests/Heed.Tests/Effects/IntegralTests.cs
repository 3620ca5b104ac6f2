using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Effects;

public sealed class IntegralTests
{
    private static readonly string[] Names = ["none", "a", "b"];
    private static readonly RandomEffects Level = new(["Intercept"]);
    private static readonly RandomEffects Each = new(["alternative"]);
    private static readonly PeersModel Peers = new(Names) { Attention = "peers", Utility = "x + peer_share" };

    private static readonly Dictionary<string, (PeersModel Model, Observed Observed, string[] Effects)> PeersCases = new()
    {
        ["attention"] = (Peers with { AttentionRandom = Level }, Observed.Revisions, ["attention.mine"]),
        ["each alternative"] = (
            Peers with
            {
                AttentionRandom = Each,
            },
            Observed.Changes,
            ["attention.mine:alternative[a]", "attention.mine:alternative[b]"]
        ),
        ["slope and clock"] = (
            Peers with
            {
                UtilityRandom = new(["peer_share"]),
                ClockRandom = Level,
            },
            Observed.Changes,
            ["utility.mine:peer_share", "clock.mine"]
        ),
        ["plain logit"] = (
            Peers with
            {
                Attention = null,
                UtilityRandom = Level,
                ClockRate = 2,
            },
            Observed.NonDefault,
            ["utility.mine"]
        ),
        ["default last"] = (
            Peers with
            {
                Utility = "0 + x:alternative",
                DefaultLast = true,
                AttentionRandom = Level,
                UtilityRandom = new(["alternative[b]"]),
            },
            Observed.Revisions,
            ["attention.mine", "utility.mine:alternative[b]"]
        ),
        ["forbidden"] = (
            Peers with
            {
                UtilityRandom = Level,
                Forbid = [("a", "none"), ("b", "a")],
            },
            Observed.Revisions,
            ["utility.mine"]
        ),
        ["table"] = (
            Peers with
            {
                Attention = null,
                AttentionTable = [0.5, 0.6],
                UtilityRandom = Level,
            },
            Observed.Revisions,
            ["utility.mine"]
        ),
        ["ranking"] = (
            Peers with
            {
                Utility = null,
                Rule = ChoiceRule.Ranking,
                AttentionRandom = Level,
            },
            Observed.Revisions,
            ["attention.mine"]
        ),
        ["five alternatives"] = (
            Peers with
            {
                Alternatives = ["none", "a", "b", "c", "d"],
                AttentionRandom = Level,
                UtilityRandom = new(["alternative[c]"]),
            },
            Observed.Revisions,
            ["attention.mine", "utility.mine:alternative[c]"]
        ),
        ["three effects"] = (
            Peers with
            {
                AttentionRandom = Each,
                UtilityRandom = Level,
            },
            Observed.Revisions,
            ["attention.mine:alternative[a]", "attention.mine:alternative[b]", "utility.mine"]
        ),
    };

    public static TheoryData<string> PeersKinds => [.. PeersCases.Keys];

    [Theory]
    [MemberData(nameof(PeersKinds))]
    public void The_peers_model_matches_a_grid(string kind)
    {
        (PeersModel model, Observed observed, string[] effects) = PeersCases[kind];
        RevisionData data = Simulated(model, 4, new SimulationOptions { Duration = 8 }, observed);
        PeersModel plain = model with
        {
            Attention = Marked(model.Attention, "attention", effects),
            Utility = Marked(model.Utility, "utility", effects),
            Clock = model.ClockRandom is null ? null : "mine",
            AttentionRandom = null,
            UtilityRandom = null,
            ClockRandom = null,
        };
        Confirm(model.Bind(data), data, "agent", marked => plain.Bind(marked), effects);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(2.0)]
    public void Effects_by_group_match_a_grid_on_logs_and_snapshots_with_periods(double? gap)
    {
        PeersModel plain = Peers with { Attention = "peers + period", ClockRate = 1 },
            model = plain with { UtilityRandom = Level with { By = "block" } };
        RevisionData data = Simulated(
            model,
            9,
            new SimulationOptions { Duration = 8, Gap = gap },
            Observed.Revisions,
            periods: true
        );
        plain = plain with { Utility = plain.Utility + " + mine" };
        Confirm(model.Bind(data), data, "block", marked => plain.Bind(marked), "utility.mine");
    }

    [Theory]
    [InlineData(Observed.Revisions, "peer_share")]
    [InlineData(Observed.Changes, "peer_share + current")]
    [InlineData(Observed.Revisions, "peer_share('kin') + peer_share('work')")]
    public void The_selection_model_matches_a_grid(Observed observed, string social)
    {
        var plain = new SelectionModel(Names) { Selection = "same", Utility = $"x + {social}", Forbid = [("b", "a")] };
        SelectionModel model = plain with { SelectionRandom = Level, UtilityRandom = new(["alternative[a]"]) };
        SimulationOptions design = Design(4) with
        {
            Duration = 8,
            Network = new NetworkDesign { Peers = 3, Layers = ["kin", "work"] },
        };
        RevisionData data = model.Simulate(
            BruteForce.Values(model.Bind(Sketch(design, observed))),
            design,
            new() { Observed = observed }
        );
        plain = plain with { Selection = "same + mine", Utility = plain.Utility + " + mine:alternative" };
        Confirm(model.Bind(data), data, "agent", marked => plain.Bind(marked), "selection.mine", "utility.mine:alternative[a]");
    }

    [Fact]
    public void The_selection_model_matches_a_grid_with_too_many_peers_to_list_and_a_random_peer_effect()
    {
        var plain = new SelectionModel(Names) { Selection = "same", Utility = "x + peer_share" };
        SelectionModel model = plain with { UtilityRandom = new(["peer_share"]) { By = "side" } };
        SimulationOptions design = Design(34) with
        {
            Duration = 1.2,
            Network = new NetworkDesign { Peers = 33 },
            Covariates = new Dictionary<string, string>
            {
                ["x"] = "normal(0, 1)",
                ["side"] = "category('l', 'r')",
                ["initial"] = "category('none', 'a', 'b')",
            },
        };
        RevisionData data = model.Simulate(BruteForce.Values(model.Bind(Sketch(design, Observed.Revisions))), design);
        plain = plain with { Utility = plain.Utility + " + mine:peer_share" };
        Confirm(model.Bind(data), data, "side", marked => plain.Bind(marked), "utility.mine:peer_share");
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact, "agent")]
    [InlineData(AdoptionTiming.Exact, "block")]
    [InlineData(AdoptionTiming.Periods, "block")]
    [InlineData(AdoptionTiming.Order, "block")]
    [InlineData(AdoptionTiming.Unknown, "block")]
    public void The_adoption_model_matches_a_grid(AdoptionTiming timing, string by)
    {
        var plain = new AdoptionModel("x + peer_share") { Timing = timing, Horizon = 2 };
        AdoptionModel model = plain with { RateRandom = new(["Intercept", "peer_share"]) { By = by } };
        Dictionary<string, double> values = new()
        {
            ["rate.Intercept"] = -1.2,
            ["rate.x"] = 0.4,
            ["rate.peer_share"] = 0.9,
            ["rate.sd(Intercept)"] = 0.7,
            ["rate.sd(peer_share)"] = 0.5,
        };
        AdoptionData data = model.Simulate(
            values,
            Design(12),
            new() { RanksWithin = timing == AdoptionTiming.Order ? "block" : null }
        );
        plain = plain with { Rate = plain.Rate + " + mine + mine:peer_share" };
        BruteForce
            .Over(
                data.Agents!.Text(by).Distinct(),
                unit => plain.Bind(data with { Agents = BruteForce.Marking(data.Agents, by, unit) }),
                values,
                ("rate.mine", 0.7),
                ("rate.mine:peer_share", 0.5)
            )
            .Confirms(model.Bind(data), values);
    }

    [Theory]
    [InlineData("market")]
    [InlineData("region")]
    public void The_expansion_model_matches_a_grid(string by)
    {
        var plain = new ExpansionModel { Attention = "own_near", Utility = "own + rival", ClockRate = 0.5 };
        ExpansionModel model = plain with
        {
            AttentionRandom = Level with { By = by },
            UtilityRandom = new(["firm[B]"]) { By = by },
        };
        Dictionary<string, double> values = new()
        {
            ["attention.Intercept"] = -1,
            ["attention.own_near"] = 0.1,
            ["attention.sd(Intercept)"] = 0.6,
            ["utility.Intercept"] = -0.5,
            ["utility.own"] = -0.2,
            ["utility.rival"] = 0.1,
            ["utility.sd(firm[B])"] = 0.9,
        };
        ExpansionData data = model.Simulate(values, new() { Duration = 30, Firms = ["A", "B"], Markets = 6, Regions = 2 });
        plain = plain with { Attention = "own_near + mine", Utility = "own + rival + mine:firm" };
        BruteForce
            .Over(
                data.Markets!.Text(by).Distinct(),
                unit => plain.Bind(data with { Markets = BruteForce.Marking(data.Markets, by, unit) }),
                values,
                ("attention.mine", 0.6),
                ("utility.mine:firm[B]", 0.9)
            )
            .Confirms(model.Bind(data), values);
    }

    // A search climbs on a rule that is far from exact where the effects are large.
    [Theory]
    [InlineData("each alternative")]
    [InlineData("three effects")]
    public void The_gradient_is_that_of_the_value_however_coarse_the_rule(string kind)
    {
        (PeersModel model, Observed observed, _) = PeersCases[kind];
        RevisionProblem problem = model.Bind(Simulated(model, 9, new SimulationOptions { Duration = 20 }, observed));
        var workers = new Workers();
        ILikelihood fine = problem.Likelihood(new RunOptions(), workers),
            rough = fine.Pilot(workers)!;
        double[] point =
        [
            .. BruteForce.Values(problem).Select(one => one.Key.Contains("sd(", StringComparison.Ordinal) ? 1.9 : one.Value),
        ];
        var gradient = new double[point.Length];
        Assert.True(Math.Abs(fine.Evaluate(point, gradient, workers) - rough.Evaluate(point, gradient, workers)) > 0.01);
        foreach ((int index, double slope) in gradient.Index())
        {
            double At(double value) =>
                rough.Evaluate([.. point.Select((old, i) => i == index ? value : old)], new double[point.Length], workers);
            Expect.Close(Expect.Derivative(At, point[index]), slope, 0, 1e-5, problem.ParameterNames[index]);
        }
    }

    private static SimulationOptions Design(int agents) =>
        new()
        {
            Agents = agents,
            Network =
                agents > 4
                    ? new NetworkDesign
                    {
                        Kind = NetworkKind.Blocks,
                        Blocks = 3,
                        Peers = 2,
                    }
                    : new NetworkDesign { Peers = 2 },
            Covariates = new Dictionary<string, string> { ["x"] = "normal(0, 1)" },
        };

    // Any data of the design, from which to learn the names of the parameters.
    private static RevisionData Sketch(SimulationOptions design, Observed observed) =>
        RevisionSimulator.Prepare(new PeersModel(Names).Rules, new RevisionData { Observed = observed }, design);

    private static RevisionData Simulated(
        PeersModel model,
        int agents,
        SimulationOptions times,
        Observed observed,
        bool periods = false
    )
    {
        SimulationOptions design = Design(agents) with { Duration = times.Duration, Gap = times.Gap };
        var data = new RevisionData { Observed = observed, Dynamics = new() { Periods = periods ? Periods.At(3) : null } };
        return model.Simulate(BruteForce.Values(model.Bind(PeersSimulator.Prepare(model, data, design))), design, data);
    }

    private static string? Marked(string? formula, string equation, string[] effects) =>
        effects
            .Where(name => name.StartsWith(equation, StringComparison.Ordinal))
            .Select(name => name[(equation.Length + 1)..].Split('[')[0])
            .Aggregate(formula, (sum, term) => $"{sum} + {term}");

    private static void Confirm(
        Problem problem,
        RevisionData data,
        string by,
        Func<RevisionData, Problem> plain,
        params string[] effects
    )
    {
        Dictionary<string, double> values = BruteForce.Values(problem);
        BruteForce
            .Over(
                data.Agents!.Text(by).Distinct(),
                unit => plain(data with { Agents = BruteForce.Marking(data.Agents, by, unit) }),
                values,
                [.. effects.Select(name => (name, 0.8))]
            )
            .Confirms(problem, values, within: effects.Length > 2 ? 3e-3 : 1e-6);
    }
}
