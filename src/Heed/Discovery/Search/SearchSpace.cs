using System.Numerics;
using Heed.Data;

namespace Heed.Search;

/// <summary>Which links are possible, which are certain, and what each costs.</summary>
internal sealed class SearchSpace
{
    private const long MostPairs = 20_000_000;

    // For each agent and candidate, a bit for each value of Channels that the link may take.
    private SortedDictionary<int, int>[] allowed;
    private readonly double[] perChannel;
    private readonly double[] perLink;
    private readonly int anyKind;

    /// <summary>Reads the settings.</summary>
    /// <param name="settings">The user's settings.</param>
    /// <param name="agents">The agents.</param>
    /// <param name="kinds">The kinds of link that the model has.</param>
    /// <param name="observations">How many choices of each agent are seen.</param>
    public SearchSpace(NetworkSearch settings, Population agents, Channels[] kinds, IEnumerable<int> observations)
    {
        if (settings.MaxDegree < 0)
            throw InputException.AtKey(
                "network.max_degree",
                "The largest degree is negative.",
                "Give 0 or more, or leave it out."
            );
        if (settings.Penalty is { } penalty && !(penalty >= 0 && double.IsFinite(penalty)))
            throw InputException.AtKey(
                "network.penalty",
                $"The penalty cannot be {Words.Exact(penalty)}.",
                "Give 0 or more, or leave it out."
            );
        if (settings.Candidates is null && (long)agents.Count * agents.Count > MostPairs)
            throw InputException.AtKey(
                "network.search",
                $"{Words.Count(agents.Count)} agents have too many pairs to search.",
                "List the plausible ones in [network] candidates."
            );
        (Kinds, IsSymmetric, MaxDegree) = (kinds, settings.Symmetric, settings.MaxDegree ?? int.MaxValue);
        Sweeps = settings.Sweeps is null or (>= 10 and <= 1_000_000)
            ? settings.Sweeps
            : throw InputException.AtKey(
                "network.sweeps",
                $"There cannot be {Words.Count(settings.Sweeps.Value, "sweep")}.",
                "Give 10 to 1,000,000, or leave it out."
            );
        anyKind = kinds.Sum(Bit);
        allowed = [.. agents.Labels.Select(_ => new SortedDictionary<int, int>())];
        if (settings.Candidates is { } candidates)
        {
            Read(candidates.Called("candidates"), agents, isKnown: false);
        }
        else
        {
            foreach ((int agent, var peers) in allowed.Index())
            {
                foreach (int peer in Enumerable.Range(0, agents.Count).Where(peer => peer != agent))
                    peers[peer] = anyKind | Bit(Channels.None);
            }
        }
        if (settings.Known is { } known)
            Read(known.Called("known"), agents, isKnown: true);

        Candidates = [.. allowed.Select(peers => peers.Keys.ToArray())];
        Certain =
        [
            .. allowed.Select(
                (peers, agent) =>
                    peers
                        .Keys.Where(peer => !Allows(agent, peer, Channels.None))
                        .Select(peer => new Link(peer, Nearest(agent, peer, Channels.Both)))
                        .ToArray()
            ),
        ];
        if (Array.FindIndex(Certain, links => links.Length > MaxDegree) is var crowded and >= 0)
            throw InputException.AtKey(
                "network.max_degree",
                $"Agent {Words.Quote(agents.Labels[crowded])} has more known links than that.",
                "Raise it."
            );
        perChannel = [.. observations.Select(count => settings.Penalty ?? Math.Log(Math.Max(count, Math.E * Math.E)) / 2)];
        // Among M idle candidates the best gains about ln M by luck, which outgrows BIC's cost in a large group.
        perLink =
        [
            .. Candidates.Zip(perChannel, (peers, cost) =>
                settings.Penalty is null ? Math.Max(0, 2 + Math.Log(peers.Length) - cost) : 0
            ),
        ];
    }

    public Channels[] Kinds { get; }

    public bool IsSymmetric { get; }

    public int MaxDegree { get; }

    /// <summary>The user's number of sweeps for the links' probabilities.</summary>
    public int? Sweeps { get; }

    /// <summary>Whether some known link's channel is left to the search.</summary>
    public bool HasOpenChannels =>
        Certain.Where((links, agent) => links.Any(link => Kinds.Count(kind => Allows(agent, link.Peer, kind)) > 1)).Any();

    /// <summary>Each agent's possible peers, in rising order.</summary>
    public int[][] Candidates { get; private set; }

    /// <summary>The known links, with every channel that they may have.</summary>
    public Link[][] Certain { get; }

    /// <summary>The number of pairs that may or may not be linked. A symmetric pair counts once.</summary>
    public int OpenPairs => (Candidates.Sum(peers => peers.Length) - Certain.Sum(links => links.Length)) / (IsSymmetric ? 2 : 1);

    /// <summary>The number of a structure's links that are not known ones. A symmetric pair counts once.</summary>
    public int Added(NetworkStructure structure) =>
        (structure.Links.Sum(links => links.Length) - Certain.Sum(links => links.Length)) / (IsSymmetric ? 2 : 1);

    /// <summary>The space of the known links alone, at the same costs.</summary>
    public SearchSpace OnlyKnown()
    {
        var copy = (SearchSpace)MemberwiseClone();
        copy.Candidates = [.. Certain.Select(links => links.Select(link => link.Peer).ToArray())];
        copy.allowed =
        [
            .. copy.Candidates.Select(
                (peers, agent) =>
                    new SortedDictionary<int, int>(peers.ToDictionary(peer => peer, peer => allowed[agent][peer]))
            ),
        ];
        return copy;
    }

    /// <summary>The structure with attention, preference and both renamed to these, as far as that is allowed.</summary>
    public NetworkStructure Relabeled(NetworkStructure structure, Channels[] relabeling) =>
        Build(structure.Edges.Select(edge => edge with { Channels = relabeling[(int)edge.Channels - 1] }), structure.Rankings);

    /// <summary>A network with links of every kind and agents of many degrees, whatever the data say.</summary>
    public NetworkStructure StandIn(int[][]? rankings) =>
        Build(
            Candidates.SelectMany(
                (peers, agent) =>
                    peers.Take(1 + agent % 6).Select((peer, k) => new Edge(agent, peer, Kinds[(agent + k) % Kinds.Length]))
            ),
            rankings
        );

    public bool Allows(int agent, int peer, Channels channels) =>
        (allowed[agent].GetValueOrDefault(peer, Bit(Channels.None)) & Bit(channels)) != 0;

    /// <summary>The wanted channels if the link may have them, else the most that it may have.</summary>
    public Channels Nearest(int agent, int peer, Channels wanted) =>
        Allows(agent, peer, wanted) ? wanted : (Channels)BitOperations.Log2((uint)allowed[agent].GetValueOrDefault(peer));

    public double Cost(int agent, Channels channels) =>
        channels == Channels.None
            ? 0
            : perLink[agent] + perChannel[agent] * (channels == Channels.Both && Kinds.Length > 1 ? 2 : 1);

    public double Cost(int agent, Link[] links) => links.Sum(link => Cost(agent, link.Channels));

    public double Cost(NetworkStructure structure) => structure.Links.Select((links, agent) => Cost(agent, links)).Sum();

    /// <summary>Whether the structure may have this link set.</summary>
    public bool Admits(NetworkStructure structure, Edge edge)
    {
        bool HasRoom(int agent, int peer) =>
            edge.Channels == Channels.None || structure.Links[agent].Count(link => link.Peer != peer) < MaxDegree;
        return Allows(edge.Agent, edge.Peer, edge.Channels)
            && HasRoom(edge.Agent, edge.Peer)
            && (!IsSymmetric || HasRoom(edge.Peer, edge.Agent));
    }

    /// <summary>The known links, and as many of the wanted ones as are allowed, in the order given.</summary>
    public NetworkStructure Build(IEnumerable<Edge> wanted, int[][]? rankings)
    {
        var structure = new NetworkStructure(Certain, rankings);
        foreach (Edge edge in wanted.Select(edge => edge with { Channels = Nearest(edge.Agent, edge.Peer, edge.Channels) }))
            structure = Admits(structure, edge) ? structure.With(edge, IsSymmetric) : structure;
        return structure;
    }

    private static int Bit(Channels channels) => 1 << (int)channels;

    private void Read(Table table, Population agents, bool isKnown)
    {
        table = EdgeList.Links(table, [], isKnown ? Pairs.Links : Pairs.Candidates);
        (Column agentColumn, Column peerColumn, Column? channel) = (
            table.Require("agent"),
            table.Require("peer"),
            table.Find("channel")
        );
        var listed = new Dictionary<(int, int), int>();
        for (int row = 0; row < table.RowCount; row++)
        {
            (int agent, int peer) = (agents.IndexOf(agentColumn, row), agents.IndexOf(peerColumn, row));
            if (agent == peer && isKnown)
                throw peerColumn.Error(row, "is the agent herself.", "Remove the row; 'current' carries an agent's own past.");
            int kinds = channel is null || channel.IsMissing(row) ? anyKind : KindsIn(channel, row, isKnown);
            foreach (
                (int from, int to) in agent == peer ? []
                : IsSymmetric ? new[] { (agent, peer), (peer, agent) }
                : [(agent, peer)]
            )
                allowed[from][to] = listed[(from, to)] =
                    listed.GetValueOrDefault((from, to)) | kinds | (isKnown ? 0 : Bit(Channels.None));
        }
    }

    private int KindsIn(Column column, int row, bool isKnown)
    {
        Channels named = EdgeList.ParseChannel(column.Text(row))
            ?? throw column.Error(row, "is not a channel.", "Use 'attention', 'preference' or 'both', or leave it empty.");
        int kinds = named == Channels.Both && (!isKnown || Kinds.Length == 1) ? anyKind : Bit(named) & anyKind;
        return kinds != 0
            ? kinds
            : throw column.Error(
                row,
                "is a channel in which this model has no peer term.",
                "Add such a term, or correct the row."
            );
    }
}
