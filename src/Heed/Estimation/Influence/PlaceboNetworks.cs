using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Networks in which each peer is replaced by a stranger. Every agent keeps her number of peers, and each link its channel,
/// weight, layer and times.
/// </summary>
/// <param name="Links">The real links.</param>
/// <param name="Names">Those whom they join.</param>
/// <param name="Scale">How times are written.</param>
/// <param name="Groups">The groups of those same agents.</param>
internal sealed record PlaceboNetworks(LinkTable Links, Labels Names, TimeScale Scale, InfluenceGroups Groups)
{
    /// <summary>False where the likelihood is computed group by group, so that joining them would cost too much.</summary>
    public bool MayJoinGroups { get; init; } = true;

    /// <summary>Draws from each peer's own group, or from everyone. A peer stays only where the strangers run out.</summary>
    public LinkTable Draw(bool isWithinGroups, RandomStream random)
    {
        int[] groupOf = isWithinGroups ? Groups.OfAgent : new int[Names.Count];
        Dictionary<int, int[]> members = Enumerable
            .Range(0, Names.Count)
            .GroupBy(agent => groupOf[agent])
            .ToDictionary(group => group.Key, group => group.ToArray());
        Dictionary<(int Agent, int Peer), int> standIn = [];
        for (int agent = 0; agent < Names.Count; agent++)
        {
            int[] peers = [.. Links.Network.PeersOf(agent)];
            random.Shuffle(peers.AsSpan());
            HashSet<int> taken = [agent, .. peers];
            Dictionary<int, int> used = taken.CountBy(one => groupOf[one]).ToDictionary();
            foreach (int peer in peers)
            {
                (int[] pool, int drawn) = (members[groupOf[peer]], peer);
                if (used[groupOf[peer]]++ < pool.Length)
                {
                    while (!taken.Add(drawn))
                        drawn = pool[random.Below(pool.Length)];
                }

                standIn[(agent, peer)] = drawn;
            }
        }

        DatedLink[] rows =
        [
            .. Links.Rows.Select(row => row with { Edge = row.Edge with { Peer = standIn[(row.Edge.Agent, row.Edge.Peer)] } }),
        ];
        return new LinkTable(Names.Count, rows, Links.IsWeighted, Links.Layers, Links.Waves);
    }

    /// <summary>The share of a drawn network's links that are real.</summary>
    public double ShareReal(LinkTable drawn) =>
        (double)drawn.Network.Edges.Count(edge => Links.Network.Between(edge.Agent, edge.Peer) != Channels.None)
        / Math.Max(1, drawn.Network.Links);
}
