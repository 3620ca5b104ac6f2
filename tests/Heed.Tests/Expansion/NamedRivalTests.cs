using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;

namespace Heed.Tests.Expansion;

public class NamedRivalTests
{
    private static readonly Dictionary<string, double> Truth = new()
    {
        ["utility.Intercept"] = -5,
        ["utility.rival('B')"] = -0.1,
        ["utility.log1p(rival_near('A'))"] = 0.8,
    };

    private static readonly ExpansionModel Followers = new() { Utility = "rival('B') + log1p(rival_near('A'))", Nearest = 2 };

    public static TheoryData<OpeningClock> Clocks => [OpeningClock.Independent, OpeningClock.Shared];

    [Theory, MemberData(nameof(Clocks))]
    public void The_likelihood_and_its_gradient_match_the_definition(OpeningClock clock)
    {
        ExpansionProblem plain = LiteralExpansion.ModelWithNamedRivals(clock).Bind(LiteralExpansion.Data),
            changing = LiteralChangingIndustry.ModelWithNamedRivals(clock).Bind(LiteralChangingIndustry.Data());
        var (ofPlain, ofChanging) = (LiteralExpansion.WithNamedRivals, LiteralChangingIndustry.WithNamedRivals);

        Expect.Close(LiteralExpansion.LogLikelihood(clock, ofPlain), plain.Evaluate(ofPlain).LogLikelihood, 1e-12);
        double literal = LiteralChangingIndustry.LogLikelihood(clock, ofChanging);
        Expect.Close(literal, changing.Evaluate(ofChanging).LogLikelihood, 1e-12);
        Expect.GradientMatches(plain, ofPlain);
        Expect.GradientMatches(changing, ofChanging);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void All_rivals_by_name_give_the_histories_forecasts_scenarios_and_links_of_their_sum(OpeningClock clock)
    {
        const string Here = "I(rival('A') + rival('B') + rival('C'))",
            Near = "I(rival_near('A') + rival_near('B') + rival_near('C'))";
        ExpansionModel summed = new() { Utility = "rival + rival_near", Clock = clock, Nearest = 2 },
            named = summed with { Utility = $"{Here} + {Near}" };
        double[] Results(ExpansionModel model, string here, string near)
        {
            var values = new Dictionary<string, double>
            {
                ["utility.Intercept"] = -4.5,
                [$"utility.{here}"] = -0.1,
                [$"utility.{near}"] = 0.08,
            };
            ExpansionData data = model.Simulate(values, Design(markets: 6, duration: 300));
            ExpansionProblem problem = model.Bind(data);
            var options = new HistoryOptions { Horizon = 60, Histories = 20 };
            ExpansionScenario[] scenarios = [new("blind") { NeighborsInUtility = false }];
            ExpansionModel searching = model with { Search = true, Procedure = SearchProcedure.Paper };
            FitResult searched = searching.Bind(data).Fit(new() { Starts = 1 });
            return
            [
                .. data.Openings!.Numbers("date"),
                .. problem.Forecast(values, options).Tables["predictions"].Numbers("probability"),
                .. problem.WhatIf(values, scenarios, options).Tables["shares"].Numbers("share"),
                .. searched.Tables["links"].Numbers("evidence"),
            ];
        }
        Assert.Equal(Results(summed, "rival", "rival_near"), Results(named, Here, Near));
    }

    [Fact]
    public void A_fit_recovers_whom_firms_follow_and_the_verdict_supports_it()
    {
        ExpansionProblem problem = Followers.Bind(Followers.Simulate(Truth, Design(markets: 60, duration: 600)));
        FitResult fit = problem.Fit();
        Expect.Recovers(fit, Truth, 0.1);
        Assert.Equal(InfluenceVerdict.Supported, fit.Influence!.Verdict);
    }

    [Fact]
    public void Regions_that_suit_every_firm_fool_the_fit_but_not_the_verdict()
    {
        var world = new ExpansionModel { UtilityRandom = new RandomEffects(["Intercept"]) { By = "region" }, Nearest = 2 };
        var truth = new Dictionary<string, double> { ["utility.Intercept"] = -5, ["utility.sd(Intercept)"] = 0.8 };
        FitResult Fitted(int seed) =>
            Followers
                .Bind(world.Simulate(truth, Design(markets: 30, duration: 400) with { Seed = seed }))
                .Fit(new FitOptions { InfluenceGroup = "region", Threads = 1 });
        FitResult[] fits = [.. Enumerable.Range(0, 20).Select(Fitted)];

        Assert.InRange(fits.Count(fit => fit["utility.log1p(rival_near('A'))"].Lower > 0), 8, 20);
        Assert.InRange(fits.Count(fit => fit.Influence!.Verdict == InfluenceVerdict.Supported), 0, 3);
    }

    [Fact]
    public void A_rival_in_the_market_itself_is_no_peer_effect()
    {
        ExpansionProblem problem = new ExpansionModel { Utility = "rival('B')" }.Bind(LiteralExpansion.Data);
        Assert.Null(problem.InfluenceModel);
    }

    [Fact]
    public void One_more_store_of_a_named_rival_nearby_moves_only_the_other_firms()
    {
        // Chances are so small that their ratio is that of the odds.
        ExpansionProblem problem = new ExpansionModel { Utility = "rival_near + rival_near('A')" }.Bind(LiteralExpansion.Data);
        (string[] names, Func<double[], double[]> logRatios) = problem.InfluenceModel!.PerPeer();
        Assert.Equal(["own_near", "rival_near", "rival_near('A')"], names);
        Assert.Equal([0, 0.1, 0.4], logRatios([-40, 0.1, 0.3]).Select(ratio => Math.Round(ratio, 9)));
    }

    [Fact]
    public void A_coefficient_of_a_firm_on_itself_is_held_at_zero()
    {
        ExpansionData data = Followers.Simulate(Truth, Design(markets: 12, duration: 600));
        var model = new ExpansionModel { Utility = "firm:(rival('B') + log1p(rival_near('A')))", Nearest = 2 };
        FitResult fit = model.Bind(data).Fit();
        string[] held = ["utility.firm[B]:rival('B')", "utility.firm[A]:log1p(rival_near('A'))"];

        Assert.Equal(held, fit.Parameters.Where(row => row.Status == ParameterStatus.Fixed).Select(row => row.Name));
        Assert.Equal(5, fit.Parameters.Count(row => row.Status == ParameterStatus.Estimated));
        Assert.Equal(held, (string[])fit.Diagnostics.Single(one => one.Code == "not_own_rival").Values["parameters"]);
        Assert.Contains(held[0], fit.Details["named rivals"]);
        Assert.Equal(2.0, fit.Diagnostics.Single(one => one.Code == "peer_effect").Values["terms"]);

        // These terms are not 0 for the firm itself.
        ExpansionProblem other = (model with { Utility = "0 + firm:(exp(rival('B')) + I(rival('B') + own))" }).Bind(data);
        Assert.DoesNotContain(other.Parameters, parameter => parameter.IsFixed);
    }

    [Fact]
    public void A_name_of_both_a_layer_and_a_firm_means_the_layer()
    {
        ExpansionData InLayer(string name) =>
            LiteralExpansion.Data with
            {
                Neighbors = LiteralExpansion.Data.Neighbors!.With("kind", [name, name, "road", name]),
                Dynamics = new Dynamics { LinkLayer = "kind" },
            };
        Evaluation Evaluated(string name) =>
            new ExpansionModel { Utility = $"0 + rival_near('{name}')" }
                .Bind(InLayer(name))
                .Evaluate(new Dictionary<string, double> { [$"utility.rival_near('{name}')"] = -0.3 });
        Assert.Equal(Evaluated("border").LogLikelihood, Evaluated("A").LogLikelihood);
        DataCheck check = new ExpansionModel { Utility = "rival_near('A')" }.Bind(InLayer("A")).Check();
        Assert.Contains(check.Diagnostics, one => one.Code == "layer_hides_firm");
    }

    [Theory]
    [InlineData("rival('Targit')", "stores of 'Targit', which is no firm here. Did you mean 'Target'? Use 'Kohl's' or 'Target'.")]
    [InlineData("rival_near('Targit')", "no firm or layer here. Did you mean 'Target'? Use 'Kohl's', 'Target' or 'road'.")]
    [InlineData("rival(Target)", "The firm Target is not in quotes. Write 'Target'.")]
    [InlineData("rival_near('road', 'Target')", "stores of 'road', which is no firm here")]
    [InlineData("rival_near('Target', 'rail')", "The links have no layer 'rail'")]
    [InlineData("own_near('Target')", "Write rival_near('Target')")]
    public void A_wrong_name_is_refused_with_the_right_ones(string formula, string message)
    {
        using var sandbox = new Sandbox();
        sandbox.Write("openings.csv", "date,firm,market\n1,Target,x\n2,Kohl's,y\n");
        sandbox.Write("neighbors.csv", "market,neighbor,kind\nx,y,road\n");
        sandbox.Write(
            "model.toml",
            $"""
            model = "expansion"
            utility.formula = "rival(\"Kohl's\") + {formula}"
            network.layer = "kind"
            data.openings = "openings.csv"
            data.neighbors = "neighbors.csv"
            """
        );
        sandbox.AssertRefused(sandbox.Heed("check"), "model.toml, line 2", message);
    }

    private static ExpansionSimulationOptions Design(int markets, double duration) =>
        new() { Firms = ["A", "B", "C"], Markets = markets, Duration = duration };
}
