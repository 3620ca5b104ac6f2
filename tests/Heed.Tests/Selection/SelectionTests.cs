using Heed.Data;
using Heed.Estimation;
using Heed.LongRun;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Selection;

public sealed class SelectionTests
{
    private static readonly SmallWorld World = new(5, (0, 1), (0, 2), (0, 3), (0, 4), (1, 0), (2, 0), (2, 1), (3, 2));

    private static readonly SelectionModel Rich = new(SmallWorld.Names)
    {
        Selection = "1 + own + peer + same:x",
        Utility = "0 + alternative + x + own:x + current + I(peer_share^2) + alternative:peer_share",
        Clock = "1 + x",
    };

    private static readonly Dictionary<string, double> Values = new()
    {
        ["selection.Intercept"] = -0.4,
        ["selection.own[a]"] = 0.3,
        ["selection.own[b]"] = -0.2,
        ["selection.peer[a]"] = 0.6,
        ["selection.peer[b]"] = 0.1,
        ["selection.same:x"] = 1.2,
        ["utility.alternative[a]"] = 0.2,
        ["utility.alternative[b]"] = -0.3,
        ["utility.x"] = 0.4,
        ["utility.current"] = 0.7,
        ["utility.I(peer_share^2)"] = -0.5,
        ["utility.own[a]:x"] = 0.15,
        ["utility.own[b]:x"] = -0.25,
        ["utility.alternative[none]:peer_share"] = 1,
        ["utility.alternative[a]:peer_share"] = 2,
        ["utility.alternative[b]:peer_share"] = 1.5,
        ["clock.Intercept"] = 0.1,
        ["clock.x"] = -0.2,
    };

    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    [InlineData(Observed.NonDefault)]
    public void The_likelihood_is_the_sum_over_sets_of_peers_for_each_kind_of_log(Observed observed)
    {
        bool isFixed = observed == Observed.NonDefault;
        SelectionModel model = isFixed ? Rich with { Clock = null, ClockRate = 2 } : Rich;
        var values = Values.Where(entry => !isFixed || !entry.Key.StartsWith("clock", StringComparison.Ordinal)).ToDictionary();
        RevisionData data = model.Simulate(
            values,
            new SimulationOptions { Duration = 12 },
            World.Data with
            {
                Observed = observed,
            }
        ) with
        {
            Start = 1,
            End = 11,
        };
        double Rate(int agent) => isFixed ? 2 : Math.Exp(0.1 - 0.2 * Math.Cos(agent));

        (var y, double now, double sum, List<double> predicted) = (new int[5], 1, 0, []);
        void Wait(double until)
        {
            double Logged(int agent) =>
                observed == Observed.Revisions ? 1 : 1 - OverSetsOfPeers(agent, y)[isFixed ? 0 : y[agent]];
            sum -= (Math.Clamp(until, 1, 11) - now) * Enumerable.Range(0, 5).Sum(agent => Rate(agent) * Logged(agent));
            now = Math.Clamp(until, 1, 11);
        }

        foreach (
            (double time, double who, string name) in data.Events!.Numbers("time")
                .Zip(data.Events.Numbers("agent"), data.Events.Text("choice"))
        )
        {
            (int agent, int choice) = ((int)who, Array.IndexOf(SmallWorld.Names, name));
            Wait(time);
            if (time is >= 1 and <= 11)
            {
                predicted.AddRange(OverSetsOfPeers(agent, y));
                sum += Math.Log(Rate(agent) * predicted[^(3 - choice)]);
            }
            y[agent] = choice;
        }
        Wait(11);
        Problem problem = model.Bind(data);
        Assert.Equal(values.Keys, problem.ParameterNames);
        Expect.Close(sum, problem.Evaluate(values).LogLikelihood, 1e-12);
        Assert.Equal(predicted, problem.Predict(values).Numbers("probability"), (a, b) => Math.Abs(a - b) < 1e-12);
        Expect.GradientMatches(problem, values);
    }

    [Fact]
    public void Rows_at_one_time_see_the_choices_before_it()
    {
        RevisionData data = World.Data with
        {
            Events = new Table().With("time", [1, 1]).With("agent", [0, 1]).With("choice", ["a", "b"]),
            Start = 0,
        };
        Assert.Equal(OverSetsOfPeers(1, new int[5]), Rich.Bind(data).Predict(Values).Numbers("probability")[3..], (a, b) =>
            Math.Abs(a - b) < 1e-12
        );
    }

    [Fact]
    public void The_recursion_on_the_total_equals_enumeration()
    {
        var problem = (SelectionProblem)Rich.Bind(World.Data);
        var decision = new SelectionDecision(problem.System, [.. Values.Values.Select(value => 2 * value)]);
        decision.Turn(1, 2, time: 0);
        (AttendedPeerSum enumerated, AttendedPeerSum recursed, double[] importance) = (new(3), new(3), [0.3, -1, 2]);
        enumerated.Load(decision, [9, 4, 12]);
        recursed.Load(decision, [9, 4, 12]);
        CountEnumeration.Sum(enumerated, importance);
        new TotalRecursion(recursed).Sum(importance);
        static double[] Results(AttendedPeerSum peerSum) =>
            [
                .. peerSum.Probability,
                .. peerSum.ChanceSlope.SelectMany(row => row),
                .. peerSum.UtilitySlope.SelectMany(row => row),
            ];
        Assert.Equal(Results(enumerated), Results(recursed), (a, b) => Math.Abs(a - b) < 1e-11);
    }

    [Fact]
    public void Fifty_peers_on_ten_alternatives_are_within_reach()
    {
        string[] names = [.. Enumerable.Range(0, 10).Select(v => $"v{v}")];
        RevisionData star = new SmallWorld(51, [.. Enumerable.Range(1, 50).Select(peer => (0, peer))]).Data;
        star = star with { Agents = star.Agents!.With("initial", Enumerable.Range(0, 51).Select(agent => names[agent % 10])) };
        var model = new SelectionModel(names)
        {
            Selection = "1",
            Utility = "0 + peer_share",
            ClockRate = 1,
        };
        Table predictions = model
            .Bind(star)
            .Predict(new Dictionary<string, double> { ["selection.Intercept"] = -0.5, ["utility.peer_share"] = 4 });

        // Five peers are on each alternative, so all are equally likely.
        Assert.All(predictions.Numbers("probability")[..10], chance => Expect.Close(0.1, chance, 1e-10));
    }

    [Theory]
    [InlineData(-40, 80, 5.0 / 7)]
    [InlineData(40, -80, 8.0 / 13)]
    [InlineData(40, 0, 0.8)]
    public void Two_agents_agree_as_often_as_the_closed_form_says(double intercept, double same, double agreement)
    {
        var model = new SelectionModel(["0", "1"])
        {
            Selection = "1 + same",
            Utility = "0 + peer_share",
            ClockRate = 1,
        };
        var values = new Dictionary<string, double>
        {
            ["selection.Intercept"] = intercept,
            ["selection.same"] = same,
            ["utility.peer_share"] = Math.Log(4),
        };
        RevisionProblem problem = model.Bind(new SmallWorld(2, (0, 1), (1, 0)).Data);
        Expect.Close(agreement, problem.Equilibrium(values).Numbers["mean_agreement"], 1e-12);
        RevisionScenario[] scenarios =
        [
            new("all") { FullAttention = true },
            new("none") { PeerEffects = false },
            new("one") { Remove = ["1"] },
        ];
        Assert.Equal([0.8, 0.5, 1], problem.WhatIf(values, scenarios).Tables["agreement"].Numbers("agreement"), (a, b) =>
            Math.Abs(a - b) < 1e-12
        );
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.5)]
    public void Types_are_recovered_from_events_and_from_snapshots(double? gap)
    {
        var model = new SelectionModel(["no", "yes"]) { Selection = "0 + kind", ClockRate = 1 };
        var truth = new Dictionary<string, double>
        {
            ["selection.kind[deaf]"] = -1.5,
            ["selection.kind[keen]"] = 0.5,
            ["utility.alternative[yes]"] = 0.3,
            ["utility.peer_share"] = 2.5,
        };
        RevisionData design = World.Data with
        {
            Agents = World.Data.Agents!.With("kind", ["keen", "keen", "deaf", "deaf", "keen"]),
        };
        FitResult fit = model
            .Bind(model.Simulate(truth, new SimulationOptions { Duration = 4000, Gap = gap }, design))
            .Fit(new FitOptions { Starts = 1 });
        Expect.Recovers(fit, truth, 0.3);
        Expect.Close(
            Literal.Logistic(fit["selection.kind[deaf]"].Upper!.Value),
            fit.Tables["attention"].Numbers("upper")[0],
            1e-6
        );
    }

    [Fact]
    public void Robust_errors_are_near_the_hessians_when_the_model_is_right()
    {
        var model = new SelectionModel(SmallWorld.Names);
        var truth = new Dictionary<string, double>
        {
            ["utility.alternative[a]"] = 0.3,
            ["utility.alternative[b]"] = 0,
            ["utility.peer_share"] = 1,
            ["clock.Intercept"] = 0,
        };
        Problem problem = model.Bind(model.Simulate(truth, new SimulationOptions { Duration = 20 }, SmallWorld.Ring(150).Data));
        FitResult plain = problem.Fit();
        foreach (
            FitOptions options in new FitOptions[]
            {
                new() { Cluster = "agent" },
                new() { Errors = StandardErrors.Robust },
            }
        )
            Assert.All(problem.Fit(options).Parameters, row =>
                Expect.Close(plain[row.Name].StdError!.Value, row.StdError!.Value, 0.25)
            );
    }

    [Fact]
    public void A_term_without_a_finite_value_is_refused()
    {
        RevisionData data = Rich.Simulate(Values, new SimulationOptions { Duration = 3 }, World.Data);
        Expect.Refusal(() => (Rich with { Utility = "log(peer_share)" }).Bind(data).Fit(), "log(peer_share)", "no finite value");
    }

    /// <summary>The model's definition, one set of attended peers at a time.</summary>
    private static double[] OverSetsOfPeers(int agent, int[] y)
    {
        int[] peers = [.. World.Links.Where(link => link.Agent == agent).Select(link => y[link.Peer])];
        (int own, double x) = (y[agent], Math.Cos(agent));
        double[] byOwn = [0, 0.3, -0.2],
            byPeer = [0, 0.6, 0.1],
            level = [0, 0.2, -0.3],
            ownSlope = [0, 0.15, -0.25],
            sway = [1, 2, 1.5],
            total = [0, 0, 0];
        for (int set = 0; set < 1 << peers.Length; set++)
        {
            bool Heard(int link) => (set >> link & 1) == 1;
            double chance = peers
                .Select(
                    (v, link) =>
                        Literal.Logistic((Heard(link) ? 1 : -1) * (-0.4 + byOwn[own] + byPeer[v] + (v == own ? 1.2 * x : 0)))
                )
                .Aggregate(1.0, (a, b) => a * b);
            int[] heard = [.. peers.Where((_, link) => Heard(link))];
            double[] weights =
            [
                .. Enumerable
                    .Range(0, 3)
                    .Select(v =>
                    {
                        double share = heard.Count(choice => choice == v) / Math.Max(1.0, heard.Length);
                        return Math.Exp(
                            (v == 0 ? 0 : level[v] + (0.4 + ownSlope[own]) * x)
                                + (v == own ? 0.7 : 0)
                                - 0.5 * share * share
                                + sway[v] * share
                        );
                    }),
            ];
            total = [.. total.Zip(weights, (sum, weight) => sum + chance * weight / weights.Sum())];
        }
        return total;
    }
}
