namespace Heed.Data;

/// <summary>Connected components, by union and find.</summary>
internal sealed class Components(int count)
{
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
