using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Scenarios;

/// <summary>One quantity under a scenario, beside the baseline. NaN stands for what does not exist.</summary>
internal sealed record ScenarioRow(double Baseline, Interval Value, Interval Change, double SimulationError = double.NaN);

/// <summary>The table that sets scenarios beside the baseline, with the same columns in every model.</summary>
internal static class ComparisonTable
{
    /// <summary>Adds the common columns to a table, and shows people only those and its labels.</summary>
    /// <param name="part">The table. It may hold the same numbers under names of its own, which stay for programs.</param>
    /// <param name="rows">The comparison on each of its rows.</param>
    /// <param name="labels">The columns that say, after the scenario, what each row is about.</param>
    public static ResultTable AsComparison(this ResultTable part, IEnumerable<ScenarioRow> rows, params string[] labels)
    {
        ScenarioRow[] all = [.. rows];
        (string Name, Func<ScenarioRow, double> Read)[] columns =
        [
            ("baseline", row => row.Baseline),
            ("value", row => row.Value.Value),
            ("value_lower", row => row.Value.Lower),
            ("value_upper", row => row.Value.Upper),
            ("change", row => row.Change.Value),
            ("change_lower", row => row.Change.Lower),
            ("change_upper", row => row.Change.Upper),
            ("simulation_error", row => row.SimulationError),
        ];
        Table table = part.Table;
        foreach ((string name, Func<ScenarioRow, double> read) in columns.Where(column => table.Named(column.Name) is null))
            table = table.With(name, all.Select(read));
        bool IsWorthShowing(string name) =>
            name is "value" or "change" || table.Numbers(name).Any(number => Math.Abs(number) > 0);
        return part with
        {
            Table = table,
            ShownColumns = ["scenario", .. labels, .. columns.Select(column => column.Name).Where(IsWorthShowing)],
        };
    }
}
