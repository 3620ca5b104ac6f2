using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.Menu;
using Heed.Numerics;

namespace Heed.Tests.Menu;

public sealed class ProductShockTests
{
    private static readonly MenuModel Both = new()
    {
        Attention = new("ad") { EstimatesProductShocks = true },
        Utility = new("price") { EstimatesProductShocks = true },
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["attention.Intercept"] = -0.3,
        ["attention.ad"] = 2.5,
        ["attention.sd(product)"] = 0.6,
        ["utility.Intercept"] = 1.5,
        ["utility.price"] = -0.8,
        ["utility.sd(product)"] = 0.5,
    };

    private static readonly MenuModel InUtility = new() { Utility = Both.Utility };

    private static readonly Lazy<(MenuData Data, FitResult Fit)> Fitted = new(() =>
    {
        MenuData data = InUtility.Simulate(Of(InUtility), Shops.Design(1200, 20) with { MenuSize = (1, 2) });
        return (data, InUtility.Bind(data).Fit());
    });

    [Fact]
    public void Laplace_is_near_literal_quadrature_and_reports_how_far_off_it_is()
    {
        MenuData data = Both.Simulate(Truth, Shops.Design(60, 2));
        Table choices = data.Choices!.With("price", data.Choices!.Numbers("price").Select(price => price < 1.5 ? 1 : 2));
        var cells = Shops
            .Occasions(choices)
            .Select(rows => (
                Product: rows.Select(row => choices.Text("product")[row][0] - 'a').ToArray(),
                Ad: choices.Pick("ad", rows),
                Price: choices.Pick("price", rows),
                Choice: 1 + Array.IndexOf(choices.Pick("chosen", rows), 1.0)
            ))
            .ToArray();

        // The trapezoid rule on a grid of 9 points for each of the four shocks, at about the posterior's standard deviation.
        double[] grid = [.. Enumerable.Range(-4, 9).Select(step => 0.85 * step)];
        double LogJoint(double[] z) =>
            cells.Sum(cell =>
                Math.Log(
                    Literal.Logit(
                        [.. cell.Product.Select((j, k) => Literal.Logistic(-0.3 + 2.5 * cell.Ad[k] + 0.6 * z[j]))],
                        [.. cell.Product.Select((j, k) => 1.5 - 0.8 * cell.Price[k] + 0.5 * z[2 + j])],
                        hasOutside: true
                    )[cell.Choice]
                )
            ) + z.Sum(value => Math.Log(0.85) - value * value / 2 - Math.Log(2 * Math.PI) / 2);
        double literal = Logistic.LogSumExp(
            [.. from a in grid from b in grid from c in grid from d in grid select LogJoint([a, b, c, d])]
        );

        MenuProblem problem = Both.Bind(data with { Choices = choices });
        Evaluation laplace = problem.Evaluate(Truth);
        Expect.Close(literal, laplace.LogLikelihood, 0, 0.05);
        var likelihood = (LaplaceLikelihood)problem.Likelihood(new RunOptions(), new Workers());
        ShockMode mode = likelihood.ModeAt([.. problem.ParameterNames.Select(name => Truth[name])], new Workers())!;
        LaplaceError error = LaplaceError.Measure(likelihood.Model, mode, 1, new Workers());
        Expect.Close(literal, laplace.LogLikelihood + error.Change, 0, 4 * error.Noise);
        Assert.InRange(laplace.SimulationError!.Value, Math.Abs(literal - laplace.LogLikelihood) / 3, 0.06);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("markets")]
    [InlineData("tastes")]
    [InlineData("classes")]
    [InlineData("money")]
    public void The_gradient_agrees_with_differences(string variant)
    {
        MenuModel model = variant switch
        {
            "markets" => Both with { Outside = OutsideOption.Unobserved, Attention = new("ad") { ProductShocks = 0.7 } },
            "tastes" => Both with { Utility = Both.Utility with { Random = ["price"] }, Draws = 4, Always = ["a"] },
            "classes" => Both with { Classes = 2, AttentiveClasses = [1], Outside = OutsideOption.None },
            "money" => Both with { Money = "price", InMoneyUnits = true },
            _ => Both,
        };
        MenuProblem problem = model.Bind(Shops.Data(model.Outside, 12, 3, variant == "markets" ? null : 4, variant == "markets"));
        ILikelihood likelihood = problem.Likelihood(new RunOptions(), new Workers());
        double[] point = [.. Shops.Arbitrary(problem).Values];
        EvaluatedPoint At(double[] at) => EvaluatedPoint.At((x, slopes) => likelihood.Evaluate(x, slopes, new Workers()), at);
        foreach ((int index, double slope) in At(point).Gradient.Index())
        {
            double literal = Expect.Derivative(step => At(Dense.Step(point, step, Dense.Unit(point.Length, index))).Value, 0);
            Expect.Close(literal, slope, 1e-5, 1e-5, problem.ParameterNames[index]);
        }
    }

    [Fact]
    public void With_spreads_of_zero_it_is_the_model_without_shocks()
    {
        MenuData data = Shops.Data(OutsideOption.Observed, 30, 3);
        var plain = new MenuModel { Attention = new("ad"), Utility = new("price") };
        var atZero = Truth.ToDictionary(one => one.Key, one => one.Key.Contains("sd(") ? 0 : one.Value);
        Expect.Close(
            plain.Bind(data).Evaluate(Truth.Where(one => !one.Key.Contains("sd(")).ToDictionary()).LogLikelihood,
            Both.Bind(data).Evaluate(atZero).LogLikelihood,
            1e-12
        );
    }

    [Fact]
    public void A_fit_recovers_both_spreads()
    {
        MenuModel model = Both with { Outside = OutsideOption.Unobserved };

        // A 0/1 variable alone would leave attention on a curved ridge, where standard errors say little.
        MenuSimulation design = Shops.Design(150, 20, markets: true) with
        {
            MenuSize = (1, 2),
            Covariates = new Dictionary<string, string> { ["ad"] = "normal(0, 1)", ["price"] = "uniform(0, 3)" },
        };
        MenuData data = model.Simulate(Truth, design);
        Expect.Recovers(model.Bind(data).Fit(new FitOptions { EstimatesOnly = true }), Truth, 0.25);
    }

    [Fact]
    public void The_error_of_the_intercept_allows_for_the_shocks()
    {
        (MenuData data, FitResult fit) = Fitted.Value;
        FitResult without = new MenuModel { Utility = new("price") }.Bind(data).Fit();
        double ofShocks = fit["utility.sd(product)"].Estimate / Math.Sqrt(20),
            both = double.Hypot(without["utility.Intercept"].StdError!.Value, ofShocks);
        Expect.Close(both, fit["utility.Intercept"].StdError!.Value, 0.05);
        Expect.Close(
            2 * (fit.LogLikelihood - without.LogLikelihood),
            (double)fit.Diagnostics.Single(one => one.Code == "product_shocks").Values["statistic"],
            1e-6
        );
        Assert.DoesNotContain(fit.Diagnostics, one => one.Code == "laplace_error");
    }

    [Fact]
    public void Without_shocks_in_the_data_the_test_finds_none()
    {
        var truth = new Dictionary<string, double>(Of(InUtility)) { ["utility.sd(product)"] = 0 };
        FitResult fit = InUtility.Bind(InUtility.Simulate(truth, Shops.Design(400, 10) with { MenuSize = (1, 2) })).Fit();
        Assert.Equal(0, fit["utility.sd(product)"].Lower);
        Assert.Contains(fit.Findings, finding => finding.Contains("do not show that the model needs product shocks"));
    }

    [Fact]
    public void A_stored_fit_predicts_with_each_products_shock_and_says_where_it_has_none()
    {
        FitResult fit = FitFile.FromJson(System.Text.Json.Nodes.JsonNode.Parse(FitFile.ToJson(Fitted.Value.Fit).ToJsonString())!);
        Table alone = new Table().With("occasion", [1, 2]).With("product", ["c", "0"]).With("price", [1, 1]);
        MenuProblem problem = InUtility.Bind(new MenuData { Choices = alone }, fit);
        double index = fit["utility.Intercept"].Estimate + fit["utility.price"].Estimate;
        double[] predicted = problem.Predict(fit.Values).Numbers("probability");
        Expect.Close(Literal.Logistic(index + fit.Tables["product_shocks"].Cell("estimate", "utility", "c")), predicted[0], 1e-9);
        Expect.Close(Literal.Logistic(index), predicted[1], 1e-9);
        Assert.Contains(problem.PredictionNotes, note => note.Code == "shocks_of_new_products");
    }

    // With many choices of each product its shock is as good as a constant of its own, and its sales as certain.
    [Fact]
    public void A_scenario_is_as_certain_as_under_a_constant_for_each_product()
    {
        MenuModel shocks = InUtility with { Outside = OutsideOption.Unobserved },
            constants = shocks with { Utility = new("price + product") };
        MenuData data = shocks.Simulate(Of(shocks), Shops.Design(300, 6, markets: true) with { MenuSize = (1, 2) });
        var question = new MenuWhatIf { Scenarios = [new MenuScenario("fewer") { Remove = ["b"] }] };
        Table[] tables = Array.ConvertAll(
            [constants.Bind(data), shocks.Bind(data)],
            problem => problem.WhatIf(problem.Fit(), question).Tables["shares"]
        );
        double Width(Table table) => table.Cell("upper", "fewer", "b") - table.Cell("lower", "fewer", "b");
        Expect.Close(tables[0].Cell("change", "fewer", "b"), tables[1].Cell("change", "fewer", "b"), 0.01);
        Expect.Close(Width(tables[0]), Width(tables[1]), 0.03);
    }

    [Fact]
    public void What_needs_independent_consumers_is_refused()
    {
        MenuData data = Shops.Data(OutsideOption.Observed, 30, 3);
        Expect.Refusal(() => Both.Bind(data).Check(new FitOptions { Errors = StandardErrors.Robust }), "no independent parts");
        Expect.Refusal(() => Both.Bind(data).Fit(new FitOptions { Cluster = "rush" }), "no independent parts");
        Expect.Refusal(() => (Both with { Folds = 2 }).Bind(data).Fit(), "scored apart");
        Expect.Refusal(() => (Both with { MinimumDistance = new() }).Bind(data), "cannot estimate this spread");
        Expect.Refusal(() => (Both with { Utility = Both.Utility with { Formula = "product" } }).Bind(data).Fit(), "of its own");
        Assert.Empty(Both.Bind(data).Check().Unidentified);
    }

    private static Dictionary<string, double> Of(MenuModel model) =>
        Truth.Where(one => model.Attention is not null || one.Key.StartsWith('u')).ToDictionary();
}
