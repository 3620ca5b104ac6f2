using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>Reads a table of edges whose weights, layers or times the keys of [network] name.</summary>
internal sealed class LinkReader(Population agents, Dynamics columns, TimeScale scale, ICollection<Diagnostic> warnings)
{
    private const int MostLayers = 100;

    /// <summary>Between markets: whether a row with 0 in the column "linked", a mere candidate, is read as a link.</summary>
    public bool WithCandidates { get; init; }

    /// <summary>Reads the links. Known layers keep their numbers, and no others may occur.</summary>
    public LinkTable Read(Table? table, bool undirected, Labels? knownLayers = null)
    {
        if (!columns.LinkColumns.Any())
            return new LinkTable(EdgeList.Read(table, agents, undirected, warnings));
        table = Checked(table);
        Column? Named(string? header) => header is null ? null : table.Named(header);
        // A wave counts even if all its rows say that there is no link.
        double[]? waves = Named(columns.LinkTime) is { } all ? [.. scale.Beginnings(all).Distinct().Order()] : null;
        table = EdgeList.Links(table, warnings, agents.Roles.AreOfAgents ? Pairs.Links : Pairs.LinksAndCandidates, agents.Roles);
        if (!agents.Roles.AreOfAgents && !WithCandidates && table.Find("linked") is { } linked)
            table = table.Take([.. linked.Rows.Where(linked.Flag)]);
        EdgeList.WarnOfUnnamed(table, warnings);
        Column? layer = Named(columns.LinkLayer);
        Labels? layers = layer is null ? null : knownLayers ?? LayersOf(layer);
        double[]? weights = Named(columns.LinkWeight) is { } weight ? WeightsOf(weight) : null;
        if (layer is not null)
            LinkValues.WarnOfNone(layer, row => weights?[row] != 0, warnings);
        (double[] starts, double[] ends) = Spans(table, waves);
        Edge[] edges = EdgeList.EdgesOf(table, agents, warnings);
        List<(DatedLink Link, int Row)> links = [];
        foreach ((int row, Edge edge) in edges.Index().Where(one => one.Item.Agent != one.Item.Peer && weights?[one.Index] != 0))
        {
            int number = layer is null ? 0 : layers!.Read(layer, row, "is no layer of the data.", "Use one of theirs.");
            links.Add((new DatedLink(edge, weights?[row] ?? 1, number, starts[row], ends[row]), row));
        }
        if (weights?.Count(size => size == 0) is > 0 and var zeros)
            warnings.Add(
                EdgeListText.NonLinks(FileOf(table), columns.LinkWeight!, zeros, table.Origin.LineOf(Array.IndexOf(weights, 0)))
            );
        bool hasSpells = (columns.LinkStart ?? columns.LinkEnd) is not null;
        links = hasSpells ? links : Merged(links, table);
        links = undirected ? Mirrored(links, table) : links;
        if (hasSpells)
            RefuseOverlaps(links, table);
        return new LinkTable(agents.Count, [.. links.Select(entry => entry.Link)], weights is not null, layers, waves);
    }

    private static string FileOf(Table table) => table.Origin.Name ?? "edges";

    private static Labels LayersOf(Column column) =>
        Labels.Sorted(column.Rows.Select(column.Group)) is { Count: <= MostLayers } layers
            ? layers
            : throw InputException.AtKey(
                "network.layer",
                $"Column {Words.Quote(column.Name)} has more than {MostLayers} layers.",
                "Name the column with the kind of each link, such as friend or advice."
            );

    private double[] WeightsOf(Column column)
    {
        double WeightAt(int row) =>
            column.IsMissing(row) || column.IsNonAnswer(row)
                ? throw column.Error(row, "leaves a weight unknown.", "Give a weight above 0, or 0 for no link.")
            : column.Number(row) is var weight && column.Origin.Declared.NoLink?.Contains(weight) == true ? 0
            : weight >= 0 ? weight
            : throw column.Error(
                row,
                "is a negative weight.",
                $"Put such links in a layer of their own with a weight above 0, or set [data] no_link = [{Words.Exact(weight)}] "
                    + "if it means no link."
            );
        List<double> weights = [.. column.Rows.Select(WeightAt)];
        LinkCodes.Check(weights, row => (column, row), warnings);
        return [.. weights];
    }

    /// <summary>The table with the named columns marked as understood, so that nothing guesses at their meaning.</summary>
    private Table Checked(Table? table)
    {
        if (columns.LinkTime is not null && (columns.LinkStart ?? columns.LinkEnd) is not null)
            throw InputException.AtKey("network.time", "The links have both waves and spells.", "Keep time, or start and end.");
        string links = agents.Roles.LinksKey;
        foreach ((string key, string header) in columns.LinkColumns)
        {
            if (table?.Named(header) is null)
                throw InputException.AtKey(
                    $"network.{key}",
                    table is null ? $"There are no {links}." : $"{FileOf(table)} has no column {Words.Quote(header)}.",
                    table is null ? $"Give [data] {links}, or remove this key." : Words.Choose(header, table.ColumnNames)
                );
        }
        Declarations declared = table!.Origin.Declared;
        return table.Declaring(
            declared with
            {
                OrdinaryColumns = [.. declared.OrdinaryColumns, .. columns.LinkColumns.Select(column => column.Header)],
            }
        );
    }

    private (double[] Starts, double[] Ends) Spans(Table table, double[]? waves)
    {
        if (waves is not null)
        {
            int[] numbers =
            [
                .. scale.Beginnings(table.Named(columns.LinkTime!)!).Select(time => Array.BinarySearch(waves, time)),
            ];
            return (
                Array.ConvertAll(numbers, wave => wave == 0 ? double.NegativeInfinity : waves[wave]),
                Array.ConvertAll(numbers, wave => wave + 1 == waves.Length ? double.PositiveInfinity : waves[wave + 1])
            );
        }
        Presence always = Presence.Always(table.RowCount);
        double[] starts = columns.LinkStart is { } start ? scale.Beginnings(table.Named(start)!, true) : always.Enters,
            ends = columns.LinkEnd is { } end ? scale.Endings(table.Named(end)!) : always.Exits;
        foreach (int row in Enumerable.Range(0, starts.Length).Where(row => ends[row] <= starts[row]))
            throw table
                .Named(columns.LinkEnd!)!
                .Error(
                    row,
                    $"leaves no time after the link's start at {scale.OfBeginning(starts[row])}.",
                    "Correct it, or remove the row; an empty cell means that the link lasts."
                );
        return (starts, ends);
    }

    private List<(DatedLink Link, int Row)> Merged(List<(DatedLink Link, int Row)> links, Table table)
    {
        bool isWeighted = columns.LinkWeight is not null;
        List<(DatedLink Link, int Row)> merged =
        [
            .. from entry in links
            group entry by entry.Link with { Weight = 1 } into same
            select (same.Key with { Weight = isWeighted ? same.Sum(one => one.Link.Weight) : 1 }, same.First().Row),
        ];
        if (links.Count - merged.Count is > 0 and var repeats)
            warnings.Add(
                isWeighted ? EdgeListText.WeightsSummed(FileOf(table), repeats) : EdgeListText.Repeated(FileOf(table), repeats)
            );
        return merged;
    }

    // A link that is listed in both directions is still one link.
    private List<(DatedLink Link, int Row)> Mirrored(List<(DatedLink Link, int Row)> links, Table table)
    {
        var listed = links.ToLookup(entry => entry.Link with { Weight = 1 });
        List<(DatedLink Link, int Row)> both = [.. links];
        foreach ((DatedLink link, int row) in links)
        {
            if (listed[link.Reversed with { Weight = 1 }].ToArray() is not [var reverse, ..])
                both.Add((link.Reversed, row));
            else if (reverse.Link.Weight != link.Weight)
                throw table
                    .Named(columns.LinkWeight!)!
                    .Error(
                        row,
                        $"differs from the weight of the same pair on line {table.Origin.LineOf(reverse.Row)}.",
                        "Give an undirected link one weight, or remove [data] undirected."
                    );
        }
        return both;
    }

    private void RefuseOverlaps(List<(DatedLink Link, int Row)> links, Table table)
    {
        foreach (Channels channel in (ReadOnlySpan<Channels>)[Channels.Attention, Channels.Preference])
        {
            (DatedLink Link, int Row)[] sorted =
            [
                .. links
                    .Where(entry => (entry.Link.Edge.Channels & channel) != 0)
                    .OrderBy(entry => (PairOf(entry.Link), entry.Link.Start, entry.Row)),
            ];
            foreach (((DatedLink earlier, int first), (DatedLink later, int row)) in sorted.Zip(sorted.Skip(1)))
            {
                if (PairOf(earlier) == PairOf(later) && later.Start < earlier.End)
                    throw table.Origin.Error(
                        row,
                        $"This spell of the link between {Words.Quote(agents.Labels[later.Edge.Agent])} and "
                            + $"{Words.Quote(agents.Labels[later.Edge.Peer])} overlaps that on line "
                            + $"{table.Origin.LineOf(first)}.",
                        "End one before the other starts, or join them; [network] layer keeps kinds of link apart."
                    );
            }
        }
    }

    private static (int Agent, int Peer, int Layer) PairOf(DatedLink link) => (link.Edge.Agent, link.Edge.Peer, link.Layer);
}
