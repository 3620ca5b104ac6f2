using Heed.Data;

namespace Heed.Search;

/// <summary>One of an agent's links.</summary>
internal readonly record struct Link(int Peer, Channels Channels);

/// <summary>What a search chooses, apart from the parameters.</summary>
/// <param name="Links">Each agent's links, by rising peer.</param>
/// <param name="Rankings">Each agent's alternatives, best first, where they are searched for.</param>
internal sealed record NetworkStructure(Link[][] Links, int[][]? Rankings)
{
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

    /// <summary>This structure with one link set, and with its reverse too if links are symmetric.</summary>
    public NetworkStructure With(Edge edge, bool symmetric)
    {
        Link[][] links = [.. Links];
        links[edge.Agent] = Set(links[edge.Agent], edge.Peer, edge.Channels);
        if (symmetric)
            links[edge.Peer] = Set(links[edge.Peer], edge.Agent, edge.Channels);
        return this with { Links = links };
    }
}
