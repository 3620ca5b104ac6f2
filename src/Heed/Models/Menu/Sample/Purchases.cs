using Heed.Data;

namespace Heed.Menu;

/// <summary>What was bought from each menu, how much each menu counts, and how many people faced it.</summary>
internal sealed class Purchases
{
    private const int LargestMarket = 1_000_000_000;

    private readonly Menus menus;

    /// <summary>
    /// Reads the weights and market sizes, and with <paramref name="readChoices"/> the column "chosen" if there is one.
    /// </summary>
    public Purchases(Menus menus, OutsideOption outside, string? weights, bool readChoices = true)
    {
        this.menus = menus;
        Weight = weights is null ? [.. menus.All.Select(_ => 1.0)] : menus.PerMenu(weights, "data.weights", ReadWeight);
        if (Weight.Sum() == 0)
            throw InputException.AtKey("data.weights", "Every weight is 0.", "Name another column.");
        if (outside == OutsideOption.Unobserved && ListsMarkets(menus))
            MarketSize = menus.PerMenu("market_size", "data.occasions", ReadMarketSize);
        ByOccasion =
        [
            .. menus.All.GroupBy(menu => menus.Occasion[menu]).OrderBy(group => group.Key).Select(group => group.ToArray()),
        ];
        foreach (int[] shared in ByOccasion.Where(shared => shared.Length > 1))
            CheckShared(shared);

        Total = new int[menus.Count];
        if (!readChoices || menus.Choices.Find("chosen") is not { } chosen)
            return;
        Bought = Array.ConvertAll(menus.Row, row => MarketSize is null ? ReadOne(chosen, row) : ReadCount(chosen, row));
        foreach (int menu in menus.All)
            Total[menu] = MarketSize is null
                ? CountOne(menu, outside)
                : (int)Math.Min(int.MaxValue, menus.Positions(menu).Sum(position => (long)Bought[position]));
        foreach (int[] market in MarketSize is null ? [] : ByOccasion)
        {
            long sold = market.Sum(menu => (long)Total[menu]);
            if (sold > MarketSize![market[0]])
                throw menus.Error(
                    market[0],
                    $"There are {Words.Count(sold, "purchase")} on {menus.Name(market[0])}, "
                        + $"but its market_size is {Words.Exact(MarketSize[market[0]])}.",
                    "The market size counts everyone who could have bought."
                );
        }
    }

    /// <summary>The purchases at each position; null where the data hold no choices.</summary>
    public int[]? Bought { get; }

    /// <summary>The purchases from each menu.</summary>
    public int[] Total { get; }

    /// <summary>The weight of each menu.</summary>
    public double[] Weight { get; }

    /// <summary>The size of each menu's market; null without market sizes.</summary>
    public double[]? MarketSize { get; }

    /// <summary>The menus of each occasion: one, unless a market lists its purchasers apart.</summary>
    public int[][] ByOccasion { get; }

    public bool HasWholeWeights => Array.TrueForAll(Weight, double.IsInteger);

    public static bool ListsMarkets(Menus menus) => menus.Find("market_size") is not null;

    /// <summary>How much of its market's purchasers a menu stands for. The shares of one occasion sum to 1.</summary>
    public double[] SharesOf(int[] market)
    {
        double sold = market.Sum(menu => (double)Total[menu]);
        return Array.ConvertAll(market, menu => sold > 0 ? Total[menu] / sold : 1.0 / market.Length);
    }

    private static double ReadWeight(Column column, int row) =>
        column.Number(row) is >= 0 and var weight ? weight : throw column.Error(row, "is a negative weight.", "Give 0 or more.");

    private static double ReadMarketSize(Column column, int row) =>
        column.Number(row) is > 0 and <= LargestMarket and var size
            ? size
            : throw column.Error(
                row,
                "is not a market size.",
                $"Give the number of people who could have bought, above 0 and up to {Words.Count(LargestMarket)}."
            );

    private static int ReadOne(Column column, int row) =>
        column.Flag(row, "Numbers of purchases need outside = \"unobserved\" and a column market_size.") ? 1 : 0;

    private static int ReadCount(Column column, int row) =>
        column.Number(row) is >= 0 and <= LargestMarket and var count && double.IsInteger(count)
            ? (int)count
            : throw column.Error(row, "is not a number of purchases.", "Give a whole number, 0 or more.");

    private void CheckShared(int[] shared)
    {
        if (MarketSize is null)
            throw menus.Error(
                shared[1],
                $"The rows of {menus.Name(shared[1])} name more than one consumer.",
                "Give each occasion an identifier of its own; only a market with a market_size may hold several consumers."
            );
        if (
            Array.FindIndex(shared, menu => MarketSize[menu] != MarketSize[shared[0]] || Weight[menu] != Weight[shared[0]])
            is var odd
                and >= 0
        )
            throw menus.Error(
                shared[odd],
                $"The market size or the weight changes within {menus.Name(shared[odd])}.",
                "Give each occasion one value."
            );
    }

    private int CountOne(int menu, OutsideOption outside)
    {
        ReadOnlySpan<int> bought = Bought.AsSpan(menus.First(menu), menus.Size(menu));
        int count = bought.Count(1);
        if (count > 1)
        {
            int[] rows =
            [
                .. menus
                    .Positions(menu)
                    .Where(position => Bought![position] == 1)
                    .Select(position => menus.Row[position])
                    .Order(),
            ];
            throw menus.Choices.Origin.Error(
                rows[1],
                $"There are {Words.Count(count)} chosen rows on {menus.Name(menu)}; "
                    + $"the first is on line {Words.Exact(menus.Choices.Origin.LineOf(rows[0]))}.",
                "Make each purchase an occasion of its own, or give a market_size with outside = \"unobserved\"."
            );
        }
        return count == 1 || outside == OutsideOption.Observed
            ? count
            : throw menus.Error(
                menu,
                $"Nothing is chosen on {menus.Name(menu)}.",
                "Mark the chosen row, or set outside = \"observed\" if people may buy nothing."
            );
    }
}
