using Heed.Data;

namespace Heed.Scenarios;

/// <summary>A scenario's changes of a network.</summary>
/// <param name="Replacement">Another network to begin from.</param>
/// <param name="Add">Pairs of the one who is influenced and the one who influences. They carry both channels.</param>
/// <param name="Cut">Likewise. Each must be a link.</param>
internal sealed record LinkEdits(Network? Replacement, IReadOnlyList<(string, string)> Add, IReadOnlyList<(string, string)> Cut)
{
    public bool AreAny => Replacement is not null || Add.Count + Cut.Count > 0;

    /// <summary>The changed network, whose members have these names. The noun is "agent" or "market".</summary>
    public Network Apply(Network network, Labels names, string noun, bool undirected, ScenarioEdits edits)
    {
        string other = noun == "market" ? "neighbour" : "peer";
        Edge[] Directions((string Agent, string Peer) pair)
        {
            (int agent, int peer) = (edits.Find(names, pair.Agent, noun), edits.Find(names, pair.Peer, noun));
            return agent == peer
                    ? throw edits.Error($"{Words.Quote(pair.Agent)} is at both ends of a link.", $"Name two {noun}s.")
                : undirected ? [new(agent, peer), new(peer, agent)]
                : [new(agent, peer)];
        }

        network = Replacement ?? network;
        foreach ((string agent, string peer) in Cut)
        {
            if (Directions((agent, peer)).All(edge => network.Between(edge.Agent, edge.Peer) == Channels.None))
                throw edits.Error(
                    $"there is no link to cut: {Words.Quote(peer)} is not a {other} of {Words.Quote(agent)}.",
                    $"Write each link as [{noun}, {other}]."
                );
        }
        HashSet<(int, int)> cut = [.. Cut.SelectMany(Directions).Select(edge => (edge.Agent, edge.Peer))];
        return new Network(
            network.Agents,
            network.Edges.Where(edge => !cut.Contains((edge.Agent, edge.Peer))).Concat(Add.SelectMany(Directions))
        );
    }
}
