namespace Heed.Data;

/// <summary>What a link can change.</summary>
[Flags]
internal enum Channels : byte
{
    None = 0,
    Attention = 1,
    Preference = 2,
    Both = Attention | Preference,
}

/// <summary>The peer influences the agent.</summary>
internal readonly record struct Edge(int Agent, int Peer, Channels Channels = Channels.Both);

/// <summary>A directed network, stored as each agent's peers in rising order.</summary>
internal sealed class Network
{
    private readonly int[] starts;
    private readonly int[] peers;
    private readonly Channels[] channels;

    /// <summary>Edges between the same pair merge into one link with all their channels.</summary>
    public Network(int agents, IEnumerable<Edge> edges)
    {
        // Packed keys sort several times faster than records do.
        long[] keys = [.. edges.Select(edge => ((long)edge.Agent * agents + edge.Peer) << 2 | (long)edge.Channels)];
        Array.Sort(keys);
        int links = 0;
        foreach (long key in keys)
        {
            if (links > 0 && keys[links - 1] >> 2 == key >> 2)
                keys[links - 1] |= key;
            else
                keys[links++] = key;
        }
        (starts, peers, channels) = (new int[agents + 1], new int[links], new Channels[links]);
        for (int link = 0; link < links; link++)
        {
            (long agent, long peer) = Math.DivRem(keys[link] >> 2, agents);
            starts[agent + 1]++;
            (peers[link], channels[link]) = ((int)peer, (Channels)(keys[link] & 3));
        }
        for (int agent = 0; agent < agents; agent++)
            starts[agent + 1] += starts[agent];
    }

    public int Agents => starts.Length - 1;

    public int Links => peers.Length;

    public int LargestDegree => Enumerable.Range(0, Agents).Select(Degree).DefaultIfEmpty().Max();

    public IEnumerable<Edge> Edges =>
        Enumerable
            .Range(0, Agents)
            .SelectMany(agent =>
                Enumerable.Range(starts[agent], Degree(agent)).Select(link => new Edge(agent, peers[link], channels[link]))
            );

    public int Degree(int agent) => starts[agent + 1] - starts[agent];

    public ReadOnlySpan<int> PeersOf(int agent) => peers.AsSpan(starts[agent], Degree(agent));

    /// <summary>The channels of each link of <see cref="PeersOf"/>.</summary>
    public ReadOnlySpan<Channels> ChannelsOf(int agent) => channels.AsSpan(starts[agent], Degree(agent));

    /// <summary>The channels through which the peer influences the agent; none without a link.</summary>
    public Channels Between(int agent, int peer) =>
        PeersOf(agent).BinarySearch(peer) is var position and >= 0 ? ChannelsOf(agent)[position] : Channels.None;

    /// <summary>The links that carry a channel.</summary>
    public Network Through(Channels channel) =>
        Array.TrueForAll(channels, link => (link & channel) != 0)
            ? this
            : new Network(Agents, Edges.Where(edge => (edge.Channels & channel) != 0));
}
