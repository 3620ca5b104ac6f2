using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Tests.Menu;

/// <summary>Recommendations by context, quantiles of elasticities, and coefficients by segment.</summary>
public sealed class MenuContextTests
{
    private static readonly MenuModel Model = new()
    {
        Attention = new("ad + ad:rush + menu_max(ad) + I(menu_sum(ad)^2):rush"),
        Utility = new("price + ad"),
    };

    private static readonly Dictionary<string, double> Values = new()
    {
        ["attention.Intercept"] = -0.5,
        ["attention.ad"] = 1.5,
        ["attention.ad:rush"] = -0.5,
        ["attention.menu_max(ad)"] = 0.3,
        ["attention.I(menu_sum(ad)^2):rush"] = -0.6,
        ["utility.Intercept"] = 1,
        ["utility.price"] = -0.8,
        ["utility.ad"] = 0.2,
    };

    private static readonly Dictionary<string, IReadOnlyList<string>> ByRush = new() { ["rush"] = ["0", "1"] };

    [Fact]
    public void Recommending_in_a_context_is_recommending_on_data_that_have_it()
    {
        MenuData data = Model.Simulate(Values, Shops.Design(20, 3) with { MenuSize = (2, 3) });
        Analysis found = Model.Bind(data).Recommend(Values, new MenuRecommendation("ad") { At = ByRush });
        foreach (int rush in (int[])[0, 1])
        {
            MenuData there = data with { Occasions = data.Occasions!.With("rush", Enumerable.Repeat(rush, 20)) };
            Analysis literal = Model.Bind(there).Recommend(Values, new MenuRecommendation("ad"));
            Expect.Close(
                literal.Tables["policies"].Cell("gain", "by context"),
                found.Tables["policies"].Cell("gain", $"rush = {rush}", "by context"),
                1e-12
            );
            Range rows = (4 + 4 * rush)..(8 + 4 * rush);
            foreach (string column in (string[])["mean", "median", "attention_only", "attention_median"])
                Assert.Equal(literal.Tables["curve"].Numbers(column), found.Tables["curve"].Numbers(column)[rows]);
        }

        Assert.Contains(found.Findings, finding => finding.Contains("rush = 0 on all occasions, the best single number is 3"));
        Assert.Contains(found.Findings, finding => finding.Contains("rush = 1 on all occasions, the best single number is 1"));
        var own = new Dictionary<string, IReadOnlyList<string>> { ["ad"] = ["1"] };
        Expect.Refusal(() => Model.Bind(data).Recommend(Values, new("ad") { At = own }), "both a context");
    }

    [Fact]
    public void A_context_keeps_the_people_behind_recorded_purchases()
    {
        MenuModel model = Model with { Outside = OutsideOption.Unobserved };
        MenuProblem problem = model.Bind(model.Simulate(Values, Shops.Design(20, 3)));
        Analysis found = problem.Recommend(Values, new MenuRecommendation("ad") { At = ByRush });
        var rush = new MenuScenario("rush") { Set = new Dictionary<string, string> { ["rush"] = "1" } };
        Table scenario = problem.WhatIf(Values, new MenuWhatIf { Scenarios = [rush] }).Tables["scenarios"];
        Expect.Close(
            20 * scenario.Numbers("value")[0] / scenario.Numbers("baseline")[0],
            found.Tables["policies"].Cell("sales", "rush = 1", "actual"),
            1e-9
        );
    }

    [Fact]
    public void Quantiles_of_a_logits_own_elasticity_follow_its_closed_form()
    {
        var model = new MenuModel { Utility = new("price") };
        var values = new Dictionary<string, double> { ["utility.Intercept"] = 1, ["utility.price"] = -0.8 };
        MenuData data = model.Simulate(values, Shops.Design(100, 2) with { MenuSize = null });
        MenuProblem problem = model.Bind(data);
        FitResult fit = problem.Fit();
        var question = new MenuWhatIf { Elasticities = ["price"], Quantiles = [0.25] };
        Table found = problem.WhatIf(fit, question).Tables["elasticity_quantiles"];
        double Literal(double[] point)
        {
            double[] chances = problem.Predict(values.Keys.Zip(point).ToDictionary()).Numbers("probability");
            IEnumerable<double> own = data.Choices!.Numbers("price").Zip(chances, (x, p) => point[1] * x * (1 - p));
            return own.Order().Skip(48).Take(4).Average();
        }

        double[] point = [.. fit.Values.Values];
        double[] slopes =
        [
            Expect.Derivative(x => Literal([x, point[1]]), point[0]),
            Expect.Derivative(x => Literal([point[0], x]), point[1]),
        ];
        double variance = slopes.Select((slope, i) => slope * Dense.Dot([.. fit.Covariance![i]], slopes)).Sum();
        string[] own = ["price", "as observed", "both", "own"];
        Expect.Close(Literal(point), found.Cell("elasticity", own), 1e-5);
        Expect.Close(1.96 * Math.Sqrt(variance), found.Cell("upper", own) - found.Cell("elasticity", own), 0.01);
    }

    [Fact]
    public void A_segments_coefficient_is_the_sum_of_its_terms_with_their_joint_error()
    {
        MenuProblem problem = Model.Bind(Model.Simulate(Values, Shops.Design(1500, 3)));
        FitResult fit = problem.Fit(new FitOptions { Start = Values, Starts = 1, EstimatesOnly = true });
        var question = new MenuWhatIf { Coefficients = ["ad", "menu_max(ad)"], Segments = ["rush"], At = ByRush };
        Table found = problem.WhatIf(fit, question).Tables["coefficients"];
        double sum = fit["attention.ad"].Estimate + fit["attention.ad:rush"].Estimate;
        int[] terms = Array.ConvertAll(["attention.ad", "attention.ad:rush"], problem.ParameterNames.ToList().IndexOf);
        double error = Math.Sqrt(terms.Sum(i => terms.Sum(j => fit.Covariance![i][j])));
        Expect.Close(sum, found.Cell("estimate", "ad", "attention", "as observed", "rush = 1"), 1e-9);
        Expect.Close(sum + 1.959964 * error, found.Cell("upper", "ad", "attention", "as observed", "rush = 1"), 1e-5);
        Expect.Close(fit["attention.ad"].Estimate, found.Cell("estimate", "ad", "attention", "rush = 0", "rush = 1"), 1e-9);
        Expect.Close(
            fit["attention.menu_max(ad)"].Estimate,
            found.Cell("estimate", "menu_max(ad)", "attention", "as observed", "rush = 0"),
            1e-7
        );
        Expect.Refusal(() => problem.WhatIf(fit, question with { Coefficients = ["add"] }), "'ad'");
    }

    [Fact]
    public void A_lognormal_coefficient_is_its_mean_and_classes_have_their_own()
    {
        var model = new MenuModel { Classes = 2, Utility = new("I(-price)") { LogNormal = ["I(-price)"] }, Draws = 4 };
        MenuProblem problem = model.Bind(Shops.Data(OutsideOption.Observed, 10, 2));
        Dictionary<string, double> values = Shops.Arbitrary(problem);
        Table found = problem.WhatIf(values, new MenuWhatIf { Coefficients = ["price"] }).Tables["coefficients"];
        Expect.Close(
            -Math.Exp(values["utility.I(-price)@2"] + Math.Pow(values["utility.sd(I(-price))@2"], 2) / 2),
            found.Cell("estimate", "price@2"),
            1e-7
        );
    }
}
