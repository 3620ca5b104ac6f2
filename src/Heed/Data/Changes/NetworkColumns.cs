namespace Heed.Data;

/// <summary>
/// Covariates that follow from the network, over all pairs that are ever linked. A user's column of the name wins.
/// </summary>
internal static class NetworkColumns
{
    /// <summary>An agent's connected component, named by its first member. Those without links count as one more.</summary>
    public const string Component = "component";

    /// <summary>The number of her peers.</summary>
    public const string Degree = "degree";

    /// <summary>The agents with those of the columns that the formulas read and the data lack.</summary>
    public static Population AddTo(Timeline timeline, IEnumerable<string> formulaNames)
    {
        (Population agents, Network network) = (timeline.Agents, timeline.Network);
        bool Lacks(string name) =>
            formulaNames.Contains(name)
            && timeline.Covariates.Select(one => one.Table).Append(agents.Table).All(one => one?.Named(name) is null);
        if (!Lacks(Component) && !Lacks(Degree))
            return agents;
        agents = agents.Table is null ? agents.With(agents.ToTable()) : agents;
        (Table table, var names, var degrees) = (agents.Table!, new string[agents.Count], new int[agents.Count]);
        foreach (int[] members in Components.Of(network))
        {
            foreach (int agent in members)
            {
                names[agents.Rows[agent]] = members.Length > 1 ? $"of {agents.Labels[members[0]]}" : "unlinked";
                degrees[agents.Rows[agent]] = network.Degree(agent);
            }
        }

        table = Lacks(Component) ? table.With(Component, names) : table;
        return agents.With(Lacks(Degree) ? table.With(Degree, degrees) : table);
    }
}
