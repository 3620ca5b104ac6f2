using Heed.Data;
using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Simulation;

namespace Heed.Tests.Changes;

public sealed class SharedClockTests : IDisposable
{
    private static readonly PeersModel Model = new(SmallWorld.Names)
    {
        Attention = "peers + latest",
        Utility = "0 + alternative",
        DefaultLast = true,
        SharedClock = true,
    };

    private readonly Sandbox sandbox = new();

    public static IEnumerable<object[]> Variants =>
        from kind in (string[])["peers", "past", "layers"]
        from observed in (string[])["revisions", "changes", "nondefault"]
        from hasMenus in (bool[])[false, true]
        select new object[] { kind, observed, hasMenus };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_likelihood_and_its_parts_follow_the_definition(string kind, string observed, bool hasMenus)
    {
        var world = new GridWorld(5, seed: hasMenus ? 1 : 2)
        {
            IsWeighted = kind == "past",
            HasMenus = hasMenus,
            Forbid = hasMenus || observed == "nondefault" ? [] : GridWorld.SomeMoves,
        };
        (GridModel model, GridLog log) = Write(world, kind, observed);
        Problem problem = ModelStudy.Open(new ModelFile(sandbox["model.toml"], default)).Bind(null);
        Dictionary<string, double> values = problem.ParameterNames.ToDictionary(name => name, name => model.Truth[name]);
        Evaluation whole = problem.Evaluate(values);
        Expect.Close(log.SharedLogLikelihood(model), whole.LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, values);

        (ILikelihood likelihood, double[] point) = (problem.Likelihood(new RunOptions(), new Workers()), [.. values.Values]);
        UnitTerm[] units = [.. likelihood.ByUnit(point, new Workers())];
        Expect.Close(whole.LogLikelihood, units.Sum(unit => unit.Value), 1e-10);
        foreach (var scores in new[] { units.Select(unit => unit.Score), likelihood.ByObservation(point, new Workers()) })
        {
            var sum = new double[point.Length];
            scores.ToList().ForEach(score => score.AddTo(sum));
            Assert.Equal(values.Keys.Select(name => whole.Gradient[name]), sum, (a, b) => Math.Abs(a - b) < 1e-9);
        }
    }

    // In so small a group most rings go unseen, and only who moves together tells the rate.
    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    public void A_simulated_log_gives_back_the_truth(Observed observed)
    {
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -2,
            ["attention.peers"] = 1,
            ["attention.latest"] = 0.6,
            ["utility.alternative[b]"] = 0.4,
            ["clock.Intercept"] = 0.5,
        };
        PeersModel model = Model with { Utility = "alternative" };
        RevisionData data = model.Simulate(
            truth,
            new SimulationOptions { Duration = 8000 },
            SmallWorld.Ring(3).Data with { Observed = observed }
        );
        Expect.Recovers(model.Bind(data).Fit(new FitOptions { Starts = 2 }), truth, 0.15);
    }

    [Theory]
    [InlineData("revisions", 4)]
    [InlineData("changes", 1)]
    public void The_rings_by_period_follow_from_the_estimates(string observed, int kinds)
    {
        (GridModel model, GridLog log) = Write(new GridWorld(3, seed: 2), "peers", observed);
        IEnumerable<string> held = model
            .Truth.Where(entry => !entry.Key.StartsWith("clock", StringComparison.Ordinal))
            .Select(entry => $"\"{entry.Key}\" = {Words.Exact(entry.Value)}");
        sandbox.Edit("model.toml", "[parameters]", $"[fixed]\n{string.Join('\n', held)}\n[parameters]");
        Printed fit = sandbox.Print("fit");
        model = model with { Truth = new(fit.Estimates) { ["clock.income"] = 0 } };
        Assert.Equal(3 * kinds, fit.Rows("events_by_period").Length);
        foreach (var row in fit.Rows("events_by_period").Take(3))
        {
            (int from, int to) = ((int)(double)row["from"]!, (int)(double)row["to"]!);
            int rings = log.Events.DistinctBy(e => e.Time).Count(e => GridWorld.Period(e.Time) == GridWorld.Period(from));
            Assert.Equal(("logged rings", rings), ((string)row["event"]!, (int)(double)row["observed"]!));
            Expect.Close(Enumerable.Range(from, to - from).Sum(time => log.SeenRings(model, time)), (double)row["fitted"]!, 1e-9);
        }
    }

    // Two who copy each other at once only swap, so they agree half the time. One at a time, it is 80%.
    [Theory]
    [InlineData(true, 0.5)]
    [InlineData(false, 0.8)]
    public void The_long_run_is_that_of_agents_who_move_at_once(bool isShared, double agreement)
    {
        var model = new PeersModel(["no", "yes"])
        {
            UtilityTable = [-Math.Log(4), Math.Log(4)],
            ClockRate = 1,
            SharedClock = isShared,
        };
        Table found = model.Bind(new SmallWorld(2, (0, 1), (1, 0)).Data).Equilibrium(new Dictionary<string, double>()).Tables[
            "agreement"
        ];
        double error = isShared ? found.Numbers("mc_error")[0] : 0;
        Assert.InRange(error, 0, 0.01);
        Expect.Close(agreement, found.Numbers("probability")[0], 1e-9, 4 * error);
    }

    [Fact]
    public void A_search_finds_the_links_in_a_log_of_every_revision()
    {
        var model = new PeersModel(["no", "yes"]) { Utility = "peers", SharedClock = true };
        var truth = new Dictionary<string, double>
        {
            ["utility.Intercept"] = -1,
            ["utility.peers"] = 2,
            ["clock.Intercept"] = 0,
        };
        RevisionData data = model.Simulate(truth, new() { Duration = 400 }, new SmallWorld(4, (0, 1), (2, 3)).Data) with
        {
            Edges = null,
        };
        Table links = new NetworkSearch().Bind(model, data).Fit().Tables["links"];
        Assert.Equal([("0", "1"), ("2", "3")], links.Text("agent").Zip(links.Text("peer")));
        RevisionData changes = model.Simulate(
            truth,
            new() { Duration = 20 },
            SmallWorld.Ring(3).Data with
            {
                Observed = Observed.Changes,
            }
        );
        Expect.Refusal(() => new NetworkSearch().Bind(model, changes), "tie all agents together");
    }

    [Fact]
    public void Fewer_rings_than_parameters_leave_nothing_unidentified()
    {
        var model = new PeersModel(SmallWorld.Names) { Utility = "0 + alternative + peers + current", SharedClock = true };
        var random = new RandomStream(1, "rounds");
        int[] agents = [.. Enumerable.Range(0, 600).Select(row => row % 300)];
        RevisionData data = SmallWorld.Ring(300).Data with
        {
            Events = new Table()
                .With("time", agents.Select((_, row) => 1 + row / 300))
                .With("agent", agents)
                .With("choice", agents.Select(_ => SmallWorld.Names[random.Below(3)])),
            Start = 0,
        };
        FitResult shared = model.Bind(data).Fit(),
            apart = (model with { SharedClock = false }).Bind(data).Fit();
        foreach (string name in (string[])["utility.peers", "utility.current"])
        {
            Expect.Close(apart[name].Estimate, shared[name].Estimate, 0, 1e-5);
            Expect.Close(apart[name].StdError!.Value, shared[name].StdError!.Value, 1e-4);
        }
        // Two rings in two units of time.
        Expect.Close(0, shared["clock.Intercept"].Estimate, 0, 1e-5);
        Expect.Close(Math.Sqrt(0.5), shared["clock.Intercept"].StdError!.Value, 1e-4);
        Assert.Contains(apart.Warnings, warning => warning.Contains("kind = \"shared\"", StringComparison.Ordinal));
        Assert.DoesNotContain(shared.Warnings, warning => warning.Contains("share 2 times", StringComparison.Ordinal));
    }

    [Fact]
    public void Random_effects_are_integrated_agent_by_agent()
    {
        var model = new PeersModel(["no", "yes"])
        {
            Utility = "1",
            UtilityRandom = new(["Intercept"]),
            ClockRate = 2,
            SharedClock = true,
        };
        var data = new RevisionData
        {
            Events = new Table()
                .With("time", [1, 1, 2, 2, 4, 4])
                .With("agent", [1, 2, 1, 2, 1, 2])
                .With("choice", ["yes", "no", "yes", "yes", "yes", "no"]),
            Start = 0,
        };
        var values = new Dictionary<string, double> { ["utility.Intercept"] = 0.3, ["utility.sd(Intercept)"] = 1.2 };
        double Chance(int yes) =>
            Enumerable
                .Range(-800, 1601)
                .Select(step => step / 100.0)
                .Sum(z =>
                    Math.Pow(Literal.Logistic(0.3 + 1.2 * z), yes)
                    * Math.Pow(Literal.Logistic(-0.3 - 1.2 * z), 3 - yes)
                    * Math.Exp(-z * z / 2)
                    / Math.Sqrt(2 * Math.PI)
                    / 100
                );
        Expect.Close(
            3 * Math.Log(2) - 2 * 4 + Math.Log(Chance(3) * Chance(1)),
            model.Bind(data).Evaluate(values).LogLikelihood,
            1e-8
        );
        Expect.GradientMatches(model.Bind(data), values);
    }

    [Theory]
    [InlineData("model.toml", "season + elapsed", "season + income", "one rate for everyone")]
    [InlineData("model.toml", "[utility]", "[utility]\nrandom = ['Intercept']", "ties all agents together")]
    [InlineData("model.toml", "events = ", "snapshots = ", "needs a log of events")]
    [InlineData("model.toml", "[parameters]", "[estimation]\ncluster = 'agent'\n[parameters]", "ties all clusters together")]
    [InlineData("events.csv", "\n0,p3,", "\n3,p3,", "events.csv", "has no row then")]
    [InlineData("events.csv", "\n0,p3,", "\n0,p0,", "events.csv", "a second row")]
    public void What_one_clock_cannot_have_is_refused(string file, string old, string replacement, params string[] parts)
    {
        Write(new GridWorld(5, seed: 2), "peers", "revisions");
        sandbox.Edit(file, old, replacement);
        sandbox.AssertRefused(sandbox.Heed("fit"), parts);
    }

    private (GridModel, GridLog) Write(GridWorld world, string kind, string observed)
    {
        (var model, var log) = (new GridModel(world, kind), new GridLog(world, observed, isShared: true));
        string[] absent = observed == "nondefault" ? ["Intercept", "season", "income", "elapsed"] : ["income"];
        Array.ForEach(absent, term => model.Truth.Remove($"clock.{term}"));
        log.Write(sandbox, model);
        Array.ForEach(absent, term => model.Truth[$"clock.{term}"] = 0);
        string clock = observed == "nondefault" ? "rate = 1" : "formula = 'season + elapsed'";
        sandbox.Edit("model.toml", "formula = 'season + income + elapsed'", $"kind = 'shared'\n{clock}");
        return (model, log);
    }
}
