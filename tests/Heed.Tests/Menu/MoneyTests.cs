using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;
using Heed.Resampling;
using static Heed.Tests.Menu.MixtureFitTests;

namespace Heed.Tests.Menu;

public class MoneyTests
{
    private static readonly MenuModel Plain = new() { Utility = new("price + x + y"), Money = "price" };
    private static readonly Dictionary<string, double> Truth = Values(("Intercept", 2), ("price", -1.5), ("x", 0.9), ("y", -0.3));
    private static readonly MenuData Data = Plain.Simulate(Truth, Panel(200, 5));

    [Fact]
    public void Willingness_to_pay_is_the_same_in_every_way_of_writing_it()
    {
        FitResult fit = Plain
            .Bind(Data)
            .Fit(new() { Tests = new Dictionary<string, IReadOnlyList<string>> { ["x"] = ["-utility.x / utility.price"] } });
        FitResult inMoney = (Plain with { InMoneyUnits = true }).Bind(Data).Fit();
        Expect.Close(fit.LogLikelihood, inMoney.LogLikelihood, 1e-10);
        Expect.Close(-fit["utility.price"].Estimate, inMoney["utility.scale"].Estimate, 1e-6);
        Table[] tables =
        [
            fit.Tables["tests"],
            fit.Tables["willingness_to_pay"],
            inMoney.Tables["willingness_to_pay"],
            (Plain with { Utility = new("I(-price / 100) + x + y") }).Bind(Data).Fit().Tables["willingness_to_pay"],
        ];
        Assert.All(tables, table => Expect.Close(inMoney["utility.x"].Estimate, table.Cell("estimate", "x"), 1e-6));
        Assert.All(tables, table => Expect.Close(inMoney["utility.x"].StdError!.Value, table.Cell("std_error", "x"), 1e-4));
        Assert.Empty(fit.Warnings);

        FitResult inHundreds = (Plain with { Utility = new("I(price / 100) + x + y"), Money = "I(price/100)" }).Bind(Data).Fit();
        Expect.Close(inMoney["utility.x"].Estimate / 100, inHundreds.Tables["willingness_to_pay"].Cell("estimate", "x"), 1e-6);
        double Surplus(MenuModel model, FitResult from) =>
            model.Bind(Data).WhatIf(from, new()).Tables["welfare"].Numbers("lower").Single();
        Expect.Close(Surplus(Plain, fit), Surplus(Plain with { InMoneyUnits = true }, inMoney), 1e-5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_a_random_price_the_mean_or_the_median_matches_many_draws(bool isLogNormal)
    {
        MenuModel model = Plain with
        {
            Draws = 2048,
            Utility = new("I(-price) + x + y")
            {
                Random = isLogNormal ? ["x"] : ["x", "I(-price)"],
                LogNormal = isLogNormal ? ["I(-price)"] : [],
                Correlated = true,
            },
        };
        Dictionary<string, double> values = Values(
            ("Intercept", 2),
            ("I(-price)", 0.6),
            ("x", 0.9),
            ("y", -0.3),
            ("sd(I(-price))", 0.5),
            ("sd(x)", 0.8),
            ("cor(x,I(-price))", 0.6)
        );
        var random = new RandomStream(1, "tastes");
        (double Price, double X)[] people =
        [
            .. from _ in new int[400_000]
            let z = random.Normal()
            select (isLogNormal ? Math.Exp(0.6 + 0.5 * z) : 0.6 + 0.5 * z, 0.9 + 0.8 * (0.6 * z + 0.8 * random.Normal())),
        ];
        double Centre(IEnumerable<double> all) => isLogNormal ? all.Average() : all.Order().ElementAt(people.Length / 2);
        Table menu = new Table()
            .With("occasion", [1])
            .With("product", ["a"])
            .With("price", [2])
            .With("x", [1])
            .With("y", [0])
            .With("chosen", [1]);
        MenuProblem problem = model.Bind(new MenuData { Choices = menu });
        FitResult fit = problem.Fit(new() { Fixed = values });
        Expect.Close(
            Centre(people.Select(one => one.X / one.Price)),
            fit.Tables["willingness_to_pay"].Cell("estimate", "x"),
            0.015
        );
        Expect.Close(
            people.Select(one => one.X / one.Price).Order().ElementAt(people.Length / 4),
            fit.Tables["willingness_quantiles"].Cell("estimate", "x", "0.25"),
            0,
            0.02
        );
        double surplus = Centre(people.Select(one => Math.Log(1 + Math.Exp(2 - 2 * one.Price + one.X)) / one.Price));
        Results.Analysis answer = problem.WhatIf(values, new());
        Expect.Close(surplus, answer.Tables["welfare"].Numbers("value").Single(), 0.02);
        Assert.Equal(!isLogNormal, fit.Diagnostics.Any(one => one.Code == "money_has_no_mean"));
        Assert.Equal(!isLogNormal, answer.Diagnostics.Any(one => one.Code == "money_has_no_mean"));
    }

    [Fact]
    public void Classes_get_their_own_willingness_to_pay_and_its_mean()
    {
        MenuModel model = Plain with { Classes = 2, Utility = Plain.Utility with { ByClass = ["price"] } };
        Dictionary<string, double> values = Values(
            ("Intercept", 2),
            ("price@1", -1),
            ("price@2", -3),
            ("x", 0.9),
            ("y", 0),
            ("class.Intercept@2", Math.Log(1 / 3.0))
        );
        Table table = model.Bind(Data).Fit(new() { Fixed = values }).Tables["willingness_to_pay"];
        Assert.Equal(
            [0.75, 0.9, 0.3],
            ((string[])["x", "x@1", "x@2"]).Select(term => table.Cell("estimate", term)),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }

    [Fact]
    public void A_price_that_interacts_with_income_gives_each_consumer_her_own_worth_of_money()
    {
        Table choices = new Table()
            .With("occasion", [1, 2])
            .With("product", ["a", "a"])
            .With("price", [1, 1])
            .With("income", [1, 3])
            .With("chosen", [1, 0]);
        MenuProblem problem = (Plain with { Utility = new("price + price:income") }).Bind(new MenuData { Choices = choices });
        Dictionary<string, double> values = Values(("Intercept", 2), ("price", -4), ("price:income", 1));
        double surplus = (Math.Log(1 + Math.Exp(-1)) / 3 + Math.Log(1 + Math.E)) / 2;
        Expect.Close(surplus, problem.WhatIf(values, new()).Tables["welfare"].Numbers("value").Single(), 1e-12);
        FitResult fit = problem.Fit(new() { Fixed = values });
        Expect.Close(1, fit.Tables["willingness_to_pay"].Cell("estimate", "Intercept"), 1e-12);
        Assert.Contains(fit.Diagnostics, one => one.Code == "money_at_mean");
    }

    [Fact]
    public void A_weak_price_and_a_liked_one_get_their_warnings()
    {
        FitResult Fit(double price) =>
            Plain.Bind(Plain.Simulate(new Dictionary<string, double>(Truth) { ["utility.price"] = price }, Panel(200, 5))).Fit();
        Assert.Contains(Fit(-0.25).Diagnostics, one => one.Code == "weak_money_coefficient");
        FitResult liked = Fit(0.5);
        Assert.Contains(liked.Diagnostics, one => one.Code == "money_not_disliked");
        Assert.True(
            double.IsNaN(Plain.Bind(Data, liked).WhatIf(liked, new()).Tables["welfare"].Named("value")!.Values!.Single())
        );
    }

    [Fact]
    public void A_bootstrap_gives_willingness_to_pay_and_tests_its_own_errors()
    {
        var options = new FitOptions
        {
            Tests = new Dictionary<string, IReadOnlyList<string>> { ["sum"] = ["utility.x + utility.y"] },
        };
        (FitResult usual, FitResult bare) = (
            Plain.Bind(Data).Fit(options),
            Plain.Bind(Data).Fit(options with { Errors = StandardErrors.None })
        );
        FitResult fit = Bootstrap.Run(
            bare,
            seed => Plain.Bind(Plain.Simulate(bare.Values, new() { Seed = seed }, Data)),
            120,
            options
        );
        Expect.Close(
            usual.Tables["willingness_to_pay"].Cell("std_error", "x"),
            fit.Tables["willingness_to_pay"].Cell("std_error", "x"),
            0.25
        );
        Expect.Close(usual.Tables["tests"].Cell("std_error", "sum"), fit.Tables["tests"].Cell("std_error", "sum"), 0.25);
        Assert.Contains("95% interval", fit.Diagnostics.Single(one => one.Code == "wald_test").Message);
    }

    [Theory]
    [InlineData("log(price) + x", "price", false, "not linear")]
    [InlineData("product:price", "price", false, "differs between products")]
    [InlineData("price + x:menu_max(price)", "price", false, "whole menu")]
    [InlineData("price + x", "prize", false, "Did you mean 'price'")]
    [InlineData("I(-price) + x", "I(-price)", false, "Name the column")]
    [InlineData("price + I(2 * price)", "price", true, "one term")]
    [InlineData("price", null, true, "need a price")]
    public void Money_without_one_worth_is_refused(string formula, string? money, bool inMoney, string words) =>
        Expect.Refusal(() => (Plain with { Utility = new(formula), Money = money, InMoneyUnits = inMoney }).Bind(Data), words);
}
