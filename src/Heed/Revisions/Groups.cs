using Heed.Data;

namespace Heed.Revisions;

/// <summary>The connected components of a network. Their choices evolve independently.</summary>
internal static class Groups
{
    /// <summary>The members of each component, in rising order. Agents who are left out connect nobody.</summary>
    public static int[][] Of(Network network, Func<int, bool>? isLeftOut = null)
    {
        int[] leader = [.. Enumerable.Range(0, network.Agents)];
        int LeaderOf(int agent)
        {
            while (leader[agent] != agent)
                agent = leader[agent] = leader[leader[agent]];
            return agent;
        }

        bool Counts(int agent) => isLeftOut?.Invoke(agent) != true;
        foreach (Edge edge in network.Edges.Where(edge => Counts(edge.Agent) && Counts(edge.Peer)))
            leader[LeaderOf(edge.Agent)] = LeaderOf(edge.Peer);
        return [.. Enumerable.Range(0, network.Agents).Where(Counts).GroupBy(LeaderOf).Select(group => group.ToArray())];
    }

    /// <summary>The number of joint choices of a group; infinite where it overflows.</summary>
    public static double States(int[] group, Community community) => Math.Pow(community.Alternatives.Count, group.Length);

    /// <summary>Refuses a limit on the states of an exact computation that memory could not hold.</summary>
    public static int CheckLimit(int states, int most, string key) =>
        states >= 0 && states <= most
            ? states
            : throw InputException.AtKey(
                key,
                $"The limit cannot be {Words.Count(states)} states.",
                $"Give 0 to {Words.Count(most)}; larger groups are simulated."
            );
}
