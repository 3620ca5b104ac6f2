using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Menu;

/// <summary>
/// Finds columns that seem to say, under any header, that a product was not there: it never sells on their rows.
/// </summary>
/// <param name="product">The product of each row.</param>
/// <param name="isChosen">Whether each row has a sale.</param>
/// <param name="warnings">Receives the warnings.</param>
internal sealed class UnsoldRows(Column product, bool[] isChosen, ICollection<Diagnostic> warnings)
{
    private const double SalesWithHint = 3;
    private const double Unlikely = 0.05;
    private const int MostLevels = 5;

    private static readonly string[] PriceWords = ["price", "prices", "cost", "fare", "fee"];

    private readonly int[][] rowsByProduct = [.. product.Rows.GroupBy(product.Text).Select(rows => rows.ToArray())];

    /// <summary>Checks a column that nothing reads. Under a header that hints at availability, 0 and 1 are refused.</summary>
    public void CheckUnnamed(Column column)
    {
        bool isHinted = Availability.IsHintedBy(column.Name);
        if (column.Rows.All(row => column.YesOrNo(row) is not null || (isHinted && column.IsNumber(row))))
            CheckFlags(column, isHinted);
        else if (!column.Rows.Any(column.IsNumber))
            CheckWords(column);
    }

    /// <summary>Warns where products that have a price elsewhere are free on some rows, and no one takes them.</summary>
    public void CheckPrices(Column column)
    {
        if (!HeaderWords.Of(column.Name).Intersect(PriceWords).Any())
            return;
        IEnumerable<int> RowsWith(int[] rows, int sign) =>
            rows.Where(row => column.TryNumber(row, out double price) && Math.Sign(price) == sign);
        int[] free = [.. rowsByProduct.Where(rows => RowsWith(rows, 1).Any()).SelectMany(rows => RowsWith(rows, 0)).Order()];
        if (free.Length > 0 && !free.Any(row => isChosen[row]))
            warnings.Add(MenuDataText.FreeAndUnsold(column, product.Text(free[0]), free[0]));
    }

    private void CheckFlags(Column column, bool isHinted)
    {
        foreach (bool side in (ReadOnlySpan<bool>)[false, true])
        {
            bool IsMarked(int row) => (column.YesOrNo(row) ?? true) == side;

            // A copy of the choices, or a ranking, leaves nothing to choose from.
            if (column.Rows.All(row => IsMarked(row) || isChosen[row]))
                continue;
            if (isHinted && LostSales(IsMarked) >= SalesWithHint)
                throw column.Error(
                    column.Rows.First(IsMarked),
                    "may take a product off the menu, since it is never chosen there.",
                    MenuDataText.AvailabilityRemedy(column)
                );
            if (ChanceOfNoSale(IsMarked) < Unlikely)
                warnings.Add(MenuDataText.LikeAvailability(column, column.Text(column.Rows.First(IsMarked)), isText: false));
        }
    }

    private void CheckWords(Column column)
    {
        string[] levels = [.. column.Rows.Select(column.Text).Distinct()];
        HashSet<string> sold = [.. column.Rows.Where(row => isChosen[row]).Select(column.Text)];
        bool leavesAChoice = column.Rows.Any(row => !isChosen[row] && sold.Contains(column.Text(row)));

        // Each level is one more chance of a false alarm.
        bool IsUnlikely(string level) =>
            levels.Length <= MostLevels && ChanceOfNoSale(row => column.Text(row) == level) < Unlikely / levels.Length;
        foreach (string level in leavesAChoice ? levels.Except(sold) : [])
        {
            if (Availability.SaysOff(level) || IsUnlikely(level))
                warnings.Add(MenuDataText.LikeAvailability(column, level, isText: true));
        }
    }

    // Of the products that never sell on marked rows, the sales that those rows would have by their share.
    private double LostSales(Func<int, bool> isMarked) =>
        rowsByProduct
            .Where(rows => !rows.Any(row => isChosen[row] && isMarked(row)))
            .Sum(rows => (double)rows.Count(row => isChosen[row]) * rows.Count(isMarked) / rows.Length);

    // The chance that sales which fell at random on each product's rows would miss the marked ones; 1 if they do not.
    private double ChanceOfNoSale(Func<int, bool> isMarked)
    {
        double chance = 1;
        foreach (int[] rows in rowsByProduct)
        {
            (int left, int marked) = (rows.Length, rows.Count(isMarked));
            foreach (int sale in rows.Where(row => isChosen[row]))
            {
                if (isMarked(sale))
                    return 1;
                chance *= 1 - (double)marked / left--;
            }
        }
        return chance;
    }
}
