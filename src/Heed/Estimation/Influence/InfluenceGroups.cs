using Heed.Data;

namespace Heed.Estimation;

/// <summary>The groups that the check holds constant. Where there are none, everyone is in one.</summary>
/// <param name="Column">The column that names them; null for connected components.</param>
/// <param name="OfAgent">The number of each agent's group.</param>
internal sealed record InfluenceGroups(string? Column, int[] OfAgent)
{
    public const string Key = "influence.group";

    // With a smaller share, comparing peers with their group would cost most of the power.
    private const double FewestStrangers = 0.33;

    public int Count { get; } = OfAgent.Length == 0 ? 0 : OfAgent.Max() + 1;

    /// <summary>Whether the fit's errors allow for no groups at all, and for no error in the model.</summary>
    public bool HasPlainErrors { get; private init; }

    public static InfluenceGroups One(int agents) => new(null, new int[agents]);

    /// <summary>The given column, else the cluster's, else the connected components if several have links.</summary>
    public static InfluenceGroups Of(Population agents, Network network, FitOptions options) =>
        Find(agents, network, options) with { HasPlainErrors = options.ErrorKind == StandardErrors.Hessian };

    private static InfluenceGroups Find(Population agents, Network network, FitOptions options)
    {
        if (options.InfluenceGroup is { } given)
        {
            return agents.Table?.Find(given) is not null
                ? new InfluenceGroups(given, agents.ClusterOfAgent(given))
                : throw InputException.AtKey(
                    Key,
                    $"The {agents.Roles.Agent}s have no column {Words.Quote(given)} to name their groups.",
                    agents.Table is null
                        ? $"Give a table of {agents.Roles.Agent}s with that column."
                        : Words.Choose(given, agents.Table.ColumnNames)
                );
        }

        if (options.Cluster is { } cluster && agents.Table?.Find(cluster) is not null)
        {
            // Clusters that no link lies within, such as single agents, are no groups.
            int[] membership = agents.ClusterOfAgent(cluster);
            if (network.Edges.Any(edge => membership[edge.Agent] == membership[edge.Peer]))
                return new InfluenceGroups(cluster, membership);
        }

        int[][] components = Components.Of(network);
        return components.Count(group => group.Length > 1) > 1
            ? new InfluenceGroups(null, Components.Membership(components))
            : One(agents.Count);
    }

    /// <summary>
    /// Whether, on average, enough of the others in an agent's group are strangers for her peers to be compared with.
    /// </summary>
    /// <param name="network">The links.</param>
    /// <param name="shareOfTime">For how much of the time a pair is linked; null for all of it.</param>
    public bool AreWiderThan(Network network, Func<int, int, double>? shareOfTime = null)
    {
        (int[] sizes, double sum, int agents) = (Sizes(), 0, 0);
        for (int agent = 0; agent < OfAgent.Length; agent++)
        {
            (int group, double inside) = (OfAgent[agent], 0);
            foreach (int peer in network.PeersOf(agent))
                inside += OfAgent[peer] == group ? shareOfTime?.Invoke(agent, peer) ?? 1 : 0;
            if (network.Degree(agent) > 0)
                (sum, agents) = (sum + (sizes[group] > 1 ? 1 - inside / (sizes[group] - 1) : 0), agents + 1);
        }

        return sum >= FewestStrangers * agents;
    }

    /// <summary>Whether no link crosses from one group to another.</summary>
    public bool HoldAll(Network network) => network.Edges.All(edge => OfAgent[edge.Agent] == OfAgent[edge.Peer]);

    public int[] Sizes()
    {
        var sizes = new int[Count];
        Array.ForEach(OfAgent, group => sizes[group]++);
        return sizes;
    }
}
