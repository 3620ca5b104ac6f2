using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Tests.Menu;

public class MenuFitTests
{
    private static readonly FitOptions OneStart = new() { Starts = 1 };

    [Theory]
    [InlineData(OutsideOption.Observed, false)]
    [InlineData(OutsideOption.None, false)]
    [InlineData(OutsideOption.Unobserved, true)]
    public void A_fit_recovers_attention_and_utility_and_beats_full_attention(OutsideOption outside, bool markets)
    {
        MenuData data = Shops.Data(outside, markets ? 800 : 12_000, 5, markets: markets);
        MenuProblem problem = Shops.Model(outside).Bind(data);
        FitResult fit = problem.Fit(OneStart);
        Expect.Recovers(fit, Shops.Values(outside), 1.5);
        Assert.True(fit["attention.ad"].Lower > 0 && fit["utility.price"].Upper < 0);

        // Single errors are wide, but the ratio to the truth tests all directions at once, at the level of 4 standard errors.
        double ratio = 2 * (fit.LogLikelihood - problem.Evaluate(Shops.Values(outside)).LogLikelihood);
        Assert.InRange(ratio, 0, ChiSquared.InvCDF(fit.Parameters.Count, 1 - 1 / 16_000.0));

        Table test = fit.Tables["full_attention"];
        FitResult Logit(string utility) => new MenuModel { Outside = outside, Utility = new(utility) }.Bind(data).Fit();
        Expect.Close(Logit("price + ad").LogLikelihood, test.Numbers("log_likelihood")[0], 0, 1e-4);
        Assert.True(test.Numbers("nominal_p_value")[0] < 0.05);
        if (outside != OutsideOption.Observed)
            return;

        // Only against an outside option do the menu's own variables move a logit.
        FitResult rival = Logit("price + ad + menu_sum(ad) + menu_size + menu_max(price)");
        Expect.Close(rival.LogLikelihood, test.Numbers("rival_log_likelihood")[0], 0, 1e-4);
        Assert.Equal(6, test.Numbers("rival_parameters")[0]);
    }

    [Theory]
    [InlineData(OutsideOption.Observed)]
    [InlineData(OutsideOption.None)]
    [InlineData(OutsideOption.Unobserved)]
    public void A_fit_is_the_top_of_the_literal_likelihood_and_its_errors_are_the_curvature_there(OutsideOption outside)
    {
        (MenuModel model, MenuData data) = Small(outside, Shops.Design(600, 3));
        FitResult fit = model.Bind(data).Fit(OneStart);
        double LogLikelihood(double[] point) =>
            Outcomes(outside, data, point).Sum(menu => menu.Observed.Zip(menu.Chances, (d, p) => d == 0 ? 0 : Math.Log(p)).Sum());
        double[] top = [.. fit.Parameters.Select(row => row.Estimate)];
        Expect.Close(LogLikelihood(top), fit.LogLikelihood, 1e-10);
        Expect.Close(3 * Math.Log(600) - 2 * LogLikelihood(top), fit.Bic, 1e-10);
        Matrix<double> covariance = AssertTop(LogLikelihood, top);
        foreach ((int index, ParameterEstimate row) in fit.Parameters.Index())
            Expect.Close(Math.Sqrt(covariance[index, index]), row.StdError!.Value, 1e-3, 0, row.Name);
    }

    [Theory]
    [InlineData(OutsideOption.Observed, false)]
    [InlineData(OutsideOption.None, false)]
    [InlineData(OutsideOption.Unobserved, false)]
    [InlineData(OutsideOption.Unobserved, true)]
    public void Minimum_distance_ends_where_the_literal_distance_is_least(OutsideOption outside, bool markets)
    {
        (MenuModel model, MenuData data) = Small(outside, Shops.Design(600, 3, markets: markets));
        FitResult fit = (model with { MinimumDistance = new() }).Bind(data).Fit(OneStart with { Errors = StandardErrors.None });
        double[] sizes = markets ? data.Occasions!.Numbers("market_size") : [];

        // (M5): each buyer's squared gaps over the products, and each market's gap in its share of buyers.
        double Distance(double[] point)
        {
            double sum = 0;
            foreach ((int occasion, var menu) in Outcomes(outside, data, point).Index())
            {
                foreach ((int choice, double people) in menu.Observed.Index())
                    sum += people * menu.Chances.Index().Skip(1).Sum(s => Math.Pow((s.Index == choice ? 1 : 0) - s.Item, 2));
                sum += markets ? Math.Pow(menu.Observed.Sum() / sizes[occasion] - menu.Purchase, 2) : 0;
            }
            return sum;
        }
        AssertTop(point => -Distance(point), [.. fit.Parameters.Select(row => row.Estimate)]);
    }

    [Fact]
    public void Subsamples_give_the_binomial_error_and_interval_of_a_share()
    {
        const int People = 4000,
            Subsamples = 600;
        Table choices = new Table()
            .With("occasion", Enumerable.Range(0, People))
            .With("product", Enumerable.Repeat("a", People))
            .With("chosen", Enumerable.Range(0, People).Select(person => person % 10 < 3 ? 1 : 0));

        // With half of the data in a subsample, a scale that forgot the overlap would be off by the root of 2.
        var model = new MenuModel
        {
            Utility = new("1"),
            MinimumDistance = new() { Subsamples = Subsamples, SubsampleSize = People / 2 },
        };
        ParameterEstimate odds = model.Bind(new MenuData { Choices = choices }).Fit()["utility.Intercept"];
        double error = 1 / Math.Sqrt(People * 0.3 * 0.7);
        Expect.Close(Math.Log(0.3 / 0.7), odds.Estimate, 1e-5);

        // Four times the relative error of a standard deviation, and of a 95% point, from so many normal draws.
        Expect.Close(error, odds.StdError!.Value, 4 * 0.71 / Math.Sqrt(Subsamples));
        Expect.Close(1.96 * error, odds.Upper!.Value - odds.Estimate, 4 * 0.95 / Math.Sqrt(Subsamples));
        Expect.Close(1.96 * error, odds.Estimate - odds.Lower!.Value, 4 * 0.95 / Math.Sqrt(Subsamples));
    }

    [Theory]
    [InlineData(OutsideOption.None)]
    [InlineData(OutsideOption.Unobserved)]
    public void Mixed_logit_recovers_normal_lognormal_and_product_tastes(OutsideOption outside)
    {
        var model = new MenuModel
        {
            Outside = outside,
            Utility = new("0 + ad + I(-price)")
            {
                Random = ["ad"],
                LogNormal = ["I(-price)"],
                ConsumerEffects = true,
            },
            Draws = 256,
        };
        var truth = new Dictionary<string, double>
        {
            ["utility.ad"] = 0.5,
            ["utility.sd(ad)"] = 1.2,
            ["utility.I(-price)"] = 0,
            ["utility.sd(I(-price))"] = 0.6,
            ["utility.sd(consumer:product)"] = 0.8,
        };
        MenuData data = model.Simulate(truth, Shops.Design(3200, 3, consumers: 800) with { MenuSize = null });
        Expect.Recovers(model.Bind(data).Fit(), truth, 0.25);
    }

    [Fact]
    public void The_default_specific_model_is_recovered()
    {
        var model = new MenuModel
        {
            Outside = OutsideOption.None,
            DefaultColumn = "had",
            Attention = new("price"),
            Utility = new("price + had"),
        };
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.price"] = 0.8,
            ["utility.price"] = -1,
            ["utility.had"] = 0.3,
        };
        Expect.Recovers(model.Bind(model.Simulate(truth, Shops.Design(10_000, 5))).Fit(OneStart), truth, 0.3);
    }

    [Fact]
    public void Minimum_distance_recovers_the_truth_and_its_subsampled_errors_match_the_sandwich()
    {
        MenuModel model = new()
        {
            Outside = OutsideOption.Observed,
            Attention = new("ad"),
            Utility = new("0 + price"),
            MinimumDistance = new() { Subsamples = 60 },
        };
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -0.5,
            ["attention.ad"] = 1,
            ["utility.price"] = 0.4,
        };
        MenuProblem problem = model.Bind(model.Simulate(truth, Shops.Design(4000, 3)));
        FitResult fit = problem.Fit(OneStart);
        Expect.Recovers(fit, truth, 0.2);
        Assert.Contains(
            "no likelihood to profile",
            Assert.Throws<InputException>(() => problem.Fit(OneStart with { ProfileIntervals = true })).Message
        );

        var workers = new Workers();
        var distance = new MenuDistance(((MenuLikelihood)problem.Likelihood(OneStart, workers)).Inputs);
        FitResult sandwich = Estimator.Fit(
            distance,
            problem.Parameters,
            OneStart with
            {
                Errors = StandardErrors.Robust,
            },
            workers
        );
        // 60 subsamples give a standard error to about 9%.
        Assert.All(truth.Keys, name => Expect.Close(sandwich[name].StdError!.Value, fit[name].StdError!.Value, 0.35, 0, name));
    }

    [Fact]
    public void Without_a_fit_predictions_average_over_product_shocks()
    {
        var model = new MenuModel
        {
            Utility = new("0 + x") { ProductShocks = 2 },
            Draws = 2048,
        };
        var data = new MenuData
        {
            Choices = new Table().With("occasion", [1]).With("product", ["a"]).With("x", [1]).With("chosen", [1]),
        };
        var values = new Dictionary<string, double> { ["utility.x"] = 1 };
        double expected = Enumerable
            .Range(-24, 49)
            .Sum(step => Literal.Logistic(1 + step / 2.0) * Normal.PDF(0, 1, step / 4.0) / 4);
        Expect.Close(expected, model.Bind(data).Predict(values).Numbers("probability")[0], 1e-3);
    }

    [Fact]
    public void The_comparison_with_full_attention_is_a_ratio_of_two_fits_with_half_the_usual_p_value()
    {
        MenuModel model = new() { Attention = new("1"), Utility = new("price") };
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = 1,
            ["utility.Intercept"] = 3,
            ["utility.price"] = -2,
        };
        MenuData data = model.Simulate(truth, Shops.Design(1500, 3));
        FitResult fit = model.Bind(data).Fit(),
            restricted = (model with { Attention = null }).Bind(data).Fit();
        double statistic = 2 * (fit.LogLikelihood - restricted.LogLikelihood),
            pValue = fit.Tables["full_attention"].Numbers("p_value")[0];
        Expect.Close(MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(statistic / 2)) / 2, pValue, 1e-4);

        // Three copies of each occasion, clustered, are no more evidence than one.
        int count = data.Choices!.RowCount;
        Table copies = MenuTables.Take(data.Choices, [.. Enumerable.Range(0, 3 * count).Select(row => row % count)]);
        copies = copies
            .With("source", copies.Text("occasion"))
            .With("occasion", copies.Text("occasion").Select((occasion, row) => $"{occasion}-{row / count}"));
        Table clustered = model.Bind(new MenuData { Choices = copies }).Fit(OneStart with { Cluster = "source" }).Tables[
            "full_attention"
        ];
        Expect.Close(3 * statistic, clustered.Numbers("statistic")[0], 1e-4);
        Expect.Close(3 * 1500 / 1499.0, clustered.Numbers("design_effect")[0], 1e-9);
    }

    [Theory]
    [InlineData("ad", 2, 2)]
    [InlineData("ad + rush", 3, 4)]
    public void The_p_value_allows_one_restriction_for_each_distinct_row_of_attention(string formula, int parameters, int rows)
    {
        MenuModel model = new() { Attention = new(formula), Utility = new("price") };
        MenuData data = Shops.Data(OutsideOption.Observed, 800, 4);
        FitResult fit = model.Bind(data).Fit(OneStart);
        Table test = fit.Tables["full_attention"];
        double logit = (model with { Attention = null }).Bind(data).Fit().LogLikelihood;
        Expect.Close(2 * (fit.LogLikelihood - logit), test.Numbers("statistic")[0], 0, 1e-4);
        Assert.Equal(parameters, test.Numbers("degrees_of_freedom")[0]);
        double Tail(int degrees) =>
            MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(degrees / 2.0, test.Numbers("statistic")[0] / 2);
        Expect.Close((Tail(parameters - 1) + Tail(parameters)) / 2, test.Numbers("nominal_p_value")[0], 1e-9);
        Expect.Close((Tail(rows - 1) + Tail(rows)) / 2, test.Numbers("p_value")[0], 1e-9);
    }

    [Fact]
    public void With_many_distinct_rows_the_p_value_is_the_nominal_one_times_their_number()
    {
        MenuData data = Shops.Data(OutsideOption.Observed, 800, 4);
        double[] exposure = [.. data.Choices!.Numbers("ad").Select((ad, row) => ad + row % 30 / 100.0)];
        Table test = new MenuModel { Attention = new("exposure"), Utility = new("price") }
            .Bind(data with { Choices = data.Choices.With("exposure", exposure) })
            .Fit(OneStart)
            .Tables["full_attention"];
        Expect.Close(exposure.Distinct().Count() * test.Numbers("nominal_p_value")[0], test.Numbers("p_value")[0], 1e-9);
    }

    [Fact]
    public void Attention_parameters_count_as_restrictions_even_where_they_end_up_flat()
    {
        var truth = new Dictionary<string, double> { ["utility.Intercept"] = 2, ["utility.price"] = -2 };
        MenuModel model = new() { Utility = new("price") };
        MenuData data = model.Simulate(truth, Shops.Design(200, 3));
        FitResult fit = (model with { Attention = new("ad + I(2 * ad)") }).Bind(data).Fit(OneStart);
        Assert.True(fit.DegreesOfFreedom < 5);
        Assert.Equal(3, fit.Tables["full_attention"].Numbers("degrees_of_freedom")[0]);
    }

    [Fact]
    public void There_is_no_p_value_where_attention_cannot_reach_one()
    {
        MenuModel model = new() { Attention = new("0 + ad"), Utility = new("price") };
        MenuData data = Shops.Data(OutsideOption.Observed, 500, 4);
        FitResult fit = model.Bind(data).Fit(OneStart);
        Table test = fit.Tables["full_attention"];
        Assert.Equal([double.NaN, double.NaN], [.. test.Numbers("p_value"), .. test.Numbers("nominal_p_value")]);

        // A fit worse than the logit would have no p-value either, so that must not be the reason here.
        double logit = (model with { Attention = null }).Bind(data).Fit().LogLikelihood;
        Assert.True(fit.LogLikelihood > logit);
        Expect.Close(2 * (fit.LogLikelihood - logit), test.Numbers("statistic")[0], 0, 1e-4);
    }

    [Theory]
    [InlineData("price", false, true)]
    [InlineData("price", true, false)]
    [InlineData("ad", false, false)]
    public void A_check_warns_when_nothing_separates_attention_from_utility(string attention, bool menusVary, bool warns)
    {
        MenuSimulation design = Shops.Design(100, 3) with { MenuSize = (menusVary ? 1 : 3, 3) };
        MenuData data = Shops.Model(OutsideOption.Observed).Simulate(Shops.Values(OutsideOption.Observed), design);
        DataCheck check = new MenuModel { Attention = new(attention), Utility = new("price") }
            .Bind(data)
            .Check();
        Assert.Equal(warns, check.Warnings.Any(warning => warning.Contains("separates attention from utility")));
    }

    [SharedFact]
    public void The_real_data_give_the_reference_maxima()
    {
        using var sandbox = new Sandbox();
        foreach (
            (string name, double value) in ((string, double)[])[("menu-cracker", -3353.5407), ("menu-swissmetro", -5331.25201)]
        )
            Expect.Close(
                value,
                (double)Sandbox.Heed(["fit", Repository.Case(name), "--json", "--out", sandbox[name]]).Json["log_likelihood"]!,
                0,
                1e-3
            );
    }

    private static (MenuModel, MenuData) Small(OutsideOption outside, MenuSimulation design)
    {
        MenuModel model = new() { Outside = outside, Attention = new("ad"), Utility = new("0 + price") };
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -0.5,
            ["attention.ad"] = 1,
            ["utility.price"] = 0.8,
        };
        return (model, model.Simulate(truth, design));
    }

    /// <summary>For each occasion of <see cref="Small"/>, the counts and chances of nothing and of each product.</summary>
    private static IEnumerable<(double[] Observed, double[] Chances, double Purchase)> Outcomes(
        OutsideOption outside,
        MenuData data,
        double[] point
    )
    {
        Table choices = data.Choices!;
        double[] ad = choices.Numbers("ad"),
            price = choices.Numbers("price"),
            chosen = choices.Numbers("chosen");
        foreach (int[] rows in Shops.Occasions(choices))
        {
            double[] chances = Literal.Logit(
                [.. rows.Select(row => Literal.Logistic(point[0] + point[1] * ad[row]))],
                [.. rows.Select(row => point[2] * price[row])],
                outside != OutsideOption.None
            );
            double[] bought = [.. rows.Select(row => chosen[row])];
            double purchase = 1 - chances[0];
            yield return outside == OutsideOption.Observed
                ? ([1 - bought.Sum(), .. bought], chances, purchase)
                : ([0, .. bought], [0, .. chances.Skip(1).Select(chance => chance / purchase)], purchase);
        }
    }

    /// <summary>Asserts that a Newton step goes nowhere, and returns the inverse of the curvature.</summary>
    private static Matrix<double> AssertTop(Func<double[], double> function, double[] top)
    {
        const double Step = 1e-3;
        static double[] Moved(double[] point, int index, double by) => [.. point.Select((x, k) => k == index ? x + by : x)];
        double Slope(double[] point, int k) => (function(Moved(point, k, Step)) - function(Moved(point, k, -Step))) / (2 * Step);
        double Bend(int i, int j) => (Slope(Moved(top, i, -Step), j) - Slope(Moved(top, i, Step), j)) / (2 * Step);
        Matrix<double> inverse = Matrix<double>.Build.Dense(top.Length, top.Length, Bend).Inverse();
        Vector<double> newton = inverse * Vector<double>.Build.Dense(top.Length, k => Slope(top, k));
        foreach ((int k, double move) in newton.Index())
            Expect.Close(0, move, 0, 1e-3 * Math.Sqrt(inverse[k, k]), $"Newton step {k}");
        return inverse;
    }
}
