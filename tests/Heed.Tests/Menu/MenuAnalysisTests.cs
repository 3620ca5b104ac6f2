using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Results;

namespace Heed.Tests.Menu;

public class MenuAnalysisTests
{
    private const OutsideOption Observed = OutsideOption.Observed;

    private static readonly MenuData Data = Shops.Data(Observed, 25, 5);
    private static readonly MenuProblem Problem = Shops.Model(Observed).Bind(Data);
    private static readonly Dictionary<string, double> Values = Shops.Values(Observed);

    private static readonly (string[] Product, double[] Ad, double[] Price)[] Menus =
    [
        .. Shops
            .Occasions(Data.Choices!)
            .Select(rows =>
                (
                    rows.Select(row => Data.Choices!.Text("product")[row]).ToArray(),
                    Data.Choices!.Pick("ad", rows),
                    Data.Choices!.Pick("price", rows)
                )
            ),
    ];

    [Fact]
    public void Scenarios_match_sums_over_sets_and_the_menu_variables_follow()
    {
        MenuScenario[] scenarios =
        [
            new("dearer")
            {
                Set = new Dictionary<string, string> { ["price"] = "price * 2", ["ad"] = "1" },
                Products = ["a"],
            },
            new("fewer") { Remove = ["a", "b"] },
            new("more") { Add = [new("new", "a") { Set = new Dictionary<string, string> { ["price"] = "0.5" } }] },
            new("awake") { FullAttention = true },
        ];
        Analysis analysis = Problem.WhatIf(Values, new MenuWhatIf { Scenarios = scenarios });
        void Check(string name, Func<(string Product, double Ad, double Price), IEnumerable<(double Ad, double Price)>> edit)
        {
            double expected = Menus
                .Select(menu => menu.Product.Zip(menu.Ad, menu.Price).SelectMany(edit).ToArray())
                .Average(rows =>
                    rows.Length == 0 ? 0 : Chances([.. rows.Select(row => row.Ad)], [.. rows.Select(row => row.Price)]).Sum()
                );
            Expect.Close(expected, analysis.Tables["scenarios"].Cell("value", name, "chance of a purchase"), 1e-9, 0, name);
        }

        Check("dearer", row => [row.Product == "a" ? (1, 2 * row.Price) : (row.Ad, row.Price)]);
        Check("fewer", row => row.Product is "a" or "b" ? [] : [(row.Ad, row.Price)]);
        Check("more", row => row.Product == "a" ? [(row.Ad, row.Price), (row.Ad, 0.5)] : [(row.Ad, row.Price)]);
        Expect.Close(
            Menus.Average(menu => 1 - 1 / (1 + Shops.Utility(menu.Ad, menu.Price).Sum(Math.Exp))),
            analysis.Tables["scenarios"].Cell("value", "awake", "chance of a purchase"),
            1e-9
        );
        Assert.Equal(0, analysis.Tables["shares"].Cell("value", "fewer", "a"));
        Assert.True(analysis.Tables["shares"].Cell("value", "more", "new") > 0);
    }

    [Theory]
    [InlineData("both", 1, 1)]
    [InlineData("attention", 1, 0)]
    [InlineData("utility", 0, 1)]
    public void Elasticities_follow_the_papers_definitions(string channel, int inAttention, int inUtility)
    {
        Table table = Problem.WhatIf(Values, new MenuWhatIf { Elasticities = ["ad", "price"] }).Tables["elasticities"];
        List<double> own = [],
            cross = [],
            total = [],
            ownPrice = [];
        foreach (((_, double[] ad, double[] price), int row) in Menus.SelectMany(menu => menu.Ad.Select((_, row) => (menu, row))))
        {
            double[] Only(double value) => [.. ad.Select((_, k) => k == row ? value : 0)];
            double[] before = Chances(Only(0), price),
                after =
                    Literal.Logit(Shops.Attention(Only(inAttention), price), Shops.Utility(Only(inUtility), price), true)[1..];
            own.Add(after[row] / before[row] - 1);
            total.Add(after.Sum() / before.Sum() - 1);
            if (ad.Length > 1)
                cross.Add((after.Sum() - after[row]) / (before.Sum() - before[row]) - 1);
            double[] Raised(double log) => [.. price.Select((value, k) => k == row ? value * Math.Exp(log) : value)];
            ownPrice.Add(
                Expect.Derivative(
                    log =>
                        Math.Log(
                            Literal.Logit(
                                Shops.Attention(ad, Raised(inAttention * log)),
                                Shops.Utility(ad, Raised(inUtility * log)),
                                true
                            )[1 + row]
                        ),
                    0,
                    1e-5
                )
            );
        }
        Expect.Close(own.Average(), table.Cell("elasticity", "ad", "as observed", channel, "own"), 1e-8);
        Expect.Close(cross.Average(), table.Cell("elasticity", "ad", "as observed", channel, "cross"), 1e-7);
        Expect.Close(total.Average(), table.Cell("elasticity", "ad", "as observed", channel, "total"), 1e-7);
        Expect.Close(ownPrice.Average(), table.Cell("elasticity", "price", "as observed", channel, "own"), 1e-4);
    }

    [Fact]
    public void An_elasticity_in_a_context_has_its_closed_form_and_the_delta_methods_interval()
    {
        var model = new MenuModel { Attention = new("0 + ad:rush"), Utility = new("price") };
        MenuProblem problem = model.Bind(Shops.Data(Observed, 1500, 3));
        FitResult fit = problem.Fit(new FitOptions { Starts = 1 });
        var question = new MenuWhatIf
        {
            Elasticities = ["ad"],
            At = new Dictionary<string, IReadOnlyList<string>> { ["rush"] = ["0", "2"] },
        };
        Table table = problem.WhatIf(fit, question).Tables["attention_elasticities"];
        double attention = Literal.Logistic(2 * fit["attention.ad:rush"].Estimate),
            error = 4 * attention * (1 - attention) * fit["attention.ad:rush"].StdError!.Value;
        Assert.Equal(0, table.Cell("elasticity", "ad", "rush = 0", "attention", "own"));
        Expect.Close(2 * attention - 1, table.Cell("elasticity", "ad", "rush = 2", "attention", "own"), 1e-9);
        Expect.Close(2 * attention - 1 + 1.96 * error, table.Cell("upper", "ad", "rush = 2", "attention", "own"), 1e-4);
    }

    [Fact]
    public void The_elasticity_by_sales_is_that_of_each_products_aggregate_sales()
    {
        // The sales of every row, each with its own price alone raised.
        double LogSales(double log) =>
            Math.Log(
                Menus.Sum(menu =>
                    menu.Price.Select((_, row) =>
                            Chances(menu.Ad, [.. menu.Price.Select((price, k) => k == row ? price * Math.Exp(log) : price)])[row]
                        )
                        .Sum()
                )
            );
        Table table = Problem.WhatIf(Values, new MenuWhatIf { Elasticities = ["price"] }).Tables["elasticities"];
        Expect.Close(
            Expect.Derivative(LogSales, 0, 1e-5),
            table.Cell("elasticity", "price", "as observed", "both", "own_by_sales"),
            1e-4
        );
    }

    [Fact]
    public void Recommendations_reach_the_revenue_of_exhaustive_search()
    {
        Analysis analysis = Problem.Recommend(
            Values,
            new MenuRecommendation("ad")
            {
                Revenue = "price",
                Most = 2,
                Segments = ["rush"],
            }
        );
        double Revenue(double[] ad, double[] price) => Chances(ad, price).Zip(price, (chance, paid) => chance * paid).Sum();
        double[] OfSize(double[] price, params int[] sizes) =>
            [
                .. Enumerable
                    .Range(0, 1 << price.Length)
                    .Where(set => sizes.Contains(int.PopCount(set)))
                    .Select(set => Revenue([.. price.Select((_, k) => (double)(set >> k & 1))], price)),
            ];
        Table policies = analysis.Tables["policies"];
        Expect.Close(Menus.Sum(menu => Revenue(menu.Ad, menu.Price)), policies.Cell("revenue", "actual"), 1e-9);
        Expect.Close(Menus.Sum(menu => OfSize(menu.Price, 0, 1, 2).Max()), policies.Cell("revenue", "best products"), 1e-9);
        Expect.Close(Menus.Average(menu => OfSize(menu.Price, 1).Average()), analysis.Tables["curve"].Cell("mean", "1"), 1e-9);
        Expect.Close(Menus.Length * analysis.Tables["curve"].Numbers("mean").Max(), policies.Cell("revenue", "uniform"), 1e-9);
        double[] finerAndFiner = policies.Numbers("revenue")[1..];
        Assert.Equal(finerAndFiner.Order(), finerAndFiner);
        Assert.Equal([Menus.Length, 0], analysis.Numbers.Values);
    }

    [Fact]
    public void A_swap_repairs_a_greedy_first_choice()
    {
        // Item 0 is best alone, but 1 and 2 are the best pair.
        double[] worth = [0, 5, 4, 6, 4, 6, 9, 1];
        (bool[] set, double value) = new SetSearch(3, 2, marks =>
            worth[marks.Select((marked, k) => marked ? 1 << k : 0).Sum()]
        ).Greedy();
        Assert.Equal([false, true, true], set);
        Assert.Equal(9, value);
    }

    [Fact]
    public void Each_recorded_purchase_stands_for_the_visits_behind_it()
    {
        const OutsideOption Outside = OutsideOption.Unobserved;
        Analysis analysis = Shops.Model(Outside).Bind(Shops.Data(Outside, 25, 4)).Recommend(Values, new MenuRecommendation("ad"));
        Expect.Close(25, analysis.Tables["policies"].Cell("sales", "actual"), 1e-12);
        Assert.Contains(analysis.Warnings, warning => warning.Contains("market_size"));
    }

    private static double[] Chances(double[] ad, double[] price) =>
        Literal.Logit(Shops.Attention(ad, price), Shops.Utility(ad, price), true)[1..];
}
