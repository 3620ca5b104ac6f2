using Heed.Data;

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

    /// <summary>The middle of each period in the user's times. A whole period stands at its number.</summary>
    public static double[] Middles(Timeline timeline) =>
        [
            .. Enumerable
                .Range(0, timeline.Calendar!.Count)
                .Select(period =>
                    timeline.Calendar.Middle(period) + timeline.Scale.Origin + (timeline.Scale.WholePeriods ? 0.5 : 0)
                ),
        ];
}
