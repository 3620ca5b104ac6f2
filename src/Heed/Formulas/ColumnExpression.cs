using Heed.Data;

namespace Heed.Formulas;

/// <summary>Computes a new column from a table's own, as in "income * 1.1".</summary>
internal static class ColumnExpression
{
    /// <summary>The value on each row. The scope is an empty one, and the outcomes are columns that may not be read.</summary>
    public static double[] Evaluate(Expression expression, Table table, Scope scope, params Column?[] outcomes)
    {
        Covariates columns = scope.AddTable(table, outcomes);
        Evaluator evaluate = new Arithmetic(scope).Compile(expression);
        (double[] variables, double[] values) = (new double[scope.Slots], new double[table.RowCount]);
        for (int row = 0; row < values.Length; row++)
        {
            columns.Load(row, variables);
            if (!double.IsFinite(values[row] = evaluate(variables)))
                throw table.Origin.Error(
                    row,
                    $"In {scope.Key}, {Words.Quote(expression.Text)} has no finite value here.",
                    "Correct the value or the expression."
                );
        }
        return values;
    }
}
