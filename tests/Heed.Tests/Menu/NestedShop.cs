using Heed.Data;
using Heed.Menu;
using Heed.Numerics;

namespace Heed.Tests.Menu;

/// <summary>A shop with nests and classes, whose probabilities and surplus come from a sum over all consideration sets.</summary>
internal sealed class NestedShop(OutsideOption outside, bool hasNests, int classes, int products = 5)
{
    private static readonly string[][] Nests = [["a", "b"], ["c", "d", "g"], ["h", "i"]];

    public MenuModel Model { get; } =
        new()
        {
            Outside = outside,
            Classes = classes,
            Membership = "age",
            Attention = new("ad + price"),
            Utility = new("0 + price + ad") { ByClass = ["price"] },
            Money = "price",
            ScaleForEachNest = hasNests,
            Nests = Nests
                .Take(hasNests ? (products > 8 ? 3 : 2) : 0)
                .ToDictionary(nest => nest[0], IReadOnlyList<string> (nest) => [.. nest.Where(name => name[0] - 'a' < products)]),
        };

    public Dictionary<string, double> Values => field ??= FindValues();

    public MenuData Data => field ??= Model.Simulate(Values, Design(products > 8 ? 9 : 30));

    public Table Choices => Data.Choices!;

    public MenuSimulation Design(int occasions) =>
        Shops.Design(occasions, products, occasions / 3) with
        {
            MenuSize = (products > 8 ? products - 1 : 2, products),
            ConsumerCovariates = new Dictionary<string, string> { ["age"] = "normal(0, 1)" },
        };

    public static double PriceIn(int one) => -0.8 - 0.7 * one;

    public double[] Shares(int[] rows)
    {
        double age = Choices.Find("age") is null
            ? Data.Occasions!.Numbers("age")[Array.IndexOf(Data.Occasions.Text("occasion"), Choices.Text("occasion")[rows[0]])]
            : Choices.Numbers("age")[rows[0]];
        return classes == 1 ? [1] : [1 - Literal.Logistic(-0.3 + 0.6 * age), Literal.Logistic(-0.3 + 0.6 * age)];
    }

    /// <summary>
    /// Every set that a class may consider, with its chance, the choice probabilities (nothing first) and its log-sum.
    /// </summary>
    public IEnumerable<(double Chance, int Size, double[] Choice, double LogSum)> Sets(
        int[] rows,
        int one,
        double[]? noticedPrice = null,
        double[]? paidPrice = null,
        bool attends = false
    )
    {
        (double[] ad, double[] price, string[] names) = (
            Choices.Pick("ad", rows),
            Choices.Pick("price", rows),
            [.. rows.Select(row => Choices.Text("product")[row])]
        );
        double[] attention =
        [
            .. ad.Select((own, k) => attends ? 1 : Literal.Logistic(0.9 - one + 1.1 * own - 0.3 * (noticedPrice ?? price)[k])),
        ];
        double[] utility = [.. ad.Select((own, k) => PriceIn(one) * (paidPrice ?? price)[k] + 0.4 * own)];
        int NestOf(int k) =>
            hasNests && Array.FindIndex(Nests, nest => nest.Contains(names[k])) is >= 0 and var nest ? nest : -1 - k;
        double Scale(int nest) => nest < 0 ? 1 : 0.3 + 0.45 * nest;
        double some =
            outside == OutsideOption.None ? 1 - attention.Aggregate(1.0, (product, chance) => product * (1 - chance)) : 1;
        for (int set = outside == OutsideOption.None ? 1 : 0; set < 1 << rows.Length; set++)
        {
            int[] members = [.. Enumerable.Range(0, rows.Length).Where(k => (set >> k & 1) == 1)];
            var sums = members
                .GroupBy(NestOf)
                .ToDictionary(nest => nest.Key, nest => nest.Sum(k => Math.Exp(utility[k] / Scale(nest.Key))));
            double nothing = outside == OutsideOption.None ? 0 : 1,
                total = nothing + sums.Sum(nest => Math.Pow(nest.Value, Scale(nest.Key)));
            double Choice(int k) =>
                members.Contains(k)
                    ? Math.Exp(utility[k] / Scale(NestOf(k))) * Math.Pow(sums[NestOf(k)], Scale(NestOf(k)) - 1) / total
                    : 0;
            double chance = attention
                .Select((gamma, k) => members.Contains(k) ? gamma : 1 - gamma)
                .Aggregate(1 / some, (a, b) => a * b);
            yield return (chance, members.Length, [nothing / total, .. rows.Select((_, k) => Choice(k))], Math.Log(total));
        }
    }

    /// <summary>Nothing first, then each product; in one class, or over all.</summary>
    public double[] Probabilities(int[] rows, int? one = null, double[]? noticedPrice = null, double[]? paidPrice = null)
    {
        var sums = new double[rows.Length + 1];
        foreach ((int index, double share) in Shares(rows).Index().Where(entry => entry.Index == (one ?? entry.Index)))
        {
            foreach (var set in Sets(rows, index, noticedPrice, paidPrice))
                Dense.AddScaled(sums, set.Chance * (one is null ? share : 1), set.Choice);
        }
        return sums;
    }

    public double Surplus(int[] rows, double[]? price = null, bool attends = false) =>
        Shares(rows)
            .Select(
                (share, one) => share * Sets(rows, one, price, price, attends).Sum(set => set.Chance * set.LogSum) / -PriceIn(one)
            )
            .Sum();

    public int Chosen(int[] rows) => 1 + Array.IndexOf(Choices.Pick("chosen", rows), 1);

    public IEnumerable<IGrouping<string, int[]>> Consumers() =>
        Shops.Occasions(Choices).GroupBy(rows => Choices.Text("consumer")[rows[0]]);

    private Dictionary<string, double> FindValues()
    {
        var values = new Dictionary<string, double> { ["utility.ad"] = 0.4 };
        for (int one = 0; one < classes; one++)
        {
            string mark = classes == 1 ? "" : $"@{one + 1}";
            (values[$"attention.Intercept{mark}"], values[$"attention.ad{mark}"]) = (0.9 - one, 1.1);
            (values[$"attention.price{mark}"], values[$"utility.price{mark}"]) = (-0.3, PriceIn(one));
        }
        if (classes > 1)
            (values["class.Intercept@2"], values["class.age@2"]) = (-0.3, 0.6);
        foreach ((int nest, string name) in Model.Nests.Keys.Index())
            values[$"nest.scale[{name}]"] = 0.3 + 0.45 * nest;
        return values;
    }
}
