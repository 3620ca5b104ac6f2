using Heed.Data;
using Heed.Diagnostics;

namespace Heed.IO.Studies;

/// <summary>
/// Every row of a table of agents, markets or firms counts, whether or not it ever acts. So a row that is none must not pass.
/// </summary>
internal static class ListedNames
{
    /// <summary>Checks the names that a table lists against the other tables.</summary>
    /// <param name="table">The list.</param>
    /// <param name="names">Its identifiers.</param>
    /// <param name="subjects">The columns of other tables that say who acts, or who has a link.</param>
    /// <param name="peers">The columns that say to whom a link leads.</param>
    /// <param name="notes">Receives the notes.</param>
    public static void Check(Table table, Column names, Column[] subjects, Column[] peers, ICollection<Diagnostic> notes)
    {
        static bool Holds(Column[] columns, string name) =>
            columns.Any(column => column.Rows.Any(row => column.Text(row) == name));
        Column[] measures = [.. table.Columns.Where(column => column != names && column.Name != "" && IsMostlyNumbers(column))];
        bool areNumbered = IsMostlyNumbers(names);
        foreach (int row in Identifiers.FirstRows(names).Where(row => names.Text(row) != ""))
        {
            string name = names.Text(row);
            if (Identifiers.StandsForMissing(names, row))
            {
                if (IsOneOfSeries(names, row))
                    continue;
                if (areNumbered || !(Holds(subjects, name) || AreCodes(names)))
                    throw Identifiers.Doubt(names, row, "looks like a missing value.");
                notes.Add(
                    Diagnostic.Warning(
                        "name_like_missing_value",
                        $"{names.Origin.Name}: {Words.Quote(name)} in column {Words.Quote(names.Name)} is read as a name. "
                            + $"If it means that the name is missing, remove line {Words.Exact(names.Origin.LineOf(row))} and "
                            + "the like.",
                        ("file", names.Origin.Name),
                        ("name", name)
                    )
                );
            }
            else if (WhatElse(names, row, measures, areNumbered) is { } kind && !Holds([.. subjects, .. peers], name))
            {
                throw Identifiers.Doubt(names, row, $"stands in no other table, and its row looks like {kind}.");
            }
        }
    }

    private static string? WhatElse(Column names, int row, Column[] measures, bool areNumbered)
    {
        string name = names.Text(row);
        if (Identifiers.IsRemark(name))
            return "a summary or a note";
        if (name.Equals(names.Name, StringComparison.OrdinalIgnoreCase))
            return "a second header";
        if (measures.Any(column => column.TryNumber(row, out _)))
            return null;
        bool isOddName = areNumbered && !names.TryNumber(row, out _),
            hasWords = measures.Any(column => !column.IsMissing(row));
        return (isOddName && (row == 0 || measures.Length > 0)) || (hasWords && row == 0) ? "units, a header or a note" : null;
    }

    // Up to three rows of headings may stand among the numbers, but they must be a small part.
    private static bool IsMostlyNumbers(Column column)
    {
        int[] filled = [.. column.Rows.Where(row => !column.IsMissing(row))];
        int words = filled.Count(row => !column.TryNumber(row, out _));
        return words <= 3 && filled.Length > 3 * words;
    }

    private static bool IsOneOfSeries(Column names, int row) =>
        Labels.AsNumber(names.Text(row)) < 0
        && names.Rows.Any(other => Labels.AsNumber(names.Text(other)) < 0 && !Identifiers.StandsForMissing(names, other));

    // Among US and ZA, NA is Namibia.
    private static bool AreCodes(Column names) =>
        names.Rows.All(row => names.Text(row) is { Length: 2 or 3 } name && name.All(char.IsAsciiLetterUpper));
}
