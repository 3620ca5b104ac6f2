using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;

namespace Heed.Expansion;

/// <summary>
/// Which markets' stores count for which. In an <see cref="Edge"/>, the agent is the market and the peer its neighbour.
/// </summary>
internal static class MarketLinks
{
    /// <summary>The name of the table of links in a fit that searched for them.</summary>
    public const string TableName = "links";

    private const int MostLinks = 5_000_000;

    /// <summary>
    /// All links that the file, the regions or the distances give, and the pairs that are not marked as mere candidates.
    /// </summary>
    public static (LinkTable Candidates, Network Linked) Read(
        ExpansionModel model,
        ExpansionData data,
        Industry industry,
        ICollection<Diagnostic> warnings
    )
    {
        Roster markets = industry.Markets;
        if (data.Dynamics.LinkColumns.Any())
            return ReadDescribed(model, data, industry, warnings);
        (Edge Edge, bool IsLinked)[] listed = Listed(data.Neighbors, markets, data.Undirected, warnings);
        Edge[] all =
        [
            .. listed.Select(row => row.Edge),
            .. SameRegion(model.Region, markets),
            .. Nearest(model.Nearest, markets),
        ];
        IEnumerable<Edge> unlinked = listed
            .Where(row => !row.IsLinked)
            .Select(row => row.Edge)
            .Except(listed.Where(row => row.IsLinked).Select(row => row.Edge));
        return (new LinkTable(new Network(markets.Count, all)), new Network(markets.Count, all.Except(unlinked)));
    }

    /// <summary>The network of one table.</summary>
    public static Network Read(Table table, Roster markets, bool undirected, ICollection<Diagnostic> warnings) =>
        new(markets.Count, Listed(table, markets, undirected, warnings).Where(row => row.IsLinked).Select(row => row.Edge));

    /// <summary>The links that a fit found; null if it did not search.</summary>
    public static Network? FoundBy(FitResult? fit, Roster markets, LinkTable candidates)
    {
        if (fit?.Tables.GetValueOrDefault(TableName) is not { } links)
            return null;
        Network found = Read(links.Called("the fit's links"), markets, false, []);
        foreach (Edge edge in candidates.IsPlain ? [] : found.Edges.Except(candidates.Network.Edges))
            throw InputException.AtKey(
                "data.neighbors",
                $"The fit links {Words.Quote(markets.Names[edge.Agent])} to {Words.Quote(markets.Names[edge.Peer])}, but the "
                    + "neighbours give that pair no weight, layer or time.",
                "List the pair, or fit again."
            );
        return found;
    }

    /// <summary>The links of these pairs only.</summary>
    public static LinkTable Among(LinkTable links, Network pairs) =>
        links.IsPlain ? new LinkTable(pairs) : WithRows(links, links.Rows.Where(row => Has(pairs, row.Edge)));

    public static bool Has(Network network, Edge edge) => network.Between(edge.Agent, edge.Peer) != Channels.None;

    public static Table Write(IReadOnlyList<Edge> edges, Roster markets) =>
        new Table()
            .With("market", edges.Select(edge => markets.Names[edge.Agent]))
            .With("neighbor", edges.Select(edge => markets.Names[edge.Peer]));

    public static string Describe(Network network)
    {
        int alone = Enumerable.Range(0, network.Agents).Count(market => network.Degree(market) == 0);
        return $"{Words.Count(network.Links)}; {Words.Count(alone, "market")} without neighbours";
    }

    private static LinkTable WithRows(LinkTable links, IEnumerable<DatedLink> rows) =>
        new(links.Network.Agents, [.. rows], links.IsWeighted, links.Layers, links.Waves);

    // Links with weights, layers or times. A pair that has any real row is no candidate, so its other rows are left out.
    private static (LinkTable, Network) ReadDescribed(
        ExpansionModel model,
        ExpansionData data,
        Industry industry,
        ICollection<Diagnostic> warnings
    )
    {
        if (model.Region is not null || model.Nearest != 0)
            throw InputException.AtKey(
                model.Region is null ? "network.nearest" : "network.region",
                $"Links by {(model.Region is null ? "distance" : "region")} have no column for [network] "
                    + $"{data.Dynamics.LinkColumns.First().Key}.",
                "List them in [data] neighbors, and remove this key."
            );
        var scale = new TimeScale(industry.Window.AreDates);
        LinkTable all = new LinkReader(industry.Markets.Members, data.Dynamics, scale, warnings) { WithCandidates = true }.Read(
            data.Neighbors,
            data.Undirected
        );
        if (data.Neighbors!.Find("linked") is null)
            return (all, all.Network);
        LinkTable real = new LinkReader(industry.Markets.Members, data.Dynamics, scale, []).Read(
            data.Neighbors,
            data.Undirected,
            all.Layers
        );
        return (WithRows(all, real.Rows.Concat(all.Rows.Where(row => !Has(real.Network, row.Edge)))), real.Network);
    }

    private static (Edge Edge, bool IsLinked)[] Listed(
        Table? table,
        Roster markets,
        bool undirected,
        ICollection<Diagnostic> warnings
    )
    {
        if (table is null)
            return [];
        table = LinkValues.Links(table, (table.Require("market"), table.Require("neighbor")), warnings, Pairs.LinksAndCandidates);
        (Column market, Column neighbor, Column? linked) = (
            table.Require("market"),
            table.Require("neighbor"),
            table.Find("linked")
        );
        var rows = new List<(Edge Edge, bool IsLinked)>();
        var selfLinks = new List<int>();
        for (int row = 0; row < table.RowCount; row++)
        {
            var edge = new Edge(markets.Read(market, row), markets.Read(neighbor, row));
            if (edge.Agent == edge.Peer)
                selfLinks.Add(table.Origin.LineOf(row));
            else
                rows.Add((edge, linked?.Flag(row) ?? true));
        }
        string? file = table.Origin.Name;
        if (selfLinks.Count > 0)
            warnings.Add(ExpansionWarnings.SelfLinks(file, selfLinks.Count, selfLinks[0]));
        if (rows.Count - rows.DistinctBy(row => row.Edge).Count() is var repeats and > 0)
            warnings.Add(ExpansionWarnings.RepeatedPairs(file, repeats));
        EdgeList.WarnOfUnnamed(table, warnings);
        return undirected ? [.. rows, .. rows.Select(row => (new Edge(row.Edge.Peer, row.Edge.Agent), row.IsLinked))] : [.. rows];
    }

    private static IEnumerable<Edge> SameRegion(string? name, Roster markets)
    {
        const string Key = "network.region";
        if (name is null)
            return [];
        Column region = ColumnOf(markets, name, Key);
        int[][] groups =
        [
            .. Enumerable
                .Range(0, markets.Count)
                .GroupBy(market => region.Group(markets.FirstRow(market)))
                .Select(group => group.ToArray()),
        ];
        RefuseTooMany(groups.Sum(group => (long)group.Length * (group.Length - 1)), Key);
        return from members in groups
               from market in members
               from other in members
               where other != market
               select new Edge(market, other);
    }

    /// <summary>The column of the markets that a model-file key names.</summary>
    public static Column ColumnOf(Roster markets, string name, string key) =>
        markets.Table.Named(name)
        ?? throw InputException.AtKey(
            key,
            $"The markets have no column {Words.Quote(name)}.",
            Words.Choose(name, markets.Table.ColumnNames)
        );

    private static IEnumerable<Edge> Nearest(int count, Roster markets)
    {
        const string Key = "network.nearest";
        if (count == 0)
            return [];
        if (count < 0 || count >= markets.Count)
        {
            throw InputException.AtKey(
                Key,
                $"Among {Words.Count(markets.Count, "market")}, one cannot have {Words.Count(count)} nearest.",
                $"Give 0 to {Words.Count(markets.Count - 1)}."
            );
        }
        RefuseTooMany((long)count * markets.Count, Key);
        double[] latitude = Radians(markets, "latitude", 90),
            longitude = Radians(markets, "longitude", 360);

        // The haversine of the angle between two places rises with their distance on the globe.
        double Haversine(int a, int b) =>
            Math.Pow(Math.Sin((latitude[a] - latitude[b]) / 2), 2)
            + Math.Cos(latitude[a]) * Math.Cos(latitude[b]) * Math.Pow(Math.Sin((longitude[a] - longitude[b]) / 2), 2);
        IEnumerable<int> all = Enumerable.Range(0, markets.Count);
        return all.SelectMany(market =>
            all.Where(other => other != market)
                .OrderBy(other => Haversine(market, other))
                .Take(count)
                .Select(other => new Edge(market, other))
        );
    }

    private static double[] Radians(Roster markets, string role, double most)
    {
        Column column = markets.Table.Require(role);
        double Read(int row) =>
            Math.Abs(column.Number(row)) <= most
                ? double.DegreesToRadians(column.Number(row))
                : throw column.Error(row, $"is not a {role}.", $"Give degrees from -{Words.Exact(most)} to {Words.Exact(most)}.");
        return [.. Enumerable.Range(0, markets.Count).Select(market => Read(markets.FirstRow(market)))];
    }

    private static void RefuseTooMany(long links, string key)
    {
        if (links > MostLinks)
            throw InputException.AtKey(
                key,
                $"This gives {Words.Count(links)} links.",
                $"Keep them under {Words.Count(MostLinks)}."
            );
    }
}
