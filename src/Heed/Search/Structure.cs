using Heed.Data;
using Heed.Revisions;

namespace Heed.Search;

/// <summary>One of an agent's links.</summary>
internal readonly record struct Link(int Peer, Channels Channels);

/// <summary>What a search chooses, apart from the parameters.</summary>
/// <param name="Links">Each agent's links, by rising peer.</param>
/// <param name="Rankings">Each agent's alternatives, best first, where they are searched for.</param>
internal sealed record Structure(Link[][] Links, int[][]? Rankings)
{
    private const string LinksTable = "links";
    private const string RankingsTable = "rankings";

    /// <summary>Equal for equal structures.</summary>
    public string Key =>
        string.Join(
            ';',
            Links.Select(
                (links, agent) =>
                    string.Join(',', links.Select(link => 4 * link.Peer + (int)link.Channels))
                    + '|'
                    + string.Join(',', Rankings?[agent] ?? [])
            )
        );

    public IEnumerable<Edge> Edges =>
        Links.SelectMany((links, agent) => links.Select(link => new Edge(agent, link.Peer, link.Channels)));

    public Network Network => new(Links.Length, Edges);

    /// <summary>The links with this peer's set to these channels, or removed with none.</summary>
    public static Link[] Set(Link[] links, int peer, Channels channels) =>
        [
            .. links
                .Where(link => link.Peer != peer)
                .Append(new Link(peer, channels))
                .Where(link => link.Channels != Channels.None)
                .OrderBy(link => link.Peer),
        ];

    public static Channels ChannelsTo(Link[] links, int peer) => Array.Find(links, link => link.Peer == peer).Channels;

    /// <summary>The data with the links and rankings that a fit's search found, if it made one.</summary>
    public static RevisionData Apply(RevisionData data, Estimation.FitResult? fit)
    {
        if (fit?.Tables.GetValueOrDefault(LinksTable) is { } links)
            data = data with { Edges = links.Called("the fit's links"), Undirected = false };
        if (fit?.Tables.GetValueOrDefault(RankingsTable) is not { } rankings)
            return data;
        if (data.Agents is null)
            return data with { Agents = rankings.Called("the fit's rankings") };
        var ofAgent = rankings.Text("agent").Zip(rankings.Text("ranking")).ToDictionary();
        return data with
        {
            Agents = data.Agents.With("ranking", Labels.In(data.Agents.Require("agent", "id")).Select(ofAgent.GetValueOrDefault)),
        };
    }

    /// <summary>This structure with one link set, and with its reverse too if links are symmetric.</summary>
    public Structure With(Edge edge, bool symmetric)
    {
        Link[][] links = [.. Links];
        links[edge.Agent] = Set(links[edge.Agent], edge.Peer, edge.Channels);
        if (symmetric)
            links[edge.Peer] = Set(links[edge.Peer], edge.Agent, edge.Channels);
        return this with { Links = links };
    }
}
