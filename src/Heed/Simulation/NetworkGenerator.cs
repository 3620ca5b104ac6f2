using Heed.Data;
using Heed.Numerics;

namespace Heed.Simulation;

/// <summary>Draws a network from a <see cref="NetworkDesign"/>.</summary>
internal sealed class NetworkGenerator
{
    public const long MostLinks = 50_000_000;

    private readonly NetworkDesign design;
    private readonly int agents;
    private readonly RandomStream random;

    public NetworkGenerator(NetworkDesign design, int agents, long seed)
    {
        (this.design, this.agents, random) = (design, agents, new RandomStream(seed, "network"));
        Demand(
            design.Peers >= 0 && design.Peers < agents,
            "peers",
            $"from 0 to {Words.Count(agents - 1)}, the number of other agents"
        );
        Demand((long)design.Peers * agents <= MostLinks, "peers", $"small enough for {Words.Count(MostLinks)} links in all");
        Demand(design.Within is >= 0 and <= 1, "within", "from 0 to 1");
        Demand(design.Rewire is >= 0 and <= 1, "rewire", "from 0 to 1");
        Demand(design.AttentionOnly is >= 0 and <= 1, "attention_only", "from 0 to 1");
        Demand(
            design.PreferenceOnly >= 0 && design.AttentionOnly + design.PreferenceOnly <= 1 + 1e-12,
            "preference_only",
            "from 0 to 1 - attention_only"
        );
        if (design.Kind == NetworkKind.Blocks)
        {
            Demand(design.Blocks >= 1 && design.Blocks <= agents, "blocks", "from 1 to the number of agents");
            Demand(
                design.Within < 1 || design.Peers < agents / design.Blocks,
                "peers",
                "below the size of a block, unless within is below 1"
            );
        }
    }

    public int BlockOf(int agent) => (int)((long)agent * design.Blocks / agents);

    public Network Draw()
    {
        var edges = new List<Edge>(agents * design.Peers);
        var taken = new HashSet<int>();
        for (int agent = 0; agent < agents; agent++)
        {
            taken.Clear();
            taken.Add(agent);
            IEnumerable<int> peers = design.Kind switch
            {
                NetworkKind.Blocks => FromBlocks(agent, taken),
                NetworkKind.SmallWorld => FromRing(agent, taken),
                _ => Enumerable.Range(0, design.Peers).Select(_ => DrawNew(0, agents, taken)),
            };
            foreach (int peer in peers)
                edges.Add(new Edge(agent, peer, DrawChannels()));
        }
        return new Network(agents, edges);
    }

    public static void Demand(bool holds, string key, string range)
    {
        if (!holds)
            throw InputException.AtKey(
                $"simulate.network.{key}",
                $"The network's {Words.Quote(key)} is out of range.",
                $"It must be {range}."
            );
    }

    private IEnumerable<int> FromBlocks(int agent, HashSet<int> taken)
    {
        int Start(int block) => (int)(((long)block * agents + design.Blocks - 1) / design.Blocks);
        int first = Start(BlockOf(agent)),
            size = Start(BlockOf(agent) + 1) - first;
        (int freeInside, int freeOutside) = (size - 1, agents - size);
        for (int link = 0; link < design.Peers; link++)
        {
            bool inside = freeOutside == 0 || (freeInside > 0 && random.Uniform() < design.Within);
            _ = inside ? freeInside-- : freeOutside--;
            yield return inside ? DrawNew(first, size, taken) : DrawNew(first + size, agents - size, taken);
        }
    }

    private int[] FromRing(int agent, HashSet<int> taken)
    {
        int[] peers =
        [
            .. Enumerable
                .Range(0, design.Peers)
                .Select(link => (agent + agents + (link / 2 + 1) * (link % 2 == 0 ? 1 : -1)) % agents),
        ];
        taken.UnionWith(peers);
        for (int link = 0; link < peers.Length; link++)
        {
            if (random.Uniform() >= design.Rewire)
                continue;
            taken.Remove(peers[link]);
            peers[link] = DrawNew(0, agents, taken);
        }
        return peers;
    }

    // The range may wrap past the last agent.
    private int DrawNew(int first, int count, HashSet<int> taken)
    {
        while (true)
        {
            int peer = (first + random.Below(count)) % agents;
            if (taken.Add(peer))
                return peer;
        }
    }

    private Channels DrawChannels()
    {
        double draw = random.Uniform();
        return draw < design.AttentionOnly ? Channels.Attention
            : draw < design.AttentionOnly + design.PreferenceOnly ? Channels.Preference
            : Channels.Both;
    }
}
