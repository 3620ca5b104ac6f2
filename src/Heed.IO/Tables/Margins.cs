using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>A title or notes above a table, and totals below it. What is left out is reported.</summary>
internal static class Margins
{
    /// <summary>The header is looked for in this many rows that are not empty.</summary>
    public const int TopRows = 30;

    private static readonly string[] TotalNames = ["total", "totals", "grand total", "sum"];

    /// <summary>The header: the row with most of the expected names, or else the first that is no title.</summary>
    public static int FindHeader(IReadOnlyList<(string[] Cells, int Line)> top, Reading reading)
    {
        if (top.Count == 0)
            throw reading.Error("The file is empty.", "It needs a header, and one row below it for each record.");
        int[] known =
        [
            .. top.Select(row =>
                reading.Expected.Count(name => name != "" && row.Cells.Contains(name, StringComparer.OrdinalIgnoreCase))
            ),
        ];
        static bool IsTitle(string[] cells) => cells[0].StartsWith('#') || cells.Skip(1).All(cell => cell == "");
        int header =
            known.Max() > 0 ? Array.IndexOf(known, known.Max()) : top.TakeWhile(row => IsTitle(row.Cells)).Count() % top.Count;
        if (header > 0)
            reading.Note(
                "title_above_header",
                $"the header is taken from line {Words.Exact(top[header].Line)}; what stands above it is left out."
            );
        return header;
    }

    /// <summary>Leaves out a last row that is called a total and adds up. One that does not add up may be a record.</summary>
    public static Table WithoutTotals(Table table, Reading reading)
    {
        int last = table.RowCount - 1;
        Column? first = last < 1 ? null : table.Columns.FirstOrDefault(column => column.Text(last) != "");
        if (first is null || !TotalNames.Contains(first.Text(last).TrimEnd(':'), StringComparer.OrdinalIgnoreCase))
            return table;
        int[] above = [.. Enumerable.Range(0, last)];
        if (above.Any(row => first.Text(row) == first.Text(last)))
            return table;
        bool AddsUp(Column column) =>
            column.TryNumber(last, out double total)
            && total != 0
            && Math.Abs(above.Sum(row => column.TryNumber(row, out double value) ? value : 0) / total - 1) < 1e-6;
        bool isTotal = last > 1 && table.Columns.Any(AddsUp);
        string line = Words.Exact(table.Origin.LineOf(last));
        reading.Note(
            "row_of_totals",
            isTotal
                ? $"the totals on line {line} are left out."
                : $"line {line} is read as a record; remove it if it holds totals."
        );
        return isTotal ? table.Take(above) : table;
    }
}
