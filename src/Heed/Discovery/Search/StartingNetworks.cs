using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Search;

/// <summary>
/// Networks to start from that need no parameters: each agent's most strongly associated candidate, with the channels assigned
/// in several ways.
/// </summary>
internal static class StartingNetworks
{
    public static IEnumerable<Edge[]> For(ISearchModel model, SearchSpace space, AgentHistory[] own, long seed, Workers workers)
    {
        Track[] choices = [.. model.Community.Initial.Select((initial, agent) => model.Log.ChoicesOf(agent, initial))];
        var strongest = new (int Agent, int Peer, double Z)[own.Length];
        workers.For(own.Length, agent =>
            strongest[agent] = space
                .Candidates[agent]
                .Select(peer => (agent, peer, Z: Association(own[agent], choices[peer], model.Community.Alternatives.Count)))
                .DefaultIfEmpty()
                .MaxBy(entry => Math.Abs(entry.Z))
        );

        // The strongest few stay even when weak: without a link, the peer effects have no first estimate.
        var links = strongest
            .Where(entry => entry.Z != 0)
            .OrderByDescending(entry => Math.Abs(entry.Z))
            .Where(
                (entry, rank) =>
                    rank < 2 || Math.Abs(entry.Z) > Math.Sqrt(2 * Math.Log(20.0 * space.Candidates[entry.Agent].Length))
            )
            .ToArray();
        Edge[] Assign(Func<double, Channels> channels) =>
            [.. links.Select(entry => new Edge(entry.Agent, entry.Peer, channels(entry.Z)))];

        yield return Assign(_ => Channels.Both);
        if (space.Kinds.Length == 1)
            yield break;
        yield return Assign(_ => Channels.Attention);
        yield return Assign(_ => Channels.Preference);
        if (links.Any(entry => entry.Z < 0) && links.Any(entry => entry.Z > 0))
            yield return Assign(z => z > 0 ? Channels.Attention : Channels.Preference);
        for (var random = new RandomStream(seed, "channels"); ;)
            yield return Assign(_ => space.Kinds[random.Below(space.Kinds.Length)]);
    }

    /// <summary>
    /// How much more often than chance the agent picks what the other is on, as a rough z-score. Given her own current choice,
    /// her followers tell little.
    /// </summary>
    private static double Association(AgentHistory own, Track other, int alternatives)
    {
        var (chosen, chances, matches) = (new double[alternatives, alternatives], new double[alternatives, alternatives], 0.0);
        // A start need not allow for her epochs, and short ones would leave nothing to compare.
        own = own.Epochs.Length > 1 ? own.Renumbered(state => state % alternatives) : own;
        int[] seen = other.At(own.Times);
        for (int e = 0; e < seen.Length; e++)
        {
            chosen[own.States[e], own.Choices[e]]++;
            chances[own.States[e], seen[e]] += own.Waiting is null ? 1 : 0;
            matches += seen[e] == own.Choices[e] && seen[e] > 0 ? 1 : 0;
        }
        if (own.Waiting is not null)
        {
            foreach ((int state, int choice, _, double length) in own.Waiting.Beside(other, own.Window))
                chances[state, choice] += length;
        }

        (double expected, double variance) = (0, 0);
        for (int state = 0; state < alternatives; state++)
        {
            double total = Enumerable.Range(0, alternatives).Sum(choice => chances[state, choice]);
            for (int choice = 1; choice < alternatives && total > 0; choice++)
            {
                double share = chances[state, choice] / total;
                (expected, variance) = (
                    expected + chosen[state, choice] * share,
                    variance + chosen[state, choice] * share * (1 - share)
                );
            }
        }
        return variance > 0 ? (matches - expected) / Math.Sqrt(variance) : 0;
    }
}
