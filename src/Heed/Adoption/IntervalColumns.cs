using Heed.Data;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>Values with intervals, in tables and in sentences.</summary>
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

    public static Interval Within(this Interval interval, double lowest, double highest) =>
        new(
            Math.Clamp(interval.Value, lowest, highest),
            Math.Clamp(interval.Lower, lowest, highest),
            Math.Clamp(interval.Upper, lowest, highest)
        );

    /// <summary>A change of a probability, such as "+4.2 points (95% interval +1.0 to +7.4)".</summary>
    public static string InPoints(this Interval change)
    {
        static string Signed(double value) => (value > 0 ? "+" : "") + Words.Number(100 * value);
        return $"{Signed(change.Value)} points"
            + (double.IsNaN(change.Lower) ? "" : $" (95% interval {Signed(change.Lower)} to {Signed(change.Upper)})");
    }
}
