using Heed.Data;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>Values with intervals, as columns of a table.</summary>
internal static class IntervalColumns
{
    /// <summary>Adds the column, then its ends as name_lower and name_upper where there are any.</summary>
    public static Table WithIntervals(this Table table, string name, IEnumerable<Interval> intervals)
    {
        Interval[] rows = [.. intervals];
        static double Finite(double value) => double.IsFinite(value) ? value : double.NaN;
        table = table.With(name, rows.Select(row => Finite(row.Value)));
        return Array.TrueForAll(rows, row => double.IsNaN(row.Lower))
            ? table
            : table
                .With($"{name}_lower", rows.Select(row => Finite(row.Lower)))
                .With($"{name}_upper", rows.Select(row => Finite(row.Upper)));
    }
}
