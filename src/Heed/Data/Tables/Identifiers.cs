using System.Text.RegularExpressions;

namespace Heed.Data;

/// <summary>Where no table lists the names of a kind, any text would pass for one. These checks refuse what is no name.</summary>
internal static partial class Identifiers
{
    private static readonly string[] NobodyWords =
        ["none", "nobody", "no one", "missing", "unknown", "refused", "n/a", "n.a.", "null", "?", "-", "--", "\u2013", "\u2014"];

    /// <summary>Whether a cell holds a word or a code that programs and surveys write in place of a name.</summary>
    public static bool StandsForMissing(Column column, int row) =>
        column.IsMissing(row)
        || column.IsNonAnswer(row)
        || column.Text(row) is "-9" or "-77" or "-88" or "-98" or "-99" or "-999" or "-9999"
        || NobodyWords.Contains(column.Text(row), StringComparer.OrdinalIgnoreCase)
        || NoAnswer().IsMatch(column.Text(row));

    /// <summary>Whether a name is that of a summary or a footnote, such as "Total" or "Source: census".</summary>
    public static bool IsRemark(string name) => Remark().IsMatch(name);

    /// <summary>The error for a cell that may be no name, with the key that declares it one.</summary>
    public static InputException Doubt(Column column, int row, string problem) =>
        column.Error(
            row,
            problem,
            $"Correct or remove the row; if it is a real name, set [data] names = [\"{column.Text(row)}\"]."
        );

    /// <summary>Refuses missing values among names.</summary>
    /// <param name="column">The names.</param>
    /// <param name="mayBeNone">Whether words such as "none" are ordinary names, as among products.</param>
    public static void RefuseMissing(Column column, bool mayBeNone = false)
    {
        int[] firsts = FirstRows(column);
        // Where other names are negative too, -9 is one of a series.
        bool hasNegatives = firsts.Any(row => Labels.AsNumber(column.Text(row)) < 0 && !StandsForMissing(column, row));
        foreach (int row in firsts.Where(row => mayBeNone ? column.IsMissing(row) : StandsForMissing(column, row)))
        {
            if (!(hasNegatives && Labels.AsNumber(column.Text(row)) < 0))
                throw column.Text(row) == "" ? column.Missing(row) : Doubt(column, row, "looks like a missing value.");
        }
    }

    /// <summary>Checks the columns from which the agents or markets are gathered.</summary>
    /// <param name="own">In the links, those who are influenced.</param>
    /// <param name="other">In the links, those who influence.</param>
    /// <param name="acting">Those who choose or open.</param>
    public static void CheckUnlisted(Column? own, Column? other, Column? acting)
    {
        Column[] columns = [.. new[] { own, other, acting }.OfType<Column>()];
        foreach (Column column in columns)
        {
            RefuseMissing(column);
            foreach (int row in FirstRows(column).Where(row => IsRemark(column.Text(row))))
                throw Doubt(column, row, "looks like a summary or a note.");
        }
        if (own is null || other is null || own.Length < 3)
            return;
        RefuseCaption(own, other, acting);
        HashSet<string> active = [.. Labels.In(own), .. acting is null ? [] : Labels.In(acting)];
        int[] onlyNamed = [.. FirstRows(other).Where(row => !active.Contains(other.Text(row)))];
        double largest = active.Max(Labels.AsNumber) ?? 0;
        foreach (int row in onlyNamed)
        {
            bool isCode = Labels.AsNumber(other.Text(row)) switch
            {
                -1 => !active.Any(name => Labels.AsNumber(name) < 0),
                0 => acting is not null && onlyNamed.Length == 1,
                (88 or 99 or 888 or 999 or 9999 or 99999) and var code => code > 1.5 * largest,
                _ => false,
            };
            if (isCode)
                throw Doubt(other, row, "stands in no other column, and looks like a code for nobody.");
        }
    }

    /// <summary>The first row of each name that the user has not declared.</summary>
    public static int[] FirstRows(Column column) =>
        [.. column.Rows.DistinctBy(column.Text).Where(row => !column.Origin.Declared.Names.Contains(column.Text(row)))];

    // A second header, such as "respondent, friend" above numbers, would become a link between two new agents.
    private static void RefuseCaption(Column own, Column other, Column? acting)
    {
        bool IsOnlyText(Column column) =>
            column.Rows.All(row => Labels.AsNumber(column.Text(row)) is null == (row == 0))
            && !column.Origin.Declared.Names.Contains(column.Text(0))
            && !(acting is not null && Labels.In(acting).Contains(column.Text(0)));
        if (IsOnlyText(own) && IsOnlyText(other))
            throw Doubt(own, 0, "stands above numbers, and looks like a unit or a second header.");
    }

    [GeneratedRegex(
        @"^((grand\ |sub-?)?totals?|sum|mean|average|median|overall|std\.?\ dev\.?):?$|^(sources?|notes?):|^(sub-?)?total[:\ ]",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Remark();

    [GeneratedRegex(
        @"^(do(n['\u2019]?t|[\ _]not)[\ _]know|no[\ _](answer|response)|not[\ _](applicable|known|answered|stated|specified))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoAnswer();
}
