namespace Heed.Data;

/// <summary>Connected components, by union and find.</summary>
internal sealed class Components(int count)
{
    /// <summary>The name by which formulas read them.</summary>
    public const string Column = "component";

    private readonly int[] parent = [.. Enumerable.Range(0, count)];

    /// <summary>The groups that no link joins, whatever its direction. Agents who are left out connect nobody.</summary>
    public static int[][] Of(Network network, Func<int, bool>? isLeftOut = null)
    {
        bool Counts(int agent) => isLeftOut?.Invoke(agent) != true;
        var components = new Components(network.Agents);
        foreach (Edge edge in network.Edges.Where(edge => Counts(edge.Agent) && Counts(edge.Peer)))
            components.Join(edge.Agent, edge.Peer);
        return Array.FindAll(components.Groups(), group => Counts(group[0]));
    }

    /// <summary>
    /// The agents with a column that names each one's component by its first member, if a formula reads it and the table has
    /// none of that name. Those without links count as one more.
    /// </summary>
    public static Population AddColumn(Population agents, Network network, IEnumerable<string> formulaNames)
    {
        if (!formulaNames.Contains(Column) || agents.Table?.Named(Column) is not null)
            return agents;
        agents = agents.Table is null ? agents.With(agents.ToTable()) : agents;
        var names = new string[agents.Table!.RowCount];
        foreach (int[] members in Of(network))
            Array.ForEach(members, agent => names[agents.Rows[agent]] = members.Length > 1 ? $"of {agents.Labels[members[0]]}" : "unlinked");
        return agents.With(agents.Table.With(Column, names));
    }

    /// <summary>The number of each item's group.</summary>
    public static int[] Membership(int[][] groups)
    {
        var membership = new int[groups.Sum(group => group.Length)];
        foreach ((int number, int[] group) in groups.Index())
            Array.ForEach(group, item => membership[item] = number);
        return membership;
    }

    public void Join(int first, int second) => parent[Root(first)] = Root(second);

    /// <summary>Each group in rising order, and the groups by their first members.</summary>
    public int[][] Groups() => [.. Enumerable.Range(0, count).GroupBy(Root).Select(group => group.ToArray())];

    private int Root(int item)
    {
        while (parent[item] != item)
            item = parent[item] = parent[parent[item]];
        return item;
    }
}
