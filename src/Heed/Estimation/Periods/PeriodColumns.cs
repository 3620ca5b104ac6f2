using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>How periods appear in tables and charts.</summary>
internal static class PeriodColumns
{
    /// <summary>The table with each row's period, and its first and last time as the user writes them.</summary>
    public static Table Add(Table table, int[] periods, Timeline timeline)
    {
        (Calendar calendar, TimeScale scale) = (timeline.Calendar!, timeline.Scale);
        table = table.With("period", periods.Select(period => calendar.Levels[period]));
        table = scale.WithBeginnings(table, "from", periods.Select(period => calendar.Bounds[period]));
        return scale.WithEndings(table, "to", periods.Select(period => calendar.Bounds[period + 1]));
    }

    /// <summary>A line with its band, which is level within each period.</summary>
    public static Series Steps(string name, IReadOnlyList<Interval> byPeriod, Timeline timeline)
    {
        double[] ends = [.. byPeriod.SelectMany((_, period) => timeline.Calendar!.Bounds.Skip(period).Take(2))];
        return Series.WithBand(
            name,
            [.. ends.Select(time => OnAxis(time, timeline.Scale))],
            [.. byPeriod.SelectMany(value => Enumerable.Repeat(value, 2))]
        );
    }

    public static double[] Middles(Timeline timeline) =>
        [
            .. Enumerable
                .Range(0, timeline.Calendar!.Count)
                .Select(period => OnAxis(timeline.Calendar.Middle(period), timeline.Scale)),
        ];

    // A whole period has its middle at its number.
    private static double OnAxis(double time, TimeScale scale) => time + scale.Origin + (scale.WholePeriods ? 0.5 : 0);
}
