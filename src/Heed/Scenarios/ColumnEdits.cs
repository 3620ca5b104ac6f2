using Heed.Data;
using Heed.Formulas;

namespace Heed.Scenarios;

/// <summary>A scenario's new values for the columns of a table.</summary>
internal static class ColumnEdits
{
    /// <summary>The changed table. Every expression reads the old values, so the order of the keys does not matter.</summary>
    /// <param name="table">The baseline's table.</param>
    /// <param name="values">By column: a label for a text column, else a number or an expression.</param>
    /// <param name="edits">Notes what is set.</param>
    /// <param name="locked">The roles of the columns that are no covariates, such as "agent".</param>
    /// <param name="alsoRead">The roles of those that the model reads without a formula.</param>
    public static Table Apply(
        Table table,
        IReadOnlyDictionary<string, string> values,
        ScenarioEdits edits,
        string[] locked,
        params string[] alsoRead
    )
    {
        Table changed = table;
        foreach ((string name, string value) in values)
        {
            Column column = table.Named(name) ?? table.Find(name)
                ?? throw edits.Error($"there is no column {Words.Quote(name)} to set.", Words.Choose(name, table.ColumnNames));
            bool Plays(string role) => ReferenceEquals(table.Find(role), column);
            if (locked.Any(Plays))
                throw NoCovariate(name, edits);
            edits.Sets(column, hasRole: alsoRead.Any(Plays));
            changed =
                HoldsText(column) || column.Rows.Any(row => !column.IsMissing(row) && column.Text(row) == value)
                    ? changed.With(column.Name, column.Rows.Select(_ => value))
                    : changed.With(column.Name, Computed(value, table, edits));
        }
        return changed;
    }

    public static InputException NoCovariate(string name, ScenarioEdits edits) =>
        edits.Error($"{Words.Quote(name)} is not a covariate.", "Set a column that a formula reads.");

    private static bool HoldsText(Column column) =>
        column.Rows.Any(row => !column.IsMissing(row) && !column.TryNumber(row, out _));

    private static double[] Computed(string text, Table table, ScenarioEdits edits) =>
        ColumnExpression.Evaluate(
            FormulaParser.Parse(text, ScenarioEdits.Key),
            table,
            new Scope(ScenarioEdits.Key, edits.Warnings)
        );
}
