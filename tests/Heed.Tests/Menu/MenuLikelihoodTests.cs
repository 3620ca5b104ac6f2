using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;
using MathNet.Numerics.Distributions;

namespace Heed.Tests.Menu;

public class MenuLikelihoodTests
{
    public static TheoryData<OutsideOption> Outsides => [.. Enum.GetValues<OutsideOption>()];

    public static IEnumerable<object[]> Variants =>
        from outside in Enum.GetValues<OutsideOption>()
        from kind in (string[])["plain", "attention", "mixed", "mixed attention", "default", "markets"]
        where kind != "markets" || outside == OutsideOption.Unobserved
        select new object[] { outside, kind };

    [Theory]
    [MemberData(nameof(Outsides))]
    public void The_likelihood_and_the_predictions_are_the_sums_over_all_sets(OutsideOption outside)
    {
        MenuData data = Shops.Data(outside, 30, 12);
        Table choices = data.Choices!.With("w", data.Choices.Numbers("occasion").Select(occasion => 0.5 + occasion % 3));
        Problem problem = (Shops.Model(outside) with { Always = ["b"] }).Bind(data with { Choices = choices, Weights = "w" });
        Table predictions = problem.Predict(Shops.Values(outside));
        double expected = 0;
        foreach (int[] rows in Shops.Occasions(choices))
        {
            (double[] ad, double[] price) = (choices.Pick("ad", rows), choices.Pick("price", rows));
            double[] attention =
            [
                .. Shops.Attention(ad, price).Select((chance, k) => choices.Text("product")[rows[k]] == "b" ? 1 : chance),
            ];
            double[] chances = Shops.Probabilities(outside, attention, Shops.Utility(ad, price));
            Assert.Equal(chances[1..], predictions.Pick("probability", rows), (a, b) => Math.Abs(a - b) < 1e-9);
            double chance = chances[1 + Array.IndexOf(choices.Pick("chosen", rows), 1)];
            expected +=
                choices.Pick("w", rows)[0] * Math.Log(outside == OutsideOption.Unobserved ? chance / (1 - chances[0]) : chance);
        }
        Expect.Close(expected, problem.Evaluate(Shops.Values(outside)).LogLikelihood, 1e-9);
    }

    [Fact]
    public void A_market_adds_the_binomial_likelihood_of_its_purchases()
    {
        const OutsideOption Outside = OutsideOption.Unobserved;
        MenuData data = Shops.Data(Outside, 20, 5, markets: true);
        double expected = 0;
        foreach ((int[] rows, double size) in Shops.Occasions(data.Choices!).Zip(data.Occasions!.Numbers("market_size")))
        {
            double[] chances = Shops.Probabilities(Outside, data.Choices!, rows),
                sold = data.Choices!.Pick("chosen", rows);
            expected +=
                sold.Select((count, k) => count * Math.Log(chances[k + 1] / (1 - chances[0]))).Sum()
                + Binomial.PMFLn(1 - chances[0], (int)size, (int)sold.Sum());
        }
        Expect.Close(expected, Shops.Model(Outside).Bind(data).Evaluate(Shops.Values(Outside)).LogLikelihood, 1e-9);
    }

    [Fact]
    public void A_market_may_list_its_buyers_apart()
    {
        var model = new MenuModel
        {
            Outside = OutsideOption.Unobserved,
            Attention = new("1"),
            Utility = new("x"),
        };
        Table sizes = new Table().With("occasion", [1]).With("market_size", [9]);
        Table together = new Table()
            .With("occasion", [1, 1])
            .With("product", ["a", "b"])
            .With("x", [0, 1])
            .With("chosen", [1, 1]);
        Table apart = new Table()
            .With("occasion", [1, 1, 1, 1])
            .With("consumer", [1, 1, 2, 2])
            .With("product", ["a", "b", "a", "b"])
            .With("x", [0, 1, 0, 1])
            .With("chosen", [1, 0, 0, 1]);
        Problem Bind(Table choices) => model.Bind(new MenuData { Choices = choices, Occasions = sizes });
        var values = Shops.Arbitrary(Bind(together));
        Expect.Close(Bind(together).Evaluate(values).LogLikelihood, Bind(apart).Evaluate(values).LogLikelihood, 1e-12);
        Expect.GradientMatches(Bind(apart.With("x", [0, 1, 2, -1])), values);
    }

    [Fact]
    public void A_consumer_who_does_not_look_keeps_her_default()
    {
        Table choices = new Table()
            .With("occasion", [1, 1, 2, 2, 3, 3])
            .With("product", ["a", "b", "a", "b", "a", "b"])
            .With("x", [1, 2, 1, 2, 1, 2])
            .With("had", [1, 0, 0, 1, 0, 0])
            .With("chosen", [1, 0, 1, 0, 1, 0]);
        var model = new MenuModel
        {
            Outside = OutsideOption.None,
            DefaultColumn = "had",
            Attention = new("0 + x"),
            Utility = new("x"),
        };
        double logit = Literal.Logistic(0.7),
            looksAtA = Literal.Logistic(0.5),
            looksAtB = Literal.Logistic(1);
        Expect.Close(
            Math.Log(1 - looksAtA + looksAtA * logit) + Math.Log(looksAtB * logit) + Math.Log(logit),
            model
                .Bind(new MenuData { Choices = choices })
                .Evaluate(new Dictionary<string, double> { ["attention.x"] = 0.5, ["utility.x"] = -0.7 })
                .LogLikelihood,
            1e-12
        );
    }

    [Theory]
    [InlineData(OutsideOption.Observed, true)]
    [InlineData(OutsideOption.Unobserved, true)]
    [InlineData(OutsideOption.Unobserved, false)]
    [InlineData(OutsideOption.None, false)]
    public void Random_terms_are_integrated_over_each_consumers_whole_panel(OutsideOption outside, bool hasAttention)
    {
        MenuData data = Shops.Data(outside, 9, 3, consumers: 3);
        MenuModel model = new()
        {
            Outside = outside,
            Attention = hasAttention ? new("1") { Random = ["Intercept"] } : null,
            Utility = new("0 + I(-price)") { LogNormal = ["I(-price)"] },
            Draws = 4095,
        };
        var values = new Dictionary<string, double> { ["utility.I(-price)"] = -0.5, ["utility.sd(I(-price))"] = 0.7 };
        if (hasAttention)
            (values["attention.Intercept"], values["attention.sd(Intercept)"]) = (0.2, 1.2);

        // The trapezoid rule on a grid of normal values.
        Table choices = data.Choices!;
        double[] grid = [.. Enumerable.Range(-10, 21).Select(step => step * 0.5)];
        double expected = 0;
        foreach (int[][] panel in Shops.Occasions(choices).Chunk(3))
        {
            double chosen = 0,
                buying = 0;
            foreach ((double z, double y) in from z in grid from y in grid select (z, y))
            {
                double gamma = hasAttention ? Literal.Logistic(0.2 + 1.2 * y) : 1,
                    weight = Normal.PDF(0, 1, z) * Normal.PDF(0, 1, y) / 4;
                double[][] chances =
                [
                    .. panel.Select(rows =>
                        Shops.Probabilities(
                            outside,
                            [.. rows.Select(_ => gamma)],
                            [.. choices.Pick("price", rows).Select(price => -price * Math.Exp(-0.5 + 0.7 * z))]
                        )
                    ),
                ];
                chosen += panel
                    .Zip(chances)
                    .Aggregate(weight, (product, step) =>
                        product * step.Second[1 + Array.IndexOf(choices.Pick("chosen", step.First), 1)]
                    );
                buying += chances.Aggregate(weight, (product, step) => product * (1 - step[0]));
            }
            expected += Math.Log(outside == OutsideOption.Unobserved ? chosen / buying : chosen);
        }
        Expect.Close(expected, model.Bind(data).Evaluate(values).LogLikelihood, 0, 3e-3);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void Every_gradient_matches_finite_differences(OutsideOption outside, string kind)
    {
        (MenuModel model, MenuData data) = Variant(outside, kind);
        Problem problem = model.Bind(data);
        Dictionary<string, double> values = Shops.Arbitrary(problem);
        Expect.GradientMatches(problem, values);

        var workers = new Workers();
        var distance = new MenuDistance(((MenuLikelihood)problem.Likelihood(new RunOptions(), workers)).Inputs);
        double[] point = [.. problem.ParameterNames.Select(name => values[name])],
            gradient = new double[point.Length];
        distance.Evaluate(point, gradient, workers);
        foreach (int index in Enumerable.Range(0, point.Length))
        {
            double Moved(double step) =>
                distance.Evaluate(Dense.Step(point, step, Dense.Unit(point.Length, index)), new double[point.Length], workers);
            Expect.Close(Expect.Derivative(Moved, 0), gradient[index], 1e-6, 1e-7, problem.ParameterNames[index]);
        }
    }

    [Fact]
    public void The_distance_is_the_papers()
    {
        const OutsideOption Outside = OutsideOption.Unobserved;
        MenuData data = Shops.Data(Outside, 10, 4, markets: true);
        double expected = 0;
        foreach ((int[] rows, double size) in Shops.Occasions(data.Choices!).Zip(data.Occasions!.Numbers("market_size")))
        {
            double[] chances = Shops.Probabilities(Outside, data.Choices!, rows),
                sold = data.Choices!.Pick("chosen", rows);
            expected += Math.Pow((size - sold.Sum()) / size - chances[0], 2);
            expected += sold.Select(
                    (count, bought) =>
                        count
                        * rows.Select((_, k) => Math.Pow((k == bought ? 1 : 0) - chances[k + 1] / (1 - chances[0]), 2)).Sum()
                )
                .Sum();
        }
        Problem problem = Shops.Model(Outside).Bind(data);
        var distance = new MenuDistance(((MenuLikelihood)problem.Likelihood(new RunOptions(), new Workers())).Inputs);
        double[] point = [.. problem.ParameterNames.Select(name => Shops.Values(Outside)[name])];
        Expect.Close(-expected, distance.Evaluate(point, new double[point.Length], new Workers()), 1e-9);
    }

    [Fact]
    public void Neither_the_order_of_rows_nor_the_threads_change_a_bit()
    {
        (MenuModel model, _) = Variant(OutsideOption.Observed, "mixed attention");
        MenuData data = Shops.Data(OutsideOption.Observed, 600, 8, consumers: 100);
        int[] order = [.. Enumerable.Range(0, data.Choices!.RowCount)];
        new RandomStream(1, "rows").Shuffle<int>(order);
        var values = Shops.Arbitrary(model.Bind(data));
        Evaluation first = model.Bind(data).Evaluate(values, new RunOptions { Threads = 1 });
        Evaluation second = model
            .Bind(data with { Choices = MenuTables.Take(data.Choices, order) })
            .Evaluate(values, new RunOptions { Threads = 3 });
        Assert.Equal(first.LogLikelihood, second.LogLikelihood);
        Assert.Equal(first.Gradient, second.Gradient);
    }

    [Theory]
    [InlineData(-60)]
    [InlineData(40)]
    [InlineData(150)]
    public void Purchases_keep_their_digits_at_extreme_utilities(double intercept)
    {
        const OutsideOption Outside = OutsideOption.Unobserved;
        Table choices = Shops
            .Model(Outside)
            .Simulate(Shops.Values(Outside), Shops.Design(1, 11) with { MenuSize = null })
            .Choices!;
        (double[] ad, double[] price) = (choices.Numbers("ad"), choices.Numbers("price"));
        double[] chances = Literal.Logit(
            Shops.Attention(ad, price),
            [.. Shops.Utility(ad, price).Select(utility => utility - 0.5 + intercept)],
            true
        )[1..];
        var values = new Dictionary<string, double>(Shops.Values(Outside)) { ["utility.Intercept"] = intercept };
        Expect.Close(
            Math.Log(chances[Array.IndexOf(choices.Numbers("chosen"), 1)] / chances.Sum()),
            Shops.Model(Outside).Bind(new MenuData { Choices = choices }).Evaluate(values).LogLikelihood,
            1e-8
        );
    }

    private static (MenuModel Model, MenuData Data) Variant(OutsideOption outside, string kind)
    {
        MenuData data = Shops.Data(outside, 24, 13, kind == "markets" ? null : 8, kind == "markets");
        MenuModel model = Shops.Model(outside) with { Draws = 7 };
        if (kind is not ("plain" or "attention"))
        {
            model = model with
            {
                Attention = model.Attention! with { Random = ["1", "ad"], ConsumerEffects = true },
                Utility = new("price + ad + I(price^2)")
                {
                    Random = ["ad"],
                    LogNormal = ["price"],
                    ConsumerEffects = true,
                },
            };
        }
        string[] occasions = data.Choices!.Text("occasion");
        data = data with
        {
            Choices = data.Choices.With(
                "had",
                occasions.Select((occasion, row) => row > 0 && occasion != occasions[row - 1] ? 1 : 0)
            ),
        };
        return (
            kind switch
            {
                "plain" or "mixed" => model with { Attention = null },
                "default" => model with { DefaultColumn = "had" },
                _ => model with { Always = ["c"] },
            },
            data
        );
    }
}
