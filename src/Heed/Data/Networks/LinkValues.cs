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
    private static readonly string[] NoneWords = ["none", "no", "absent", "no link", "no tie"];

    // These may also be kinds of link, so they remove a row only in the column that [columns] link names.
    private static readonly string[] StrangerWords = ["stranger", "strangers", "no contact", "no relationship", "not friends"];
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
        Column? named = table.HeaderOf("link") != "link" ? table.Find("link") : null;
        Column[] weights = named is not null ? [named] : [.. others.Where(IsWeight)];
        if (weights.Length == 0 && linked is null && pairs != Pairs.Candidates)
            CheckUnnamed(table, others, ends, warnings);
        bool[] isLink = weights.Length == 0 ? [] : Read(weights[0], named is not null, warnings);
        bool IsLink(int row) => (weights.Length == 0 || isLink[row]) && linked?.YesOrNo(row) != false;
        foreach (Column other in pairs == Pairs.Candidates ? [] : others.Where(column => !HasOtherRole(column)))
            WarnOfNone(other, IsLink, warnings);
        if (weights.Length == 0)
            return table;

        foreach (Column other in weights.Skip(1))
            RefuseDisagreement(weights[0], isLink, other, Read(other, false, warnings));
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
        bool Varies(Column weight) => kept.Any(row => weight.Text(row) != weight.Text(kept[0]));
        foreach (Column weight in weights.Where(weight => !weight.IsOrdinary && Varies(weight)))
            warnings.Add(EdgeListText.WeightsIgnored(file, weight.Name));
        return kept.Length == table.RowCount ? table : table.Take(kept);
    }

    /// <summary>Warns of a word such as "none" on rows that count as links, unless it is declared a name.</summary>
    public static void WarnOfNone(Column column, Func<int, bool> isLink, ICollection<Diagnostic> warnings)
    {
        // Beside "yes", a "no" is a zero, which has its own check.
        if (column.Texts is null || column.Rows.Any(row => column.YesOrNo(row) == true))
            return;
        IEnumerable<int> rows = column.Rows.Where(row =>
            (SaysNone(column, row) || SaysStranger(column, row))
            && isLink(row)
            && !column.Origin.Declared.Names.Contains(column.Text(row))
        );
        if (rows.ToArray() is [var first, ..] marked && marked.Length < column.Length)
            warnings.Add(EdgeListText.NoneCounted(column, first));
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

    private static bool HasOtherRole(Column column) =>
        column.Name == "" || OtherRoles.Contains(column.Name, StringComparer.OrdinalIgnoreCase);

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

    private static bool SaysStranger(Column column, int row) =>
        column.Texts is not null && StrangerWords.Contains(column.Text(row), StringComparer.OrdinalIgnoreCase);

    private static bool[] Read(Column column, bool isNamed, ICollection<Diagnostic> warnings)
    {
        bool IsNone(int row) => SaysNone(column, row) || (isNamed && SaysStranger(column, row));
        string otherwise = $", or {column.AsOrdinary}";
        double WeightAt(int row) =>
            IsNone(row) ? 0
            : column.IsMissing(row) || column.IsNumber(row) || column.YesOrNo(row) is not null ? Weight(column, row, otherwise)
            : throw column.Error(row, "does not say whether there is a link.", $"{ZeroOrOne}{otherwise}.");
        // Beside "none", any other word names a kind of link.
        bool hasKinds = !column.Rows.Any(row => !IsNone(row) && (column.IsNumber(row) || column.YesOrNo(row) is not null));
        List<double> weights =
        [
            .. column.Rows.Select(row => hasKinds && !column.IsMissing(row) && !IsNone(row) ? 1 : WeightAt(row)),
        ];
        if (weights.Contains(0))
            LinkCodes.Check(weights, row => (column, row), warnings);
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
            !HasOtherRole(column)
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
