using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>A fit in probabilities: each product's share and attention, and what each 0/1 variable does to attention.</summary>
internal static class FitOverview
{
    private const int MostMenus = 20_000;
    private const int MostCharted = 40;

    public static FitResult AddTo(FitResult fit, Setting setting, Workers workers)
    {
        workers.Report("Fitted shares");
        MenuSystem system = setting.System;
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        var prediction = new Prediction(system, setting.Draws, point, workers);
        Table products = Products(setting, prediction);
        double[] observed = products.Numbers("observed"),
            fitted = products.Numbers("fitted"),
            ends = [0, Math.Max(observed.Max(), fitted.Max())];
        List<Plot> plots =
        [
            new Plot.Curves(
                "Shares",
                "Each product's share of the choices from the menus that offered it.",
                "Fitted share",
                "Observed share",
                [
                    new Series("products", fitted, observed) { Style = SeriesStyle.Dots },
                    new Series("a perfect fit", ends, ends) { Style = SeriesStyle.Dashed },
                ]
            ),
        ];
        List<string> findings = [];
        if (
            system.Attention is not null
            && !fit.Parameters.Take(system.Attention.EndParameter).Any(row => row.Status == ParameterStatus.Unidentified)
        )
        {
            findings =
            [
                Considered(setting, prediction),
                .. Lever.All(system).Select(lever => OfLever(lever, setting, point)).OfType<string>(),
            ];
            var rows = products
                .Text("product")
                .Zip(products.Numbers("attention"), (name, chance) => (name, new Interval(chance)));
            plots.Add(
                new Plot.Intervals(
                    "Attention",
                    "The mean chance that a product is considered when it is on the menu; the best sellers come first.",
                    "Chance of being considered",
                    [.. rows.Take(MostCharted)]
                )
            );
        }
        return fit with
        {
            Parts =
            [
                new ResultTable("products", "Products, on the menus that offered them", products) { Shown = 10 },
                .. fit.Parts,
            ],
            Plots = plots,
            Findings = [.. findings, .. fit.Findings],
        };
    }

    private static Table Products(Setting setting, Prediction prediction)
    {
        (MenuSystem system, Purchases purchases, Menus menus) = (setting.System, setting.Purchases, setting.System.Menus);
        var sums = new (double People, double Bought, double Fitted, double Attention)[menus.Products.Count];
        foreach ((int menu, int position, _) in DesignMoments.Neighbours(menus))
        {
            bool isConditional = system.Outside == OutsideOption.Unobserved;
            double people = purchases.Weight[menu] * (isConditional ? purchases.Total[menu] : 1);
            ref var sum = ref sums[menus.Product[position]];
            sum.People += people;
            sum.Bought += purchases.Weight[menu] * purchases.Bought![position];
            sum.Fitted += people * prediction.Probability[position] / (isConditional ? prediction.Purchase[menu] : 1);
            sum.Attention += people * prediction.Attention[position];
        }
        var rows = sums.Index().Where(entry => entry.Item.People > 0).OrderByDescending(entry => entry.Item.Bought).ToArray();
        Table table = new Table()
            .With("product", rows.Select(row => menus.Products[row.Index]))
            .With("offered", rows.Select(row => row.Item.People))
            .With("observed", rows.Select(row => row.Item.Bought / row.Item.People))
            .With("fitted", rows.Select(row => row.Item.Fitted / row.Item.People));
        return system.Attention is null
            ? table
            : table.With("attention", rows.Select(row => row.Item.Attention / row.Item.People));
    }

    private static string Considered(Setting setting, Prediction prediction)
    {
        (Menus menus, double[] weight) = (setting.System.Menus, setting.Purchases.Weight);
        double Mean(Func<int, double> ofMenu) => menus.All.Sum(menu => weight[menu] * ofMenu(menu)) / weight.Sum();
        double considered = Mean(menu => menus.Positions(menu).Sum(position => prediction.Attention[position])),
            offered = Mean(menu => menus.Size(menu));
        return $"On average a consumer considers {Words.Number(considered)} of the {Words.Number(offered)} products on "
            + $"her menu ({Words.Percent(considered / offered)}).";
    }

    // One product of each sampled menu has the variable switched off and on; the others stay as they were.
    private static string? OfLever(Lever lever, Setting setting, double[] point)
    {
        MenuSystem system = setting.System;
        if (
            lever is not { IsBinary: true, InAttention: not null }
            || system.Model.DefaultColumn is not null
            || lever.Obstacle(system) is not null
        )
            return null;
        var offer = new Offer(system, setting.Draws, point);
        var random = new RandomStream(0, "overview");
        double[] attention = [0, 0],
            chosen = [0, 0];
        double total = 0;
        foreach (int menu in system.Menus.Sample(Math.Clamp(MostMenus * 4 / system.Menus.Largest / system.Draws, 300, MostMenus)))
        {
            offer.Open(menu);
            (int row, double weight) = (random.Below(offer.Size), setting.Purchases.Weight[menu] * offer.Size);
            if (system.Rows.Attention!.Certain[system.Menus.First(menu) + row])
                continue;
            for (int value = 0; value <= 1; value++)
            {
                offer.Set(lever, row, value);
                offer.Evaluate();
                attention[value] += weight * offer.Attention[row];
                chosen[value] += weight * offer.Probability[row];
            }
            total += weight;
        }
        string Change(double[] sums) => $"from about {Words.Percent(sums[0] / total)} to {Words.Percent(sums[1] / total)}";
        return total > 0
            ? $"Switching {Words.Quote(lever.Name)} on for one product takes its chance of being considered "
                + $"{Change(attention)}, and of being chosen {Change(chosen)}."
            : null;
    }
}
