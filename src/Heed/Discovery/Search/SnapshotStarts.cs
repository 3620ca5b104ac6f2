using Heed.Data;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Search;

/// <summary>Where a search on snapshots can begin, and whether it can.</summary>
internal static class SnapshotStarts
{
    private const int MostStates = 4096;

    // Intervals times states times members times alternatives: about four seconds for one evaluation of the densest network.
    private const double MostWork = 3e7;

    /// <summary>Refuses snapshots on which networks cannot be compared exactly.</summary>
    public static void Validate(Community community, Panel panel, SearchSpace space)
    {
        var candidates = new Network(
            community.Agents.Count,
            space.Candidates.SelectMany((peers, agent) => peers.Select(peer => new Edge(agent, peer)))
        );
        foreach (int[] group in Components.Of(candidates))
        {
            (double states, int alternatives) = (GroupStates.States(group, community), community.Alternatives.Count);
            if (
                states > MostStates
                || new GroupTransitions(panel, group, alternatives).Intervals * states * group.Length * alternatives > MostWork
            )
            {
                throw InputException.AtKey(
                    "network.search",
                    "A search on snapshots needs the exact likelihood, which is out of reach for the "
                        + $"{Words.Count(group.Length)} agents who may be linked with {community.NameOf(group[0])}.",
                    "List [network] candidates that keep groups to about 6 agents with 3 options, or 10 with 2."
                );
            }

            // Otherwise the first wave, on which the likelihood is conditional, would change with the network.
            double[] firsts =
            [
                .. group.Select(agent => panel.Of(agent) is [var first, ..] ? first.Time : double.PositiveInfinity),
            ];
            bool IsLate(int agent, double first) =>
                double.IsInfinity(community.Timeline.Presence.Enters[agent])
                && (first > firsts.Min() || double.IsInfinity(first));
            if (group.Length > 1 && group.Where((agent, member) => IsLate(agent, firsts[member])).ToArray() is [var late, ..])
            {
                throw InputException.AtKey(
                    "network.search",
                    $"The first wave of her group lacks {community.NameOf(late)}.",
                    "Set [data] start to a wave in which everyone is seen."
                );
            }
        }
    }

    /// <summary>
    /// The given network, if any; then each agent linked to the one, two, ... candidates whose choices go most with hers.
    /// </summary>
    public static IEnumerable<Edge[]> For(Community community, Panel panel, SearchSpace space, int count)
    {
        if (community.Network.Links > 0)
            yield return [.. community.Network.Edges];
        var ranked = space
            .Candidates.SelectMany(
                (peers, agent) =>
                    peers
                        .Select(peer => (Edge: new Edge(agent, peer), Strength: Association(panel.Waves([agent, peer]))))
                        .OrderByDescending(link => link.Strength)
                        .Index()
            )
            .OrderByDescending(link => link.Item.Strength)
            .ToArray();
        for (int degree = 1; degree <= count; degree++)
            yield return [.. ranked.Where(link => link.Index < degree).Select(link => link.Item.Edge)];
    }

    /// <summary>The log-likelihood ratio against two agents' choices in the same wave being independent.</summary>
    private static double Association(Wave[] waves)
    {
        (int Own, int Peer)[] pairs =
        [
            .. waves.Where(wave => wave.IsComplete).Select(wave => (wave.Choices[0], wave.Choices[1])),
        ];
        double Order<T>(Func<(int Own, int Peer), T> cell)
            where T : notnull => pairs.CountBy(cell).Sum(count => count.Value * Math.Log((double)count.Value / pairs.Length));
        return Order(pair => pair) - Order(pair => pair.Own) - Order(pair => pair.Peer);
    }
}
