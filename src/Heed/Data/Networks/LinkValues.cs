using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>What the rows of a list of pairs are.</summary>
internal enum Pairs
{
    Links,

    /// <summary>Links, and where the column "linked" is 0, candidates for a search.</summary>
    LinksAndCandidates,

    /// <summary>Candidates for a search, which may well be all pairs.</summary>
    Candidates,
}

/// <summary>Tells links from pairs that are merely listed, by the entries of a matrix or by a column such as "weight".</summary>
internal static class LinkValues
{
    // The words of headers that suggest each key of [network].
    private static readonly (string Key, string[] Words)[] KeyWords =
    [
        ("start", ["start", "started", "begin", "began", "onset", "since", "met", "formed"]),
        ("end", ["end", "ended", "stop", "terminus", "until", "parted", "dissolved"]),
        ("time", ["time", "date", "wave", "year", "period", "round"]),
        ("layer", ["layer", "relation", "relationship", "type", "kind", "network"]),
    ];

    private const string ZeroOrOne = "Write 1 for a link and 0 for none";

    private static readonly HashSet<string> Meanings =
    [
        .. (
            "weight weights w wt wgt wij strength intensity value val tie ties link links linked edge count freq frequency "
            + "connected connection adjacent adjacency adj contiguous friend friends friendship knows nominated"
        ).Split(' '),
    ];

    private static readonly string[] Fillers = ["is", "are", "has", "n", "num", "of"];
    private static readonly string[] NoneWords = ["none", "absent", "no link", "no tie"];
    private static readonly string[] OtherRoles = ["agent", "peer", "market", "neighbor", "from", "to", "channel"];

    /// <summary>The rows of a list that are links. What is left out or ignored goes to the warnings.</summary>
    /// <param name="table">The list.</param>
    /// <param name="ends">The two columns that name the pair.</param>
    /// <param name="warnings">Receives the warnings.</param>
    /// <param name="pairs">What the rows are.</param>
    public static Table Links(Table table, (Column From, Column To) ends, ICollection<Diagnostic> warnings, Pairs pairs)
    {
        Column? linked = pairs == Pairs.Links ? null : table.Find("linked");
        Column[] others = [.. table.Columns.Except([ends.From, ends.To]).Where(column => column != linked && !column.IsOrdinary)];
        Column[] weights =
            table.HeaderOf("link") != "link" && table.Find("link") is { } named ? [named] : [.. others.Where(IsWeight)];
        if (weights.Length == 0 && linked is null && pairs != Pairs.Candidates)
            CheckUnnamed(table, others, ends, warnings);
        if (weights.Length == 0)
            return table;

        bool[] isLink = Read(weights[0]);
        foreach (Column other in weights.Skip(1))
            RefuseDisagreement(weights[0], isLink, other, Read(other));
        if (linked is not null)
        {
            // A candidate may have any weight, but a link cannot have none.
            RefuseDisagreement(weights[0], isLink, linked, [.. isLink.Select((own, row) => own || linked.Flag(row))]);
            Array.Fill(isLink, true);
        }
        int[] kept = [.. Enumerable.Range(0, table.RowCount).Where(row => isLink[row])];
        string file = table.Origin.Name ?? "edges";
        if (kept.Length == 0 && table.RowCount > 0)
            throw weights[0].Error(0, "means no link, and so do all rows below it.", $"{ZeroOrOne}, or {weights[0].AsOrdinary}.");
        if (kept.Length < table.RowCount)
        {
            int line = table.Origin.LineOf(Array.IndexOf(isLink, false));
            warnings.Add(EdgeListText.NonLinks(file, weights[0].Name, table.RowCount - kept.Length, line));
        }
        foreach (Column weight in weights.Where(weight => kept.Any(row => weight.Text(row) != weight.Text(kept[0]))))
            warnings.Add(EdgeListText.WeightsIgnored(file, weight.Name));
        return kept.Length == table.RowCount ? table : table.Take(kept);
    }

    /// <summary>The key of [network] that a header such as "wave" or "start_date" suggests, if any.</summary>
    public static string? KeyFor(string header)
    {
        string[] words = [.. HeaderWords.Of(header).Except(["link", "tie", "edge", "at", "of"])];
        return words.Length > 0 && words.All(word => KeyWords.Any(entry => entry.Words.Contains(word)))
            ? KeyWords.First(entry => entry.Words.Intersect(words).Any()).Key
            : null;
    }

    /// <summary>The weight in a cell; 0 for a value that the user has declared to be no link.</summary>
    public static double Weight(Column column, int row, string otherwise = "")
    {
        if (column.IsMissing(row) || column.IsNonAnswer(row))
            throw column.Error(row, "leaves a link unknown.", $"{ZeroOrOne}{otherwise}.");
        double weight = column.YesOrNo(row) is { } flag ? (flag ? 1 : 0) : column.Number(row);
        return column.Origin.Declared.NoLink?.Contains(weight) == true ? 0
            : weight >= 0 ? weight
            : throw column.Error(
                row,
                "is negative.",
                $"{ZeroOrOne}, or set [data] no_link = [{Words.Exact(weight)}] if it means none{otherwise}."
            );
    }

    /// <summary>Among small weights, values such as 10 or 99 are more often codes than weights.</summary>
    /// <param name="weights">Weights that were read.</param>
    /// <param name="cellOf">The cell of a position among them.</param>
    public static void RefuseCodes(List<double> weights, Func<int, (Column Column, int Row)> cellOf)
    {
        static bool IsLargeCode(double weight) => weight is 77 or 88 or 98 or 99 or 888 or 998 or 999 or 9999;
        bool isBinary = weights.TrueForAll(weight => weight is 0 or 1 or 9 or 10 or 11 || IsLargeCode(weight));
        bool isSmall = weights.TrueForAll(weight => weight <= 11 || IsLargeCode(weight));
        int first = weights.FindIndex(weight => (isBinary && weight is 9 or 10) || (isSmall && IsLargeCode(weight)));
        if (first < 0 || cellOf(first) is not ({ Origin.Declared.NoLink: null } column, var row))
            return;
        string meaning = weights[first] == 10 ? "an impossible link, as in RSiena" : "an unknown link";
        throw column.Error(
            row,
            $"could be a weight, or a code for {meaning}.",
            $"Set [data] no_link = [{Words.Exact(weights[first])}] to read it as no link, or no_link = [] to read it as a link."
        );
    }

    private static bool IsWeight(Column column)
    {
        string[] words = [.. HeaderWords.Of(column.Name).Except(Fillers).Where(word => !HeaderWords.IsNumber(word))];
        return words.Length > 0
            && words.All(Meanings.Contains)
            && !NumbersRows(column)
            && column.Rows.Any(row => column.YesOrNo(row) is not null || column.IsNumber(row) || SaysNone(column, row));
    }

    private static bool NumbersRows(Column column) =>
        column.Length > 3 && column.Rows.All(row => column.TryNumber(row, out double value) && value == row);

    private static bool SaysNone(Column column, int row) =>
        column.Texts is not null && NoneWords.Contains(column.Text(row), StringComparer.OrdinalIgnoreCase);

    private static bool[] Read(Column column)
    {
        string otherwise = $", or {column.AsOrdinary}";
        double WeightAt(int row) =>
            SaysNone(column, row) ? 0
            : column.IsMissing(row) || column.IsNumber(row) || column.YesOrNo(row) is not null ? Weight(column, row, otherwise)
            : throw column.Error(row, "does not say whether there is a link.", $"{ZeroOrOne}{otherwise}.");
        // Beside "none", any other word names a kind of link.
        bool hasKinds = !column.Rows.Any(row => column.IsNumber(row) || column.YesOrNo(row) is not null);
        List<double> weights =
        [
            .. column.Rows.Select(row => hasKinds && !column.IsMissing(row) && !SaysNone(column, row) ? 1 : WeightAt(row)),
        ];
        if (weights.Contains(0))
            RefuseCodes(weights, row => (column, row));
        return [.. weights.Select(weight => weight > 0)];
    }

    private static void RefuseDisagreement(Column first, bool[] byFirst, Column second, bool[] bySecond)
    {
        if (byFirst.AsSpan().CommonPrefixLength(bySecond) is var row && row < byFirst.Length)
            throw first.Error(
                row,
                $"and {Words.Quote(second.Text(row))} in column {Words.Quote(second.Name)} disagree on whether there is a link.",
                $"Correct one, or {first.AsOrdinary}; [columns] link names the column that decides."
            );
    }

    // A list of every pair says nothing unless one of its columns tells the links from the rest.
    private static void CheckUnnamed(
        Table table,
        Column[] others,
        (Column From, Column To) ends,
        ICollection<Diagnostic> warnings
    )
    {
        static bool IsZero(Column column, int row) => column.YesOrNo(row) == false;
        IEnumerable<Column> withZeros = others.Where(column =>
            column.Name != ""
            && !OtherRoles.Contains(column.Name, StringComparer.OrdinalIgnoreCase)
            && KeyFor(column.Name) is null or "layer"
            && column.Rows.Count(row => IsZero(column, row) && ends.From.Text(row) != ends.To.Text(row)) is var zeros and > 1
            && zeros < column.Length
        );
        foreach (Column column in withZeros)
        {
            string remedy = $"If 0 means no link, set [columns] link = \"{column.Name}\"; if not, {column.AsOrdinary}.";
            if (ListsEveryPair(ends))
                throw column.Error(
                    column.Rows.First(row => IsZero(column, row)),
                    "may mean no link, since the table lists every pair of each group.",
                    remedy
                );
            warnings.Add(EdgeListText.ZerosIgnored(table.Origin.Name ?? "edges", column.Name, remedy));
        }
    }

    private static bool ListsEveryPair((Column From, Column To) ends)
    {
        Dictionary<string, HashSet<string>> circles = [];
        foreach (int row in ends.From.Rows)
        {
            (string from, string to) = (ends.From.Text(row), ends.To.Text(row));
            foreach (string name in (ReadOnlySpan<string>)[from, to])
                (circles.GetValueOrDefault(name) ?? (circles[name] = [])).UnionWith([from, to]);
        }
        return circles.Values.Any(circle => circle.Count > 2)
            && circles.Values.All(circle => circle.SetEquals(circles[circle.Min(StringComparer.Ordinal)!]));
    }
}
