using Heed.Data;

namespace Heed.Menu;

/// <summary>Builds tables of menus from others.</summary>
internal static class MenuTables
{
    private static readonly string[] Roles = ["occasion", "consumer", "product", "market_size"];

    /// <summary>The columns occasion, consumer if there is one, and product.</summary>
    public static Table Identifiers(Menus menus, IReadOnlyList<(int Menu, int Position)> rows)
    {
        Table table = new Table().With("occasion", rows.Select(row => menus.OccasionNames[menus.Occasion[row.Menu]]));
        if (menus.ConsumerNames is { } consumers)
            table = table.With("consumer", rows.Select(row => consumers[menus.Consumer[row.Menu]]));
        return table.With("product", rows.Select(row => menus.Products[menus.Product[row.Position]]));
    }

    /// <summary>Some rows of a table, each role under its usual header. Errors still point at the original lines.</summary>
    public static Table Take(Table table, int[] rows)
    {
        Column[] renamed =
        [
            .. from role in Roles
            let column = table.Find(role)
            where column is not null && column.Name != role
            select column with
            {
                Name = role,
            },
        ];
        IEnumerable<Column> columns = renamed.UnionBy(table.Columns, column => column.Name);
        return new Table(table.Origin, columns).Take(rows);
    }

    /// <summary>The table in a form that reads back without [columns] and without decimal commas.</summary>
    public static Table Portable(Table table)
    {
        int[] rows = [.. Enumerable.Range(0, table.RowCount)];
        Table copy = Take(table, rows);
        foreach (Column column in copy.Columns.Where(column => !column.Numerals.IsPlain))
        {
            if (!IsText(column))
                copy = copy.With(column.Name, rows.Select(row => NumberOrNaN(column, row)));
        }
        return copy;
    }

    public static bool IsText(Column column) =>
        Enumerable.Range(0, column.Length).Any(row => !column.IsMissing(row) && !column.TryNumber(row, out _));

    public static double NumberOrNaN(Column column, int row) => column.IsMissing(row) ? double.NaN : column.Number(row);
}
