using Heed.Data;
using Heed.Estimation;
using Heed.LongRun;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Tests.LongRun;

public sealed class EquilibriumTests
{
    private static readonly SmallWorld World = new(4, (0, 1), (1, 0), (2, 0), (2, 1));
    private static readonly LongRunOptions Simulated = new()
    {
        ExactStates = 0,
        Duration = 600,
        Horizon = 2,
    };

    private static Analysis Solve(SmallWorld world, LongRunOptions? options = null) =>
        SmallWorld.Model.Bind(world.Data).Equilibrium(SmallWorld.Truth, options);

    [Fact]
    public void Marginals_agreement_and_path_are_those_of_the_dense_generator()
    {
        Analysis analysis = Solve(World, new LongRunOptions { Horizon = 2 });
        var (longRun, atOne) = (World.MeanAt(200), World.MeanAt(1));
        foreach ((int cell, double chance) in analysis.Tables["marginals"].Numbers("probability").Index())
            Expect.Close(longRun(y => y[cell / 3] == cell % 3 ? 1 : 0), chance, 1e-9);
        foreach (((int agent, int peer), double chance) in World.Links.Zip(analysis.Tables["agreement"].Numbers("probability")))
            Expect.Close(longRun(y => y[agent] == y[peer] ? 1 : 0), chance, 1e-9);
        Table path = analysis.Tables["path"];
        double[] shares = [.. path.Numbers("share").Where((_, row) => path.Numbers("time")[row] == 1)];
        for (int v = 0; v < 3; v++)
            Expect.Close(atOne(y => y.Count(choice => choice == v) / 4.0), shares[v], 1e-9);
        Assert.Equal(1, analysis.Numbers["unique"]);
    }

    [Fact]
    public void The_iterative_solver_gives_the_closed_form_of_a_logit_ring()
    {
        // With symmetric links and logit in the count of peers, μ is proportional to exp(Σ a(y) + b × the links that agree off
        // the default).
        SmallWorld ring = SmallWorld.Ring(8);
        var model = new PeersModel(SmallWorld.Names) { Utility = "0 + alternative + peers", ClockRate = 1 };
        var values = new Dictionary<string, double>
        {
            ["utility.alternative[a]"] = -1,
            ["utility.alternative[b]"] = -1.1,
            ["utility.peers"] = 2.5,
        };
        Analysis analysis = model.Bind(ring.Data).Equilibrium(values);
        double Mass(int[] y) =>
            Math.Exp(y.Select((v, agent) => v == 0 ? 0 : (v == 1 ? -1 : -1.1) + (y[(agent + 1) % 8] == v ? 2.5 : 0)).Sum());
        Expect.Close(
            ring.States.Where(y => y[0] == 1).Sum(Mass) / ring.States.Sum(Mass),
            analysis.Tables["shares"].Numbers("share")[1],
            1e-9
        );
        Assert.InRange(analysis.Numbers["residual"], 0, 1e-11);
        Assert.Empty(analysis.Warnings);
    }

    [Fact]
    public void Simulation_agrees_with_the_exact_answer_within_its_errors_on_any_number_of_threads()
    {
        (Analysis exact, Analysis simulated) = (Solve(World, new LongRunOptions { Horizon = 2 }), Solve(World, Simulated));
        foreach (
            (string table, string column) in new[]
            {
                ("marginals", "probability"),
                ("agreement", "probability"),
                ("path", "share"),
            }
        )
        {
            double[] errors = simulated.Tables[table].Numbers("mc_error");
            Assert.InRange(errors.Max(), 1e-4, 0.01);
            foreach ((int row, double truth) in exact.Tables[table].Numbers(column).Index())
                Expect.Close(truth, simulated.Tables[table].Numbers(column)[row], 0, 4.5 * errors[row] + 1e-9, table);
        }
        Assert.Empty(simulated.Warnings);
        Assert.Equal(
            simulated.Tables["path"].Numbers("share"),
            Solve(World, Simulated with { Threads = 1 }).Tables["path"].Numbers("share")
        );
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(0)]
    public void A_chain_with_two_traps_is_reported_and_followed_from_its_start(int exactStates)
    {
        // Each copies the other, so the one who revises second has her way: an even chance.
        var model = new PeersModel(["out", "in"])
        {
            AttentionTable = [0, 1],
            Rule = ChoiceRule.Ranking,
            ClockRate = 1,
        };
        RevisionData data = new SmallWorld(2, (0, 1), (1, 0)).Data;
        data = data with { Agents = data.Agents!.With("ranking", ["in", "in"]).With("initial", ["in", "out"]) };
        Analysis Run(string? start) =>
            model
                .Bind(data)
                .Equilibrium(
                    new Dictionary<string, double>(),
                    new LongRunOptions
                    {
                        ExactStates = exactStates,
                        Duration = 60,
                        Runs = 100,
                        Horizon = 0.1,
                        Start = start,
                    }
                );
        Analysis analysis = Run(null);
        Assert.Equal(0, analysis.Numbers["unique"]);
        Assert.Contains(analysis.Warnings, warning => warning.Contains("no unique equilibrium"));
        Expect.Close(0.5, analysis.Tables["shares"].Numbers("share")[1], 0, exactStates > 0 ? 1e-12 : 0.2);
        Expect.Close(0, Run("in").Tables["mistakes"].Numbers("probability")[0], 0, 1e-12);
    }

    [Fact]
    public void One_trap_is_a_unique_equilibrium()
    {
        var model = new PeersModel(SmallWorld.Names) { AttentionTable = [0, 0.6], ClockRate = 1 };
        var values = new Dictionary<string, double> { ["utility.alternative[a]"] = 1, ["utility.alternative[b]"] = 1 };
        Analysis analysis = model.Bind(SmallWorld.Ring(3).Data).Equilibrium(values, new LongRunOptions { Start = "a" });
        Assert.Equal(1, analysis.Numbers["unique"]);
        Expect.Close(1, analysis.Tables["shares"].Numbers("share")[0], 1e-12);
    }

    [Fact]
    public void History_terms_are_simulated_and_say_so()
    {
        PeersModel model = SmallWorld.Model with { Attention = "1 + peers + current + recent(1)" };
        Analysis With(double effect) =>
            model
                .Bind(World.Data)
                .Equilibrium(
                    new Dictionary<string, double>(SmallWorld.Truth) { ["attention.recent(1)"] = effect },
                    Simulated with
                    {
                        ExactStates = null,
                    }
                );
        double exact = Solve(World).Tables["shares"].Numbers("share")[0];
        Table idle = With(0).Tables["shares"];
        Expect.Close(exact, idle.Numbers("share")[0], 0, 4 * idle.Numbers("mc_error")[0]);
        Analysis active = With(2);
        Assert.True(active.Tables["shares"].Numbers("share")[0] < exact - 0.03);
        Assert.Contains("'recent' looks at the past", active.Details["long run"]);
    }

    [Theory]
    [InlineData(1000, 1e-4)]
    [InlineData(0, 0.2)]
    public void A_fit_gives_the_delta_methods_interval(int exactStates, double tolerance)
    {
        // Alone, with one option, the long-run share is Λ(u).
        var model = new PeersModel(["out", "in"]) { ClockRate = 1 };
        var truth = new Dictionary<string, double> { ["utility.alternative[in]"] = 0.5 };
        RevisionProblem problem = model.Bind(model.Simulate(truth, new() { Agents = 10, Duration = 10 }));
        FitResult fit = problem.Fit();
        double share = Literal.Logistic(fit.Parameters[0].Estimate);
        Table shares = problem.Equilibrium(fit, Simulated with { ExactStates = exactStates }).Tables["shares"];
        Expect.Close(
            2 * 1.959964 * share * (1 - share) * fit.Parameters[0].StdError!.Value,
            shares.Numbers("upper")[1] - shares.Numbers("lower")[1],
            tolerance
        );
    }

    [Fact]
    public void Bad_settings_are_refused()
    {
        Expect.Refusal(() => Solve(World, new() { Start = "c" }), "equilibrium.start", "'none'");
        Expect.Refusal(() => Solve(World, new() { Horizon = 1e12 }), "equilibrium.horizon", "at most");
        Expect.Refusal(() => Solve(World, new() { Runs = 1 }), "equilibrium.runs");
        Expect.Refusal(() => Solve(World, new() { ExactStates = int.MaxValue }), "equilibrium.exact_states");
    }
}
