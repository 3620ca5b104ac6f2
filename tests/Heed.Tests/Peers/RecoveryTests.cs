using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Results;
using Heed.Peers;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests.Peers;

public class RecoveryTests
{
    private static readonly PeersModel Model = new(["none", "a", "b", "c"])
    {
        Attention = "1 + peers",
        Utility = "1 + income + peer_share",
        ClockRate = 1,
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["attention.Intercept"] = -1,
        ["attention.peers"] = 0.9,
        ["utility.Intercept"] = -0.3,
        ["utility.income"] = 0.7,
        ["utility.peer_share"] = 1,
    };

    private static readonly SimulationOptions Design = new()
    {
        Agents = 200,
        Duration = 150,
        Network = new NetworkDesign
        {
            Peers = 4,
            AttentionOnly = 0.4,
            PreferenceOnly = 0.4,
        },
        Covariates = new Dictionary<string, string> { ["income"] = "poisson(1)" },
    };

    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    [InlineData(Observed.NonDefault)]
    public void Each_kind_of_log_gives_back_its_parameters(Observed observed)
    {
        PeersModel model = observed == Observed.NonDefault ? Model : Model with { ClockRate = null, Clock = "income" };
        var truth = new Dictionary<string, double>(Truth);
        if (model.Clock is not null)
            (truth["clock.Intercept"], truth["clock.income"]) = (0.3, -0.2);
        Expect.Recovers(Fit(model, truth, new RevisionData { Observed = observed }), truth, largestError: 0.15);
    }

    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    public void History_terms_are_recovered(Observed observed)
    {
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.latest"] = 1,
            ["attention.recent(2)"] = 0.5,
            ["utility.Intercept"] = 0.5,
            ["utility.current"] = 0.8,
            ["utility.recent(0.5)"] = -0.6,
        };
        PeersModel model = Model with { Attention = "latest + recent(2)", Utility = "current + recent(0.5)" };
        Expect.Recovers(
            Fit(model, truth, new RevisionData { Observed = observed }, Design with { Agents = 6, Duration = 20_000 }),
            truth,
            largestError: 0.15
        );
    }

    [Fact]
    public void A_table_is_recovered_under_rankings()
    {
        var truth = new Dictionary<string, double>
        {
            ["attention.table[0]"] = 0.2,
            ["attention.table[1]"] = 0.6,
            ["attention.table[2]"] = 0.85,
        };
        Expect.Recovers(
            Fit(
                Model with
                {
                    Attention = null,
                    AttentionTable = [0.5, 0.5, 0.5],
                    Utility = null,
                    Rule = ChoiceRule.Ranking,
                },
                truth
            ),
            truth,
            0.02
        );
    }

    [Fact]
    public void With_the_default_last_the_intercept_is_held_and_the_rest_recovered()
    {
        var truth = new Dictionary<string, double>(
            Truth.Where(entry => entry.Key is not ("utility.Intercept" or "utility.income"))
        )
        {
            ["utility.alternative[b]"] = 0.5,
            ["utility.alternative[c]"] = -0.5,
        };
        FitResult fit = Fit(Model with { Utility = "alternative + peer_share", DefaultLast = true }, truth);
        Expect.Recovers(fit, truth, 0.15);
        Assert.Equal(ParameterStatus.Fixed, fit["utility.Intercept"].Status);
    }

    [Fact]
    public void Agent_specific_terms_are_recovered()
    {
        var truth = new Dictionary<string, double> { ["attention.Intercept"] = -1, ["attention.peers"] = 1 };
        for (int agent = 1; agent <= 5; agent++)
            (truth[$"utility.agent[{agent}]"], truth[$"clock.agent[{agent}]"]) = (0.3 * agent - 1, 0.2 * agent - 0.5);
        PeersModel model = Model with { Utility = "0 + agent", Clock = "0 + agent", ClockRate = null };
        Expect.Recovers(
            Fit(
                model,
                truth,
                design: Design with
                {
                    Agents = 5,
                    Duration = 6000,
                    Network = new NetworkDesign { Peers = 3 },
                }
            ),
            truth,
            0.15
        );
    }

    [Fact]
    public void A_log_large_enough_for_a_pilot_gives_the_fit_that_one_start_on_all_of_it_does()
    {
        SimulationOptions design = Design with
        {
            Agents = 60_000,
            Duration = 2.5,
            Covariates = new Dictionary<string, string> { ["income"] = "normal(0, 1)" },
        };
        Problem problem = Model.Bind(Model.Simulate(Truth, design));
        Assert.NotNull(problem.Likelihood(design, new()).Pilot(new()));
        FitResult fit = problem.Fit(),
            direct = problem.Fit(new FitOptions { Starts = 1, Errors = StandardErrors.Robust });
        Expect.Recovers(fit, Truth, 0.1);
        foreach (ParameterEstimate row in fit.Parameters)
        {
            Expect.Close(direct[row.Name].Estimate, row.Estimate, 0, 1e-3 * row.StdError!.Value);
            // The information equality holds up to sampling error, here a few percent at most.
            Expect.Close(direct[row.Name].StdError!.Value, row.StdError.Value, 0.05);
        }
    }

    [Fact]
    public void Every_thread_count_gives_the_same_bits()
    {
        Problem problem = Model.Bind(
            Model.Simulate(
                Truth,
                Design with
                {
                    Duration = 30,
                    Covariates = new Dictionary<string, string> { ["income"] = "normal(0, 1)" },
                }
            )
        );
        string Fit(int threads) =>
            Json.ToText(FitFile.ToJson(problem.Fit(new FitOptions { Threads = threads, Cluster = "agent" })));
        Assert.Equal(Fit(1), Fit(2));
        Assert.Equal(Fit(1), Fit(7));
    }

    [Fact]
    public void Times_in_Unix_seconds_and_as_dates_give_the_fit_in_days()
    {
        PeersModel model = Model with { ClockRate = null };
        RevisionData days = model.Simulate(
            new Dictionary<string, double>(Truth) { ["clock.Intercept"] = 0 },
            Design with
            {
                Duration = 30,
            }
        );
        double[] times = days.Events!.Numbers("time");
        var origin = new DateTime(2020, 2, 20);
        FitResult Fit(Table events, Moment start, Moment end) =>
            model.Bind(days with { Events = events, Start = start, End = end }).Fit();
        FitResult plain = model.Bind(days).Fit();
        FitResult seconds = Fit(days.Events.With("time", times.Select(time => 1.6e9 + 86400 * time)), 1.6e9, 1.6e9 + 86400 * 30);
        FitResult dates = Fit(days.Events.With("time", times.Select(origin.AddDays)), origin, origin.AddDays(30));
        Expect.Close(plain["attention.peers"].Estimate, seconds["attention.peers"].Estimate, 1e-6);
        Expect.Close(plain["clock.Intercept"].Estimate - Math.Log(86400), seconds["clock.Intercept"].Estimate, 1e-6);
        Expect.Close(plain.LogLikelihood, dates.LogLikelihood, 1e-9);
    }

    [Fact]
    public void A_log_of_changes_passed_off_as_all_revisions_is_noticed()
    {
        RevisionData changes = Model.Simulate(
            Truth,
            Design with
            {
                Duration = 5,
            },
            new RevisionData { Observed = Observed.Changes }
        );
        Assert.Contains(Model.Bind(changes with { Observed = Observed.Revisions }).Check().Warnings, warning =>
            warning.Contains("observed = \"changes\"")
        );
        Assert.Empty(Model.Bind(changes).Check().Warnings);
    }

    private static FitResult Fit(
        PeersModel model,
        Dictionary<string, double> truth,
        RevisionData? data = null,
        SimulationOptions? design = null
    ) => model.Bind(model.Simulate(truth, design ?? Design, data)).Fit();
}
