using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;
using MathNet.Numerics;

namespace Heed.Tests.Search;

public sealed class NoNetworkTests : IDisposable
{
    private const string IdleNeighbours = """
        model = "expansion"
        attention.formula = "own + own_near"
        utility.formula = "income"
        [simulate]
        firms = ["A", "B"]
        markets = 30
        regions = 5
        duration = 1825
        covariates.income = "normal(0, 1)"
        [network]
        region = "region"
        search = true
        [parameters]
        "attention.Intercept" = -2.0
        "attention.own" = 0.05
        "attention.own_near" = 0.0
        "utility.Intercept" = -4.0
        "utility.income" = 0.6
        """;

    private static readonly PeersModel Binary = new(["no", "yes"]) { Utility = "1 + peers", ClockRate = 1 };
    private static readonly NetworkSearch Lax = new() { Penalty = 0.2 };

    private readonly Sandbox box = new();

    public void Dispose() => box.Dispose();

    [Fact]
    public void Where_neighbours_do_nothing_no_link_and_no_effect_is_reported_but_for_the_papers_procedure()
    {
        Printed fit = box.SimulateAndFit(IdleNeighbours, seed: 2);
        Assert.Contains("ended on 54 links", fit.Finding("no evidence of any link"));
        Assert.Equal((0, 196), (fit.Rows("links").Length, fit.Rows("dropped_links").Length));
        Assert.Equal("unidentified", (string)fit.Parameter("attention.own_near")["status"]!);
        Printed later = box.Print("evaluate", "sim/model.toml", "--fit", box["fit/fit.json"]);
        Expect.Close(fit.LogLikelihood, later.LogLikelihood, 1e-12);

        box.Edit("sim/model.toml", "search = true", "search = true\nprocedure = \"paper\"");
        Printed paper = box.Print("fit", "sim/model.toml");
        JsonNode effect = paper.Parameter("attention.own_near");
        Assert.True((double)effect["estimate"]! > 5 * (double)effect["std_error"]!);
        Assert.Contains("not valid", paper.Warning("the papers' procedure"));
    }

    [Fact]
    public void Real_links_are_reported_without_errors_intervals_or_bounds()
    {
        Printed fit = box.WithExample("four-agents").Print("fit", "search.toml");
        Assert.Contains("p < 0.001", fit.Finding("reject the model with no links"));
        Assert.Equal(5, fit.Rows("links").Length);
        Assert.All(fit.Rows("parameters"), row => Assert.Null(row["std_error"] ?? row["lower"] ?? row["upper"]));
        Assert.DoesNotContain(fit.Findings, finding => finding.Contains("95%", StringComparison.Ordinal));
        Assert.Null(fit.Json["covariance"]);
    }

    [Theory]
    [InlineData("test_draws = 5", "could never reject")]
    [InlineData("procedure = \"none\"", "'paper'")]
    [InlineData("sweeps = 0", "Give 10 to")]
    public void Bad_settings_are_refused_at_their_line(string line, string remedy)
    {
        box.WithExample("four-agents").Edit("search.toml", "search = true", $"search = true\n{line}");
        box.AssertRefused(box.Heed("fit", "search.toml"), "search.toml, line 12", remedy);
    }

    /// <summary>Where the data's gain is one more draw from the same distribution, the simulation's size is exactly 4%.</summary>
    [Fact]
    public void Stopping_early_keeps_the_size_and_saves_most_of_the_samples()
    {
        static double Gain(FitOptions options) => new RandomStream(options.Seed, "gain").Normal();
        NoNetworkTest[] tests =
        [
            .. from seed in Enumerable.Range(1, 20_000)
            let options = new FitOptions { Seed = seed, Threads = 1 }
            select NoNetworkTest.Run(Gain(options), bound: 1, NoNetworkTest.DefaultDraws, options, Gain),
        ];
        Expect.Close(0.04, tests.Average(test => test.Rejects ? 1 : 0), 0, 0.005);
        foreach (double level in (double[])[0.1, 0.25, 0.5])
            Assert.True(tests.Average(test => test.PValue <= level ? 1 : 0) <= level);
        Assert.InRange(tests.Average(test => test.Draws), 6, 10);
    }

    [Fact]
    public void The_weights_of_all_networks_sum_to_less_than_one_and_the_bound_is_a_tail_over_a_weight()
    {
        double sum = Enumerable
            .Range(1, 4095)
            .Sum(code => Math.Exp(NoNetworkTest.LogWeight(Enumerable.Range(0, 6).Count(k => ((code >> (2 * k)) & 3) > 0), 6, 3)));
        Expect.Close(6.0 / 7, sum, 1e-12);
        Expect.Close(SpecialFunctions.Erfc(3) / 0.01, NoNetworkTest.Bound(9, 1, Math.Log(0.01)), 1e-9);
        // With two degrees of freedom the tail is exp(-gain), also where that underflows.
        Assert.InRange(NoNetworkTest.Bound(2000, 2, -1980), Math.Exp(-20), 1e-4);
    }

    [Fact]
    public void A_sample_that_fails_counts_against_the_links()
    {
        NoNetworkTest test = NoNetworkTest.Run(1e6, 1, 49, new FitOptions(), _ => throw InputException.AtKey("a", "No.", "Do."));
        Assert.Equal((false, "No."), (test.Rejects, test.Failure));
    }

    [Theory]
    [InlineData("peers", null)]
    [InlineData("peers", 1.0)]
    [InlineData("selection", null)]
    [InlineData("selection", 1.0)]
    [InlineData("rankings", null)]
    public void Links_that_a_low_penalty_lets_through_are_withdrawn(string kind, double? gap)
    {
        var design = new SimulationOptions { Agents = gap is null ? 10 : 3, Duration = 80, Gap = gap };
        var selection = new SelectionModel(["no", "yes"]) { Utility = "0 + peer_share", ClockRate = 1 };
        var ranking = new PeersModel(["no", "a", "b"]) { AttentionTable = [0.5, 0.5], Rule = ChoiceRule.Ranking, ClockRate = 1 };
        var idle = new Dictionary<string, double> { ["utility.peer_share"] = 0 };
        RevisionData Blind(RevisionData data) => data with { Agents = null, Edges = null };
        Problem problem = kind switch
        {
            "peers" => Lax.Bind(Binary, Blind(Binary.Simulate(Values(0, 0), design))),
            "rankings" => Lax.Bind(ranking, Blind(ranking.Simulate(new Dictionary<string, double>(), design))),
            _ => Lax.Bind(selection, Blind(selection.Simulate(idle, design))),
        };
        FitResult fit = problem.Fit();
        Assert.True((double)Coded(fit, "network_test").Values["draws"] > 0);
        Assert.Equal(0, fit.Tables["links"].RowCount);
        Assert.DoesNotContain(fit.Diagnostics, one => one.Code == "network_test_failed");
    }

    [Fact]
    public void Known_links_belong_to_the_hypothesis()
    {
        var design = new SimulationOptions { Agents = 5, Duration = 200, Network = new NetworkDesign { Peers = 1 } };
        RevisionData data = Binary.Simulate(Values(-1, 2), design);
        FitResult With(Table known) => (Lax with { Known = known }).Bind(Binary, data with { Edges = null }).Fit();
        FitResult all = With(data.Edges!);
        Assert.Contains("no evidence of any link beyond the known ones", Coded(all, "network_test").Message);
        Expect.Close(Binary.Bind(data).Fit()["utility.peers"].StdError!.Value, all["utility.peers"].StdError!.Value, 1e-4);
        Assert.True((bool)Coded(With(data.Edges!.Take([0, 1])), "network_test").Values["rejected"]);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1.0)]
    public void A_trend_is_named_when_it_is_left_out_and_gives_no_links_when_it_is_in(double? gap)
    {
        PeersModel With(string term) => Binary with { Utility = $"1 + {term} + peers" };
        RevisionData data = With("elapsed")
            .Simulate(
                new Dictionary<string, double>(Values(-2.5, 0)) { ["utility.elapsed"] = 5.0 / 300 },
                new SimulationOptions { Agents = gap is null ? 8 : 3, Duration = 300, Gap = gap },
                new RevisionData { Dynamics = new() { Periods = Periods.Equal(6) } }
            );
        FitResult Search(PeersModel model) => new NetworkSearch().Bind(model, data with { Edges = null }).Fit();
        Assert.Equal(Severity.Serious, Coded(Search(Binary), "network_may_be_trend").Severity);
        Assert.Equal(0, Search(With("elapsed")).Tables["links"].RowCount);
        Assert.Equal(0, Search(With("period")).Tables["links"].RowCount);
    }

    [Fact]
    public void Real_links_are_found_beside_a_trend_and_a_trend_that_is_left_out_is_named()
    {
        PeersModel model = Binary with { Utility = "1 + elapsed + peers" };
        RevisionData data = model.Simulate(
            new Dictionary<string, double>(Values(-2, 2)) { ["utility.elapsed"] = 2.0 / 600 },
            new SimulationOptions { Agents = 8, Duration = 600, Network = new NetworkDesign { Peers = 1 } },
            new RevisionData { Dynamics = new() { Periods = Periods.Equal(6) } }
        );
        FitResult fit = new NetworkSearch().Bind(model, data with { Edges = null }).Fit();
        Assert.Equal(data.Edges!.Text("peer"), fit.Tables["links"].Text("peer"));
        Assert.DoesNotContain(fit.Diagnostics, one => one.Code.Contains("trend", StringComparison.Ordinal));
        Coded(new NetworkSearch().Bind(Binary, data with { Edges = null }).Fit(), "trend_beside_links");
    }

    [Fact]
    public void Stores_that_open_in_batches_are_no_evidence_of_links()
    {
        var model = new ExpansionModel { Utility = "own_near", Nearest = 3, Search = true };
        ExpansionData data = model.Simulate(
            new Dictionary<string, double> { ["utility.Intercept"] = -5, ["utility.own_near"] = 0 },
            new ExpansionSimulationOptions { Firms = ["A"], Markets = 12, Duration = 1500 }
        );
        int[] rows = [.. Enumerable.Range(0, data.Openings!.RowCount).SelectMany(row => Enumerable.Repeat(row, 6))];
        FitResult fit = model.Bind(data with { Openings = data.Openings.Take(rows) }).Fit();
        Assert.InRange((double)Coded(fit, "test_allows_for_batches").Values["dispersion"], 6, 7);
        Assert.Equal(0, fit.Tables["links"].RowCount);
    }

    private static Dictionary<string, double> Values(double intercept, double effect) =>
        new() { ["utility.Intercept"] = intercept, ["utility.peers"] = effect };

    private static Diagnostic Coded(FitResult fit, string code) => Assert.Single(fit.Diagnostics, one => one.Code == code);
}
