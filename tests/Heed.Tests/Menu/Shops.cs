using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;

namespace Heed.Tests.Menu;

/// <summary>Small menus, and the model's probabilities on them by a sum over all consideration sets.</summary>
internal static class Shops
{
    public static MenuModel Model(OutsideOption outside) =>
        new()
        {
            Outside = outside,
            Attention = new("ad + menu_sum(ad) + menu_size + menu_max(price)"),
            Utility = new("price + ad"),
        };

    public static Dictionary<string, double> Values(OutsideOption outside)
    {
        var values = new Dictionary<string, double>
        {
            ["attention.Intercept"] = 0.3,
            ["attention.ad"] = 1.1,
            ["attention.menu_sum(ad)"] = -0.2,
            ["attention.menu_size"] = -0.05,
            ["attention.menu_max(price)"] = 0.1,
            ["utility.price"] = -0.8,
            ["utility.ad"] = 0.4,
        };
        if (outside != OutsideOption.None)
            values["utility.Intercept"] = 0.5;
        return values;
    }

    public static MenuSimulation Design(int occasions, int products, int? consumers = null, bool markets = false) =>
        new()
        {
            Occasions = occasions,
            Consumers = consumers,
            Products = [.. Enumerable.Range(0, products).Select(index => ((char)('a' + index)).ToString())],
            MenuSize = (1, products),
            Covariates = new Dictionary<string, string> { ["ad"] = "bernoulli(0.3)", ["price"] = "uniform(0, 3)" },
            OccasionCovariates = new Dictionary<string, string>
            {
                [markets ? "market_size" : "rush"] = markets ? "poisson(30)" : "bernoulli(0.5)",
            },
        };

    public static MenuData Data(
        OutsideOption outside,
        int occasions,
        int products,
        int? consumers = null,
        bool markets = false
    ) => Model(outside).Simulate(Values(outside), Design(occasions, products, consumers, markets));

    /// <summary>The rows of each occasion.</summary>
    public static int[][] Occasions(Table choices) =>
        [.. choices.Text("occasion").Index().GroupBy(row => row.Item, row => row.Index).Select(group => group.ToArray())];

    public static double[] Pick(this Table table, string column, int[] rows)
    {
        double[] values = table.Numbers(column);
        return [.. rows.Select(row => values[row])];
    }

    public static double[] Attention(double[] ad, double[] price) =>
        [.. ad.Select(own => Literal.Logistic(0.3 + 1.1 * own - 0.2 * ad.Sum() - 0.05 * ad.Length + 0.1 * price.Max()))];

    public static double[] Utility(double[] ad, double[] price) => [.. price.Select((own, k) => 0.5 - 0.8 * own + 0.4 * ad[k])];

    /// <summary>Nothing first, then each product, under <see cref="Values"/>.</summary>
    public static double[] Probabilities(OutsideOption outside, double[] attention, double[] utility)
    {
        double[] chances = Literal.Logit(attention, utility, outside != OutsideOption.None);
        return outside == OutsideOption.None ? [0, .. chances.Skip(1).Select(chance => chance / (1 - chances[0]))] : chances;
    }

    public static double[] Probabilities(OutsideOption outside, Table choices, int[] rows)
    {
        (double[] ad, double[] price) = (choices.Pick("ad", rows), choices.Pick("price", rows));
        return Probabilities(outside, Attention(ad, price), Utility(ad, price));
    }

    public static Dictionary<string, double> Arbitrary(Problem problem)
    {
        var random = new RandomStream(1, "arbitrary");
        return problem.ParameterNames.ToDictionary(
            name => name,
            name => name.Contains(".sd(") ? random.Uniform(0.3, 0.8) : random.Uniform(-0.4, 0.4)
        );
    }

    /// <summary>The value in the one row of a result whose labels are all of these.</summary>
    public static double Cell(this Table table, string column, params string[] labels) =>
        table.Numbers(column)[
            Enumerable
                .Range(0, table.RowCount)
                .Single(row => labels.Index().All(label => table.Columns[label.Index].Text(row) == label.Item))
        ];
}
