using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Rows that describe the columns: the header again, where files were joined, and units below it.</summary>
internal static class HeaderRows
{
    public static Table Without(Table table, Reading reading)
    {
        Column[] named = [.. table.Columns.Where(column => column.Name != "")];
        // The labels of a matrix stand in its header and in its rows, so a header needs some word to be known again.
        if (named.All(column => Labels.AsNumber(column.Name) is not null))
            return table;
        HashSet<int> repeats = [.. Repeats(table, named)];
        int[] units = [.. repeats.Append(-1).Select(row => row + 1).Where(row => HoldsUnits(table, named, row)).Order()];
        if (repeats.Count + units.Length == 0)
            return table;
        string Lines(IEnumerable<int> rows) => Words.List(rows.Select(row => Words.Exact(table.Origin.LineOf(row))), most: 4);
        if (repeats.Count > 0)
            reading.Note("repeated_header", $"the header stands again on line {Lines(repeats.Order())}, and is left out there.");
        if (units.Length > 0)
            reading.Note("row_of_units", $"the units on line {Lines(units)} are left out.");
        return table.Take([.. named[0].Rows.Where(row => !repeats.Contains(row) && !units.Contains(row))]);
    }

    private static IEnumerable<int> Repeats(Table table, Column[] named)
    {
        HashSet<string> headers = new(named.Select(column => column.Name), StringComparer.OrdinalIgnoreCase);
        bool IsWord(string cell) => headers.Contains(cell) && Labels.AsNumber(cell) is null;
        Column[] texts = [.. named.Where(column => column.Texts is not null).Take(2)];
        int[] suspects =
        [
            .. named[0].Rows.Where(row =>
                (headers.Contains(Cell(named[0], row)) || (texts.Length > 1 && headers.Contains(Cell(texts[1], row))))
                && 2 * named.Count(column => headers.Contains(Cell(column, row))) > named.Length
                && named.Any(column => IsWord(Cell(column, row)))
            ),
        ];
        if (suspects.Length == 0)
            yield break;
        // Agents may be called A and B, as the columns are. They then stand in other rows too.
        HashSet<string> elsewhere = [.. named[0].Rows.Except(suspects).SelectMany(row => texts.Select(text => text.Text(row)))];
        foreach (int row in suspects.Where(row => !elsewhere.Contains(named[0].Text(row))))
        {
            yield return named.All(column => IsOwnHeader(column, row))
                ? row
                : throw table.Origin.Error(
                    row,
                    "This row looks like a second header, with other columns or another order.",
                    "Give the rows below it the columns of the first header, and remove it."
                );
        }
    }

    // A file that was appended brings its byte-order mark along.
    private static string Cell(Column column, int row) => column.Texts?[row]?.TrimStart('\uFEFF').Trim('"') ?? "";

    private static bool IsOwnHeader(Column column, int row) =>
        Cell(column, row).Equals(column.Name, StringComparison.OrdinalIgnoreCase);

    private static bool HoldsUnits(Table table, Column[] named, int row)
    {
        static bool IsBracketed(string cell) => cell is ['(', .., ')'] or ['[', .., ']'];
        Column[] filled = row + 1 < table.RowCount ? [.. named.Where(column => column.Text(row) != "")] : [];
        return filled.Length > 0 && filled.All(column => IsBracketed(column.Text(row)) && !IsBracketed(column.Text(row + 1)));
    }
}
