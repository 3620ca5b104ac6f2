using Heed.Data;
using Heed.Numerics;

namespace Heed.Resampling;

/// <summary>
/// Draws whole clusters with replacement from tables that are tied by identifiers. Each copy of a cluster gets identifiers of
/// its own, so two copies are strangers to one another.
/// </summary>
internal sealed class ClusterSampler
{
    /// <summary>The column in which each copy of a group has a name of its own.</summary>
    public const string CopiedGroups = "group and copy";

    private const string Key = "estimation.cluster";

    private readonly IReadOnlyDictionary<string, Table> tables;
    private readonly string[] roles;
    private readonly Dictionary<string, int[][]> rowsByCluster = [];

    /// <summary>Assigns every row to a cluster.</summary>
    /// <param name="tables">The tables by key. One with no identifier is kept whole.</param>
    /// <param name="units">The roles of the columns that name a unit, such as agent and peer.</param>
    /// <param name="owners">The roles of other identifiers that must differ between copies, such as consumer.</param>
    /// <param name="cluster">The column to cluster by.</param>
    public ClusterSampler(IReadOnlyDictionary<string, Table> tables, string[] units, string[] owners, string cluster)
    {
        (this.tables, roles) = (tables, [.. units, .. owners]);
        Dictionary<string, string> clusterOfUnit = ClustersOfUnits(units, cluster);
        Labels names = Labels.Sorted(clusterOfUnit.Values);
        Clusters =
            names.Count > 1
                ? names.Count
                : throw InputException.AtKey(
                    Key,
                    $"All the data are in one cluster of {Words.Quote(cluster)}.",
                    "Cluster by a finer column."
                );
        foreach ((string key, Table table) in tables.Where(entry => Identifiers(entry.Value, units).Length > 0))
        {
            Column[] ends = Identifiers(table, units);
            int ClusterOf(int row) =>
                ends.Select(end => clusterOfUnit.GetValueOrDefault(end.Label(row))).Distinct().ToArray() is [{ } one]
                    ? names.IndexOf(one)
                    : throw table.Origin.Error(
                        row,
                        $"This row is not within one cluster of {Words.Quote(cluster)}, so clusters cannot be drawn apart.",
                        "Use larger clusters, or leave out cluster for a parametric bootstrap."
                    );
            ILookup<int, int> rows = Enumerable.Range(0, table.RowCount).ToLookup(ClusterOf);
            rowsByCluster[key] = [.. Enumerable.Range(0, Clusters).Select(index => rows[index].ToArray())];
        }
    }

    public int Clusters { get; }

    /// <summary>A column of groups that lie within the clusters. The copies get <see cref="CopiedGroups"/> beside it.</summary>
    public string? Groups { get; init; }

    public Dictionary<string, Table> Draw(long seed)
    {
        var random = new RandomStream(seed, "clusters");
        int[] drawn = [.. Enumerable.Range(0, Clusters).Select(_ => random.Below(Clusters))];
        return tables.ToDictionary(
            entry => entry.Key,
            entry => rowsByCluster.TryGetValue(entry.Key, out int[][]? rows) ? Copies(entry.Value, drawn, rows) : entry.Value
        );
    }

    // An agents table may call its identifier "id", but in a log such a column only numbers the rows.
    private static Column[] Identifiers(Table table, string[] among) =>
        [.. among.Where(role => role != "id" || table.Find("agent") is null).Select(role => table.Find(role)).OfType<Column>()];

    private Dictionary<string, string> ClustersOfUnits(string[] units, string cluster)
    {
        var clusterOfUnit = new Dictionary<string, string>();
        foreach (Table table in tables.Values)
        {
            if (
                Identifiers(table, units) is not [var unit]
                || (units.Contains(cluster) ? unit : table.Find(cluster)) is not { } column
            )
                continue;
            for (int row = 0; row < table.RowCount; row++)
            {
                string name = column == unit ? unit.Label(row) : column.Group(row);
                if (!clusterOfUnit.TryAdd(unit.Label(row), name) && clusterOfUnit[unit.Label(row)] != name)
                    throw column.Error(
                        row,
                        $"is a second cluster for {Words.Quote(unit.Label(row))}, which a bootstrap can only draw whole.",
                        $"Cluster by a column with one value for each {unit.Name}, or use errors = \"cluster\"."
                    );
            }
        }
        return clusterOfUnit.Count > 0
            ? clusterOfUnit
            : throw InputException.AtKey(
                Key,
                $"No table has a column {Words.Quote(cluster)} to cluster by.",
                Words.Choose(cluster, tables.Values.SelectMany(table => table.ColumnNames).Distinct())
            );
    }

    private Table Copies(Table table, int[] drawn, int[][] rowsOfCluster)
    {
        (int Copy, int Row)[] rows = [.. drawn.SelectMany((cluster, copy) => rowsOfCluster[cluster].Select(row => (copy, row)))];
        Column[] renamed = Identifiers(table, roles);
        Column Copied(Column column) =>
            renamed.Contains(column)
                ? column with
                {
                    Texts = [.. rows.Select(entry => $"{column.Text(entry.Row)}#{Words.Exact(entry.Copy)}")],
                    Values = null,
                }
            : column.Values is { } values ? column with { Values = [.. rows.Select(entry => values[entry.Row])] }
            : column with { Texts = [.. rows.Select(entry => column.Texts![entry.Row])] };
        var copies = new Table(
            table.Origin with
            {
                Lines = [.. rows.Select(entry => table.Origin.LineOf(entry.Row))],
            },
            table.Columns.Select(Copied)
        );
        return Groups is not null && table.Find(Groups) is { } groups
            ? copies.With(CopiedGroups, rows.Select(entry => $"{groups.Text(entry.Row)}#{Words.Exact(entry.Copy)}"))
            : copies;
    }
}
