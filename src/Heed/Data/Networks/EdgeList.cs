using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>Converts between a table of edges and a network.</summary>
internal static class EdgeList
{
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
        table = Links(table, warnings);
        Column agent = table.Require("agent"),
            peer = table.Require("peer");
        Column? channel = table.Find("channel");
        var edges = new List<Edge>(table.RowCount);
        var selfLinks = new List<int>();
        for (int row = 0; row < table.RowCount; row++)
        {
            var edge = new Edge(agents.IndexOf(agent, row), agents.IndexOf(peer, row), ReadChannel(channel, row));
            if (edge.Agent == edge.Peer)
                selfLinks.Add(row);
            else
                edges.Add(edge);
        }

        var network = new Network(agents.Count, edges);
        string file = table.Origin.Name ?? "edges";
        if (selfLinks.Count > 0)
            warnings.Add(EdgeListText.SelfLinks(file, selfLinks.Count, table.Origin.LineOf(selfLinks[0])));
        if (edges.Count > network.Links)
            warnings.Add(EdgeListText.Repeated(file, edges.Count - network.Links));
        int[] blank = channel is null ? [] : [.. Enumerable.Range(0, table.RowCount).Where(channel.IsMissing)];
        if (blank.Length > 0)
            warnings.Add(EdgeListText.WithoutChannel(file, blank.Length, table.Origin.LineOf(blank[0])));
        WarnOfTimes(table, warnings);
        return undirected
            ? new Network(agents.Count, edges.Concat(edges.Select(edge => new Edge(edge.Peer, edge.Agent, edge.Channels))))
            : network;
    }

    /// <summary>The rows of a table with the columns agent and peer that are links.</summary>
    public static Table Links(Table table, ICollection<Diagnostic> warnings, Pairs pairs = Pairs.Links) =>
        LinkValues.Links(table, (table.Require("agent"), table.Require("peer")), warnings, pairs);

    /// <summary>No model dates its links, so a column that looks like times is named.</summary>
    public static void WarnOfTimes(Table table, ICollection<Diagnostic> warnings)
    {
        static bool IsTime(Column column) => LinkValues.TimeNames.Contains(column.Name, StringComparer.OrdinalIgnoreCase);
        foreach (Column time in table.Columns.Where(column => IsTime(column) && !column.IsOrdinary))
        {
            if (Enumerable.Range(0, time.Length).Any(row => time.Text(row) != time.Text(0)))
                warnings.Add(EdgeListText.TimesIgnored(table.Origin.Name ?? "edges", time.Name));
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
}
