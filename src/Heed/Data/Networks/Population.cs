namespace Heed.Data;

/// <summary>The agents, in sorted order, each with her row of the agents table if there is one.</summary>
internal sealed class Population
{
    private readonly string unknown,
        remedy;

    public Population(Labels labels, Table? table, int[] rows, Roles? roles = null)
    {
        (Labels, Table, Rows, Roles) = (labels, table, rows, roles ?? Roles.OfAgents);
        unknown = $"is not {(Roles.AreOfAgents ? "an" : "a")} {Roles.Agent} in {table?.Origin.Name ?? "the data"}.";
        remedy = $"Add the {Roles.Agent} there, or correct this row.";
    }

    public Roles Roles { get; }

    public Labels Labels { get; }

    public int Count => Labels.Count;

    public Table? Table { get; }

    /// <summary>Each agent's row of <see cref="Table"/>; 0 where there is no table.</summary>
    public int[] Rows { get; }

    /// <summary>The agents of the table; without one, all who are mentioned.</summary>
    public static Population Read(Table? agents, Column? influenced = null, Column? peers = null, Column? acting = null)
    {
        if (agents is null)
        {
            Identifiers.CheckUnlisted(influenced, peers, acting);
            Column[] mentions = [.. new[] { influenced, peers, acting }.OfType<Column>()];
            Labels mentioned = Labels.Sorted(mentions.SelectMany(Labels.In));
            mentioned.RefuseRespellings(mentions, "agents");
            return new Population(mentioned, null, new int[mentioned.Count]);
        }
        Column ids = agents.Require("agent", "id");
        if (ids.Length == 0)
            throw agents.Origin.Error("The table has no rows.", "List one agent a row.");
        Labels labels = Labels.Sorted(Labels.In(ids));
        int[] rows = [.. labels.Select(_ => -1)];
        for (int row = 0; row < ids.Length; row++)
        {
            ref int first = ref rows[labels.IndexOf(ids.Label(row))];
            if (first >= 0)
                throw ids.Error(row, $"already stands on line {agents.Origin.LineOf(first)}.", "Keep one row an agent.");
            if (agents.Columns.All(column => column.Text(row) == column.Name))
                throw ids.Error(row, "repeats the header.", "Remove the row.");
            first = row;
        }
        return new Population(labels, agents, rows);
    }

    public int IndexOf(Column column, int row) => Labels.Read(column, row, unknown, remedy);

    /// <summary>The same agents, with other values in the rows of their table.</summary>
    public Population With(Table table) => Table is null ? Read(table) : new(Labels, table, Rows, Roles);

    /// <summary>Some of the agents, given in rising order, with their rows of the same table.</summary>
    public Population Only(int[] agents) =>
        new(new Labels(agents.Select(agent => Labels[agent])), Table, Array.ConvertAll(agents, agent => Rows[agent]));

    /// <summary>The agents as a table of their own, with the given roles under their standard names.</summary>
    public Table ToTable(params string[] roles)
    {
        if (Table is null)
            return new Table().With("agent", Labels);
        Column ids = Table.Require("agent", "id");
        Table result = new Table().Declaring(Table.Origin.Declared).With("agent", Labels);
        foreach (
            Column column in Table.Columns.Where(column => !ReferenceEquals(column, ids) && column.Name is not ("" or "agent"))
        )
        {
            string[] known = [.. roles, "enters", "exits"];
            string name = Array.Find(known, role => ReferenceEquals(Table.Find(role), column)) ?? column.Name;
            result = result.With(column.Take(Rows).Plain() with { Name = name });
        }
        return result;
    }

    /// <summary>The agents of each cluster. The name is "agent" or a column of the agents table; null means "agent".</summary>
    public int[][] Clusters(string? name)
    {
        Column? column = name is null ? null : Table?.Find(name);
        if (column is null && name is not (null or "agent"))
        {
            throw InputException.AtKey(
                "estimation.cluster",
                $"The agents have no column {Words.Quote(name)} to cluster by.",
                Words.Choose(name, (Table?.ColumnNames ?? []).Prepend("agent").Distinct())
            );
        }
        string ClusterOf(int agent) => column is null ? Labels[agent] : column.Group(Rows[agent]);
        return [.. Enumerable.Range(0, Count).GroupBy(ClusterOf).Select(cluster => cluster.ToArray())];
    }

    /// <summary>The number of each agent's cluster.</summary>
    public int[] ClusterOfAgent(string name) => Components.Membership(Clusters(name));
}
