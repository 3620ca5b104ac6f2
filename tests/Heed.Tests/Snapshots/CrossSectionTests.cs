using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Tests.Snapshots;

public sealed class CrossSectionTests
{
    private static readonly SmallWorld World = new(4, (0, 1), (1, 0), (2, 0), (2, 1), (3, 2));
    private static readonly SmallWorld Pair = new(2, (0, 1), (1, 0));
    private static readonly PeersModel Plain = new(SmallWorld.Names) { Utility = "0 + alternative + peer_share" };

    private static readonly Dictionary<string, double> PlainTruth = new()
    {
        ["utility.alternative[a]"] = -0.5,
        ["utility.alternative[b]"] = -1,
        ["utility.peer_share"] = 1.5,
        ["clock.Intercept"] = 0,
    };

    private static readonly SimulationOptions Trios = new()
    {
        Agents = 900,
        Network = new NetworkDesign { Kind = NetworkKind.Classrooms, Size = 3 },
    };

    // 81 states are eliminated, and 243 iterated.
    [Theory]
    [InlineData(4, "0112", "2.01", "0112", ".2..")]
    [InlineData(5, "01120", "2.011", "22222", ".2..0")]
    public void The_likelihood_is_the_stationary_distribution_summed_over_missing_cells(int agents, params string[] waves)
    {
        SmallWorld world = agents == 4 ? World : SmallWorld.Ring(agents);
        Vector<double> limit = world.LongRun();
        Problem problem = SmallWorld.Model.Bind(world.Data.WithDraws(waves));
        double expected = waves.Sum(wave => Math.Log(limit * world.Fits(wave)));
        Expect.Close(expected, problem.Evaluate(SmallWorld.Truth).LogLikelihood, 1e-11);
        Expect.GradientMatches(problem, SmallWorld.Truth);
    }

    [Theory]
    [InlineData("0112")]
    [InlineData("0.1.")]
    public void A_first_wave_in_equilibrium_starts_the_product_of_matrix_exponentials(string first)
    {
        (double Time, string Choices)[] waves = [(0, first), (0.4, "1.02"), (1.5, "1202"), (2, "1201")];
        Vector<double> mass = World.LongRun().PointwiseMultiply(World.Fits(first));
        foreach (var (from, to) in waves.Zip(waves.Skip(1)))
            mass = (mass * World.Transitions(to.Time - from.Time)).PointwiseMultiply(World.Fits(to.Choices));
        Problem problem = SmallWorld.Model.Bind(World.Data.With(InEquilibrium.FirstWave, waves));
        Expect.Close(Math.Log(mass.Sum()), problem.Evaluate(SmallWorld.Truth).LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, SmallWorld.Truth);
    }

    // With mutual links and a logit in the number of peers, the long run is a Gibbs distribution. The second effect leaves the
    // ring on one choice for thousands of revisions, and makes the last wave rarer than one in a billion.
    [Theory]
    [InlineData(0.7)]
    [InlineData(3.5)]
    public void A_group_too_large_to_eliminate_has_its_Gibbs_distribution_also_in_rare_states(double effect)
    {
        SmallWorld ring = SmallWorld.Ring(7);
        string[] waves = ["1111111", "0000011", "0120121"];
        double Weight(int[] y) =>
            Math.Exp(y.Select((v, a) => v == 0 ? 0 : (v == 1 ? -1 : -1.2) * effect + (y[(a + 1) % 7] == v ? effect : 0)).Sum());
        double total = ring.States.Sum(Weight);
        var truth = new Dictionary<string, double>
        {
            ["utility.alternative[a]"] = -effect,
            ["utility.alternative[b]"] = -1.2 * effect,
            ["utility.peers"] = effect,
        };
        Problem problem = (Plain with { Utility = "0 + alternative + peers", ClockRate = 1 }).Bind(ring.Data.WithDraws(waves));
        double expected = waves.Sum(wave => Math.Log(Weight([.. wave.Select(digit => digit - '0')]) / total));
        Expect.Close(expected, problem.Evaluate(truth).LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, truth);
    }

    // Example 1 of Kashaev and Lazzati (2019), and the discussion of it in section 3.2.
    [Fact]
    public void Two_like_agents_give_attention_as_conditional_frequencies_and_two_unlike_ones_do_not_identify_it()
    {
        (string Choices, int Count)[] seen = [("00", 40), ("01", 10), ("10", 10), ("11", 30)];
        RevisionData data = Pair.Data.WithDraws(seen.SelectMany(wave => Enumerable.Repeat(wave.Choices, wave.Count)));
        data = data with { Agents = data.Agents!.With("ranking", ["a", "a"]) };
        var model = new PeersModel(["none", "a"]) { AttentionTable = [0.5, 0.5], Rule = ChoiceRule.Ranking };
        FitResult fit = model.Bind(data).Fit();
        Expect.Close(10.0 / 50, fit["attention.table[0]"].Estimate, 1e-6);
        Expect.Close(30.0 / 40, fit["attention.table[1]"].Estimate, 1e-6);
        Assert.Equal(ParameterStatus.Fixed, fit["clock.Intercept"].Status);
        Assert.Empty(model.Bind(data).Check().Unidentified);

        DataCheck unlike = (model with { AttentionTable = null, Attention = "agent * peers" }).Bind(data).Check();
        Assert.NotEmpty(unlike.Unidentified);
        string[] codes = [.. unlike.Diagnostics.Select(one => one.Code)];
        Assert.Subset(codes.ToHashSet(), new HashSet<string> { "long_run_has_no_clock", "long_run_not_influence" });
    }

    // Two agents who attend only to a like peer, and then follow her with a chance of 0.8, agree 5 times in 7.
    [Fact]
    public void The_selection_model_has_its_known_chance_of_agreement()
    {
        var model = new SelectionModel(["none", "a"]) { Selection = "same", Utility = "0 + peer_share", ClockRate = 1 };
        var truth = new Dictionary<string, double>
        {
            ["selection.Intercept"] = -30,
            ["selection.same"] = 60,
            ["utility.peer_share"] = Math.Log(4),
        };
        Problem problem = model.Bind(Pair.Data.WithDraws("00", "11", "01"));
        Expect.Close(Math.Log(5.0 / 14 * 5 / 14 / 7), problem.Evaluate(truth).LogLikelihood, 1e-10);
        (truth["selection.Intercept"], truth["selection.same"]) = (-0.4, 1.1);
        Expect.GradientMatches(problem, truth);
    }

    [Fact]
    public void A_random_effect_of_the_group_is_integrated_over_all_its_waves()
    {
        RevisionData data = Pair.Data.WithDraws("01", "11", "22");
        data = data with { Agents = data.Agents!.With("village", ["v", "v"]) };
        double Given(double shift)
        {
            Dictionary<string, double> moved = new(PlainTruth);
            moved["utility.alternative[a]"] += shift;
            moved["utility.alternative[b]"] += shift;
            return Math.Exp(Plain.Bind(data).Evaluate(moved).LogLikelihood);
        }
        double expected = Enumerable.Range(-20, 41).Sum(k => 0.4 * Math.Exp(-0.08 * k * k) * Given(0.8 * 0.4 * k));
        Problem problem = (Plain with { UtilityRandom = new RandomEffects(["Intercept"]) { By = "village" } }).Bind(data);
        var truth = new Dictionary<string, double>(PlainTruth) { ["utility.sd(Intercept)"] = 0.8 };
        Expect.Close(Math.Log(expected / Math.Sqrt(Math.Tau)), problem.Evaluate(truth).LogLikelihood, 1e-7);
    }

    [Fact]
    public void Forbidden_moves_keep_their_long_run_or_are_refused_for_what_they_rule_out()
    {
        RevisionData ring = SmallWorld.Ring(5).Data;
        PeersModel leaving = Plain with { Forbid = [("a", "none"), ("b", "none")] };
        Expect.GradientMatches(leaving.Bind(ring.WithDraws("11212", "22222")), PlainTruth);
        Expect.Refusal(() => leaving.Bind(ring.WithDraws("11212", "22022")).Fit(), "never on these choices");
        PeersModel trapped = Plain with { Forbid = [.. leaving.Forbid, ("a", "b"), ("b", "a")] };
        Expect.Refusal(() => trapped.Bind(ring.WithDraws("11212")).Check(), "depends on where it began");
    }

    [Theory]
    [InlineData(4096)]
    [InlineData(0)]
    public void Simulated_waves_follow_the_long_run_whether_it_is_solved_or_run(int exactStates)
    {
        const int Waves = 3000;
        var world = new SmallWorld(3, (0, 1), (1, 0), (2, 0));
        RevisionData data = (SmallWorld.Model with { ExactStates = exactStates }).Simulate(
            SmallWorld.Truth,
            new SimulationOptions { Duration = Waves - 1, Gap = 1 },
            world.Data with { Equilibrium = InEquilibrium.EveryWave }
        );
        var counts = new double[27];
        foreach (string[] wave in data.Snapshots!.Text("choice").Chunk(3))
            counts[wave.Reverse().Aggregate(0, (state, choice) => 3 * state + Array.IndexOf(SmallWorld.Names, choice))]++;
        double statistic = (Waves * world.LongRun()).Zip(counts, (mean, count) => Math.Pow(count - mean, 2) / mean).Sum();
        Assert.True(JointTest.Tail(statistic, 26) > 1e-4, $"Chi-squared is {statistic}");
    }

    [Fact]
    public void One_cross_section_recovers_the_truth_and_is_never_called_influence()
    {
        RevisionData data = Plain.Simulate(PlainTruth, Trios, new RevisionData { Equilibrium = InEquilibrium.EveryWave });
        FitResult fit = Plain.Bind(data).Fit();
        Expect.Recovers(fit, PlainTruth.Where(entry => entry.Key != "clock.Intercept").ToDictionary(), 0.25);
        Assert.Equal(InfluenceVerdict.Inconclusive, fit.Influence!.Verdict);
        Assert.Contains("cannot tell influence from like-minded friends", fit.Findings[0]);
        Expect.Close(-900 * Math.Log(3), fit.NullLogLikelihood!.Value, 1e-12);
        Assert.Equal(fit.Values, Plain.Bind(data).Fit(new FitOptions { Threads = 1 }).Values);
    }

    [Fact]
    public void Waves_that_are_close_are_told_from_independent_ones()
    {
        bool Warns(InEquilibrium truth, FitOptions? options = null)
        {
            RevisionData data = Plain.Simulate(PlainTruth, Trios with { Duration = 1, Gap = 1 }, new() { Equilibrium = truth });
            FitResult fit = Plain.Bind(data with { Equilibrium = InEquilibrium.EveryWave }).Fit(options);
            return fit.Diagnostics.Any(one => one.Code == "draws_not_independent");
        }
        Assert.False(Warns(InEquilibrium.EveryWave));
        Assert.True(Warns(InEquilibrium.FirstWave));
        Assert.False(Warns(InEquilibrium.FirstWave, new FitOptions { Cluster = "block" }));
    }

    [Fact]
    public void The_first_wave_narrows_the_errors_where_it_is_in_equilibrium_and_is_rejected_where_it_is_not()
    {
        SimulationOptions design = Trios with { Duration = 1, Gap = 1 };
        RevisionData data = Plain.Simulate(PlainTruth, design, new() { Equilibrium = InEquilibrium.FirstWave });
        FitResult with = Plain.Bind(data).Fit(),
            without = Plain.Bind(data with { Equilibrium = InEquilibrium.None }).Fit();
        Expect.Recovers(with, PlainTruth, 0.2);
        Assert.True(with["utility.peer_share"].StdError < 0.8 * without["utility.peer_share"].StdError);
        Assert.Contains("not rejected", with.Details["first wave"]);

        var strangers = new Dictionary<string, string> { ["initial"] = "category('none', 'a', 'b')" };
        data = Plain.Simulate(PlainTruth, design with { Covariates = strangers }) with { Equilibrium = InEquilibrium.FirstWave };
        Assert.Contains(Plain.Bind(data).Fit().Diagnostics, one => one.Code == "first_wave_not_in_equilibrium");
    }

    [Fact]
    public void Peers_who_are_seen_at_different_times_and_too_few_groups_get_warnings()
    {
        string[] Codes(params string[] waves) =>
            [.. Plain.Bind(World.Data.WithDraws(waves)).Check().Diagnostics.Select(one => one.Code)];
        Assert.Contains("peers_seen_apart", Codes("01..", "..12"));
        Assert.DoesNotContain("peers_seen_apart", Codes("011.", "..12"));
        FitResult fit = Plain.Bind(Pair.Data.WithDraws("00", "11", "22", "01", "20", "12")).Fit();
        Assert.Contains(fit.Diagnostics, one => one.Code == "few_long_run_draws");
    }

    [Fact]
    public void A_large_group_that_keeps_its_consensus_is_simulated_with_a_warning()
    {
        var truth = new Dictionary<string, double>(PlainTruth) { ["utility.peer_share"] = 30 };
        RevisionData ring = SmallWorld.Ring(9).Data with { Equilibrium = InEquilibrium.EveryWave };
        bool Warns(Dictionary<string, double> values)
        {
            RevisionProblem problem = Plain.Bind(RevisionSimulator.Prepare(Plain.Rules, ring, new SimulationOptions()));
            RevisionSimulator.Run(problem, values, new SimulationOptions());
            return problem.Description.Warnings.Exists(one => one.Code == "long_run_not_reached");
        }
        Assert.True(Warns(truth));
        Assert.False(Warns(PlainTruth));
    }

    [Fact]
    public void A_first_wave_is_drawn_from_the_world_as_it_was_then()
    {
        (double, string)[] waves = [(0, "0112"), (1, "1102")];
        RevisionData data = World.Data.With(InEquilibrium.FirstWave, waves) with
        {
            Dynamics = new() { Covariates = [new Table().With("time", [0, 0.5]).With("z", [0, 1.0])] },
        };
        PeersModel model = SmallWorld.Model with { Utility = SmallWorld.Model.Utility + " + z" };
        var truth = new Dictionary<string, double>(SmallWorld.Truth) { ["utility.z"] = 0.9 };
        double Value(InEquilibrium kind) => model.Bind(data with { Equilibrium = kind }).Evaluate(truth).LogLikelihood;
        double expected = Math.Log(World.LongRun() * World.Fits("0112"));
        Expect.Close(expected, Value(InEquilibrium.FirstWave) - Value(InEquilibrium.None), 1e-10);
        Expect.Refusal(() => Value(InEquilibrium.EveryWave), "stands still");
    }
}
