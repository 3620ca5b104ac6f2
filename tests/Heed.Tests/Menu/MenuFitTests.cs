using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;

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
        FitResult fit = Shops.Model(outside).Bind(Shops.Data(outside, markets ? 800 : 12_000, 5, markets: markets)).Fit(OneStart);
        Expect.Recovers(fit, Shops.Values(outside), 1.5);
        Assert.True(fit["attention.ad"].Lower > 0 && fit["utility.price"].Upper < 0);
        Assert.True(fit.Tables["full_attention"].Numbers("nominal_p_value")[0] < 0.05);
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
    public void Product_shocks_are_integrated_out_under_minimum_distance_and_refused_under_the_likelihood()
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
            .Sum(step => Literal.Logistic(1 + step / 2.0) * MathNet.Numerics.Distributions.Normal.PDF(0, 1, step / 4.0) / 4);
        Expect.Close(expected, model.Bind(data).Predict(values).Numbers("probability")[0], 1e-3);
        Expect.Refusal(() => model.Bind(data).Fit(), "minimum_distance");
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
        Table test = model.Bind(Shops.Data(OutsideOption.Observed, 800, 4)).Fit(OneStart).Tables["full_attention"];
        double Tail(int degrees) =>
            MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(degrees / 2.0, test.Numbers("statistic")[0] / 2);
        Expect.Close((Tail(parameters - 1) + Tail(parameters)) / 2, test.Numbers("nominal_p_value")[0], 1e-9);
        Expect.Close((Tail(rows - 1) + Tail(rows)) / 2, test.Numbers("p_value")[0], 1e-9);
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
        FitResult fit = model.Bind(Shops.Data(OutsideOption.Observed, 500, 4)).Fit(OneStart);
        Assert.True(double.IsNaN(fit.Tables["full_attention"].Numbers("p_value")[0]));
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
}
