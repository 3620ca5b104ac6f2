using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Effects;

public sealed class EffectsFitTests
{
    private static readonly string[] Names = ["none", "a", "b"];
    private static readonly RandomEffects Level = new(["Intercept"]);
    private static readonly FitOptions Quick = new() { Starts = 1, CheckInfluence = false };

    private static readonly PeersModel Logit = new(Names)
    {
        Utility = "peer_share",
        UtilityRandom = Level,
        ClockRate = 1,
    };

    [Fact]
    public void The_peers_model_recovers_effects_in_two_equations_on_any_number_of_threads()
    {
        PeersModel model = Logit with { UtilityRandom = new(["alternative[a]"]), ClockRate = null, ClockRandom = Level };
        Dictionary<string, double> truth = new()
        {
            ["utility.Intercept"] = -0.4,
            ["utility.peer_share"] = 1,
            ["utility.sd(alternative[a])"] = 0.9,
            ["clock.Intercept"] = 0,
            ["clock.sd(Intercept)"] = 0.5,
        };
        RevisionProblem problem = model.Bind(model.Simulate(truth, Design(200, 20)));
        FitResult fit = problem.Fit(Quick with { Threads = 3 });
        Expect.Recovers(fit, truth, 0.15);
        Assert.Equal(fit.Values, problem.Fit(Quick with { Threads = 1 }).Values);
        Assert.True((double)fit.Diagnostics.Single(one => one.Code == "random_effects").Values["p_value"] < 1e-6);
        Assert.Null(fit["clock.sd(Intercept)"].PValue);

        // The variance of an effect is that of its posterior means plus the mean of its posterior variances.
        Table table = fit.Tables["random_effects"];
        double total = table.Numbers("mean").Zip(table.Numbers("sd"), (mean, sd) => mean * mean + sd * sd).Take(200).Average();
        Expect.Close(fit["utility.sd(alternative[a])"].Estimate, Math.Sqrt(total), 1e-3);
    }

    [Fact]
    public void The_selection_model_recovers_its_effects()
    {
        var model = new SelectionModel(Names) { Selection = "0", Utility = "peer_share", UtilityRandom = Level, ClockRate = 1 };
        Dictionary<string, double> truth = Truth(0.8);
        Expect.Recovers(model.Bind(model.Simulate(truth, Design(200, 20))).Fit(Quick), truth, 0.15);
    }

    [Fact]
    public void The_adoption_model_recovers_effects_by_group()
    {
        var model = new AdoptionModel("peer_share")
        {
            Timing = AdoptionTiming.Exact,
            Horizon = 1,
            RateRandom = Level with { By = "block" },
        };
        Dictionary<string, double> truth = new()
        {
            ["rate.Intercept"] = -0.7,
            ["rate.peer_share"] = 0.8,
            ["rate.sd(Intercept)"] = 0.7,
        };
        var design = new SimulationOptions
        {
            Agents = 2000,
            Network = new NetworkDesign { Kind = NetworkKind.Blocks, Blocks = 100 },
        };
        Expect.Recovers(model.Bind(model.Simulate(truth, design)).Fit(Quick), truth, 0.2);
    }

    [Fact]
    public void The_expansion_model_recovers_the_effects_of_firms_in_markets_and_forecasts_from_their_posterior()
    {
        var model = new ExpansionModel { Utility = "1", UtilityRandom = Level };
        Dictionary<string, double> truth = new() { ["utility.Intercept"] = -4, ["utility.sd(Intercept)"] = 0.8 };
        ExpansionData data = model.Simulate(truth, new() { Duration = 300, Firms = ["A", "B"], Markets = 60, Regions = 6 });
        ExpansionProblem problem = model.Bind(data);
        Expect.Recovers(problem.Fit(Quick with { Cluster = "market" }), truth, 0.15);

        // With n stores in 300 days, the posterior is proportional to P^n exp(-300 P) times the normal density.
        Table forecast = problem.Forecast(truth, new() { Horizon = 30, Histories = 4000 }).Tables["predictions"];
        double[] grid = [.. Enumerable.Range(-100, 201).Select(k => k * 0.06)];
        foreach ((double stores, double chance) in forecast.Numbers("stores").Zip(forecast.Numbers("probability")))
        {
            double Rate(double z) => Literal.Logistic(-4 + 0.8 * z);
            double Mass(double z) => Math.Exp(stores * Math.Log(Rate(z)) - 300 * Rate(z) - z * z / 2);
            Expect.Close(grid.Sum(z => Mass(z) * (1 - Math.Exp(-30 * Rate(z)))) / grid.Sum(Mass), chance, 0, 0.025);
        }
    }

    [Fact]
    public void Without_effects_about_half_of_the_estimates_are_on_the_boundary()
    {
        PeersModel plain = Logit with { UtilityRandom = null };
        int onBoundary = 0;
        for (int seed = 1; seed <= 12; seed++)
        {
            RevisionData data = Logit.Simulate(Truth(0), Design(60, 10) with { Seed = seed });
            (FitResult fit, FitResult without) = (Logit.Bind(data).Fit(Quick), plain.Bind(data).Fit(Quick));
            ParameterEstimate spread = fit["utility.sd(Intercept)"];
            Assert.True(fit.Converged && fit.LogLikelihood > without.LogLikelihood - 1e-8);
            double statistic = (double)fit.Diagnostics.Single(one => one.Code == "random_effects").Values["statistic"];
            Expect.Close(2 * (fit.LogLikelihood - without.LogLikelihood), statistic, 0, 1e-5);

            // It is on the boundary exactly where a small standard deviation lowers the likelihood.
            var near = new Dictionary<string, double>(without.Values) { [spread.Name] = 0.01 };
            Assert.Equal(Logit.Bind(data).Evaluate(near).LogLikelihood < without.LogLikelihood, spread.AtBoundary);
            if (!spread.AtBoundary)
                continue;
            onBoundary++;
            Assert.Equal(0, spread.Estimate);
            Assert.Contains(fit.Findings, finding =>
                finding.Contains("no variation in this random effect", StringComparison.Ordinal)
            );
            FitResult atBound = Logit
                .Bind(data)
                .Fit(Quick with { Fixed = new Dictionary<string, double> { [spread.Name] = spread.Upper!.Value } });
            Expect.Close(2.7055 / 2, fit.LogLikelihood - atBound.LogLikelihood, 0, 0.01);
        }
        Assert.InRange(onBoundary, 2, 11);
    }

    // A coarse rule has false maxima at huge standard deviations, which data this thin do little to rule out.
    [Fact]
    public void With_one_revision_an_agent_the_maximum_is_no_artefact_of_the_rule()
    {
        var model = new PeersModel(Names[..2])
        {
            Attention = "1",
            AttentionRandom = Level,
            Utility = "1",
            ClockRate = 1,
        };
        Dictionary<string, double> truth = new()
        {
            ["attention.Intercept"] = -0.7,
            ["attention.sd(Intercept)"] = 1,
            ["utility.Intercept"] = 1,
        };
        RevisionProblem problem = model.Bind(model.Simulate(truth, new SimulationOptions { Agents = 300, Duration = 1 }));
        FitResult fit = problem.Fit();
        Assert.True(fit.Converged);
        Expect.Close(problem.Evaluate(fit.Values).LogLikelihood, fit.LogLikelihood, 0, 0.02);
        Assert.True(fit.LogLikelihood > problem.Evaluate(truth).LogLikelihood);
    }

    [Fact]
    public void Usual_exposures_are_means_over_the_time_that_an_agent_is_present()
    {
        var data = new RevisionData
        {
            Agents = new Table().With("agent", ["ann", "bob", "cy"]).With("initial", ["a", "b", ""]).With("exits", ["8", "", ""]),
            Edges = new Table().With("agent", ["ann", "ann"]).With("peer", ["bob", "cy"]),
            Events = new Table()
                .With("time", [-1.0, 2, 5, 9])
                .With("agent", ["ann", "bob", "cy", "bob"])
                .With("choice", ["b", "a", "a", "none"]),
            Start = 0,
            End = 10,
        };
        const string Formula = "usual_peers + usual_share + first_choice";
        double[] OfAnn(RevisionRules rules, string name)
        {
            Table table = UsualExposure.AddTo(rules, data).Dynamics.Covariates.Single();
            return table.Numbers(name)[..(table.RowCount / 3)];
        }

        // Until 8, Bob is on b for 2 and on a for 6; Cy is on the default for 5 and on a for 3.
        RevisionRules peers = new PeersModel(Names) { Utility = Formula }.Rules;
        Assert.Equal([9 / 8.0, 2 / 8.0], OfAnn(peers, "usual_peers"));
        Assert.Equal([9 / 16.0, 2 / 16.0], OfAnn(peers, "usual_share"));
        Assert.Equal([0, 1], OfAnn(peers, "first_choice"));
        Assert.Equal([0, 4 / 16.0, -3 / 16.0], OfAnn(new SelectionModel(Names) { Utility = Formula }.Rules, "usual_share"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1.5)]
    [InlineData(-1)]
    public void In_pairs_the_echo_is_what_one_peer_does_to_the_chance_of_a_choice(double effect)
    {
        int[] all = [.. Enumerable.Range(0, 400)];
        var model = new PeersModel(["none", "a"]) { Utility = "peers", ClockRate = 1 };
        RevisionData data = model.Simulate(
            new Dictionary<string, double> { ["utility.Intercept"] = -0.5, ["utility.peers"] = effect },
            new SimulationOptions { Duration = 200 },
            new RevisionData { Edges = new Table().With("agent", all).With("peer", all.Select(agent => agent ^ 1)) }
        );
        var community = new Community(model.Rules, data, []);
        int view = community.Timeline.Spells.ViewOf(Channels.Both);
        var echo = new Echo(community, new EventLog(data.Events!, data, community), view, isByShare: false);
        // Looks are apart, so the estimate falls short by up to a quarter.
        Expect.Close(1 / (1 + Math.Exp(0.5 - effect)) - 1 / (1 + Math.Exp(0.5)), echo.Of(7), 0.25, 0.015);

        double Usual(RevisionRules rules) =>
            UsualExposure.AddTo(rules, data).Dynamics.Covariates.Single().Numbers("usual_peers")[0];
        double TimeOnA(string agent)
        {
            (double[] times, Table log) = (data.Events!.Numbers("time"), data.Events);
            int[] own = [.. Enumerable.Range(0, times.Length).Where(row => log.Require("agent").Text(row) == agent)];
            double End(int k) => k + 1 < own.Length ? times[own[k + 1]] : 200;
            return own.Select((row, k) => log.Require("choice").Text(row) == "a" ? End(k) - times[row] : 0).Sum() / 200;
        }
        Expect.Close(TimeOnA("1") - echo.Response * TimeOnA("0"), Usual((model with { Utility = "usual_peers" }).Rules), 1e-9);
    }

    [Fact]
    public void Among_friends_who_are_alike_only_the_usual_exposure_removes_the_false_effect()
    {
        const int Agents = 1500;
        // Tastes rise with the agents' numbers, and each follows her four neighbours in that order.
        int[] all = [.. Enumerable.Range(0, Agents)];
        (int Agent, int Peer)[] links =
        [
            .. from agent in all from peer in all where peer != agent && Math.Abs(peer - agent) <= 2 select (agent, peer),
        ];
        var world = new RevisionData
        {
            Agents = new Table()
                .With("agent", all)
                .With("taste", all.Select(agent => MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (agent + 0.5) / Agents))),
            Edges = new Table().With("agent", links.Select(link => link.Agent)).With("peer", links.Select(link => link.Peer)),
        };
        RevisionData data = (Logit with { Utility = "0 + taste", UtilityRandom = null }).Simulate(
            new Dictionary<string, double> { ["utility.taste"] = 1 },
            new SimulationOptions { Duration = 8 },
            world
        );
        ParameterEstimate Effect(string formula) =>
            (Logit with { Utility = formula }).Bind(data).Fit(Quick)["utility.peer_share"];
        (ParameterEstimate naive, ParameterEstimate remedied) = (Effect("peer_share"), Effect("peer_share + usual_share"));
        Assert.True(naive.Estimate > 3 * naive.StdError, $"{naive}");
        Assert.True(Math.Abs(remedied.Estimate) < 3 * remedied.StdError, $"{remedied}");
    }

    [Fact]
    public void What_cannot_be_integrated_is_refused_with_the_reason()
    {
        RevisionData log = Logit.Simulate(Truth(0.5), Design(12, 5)),
            snapshots = Logit.Simulate(Truth(0.5), Design(12, 5) with { Gap = 1 });
        PeersModel byBlock = Logit with { UtilityRandom = Level with { By = "block" } };
        Expect.Refusal(() => Logit.Bind(snapshots), "With snapshots", "no link joins", "random_by");
        Expect.Refusal(() => (byBlock with { ExactStates = 9 }).Bind(snapshots).Fit(), "exact likelihood", "exact_states");
        Expect.Refusal(() => (byBlock with { ClockRandom = Level }).Bind(log), "Nested and crossed");
        Expect.Refusal(() => byBlock.Bind(log).Fit(new() { Cluster = "agent" }), "several clusters");
        Expect.Refusal(
            () => (Logit with { UtilityRandom = new(["peer_shar"]) }).Bind(log),
            "no term of the formula",
            "peer_share"
        );
        Expect.Refusal(() => (Logit with { UtilityRandom = Level with { By = "blok" } }).Bind(log), "no column", "block");
        Expect.Refusal(() => (Logit with { UtilityRandom = new([]) { By = "block" } }).Bind(log), "No term is random");
        Expect.Refusal(() => (Logit with { AttentionRandom = Level }).Bind(log), "[attention] has no formula");
        Expect.Refusal(() => (Logit with { Utility = null, UtilityTable = [0, 1] }).Bind(log), "A table cannot");
        Expect.Refusal(
            () => byBlock.Bind(log with { Agents = log.Agents!.With("block", new int[12]) }).Check(),
            "only one block"
        );
        Expect.Refusal(() => new NetworkSearch().Bind(Logit, log), "search", "random effects");
        Expect.Refusal(() => (byBlock with { Utility = "usual_peers" }).Bind(snapshots), "log", "snapshots");

        var adoption = new AdoptionModel("peer_share") { Timing = AdoptionTiming.Periods, Horizon = 3, RateRandom = Level };
        Dictionary<string, double> rates = new()
        {
            ["rate.Intercept"] = 0,
            ["rate.peer_share"] = 1,
            ["rate.sd(Intercept)"] = 0.5,
        };
        AdoptionData adopted = adoption.Simulate(rates, Design(12, 1) with { Duration = null });
        Expect.Refusal(() => adoption.Bind(adopted), "order within a period", "no link joins");
        adoption = adoption with { RateRandom = byBlock.UtilityRandom };
        Expect.Refusal(() => (adoption with { Timing = AdoptionTiming.Order }).Bind(adopted), "one clock", "ranks_within");
        Expect.Refusal(() => (adoption with { ExactLimit = 1 }).Bind(adopted).Fit(), "exact likelihood", "exact_limit");

        var expansion = new ExpansionModel { Clock = OpeningClock.Shared, UtilityRandom = Level with { By = "market" } };
        Expect.Refusal(
            () =>
                expansion.Simulate(
                    Truth(1),
                    new()
                    {
                        Duration = 9,
                        Firms = ["A"],
                        Markets = 4,
                    }
                ),
            "shared clock",
            "joins"
        );
    }

    private static Dictionary<string, double> Truth(double spread) =>
        new() { ["utility.Intercept"] = -0.4, ["utility.peer_share"] = 1, ["utility.sd(Intercept)"] = spread };

    private static SimulationOptions Design(int agents, double duration) =>
        new()
        {
            Agents = agents,
            Duration = duration,
            Network = new NetworkDesign { Kind = NetworkKind.Blocks, Blocks = agents / 4, Peers = 3 },
        };
}
