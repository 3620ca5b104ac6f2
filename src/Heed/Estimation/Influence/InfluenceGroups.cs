using Heed.Data;

namespace Heed.Estimation;

/// <summary>The groups that the check holds constant. Where there are none, everyone is in one.</summary>
/// <param name="Column">The column that names them; null for connected components.</param>
/// <param name="OfAgent">The number of each agent's group.</param>
internal sealed record InfluenceGroups(string? Column, int[] OfAgent)
{
    public const string Key = "influence.group";

    public int Count { get; } = OfAgent.Length == 0 ? 0 : OfAgent.Max() + 1;

    public static InfluenceGroups One(int agents) => new(null, new int[agents]);

    /// <summary>The given column, else the cluster's, else the connected components if several have links.</summary>
    public static InfluenceGroups Of(Population agents, Network network, FitOptions options)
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

    public int[] Sizes()
    {
        var sizes = new int[Count];
        Array.ForEach(OfAgent, group => sizes[group]++);
        return sizes;
    }
}
