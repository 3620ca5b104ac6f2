using Heed.Data;

namespace Heed.Adoption;

/// <summary>A table of covariates in a study of several diffusions, whose rows may name a person, a diffusion or both.</summary>
internal sealed class DiffusionCovariates(Table table, Roster roster)
{
    private readonly Column? times = CovariateTable.TimeColumn(table),
        people = table.Find("agent", "id"),
        diffusions = table.Find(Roster.Role),
        alternatives = table.Find("alternative");

    private IEnumerable<(string Role, Column Column)> Keys =>
        from key in new[] { ("agent", people), (Roster.Role, diffusions), ("alternative", alternatives), ("time", times) }
        where key.Item2 is not null
        select (key.Item1, key.Item2);

    private IEnumerable<Column> Values => table.Columns.Except(Keys.Select(key => key.Column)).Where(column => column.Name != "");

    /// <summary>The table with each row repeated for every agent whom it concerns.</summary>
    public Table ByAgent()
    {
        if (people is null && diffusions is null)
            return table;
        ILookup<int, int> members = roster.InOrder.ToLookup(roster.DiffusionOf);
        IEnumerable<int> Concerned(int row) =>
            people is null
                ? members[DiffusionAt(row)!.Value]
                : roster.AgentsOf(roster.People.IndexOf(people, row), DiffusionAt(row));
        (int Row, int Agent)[] copies =
        [
            .. from row in Enumerable.Range(0, table.RowCount) from agent in Concerned(row) select (row, agent),
        ];
        int[] rows = Array.ConvertAll(copies, copy => copy.Row);
        Table repeated = table
            .Reshaped(
                rows,
                table.Columns.Where(column => column != people && column != diffusions).Select(column => column.Take(rows))
            )
            .With(table.HeaderOf("agent"), copies.Select(copy => roster.Agents.Labels[copy.Agent]));

        // A scenario's expressions may tell the diffusions apart.
        return roster.WithDiffusions(repeated, copies.Select(copy => copy.Agent));
    }

    /// <summary>The rows as given, with the standard headers and plain times.</summary>
    public Table Write(TimeScale scale)
    {
        Table result = new Table().Declaring(table.Origin.Declared);
        foreach ((string role, Column column) in Keys)
            result =
                column == times
                    ? scale.WithBeginnings(result, role, scale.Beginnings(column))
                    : result.With(role, Labels.In(column));
        return Values.Aggregate(result, (sum, next) => sum.With(next.Plain()));
    }

    public string Describe() =>
        Words.List(Values.Select(column => column.Name))
        + (Keys.Any() ? $" by {Words.List(Keys.Select(key => key.Role))}" : " for everyone")
        + $" ({Words.Count(table.RowCount, "row")})";

    private int? DiffusionAt(int row) =>
        diffusions is null
            ? null
            : roster.Diffusions!.Read(diffusions, row, "is no diffusion of the agents.", "Add it there, or correct this row.");
}
