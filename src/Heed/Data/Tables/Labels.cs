using System.Collections;
using System.Globalization;

namespace Heed.Data;

/// <summary>Distinct identifiers, each with a position.</summary>
internal sealed class Labels : IReadOnlyList<string>
{
    private readonly string[] names;
    private readonly Dictionary<string, int> positions;

    /// <summary>Keeps the given order. The names must be distinct.</summary>
    public Labels(IEnumerable<string> distinctNames)
    {
        names = [.. distinctNames];
        positions = names.Index().ToDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal);
    }

    public int Count => names.Length;

    public string this[int index] => names[index];

    /// <summary>
    /// The distinct names: by value if all are numbers, else ordinally. The order of rows then changes nothing.
    /// </summary>
    public static Labels Sorted(IEnumerable<string> names)
    {
        string[] distinct = [.. names.Distinct(StringComparer.Ordinal)];
        double[] values = Array.ConvertAll(distinct, name => AsNumber(name) ?? double.NaN);
        if (Array.Exists(values, double.IsNaN))
            Array.Clear(values);
        Array.Sort(values, distinct);
        for (int first = 0, end = 1; end <= values.Length; end++)
        {
            if (end < values.Length && values[end] == values[first])
                continue;
            Array.Sort(distinct, first, end - first, StringComparer.Ordinal);
            first = end;
        }
        return new Labels(distinct);
    }

    /// <summary>The labels of a column, row by row.</summary>
    public static IEnumerable<string> In(Column column) => Enumerable.Range(0, column.Length).Select(column.Label);

    /// <summary>The position, or -1.</summary>
    public int IndexOf(string name) => positions.GetValueOrDefault(name, -1);

    /// <summary>The position of a cell's label. The problem completes a sentence that begins with the cell.</summary>
    public int Read(Column column, int row, string problem, string remedy) =>
        positions.TryGetValue(column.Label(row), out int position) ? position : throw Unknown(column, row, problem, remedy);

    /// <summary>The error for a cell that is not among these labels, with the one that it may stand for.</summary>
    public InputException Unknown(Column column, int row, string problem, string remedy)
    {
        string label = column.Text(row);
        // Among numbers a near spelling means nothing, but the same value written another way does.
        IEnumerable<string> candidates = AsNumber(label) is { } value ? names.Where(name => AsNumber(name) == value).Take(1) : [];
        string hint = AsNumber(label) is null
            ? Words.Suggest(label, names)
            : string.Concat(candidates.Select(name => $"Identifiers are text, so it differs from {Words.Quote(name)}. "));
        return column.Error(row, problem, hint + remedy);
    }

    /// <summary>With no table to check against, 01 in one column and 1 in another, or Ann and ann, would pass as two.</summary>
    /// <param name="mentions">The columns that these labels came from.</param>
    /// <param name="table">The key of the table that would list them, such as "agents".</param>
    public void RefuseRespellings(Column[] mentions, string table)
    {
        static string Meaning(string name) => AsNumber(name) is { } value ? Words.Exact(value) : name.ToUpperInvariant();
        // Long numbers that differ only beyond a double's digits are not one number.
        string[][] groups =
        [
            .. names
                .Where(name => !(AsNumber(name) >= 1e15))
                .GroupBy(Meaning)
                .Select(group => group.ToArray())
                .Where(group => group.Length > 1),
        ];
        HashSet<string>[] held = groups.Length == 0 ? [] : [.. mentions.Select(column => In(column).ToHashSet())];
        foreach (string[] spellings in groups.Where(group => !held.Any(set => set.IsSupersetOf(group))))
        {
            Column column = mentions[Array.FindIndex(held, set => set.Contains(spellings[0]))];
            throw column.Error(
                In(column).ToList().IndexOf(spellings[0]),
                $"is written {Words.Quote(spellings[^1])} elsewhere.",
                $"Spell each identifier one way; if these are two {table}, list both in a table under [data] {table}."
            );
        }
    }

    public IEnumerator<string> GetEnumerator() => names.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public static double? AsNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;
}
