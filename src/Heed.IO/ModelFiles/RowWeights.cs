using Heed.Data;
using Heed.IO.Tables;

namespace Heed.IO.Studies;

/// <summary>Every row counts once, so a column that seems to say otherwise is reported, and refused where it holds 0.</summary>
internal static class RowWeights
{
    private static readonly string[] Weights =
        ["weight", "weights", "wt", "wgt", "pweight", "fweight", "sampleweight", "samplingweight", "surveyweight"];

    private static readonly string[] Counts = ["count", "n", "number", "freq", "nstores", "numstores", "opened", "closed"];

    public static void Check(Table table, IReadOnlyCollection<string> used, Reading reading)
    {
        bool countsStores = reading.Key is "openings" or "closings",
            isMenu = reading.Key is "choices" or "occasions";
        foreach (Column column in table.Columns.Where(column => !column.IsOrdinary))
        {
            string name = string.Concat(HeaderWords.Of(column.Name));
            if (
                !(Weights.Contains(name) || (countsStores && Counts.Contains(name)))
                || used.Contains(column.Name, StringComparer.OrdinalIgnoreCase)
                || !column.Rows.Any(row => column.TryNumber(row, out double value) && value != 1)
                || (isMenu && VariesWithinOccasions(table, column))
            )
                continue;
            string remedy =
                (isMenu ? $"To weight the occasions, set [data] weights = \"{column.Name}\"" : "Give a row for each that counts")
                + $", or {column.AsOrdinary}.";
            foreach (int row in column.Rows.Where(row => column.YesOrNo(row) == false))
                throw column.Error(row, "may mean that the row does not count.", remedy);
            reading.Note(
                "row_weights_ignored",
                $"column {Words.Quote(column.Name)} is ignored, and every row counts once. {remedy}"
            );
        }
    }

    // Such a weight is that of a product.
    private static bool VariesWithinOccasions(Table table, Column column) =>
        table.Find("occasion") is { } occasion
        && column.Rows.DistinctBy(row => (occasion.Text(row), column.Text(row))).Count()
            > column.Rows.DistinctBy(occasion.Text).Count();
}
