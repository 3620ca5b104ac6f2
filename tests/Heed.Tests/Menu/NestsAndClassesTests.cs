using Heed.Data;
using Heed.Menu;
using Heed.Results;

namespace Heed.Tests.Menu;

/// <summary>Probabilities, surplus, elasticities and posteriors against enumeration. Ten products reach the quadrature.</summary>
public class NestsAndClassesTests
{
    public static IEnumerable<object[]> Kinds =>
        from outside in Enum.GetValues<OutsideOption>()
        from hasNests in (bool[])[false, true]
        from size in ((int Classes, int Products)[])[(1, 5), (2, 5), (1, 10)]
        select new object[] { outside, hasNests, size.Classes, size.Products };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_likelihood_and_the_predictions_match(OutsideOption outside, bool hasNests, int classes, int products)
    {
        var shop = new NestedShop(outside, hasNests, classes, products);
        MenuProblem problem = shop.Model.Bind(shop.Data);
        double OverClasses(IEnumerable<int[]> panel, Func<int[], double[], double> chance) =>
            shop.Shares(panel.First())
                .Select(
                    (share, one) =>
                        panel.Aggregate(share, (product, rows) => product * chance(rows, shop.Probabilities(rows, one)))
                )
                .Sum();
        double expected = shop.Consumers()
            .Sum(panel =>
                Math.Log(OverClasses(panel, (rows, chances) => chances[shop.Chosen(rows)]))
                - (outside == OutsideOption.Unobserved ? Math.Log(OverClasses(panel, (_, chances) => 1 - chances[0])) : 0)
            );
        Expect.Close(expected, problem.Evaluate(shop.Values).LogLikelihood, 1e-9);
        Expect.GradientMatches(problem, shop.Values);
        Table predictions = problem.Predict(shop.Values);
        foreach (int[] rows in Shops.Occasions(shop.Choices))
            Assert.Equal(shop.Probabilities(rows)[1..], predictions.Pick("probability", rows), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Surplus_and_the_cost_of_inattention_match(OutsideOption outside, bool hasNests, int classes, int products)
    {
        var shop = new NestedShop(outside, hasNests, classes, products);
        MenuScenario[] scenarios =
        [
            new("dearer") { Set = new Dictionary<string, string> { ["price"] = "price + 0.5" } },
            new("alert") { FullAttention = true },
        ];
        Table welfare = shop.Model.Bind(shop.Data).WhatIf(shop.Values, new MenuWhatIf { Scenarios = scenarios }).Tables[
            "welfare"
        ];
        double Mean(Func<int[], double> value) => OverVisits(shop, outside, value) / OverVisits(shop, outside, _ => 1);
        double surplus = Mean(rows => shop.Surplus(rows)), cost = Mean(rows => shop.Surplus(rows, attends: true)) - surplus;
        double dearer = Mean(rows => shop.Surplus(rows, [.. shop.Choices.Pick("price", rows).Select(price => price + 0.5)]));
        Expect.Close(surplus, welfare.Cell("value", "baseline", "consumer surplus"), 1e-8);
        Expect.Close(cost, welfare.Cell("value", "baseline", "cost of inattention"), 1e-8);
        Expect.Close(dearer - surplus, welfare.Cell("change", "dearer", "consumer surplus"), 1e-7);
        Expect.Close(cost, welfare.Cell("change", "alert", "consumer surplus"), 1e-8);
        Assert.Equal(0, welfare.Cell("value", "alert", "cost of inattention"));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_matrix_of_elasticities_and_the_diversion_ratios_match(
        OutsideOption outside,
        bool hasNests,
        int classes,
        int products
    )
    {
        var shop = new NestedShop(outside, hasNests, classes, Math.Min(products, 7));
        Analysis answer = shop
            .Model.Bind(shop.Data)
            .WhatIf(shop.Values, new MenuWhatIf { Matrix = ["price"], Elasticities = ["price"] });
        string[] names = shop.Choices.Text("product");
        foreach (string channel in (string[])["both", "attention", "utility"])
        {
            double[] Chances(int[] rows, Func<int, bool> isChanged, double factor)
            {
                double[] price = [.. shop.Choices.Pick("price", rows).Select((old, k) => isChanged(k) ? factor * old : old)];
                return shop.Probabilities(rows, null, channel == "utility" ? null : price, channel == "attention" ? null : price);
            }

            double Sales(string product, double factor) =>
                OverVisits(shop, outside, rows =>
                    Array.FindIndex(rows, row => names[row] == product) is var k && (k >= 0 || product == "(nothing)")
                        ? Chances(rows, at => names[rows[at]] == "a", factor)[k + 1]
                        : 0
                );
            double Slope(string product) => (Sales(product, 1.0001) - Sales(product, 0.9999)) / 0.0002;
            foreach (string product in outside == OutsideOption.None ? ["a", "b", "e"] : (string[])["a", "b", "e", "(nothing)"])
            {
                Expect.Close(
                    Slope(product) / Sales(product, 1),
                    answer.Tables["elasticity_matrix"].Cell("elasticity", "price", channel, "a", product),
                    2e-5
                );
                if (product != "a")
                    Expect.Close(
                        -Slope(product) / Slope("a"),
                        answer.Tables["diversion"].Cell("ratio", "price", channel, "a", product),
                        2e-5
                    );
            }
            double own = OverVisits(
                shop,
                outside,
                rows =>
                    rows.Select(
                            (_, k) =>
                                Math.Log(
                                    Chances(rows, at => at == k, 1.0001)[k + 1] / Chances(rows, at => at == k, 0.9999)[k + 1]
                                ) / 0.0002
                        )
                        .Sum()
            );
            Expect.Close(
                own / OverVisits(shop, outside, rows => rows.Length),
                answer.Tables["elasticities"].Cell("elasticity", "price", "as observed", channel, "own"),
                2e-5
            );
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Each_consumers_class_and_attention_follow_from_Bayes_rule(
        OutsideOption outside,
        bool hasNests,
        int classes,
        int products
    )
    {
        var shop = new NestedShop(outside, hasNests, classes, products);
        Table found = shop.Model.Bind(shop.Data).Consumers(shop.Values)!;
        foreach (IGrouping<string, int[]> panel in shop.Consumers())
        {
            double Chance(int[] rows, int one) => shop.Probabilities(rows, one)[shop.Chosen(rows)];
            double[] joint =
            [
                .. shop.Shares(panel.First())
                    .Select((share, one) => panel.Aggregate(share, (product, rows) => product * Chance(rows, one))),
            ];
            double Considered(int one) =>
                panel.Sum(rows =>
                    shop.Sets(rows, one).Sum(set => set.Chance * set.Size * set.Choice[shop.Chosen(rows)]) / Chance(rows, one)
                );
            double Mean(Func<int, double> value) => joint.Select((weight, one) => weight * value(one)).Sum() / joint.Sum();
            Expect.Close(Mean(Considered) / panel.Sum(rows => rows.Length), found.Cell("attention", panel.Key), 1e-8);
            if (classes == 1)
                continue;
            Expect.Close(Mean(one => one), found.Cell("class_2", panel.Key), 1e-8);
            Expect.Close(Mean(NestedShop.PriceIn), found.Cell("utility.price", panel.Key), 1e-8);
            Expect.Close(
                0.7 * Math.Sqrt(Mean(one => one) * Mean(one => 1 - one)),
                found.Cell("sd(utility.price)", panel.Key),
                1e-5
            );
        }
    }

    [Fact]
    public void With_a_default_the_surplus_and_the_posterior_mix_looking_with_keeping()
    {
        Table choices = new Table()
            .With("occasion", [1, 1, 2, 2])
            .With("product", ["a", "b", "a", "b"])
            .With("price", [2.0, 1, 2, 1])
            .With("usual", [1, 0, 1, 0])
            .With("chosen", [1, 0, 0, 1]);
        MenuProblem problem = new MenuModel
        {
            Outside = OutsideOption.None,
            Attention = new("1"),
            DefaultColumn = "usual",
            Utility = new("price"),
            Money = "price",
        }.Bind(new MenuData { Choices = choices });
        var values = new Dictionary<string, double> { ["attention.Intercept"] = 0, ["utility.price"] = -2 };
        double cost = 0.5 * (Math.Log(Math.Exp(-4) + Math.Exp(-2)) + 4) / 2,
            kept = Literal.Logistic(-2);
        Expect.Close(
            cost,
            problem.WhatIf(values, new MenuWhatIf()).Tables["welfare"].Cell("value", "baseline", "cost of inattention"),
            1e-12
        );
        Assert.Equal(
            [(1 + kept / (1 + kept)) / 2, 1],
            problem.Consumers(values)!.Numbers("attention"),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }

    private static double OverVisits(NestedShop shop, OutsideOption outside, Func<int[], double> value) =>
        Shops
            .Occasions(shop.Choices)
            .Sum(rows => value(rows) / (outside == OutsideOption.Unobserved ? 1 - shop.Probabilities(rows)[0] : 1));
}
