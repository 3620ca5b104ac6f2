using System.Globalization;
using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>
/// Finds how each column writes its numbers and dates. Nothing is refused here: a cell that stays in doubt is refused when a
/// model reads it, so that an unused column never matters.
/// </summary>
internal static class Spellings
{
    private static readonly Numerals Point = new(DecimalComma: false, Grouped: true);
    private static readonly Numerals Comma = new(DecimalComma: true, Grouped: true);

    /// <summary>Gives the column its decimal mark.</summary>
    /// <param name="column">A column of text.</param>
    /// <param name="decimalComma">The user's setting.</param>
    /// <param name="commaIsUsual">Whether the file comes from where commas mark decimals, as semicolons suggest.</param>
    public static Column SettleNumbers(Column column, bool? decimalComma, bool commaIsUsual)
    {
        string?[] cells = column.Texts!;
        bool pointsMatter = decimalComma ?? commaIsUsual;
        if (!Array.Exists(cells, cell => cell!.Contains(',') || (pointsMatter && cell.Contains('.'))))
            return column;
        if (decimalComma is { } given)
            return column with { Numerals = given ? Comma : Point };

        (int points, int commas, int either, bool grouped) = (0, 0, 0, false);
        foreach (string cell in cells.OfType<string>().Where(cell => cell.AsSpan().ContainsAny(',', '.')))
        {
            (bool byPoint, bool byComma) = (Point.TryParse(cell, out _), Comma.TryParse(cell, out _));
            points += byPoint && !byComma ? 1 : 0;
            commas += byComma && !byPoint ? 1 : 0;
            either += byPoint && byComma ? 1 : 0;
            grouped |= byPoint != byComma && cell.Contains(byPoint ? ',' : '.');
        }
        // 1.500 beside 1,5 may be a slip; only a number such as 1.234,5 shows that the column separates thousands.
        bool comma = commas > points || (points == 0 && either > 0 && commaIsUsual);
        return column with { Numerals = new Numerals(comma, grouped) };
    }

    /// <summary>Rewrites dates such as 13/04/2020 with the year first, where the user or the column gives the order.</summary>
    public static Column SettleDates(Column column, DateOrder? given)
    {
        IEnumerable<string> cells = Enumerable.Range(0, column.Length).Where(row => !column.IsMissing(row)).Select(column.Text);
        DateOrder? order = given switch
        {
            DateOrder.YearFirst => cells.All(cell => cell == "0" || IsCompact(cell)) && cells.Any(IsCompact) ? given : null,
            _ when column.Texts is null => null,
            null => cells.All(IsYearLast) ? cells.Select(OrderOf).FirstOrDefault(found => found is not null) : null,
            _ => cells.Any(IsYearLast) ? given : null,
        };
        if (order is null)
            return column;
        string Rewritten(int row) =>
            DateText.Parse(column.Text(row), order.Value) is { } date ? DateText.Write(date) : column.Text(row);
        return new Column(column.Name, column.Origin, [.. Enumerable.Range(0, column.Length).Select(Rewritten)], null);
    }

    /// <summary>The number that a single-precision value was typed as: 0.1, not 0.10000000149.</summary>
    public static double Widen(float value) =>
        float.IsInteger(value) || !float.IsFinite(value)
            ? value
            : double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static bool IsCompact(string cell) => DateText.Parse(cell, DateOrder.YearFirst) is not null;

    // The cheap test spares most files the pattern.
    private static bool IsYearLast(string cell) =>
        cell.Length >= 8
        && cell.AsSpan(1, 2).ContainsAny("/-.")
        && cell.AsSpan(3, 3).ContainsAny("/-.")
        && DateText.HasYearLast(cell);

    private static DateOrder? OrderOf(string cell) =>
        (DateText.Parse(cell, DateOrder.DayFirst), DateText.Parse(cell, DateOrder.MonthFirst)) switch
        {
            (not null, null) => DateOrder.DayFirst,
            (null, not null) => DateOrder.MonthFirst,
            _ => null,
        };
}
