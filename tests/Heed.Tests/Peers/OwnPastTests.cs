using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests.Peers;

public class OwnPastTests
{
    private static readonly PeersModel Model = new(SmallWorld.Names)
    {
        Utility = "own + chose(2) + own_last(5) + ever_chosen + log1p(times_chosen) + peers_last(3)",
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["utility.Intercept"] = -1.5,
        ["utility.own[a]"] = 0.4,
        ["utility.own[b]"] = -0.3,
        ["utility.chose(2)"] = 0.6,
        ["utility.own_last(5)"] = -0.2,
        ["utility.ever_chosen"] = 0.7,
        ["utility.log1p(times_chosen)"] = 0.3,
        ["utility.peers_last(3)"] = 0.15,
        ["clock.Intercept"] = 0,
    };

    [Fact]
    public void A_simulated_log_gives_back_the_truth_with_a_warning_of_tastes()
    {
        RevisionData data = Model.Simulate(Truth, new SimulationOptions { Agents = 800, Duration = 20, Network = new() });
        FitResult fit = Model.Bind(data).Fit();
        Expect.Recovers(fit, Truth, 0.1);
        Assert.Contains(fit.Warnings, warning => warning.Contains("need not be habit", StringComparison.Ordinal));
    }

    [Fact]
    public void A_count_that_never_forgets_has_a_warning_in_the_long_run()
    {
        Analysis found = Model.Bind(SmallWorld.Ring(3).Data).Equilibrium(Truth, new() { Duration = 30 });
        Assert.Contains(found.Warnings, warning => warning.Contains("'times_chosen' never forgets", StringComparison.Ordinal));
    }

    [Fact]
    public void A_column_of_the_user_keeps_its_name()
    {
        var data = new RevisionData
        {
            Agents = new Table().With("agent", [1, 2]).With("own", [0, 1]).With("times_chosen", [3, 4]),
        };
        Problem problem = (Model with { Utility = "own + times_chosen" }).Bind(data);
        Assert.Equal(["utility.Intercept", "utility.own", "utility.times_chosen", "clock.Intercept"], problem.ParameterNames);
        Assert.Null(((RevisionProblem)problem).Behaviour.HistoryTerm);
    }

    [Theory]
    [InlineData("chose(0)")]
    [InlineData("own_last(1.5)")]
    [InlineData("peers_last(x)")]
    public void A_length_must_be_a_whole_number(string term) =>
        Expect.Refusal(() => (Model with { Utility = term }).Bind(SmallWorld.Ring(3).Data), term, "whole number");

    [Fact]
    public void Snapshots_have_her_own_choice_but_not_her_past()
    {
        RevisionData data = Model.Simulate(Truth, new SimulationOptions { Duration = 5, Gap = 1 }, SmallWorld.Ring(3).Data);
        Expect.Refusal(() => Model.Bind(data).Evaluate(Truth), "peers_last");
        Expect.GradientMatches(
            (Model with { Utility = "0 + own" }).Bind(data),
            new Dictionary<string, double>
            {
                ["utility.own[none]"] = 0.1,
                ["utility.own[a]"] = 0.5,
                ["utility.own[b]"] = -1,
                ["clock.Intercept"] = 0,
            }
        );
    }
}
