using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>Converts between a table of edges and a network.</summary>
internal static class EdgeList
{
    /// <summary>The column of a search's links with the channel that its estimates use, also where none is stated.</summary>
    public const string FittedChannel = "fitted_channel";

    private static readonly string[] ChannelNames = ["none", "attention", "preference", "both"];

    public static string NameOf(Channels channels) => ChannelNames[(int)channels];

    public static Channels? ParseChannel(string text) =>
        Array.FindIndex(ChannelNames, name => name.Equals(text, StringComparison.OrdinalIgnoreCase)) is var index and > 0
            ? (Channels)index
            : null;

    /// <summary>Reads the columns agent, peer and channel. What is dropped or merged goes to the warnings.</summary>
    public static Network Read(Table? table, Population agents, bool undirected, ICollection<Diagnostic> warnings)
    {
        if (table is null)
            return new Network(agents.Count, []);
        table = Links(table, warnings, roles: agents.Roles);
        Edge[] edges = [.. EdgesOf(table, agents, warnings).Where(edge => edge.Agent != edge.Peer)];
        var network = new Network(agents.Count, edges);
        if (edges.Length > network.Links)
            warnings.Add(EdgeListText.Repeated(table.Origin.Name ?? "edges", edges.Length - network.Links));
        WarnOfUnnamed(table, warnings);
        return undirected
            ? new Network(agents.Count, edges.Concat(edges.Select(edge => new Edge(edge.Peer, edge.Agent, edge.Channels))))
            : network;
    }

    /// <summary>The rows of a table with the columns agent and peer that are links.</summary>
    public static Table Links(Table table, ICollection<Diagnostic> warnings, Pairs pairs = Pairs.Links, Roles? roles = null) =>
        LinkValues.Links(table, EndsOf(table, roles ?? Roles.OfAgents), warnings, pairs);

    /// <summary>The edge on each row. Self-links are reported as left out, which is for the caller to do.</summary>
    public static Edge[] EdgesOf(Table table, Population agents, ICollection<Diagnostic> warnings)
    {
        (Column agent, Column peer) = EndsOf(table, agents.Roles);
        Column? channel = agents.Roles.AreOfAgents ? table.Find("channel") : null;
        Edge[] edges =
        [
            .. agent.Rows.Select(row => new Edge(
                agents.IndexOf(agent, row),
                agents.IndexOf(peer, row),
                ReadChannel(channel, row)
            )),
        ];
        string file = table.Origin.Name ?? "edges";
        if (agent.Rows.Where(row => edges[row].Agent == edges[row].Peer).ToArray() is [var first, ..] selfLinks)
            warnings.Add(EdgeListText.SelfLinks(file, selfLinks.Length, table.Origin.LineOf(first)));
        if (channel?.Rows.Where(channel.IsMissing).ToArray() is [_, ..] blank)
            warnings.Add(EdgeListText.WithoutChannel(file, blank.Length, table.Origin.LineOf(blank[0])));
        return edges;
    }

    /// <summary>Names the key of [network] for each column that looks like times or layers and has none.</summary>
    public static void WarnOfUnnamed(Table table, ICollection<Diagnostic> warnings)
    {
        foreach (Column column in table.Columns.Where(column => !column.IsOrdinary))
        {
            if (LinkValues.KeyFor(column.Name) is not { } key || column.Rows.All(row => column.Text(row) == column.Text(0)))
                continue;
            string file = table.Origin.Name ?? "edges";
            warnings.Add(
                key == "layer" ? EdgeListText.LayersIgnored(file, column.Name) : EdgeListText.TimesIgnored(file, column.Name, key)
            );
        }
    }

    /// <summary>The table that <see cref="Read"/> turns back into the network.</summary>
    public static Table Write(Network network, Labels agents)
    {
        Edge[] edges = [.. network.Edges];
        Table table = new Table()
            .With("agent", edges.Select(edge => agents[edge.Agent]))
            .With("peer", edges.Select(edge => agents[edge.Peer]));
        return edges.All(edge => edge.Channels == Channels.Both)
            ? table
            : table.With("channel", edges.Select(edge => NameOf(edge.Channels)));
    }

    /// <summary>A search's links as an edge list.</summary>
    public static Table AsFitted(Table links)
    {
        var edges = new Table(links.Origin, links.Columns.Where(column => column.Name is "agent" or "peer" or "channel"));
        return links.Named(FittedChannel) is null ? edges : edges.With("channel", links.Text(FittedChannel));
    }

    /// <summary>The links and the isolates, in words.</summary>
    public static string Describe(Network network)
    {
        var kinds = network.Edges.CountBy(edge => edge.Channels).OrderBy(kind => kind.Key).ToArray();
        string split = kinds.All(kind => kind.Key == Channels.Both)
            ? ""
            : $" ({string.Join(", ", kinds.Select(kind => $"{Words.Count(kind.Value)} {NameOf(kind.Key)}"))})";
        int alone = Enumerable.Range(0, network.Agents).Count(agent => network.Degree(agent) == 0);
        return $"{Words.Count(network.Links)}{split}; {Words.Count(alone, "agent")} without peers";
    }

    public static Channels ReadChannel(Column? column, int row) =>
        column is null || column.IsLeftOpen(row)
            ? Channels.Both
            : ParseChannel(column.Text(row))
                ?? throw column.Error(row, "is not a channel.", Words.Choose(column.Text(row), ChannelNames[1..]));

    private static (Column, Column) EndsOf(Table table, Roles roles) => (table.Require(roles.Agent), table.Require(roles.Peer));
}
