using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>One kind of event: how many each period has, and how many the fit expects, with the range of chance.</summary>
internal sealed record PeriodCounts(string Name, double[] Observed, Interval[] Fitted)
{
    /// <summary>
    /// Counts beside their integrated rates. The difference is a martingale whose variance is the integrated rate, so the range
    /// is that of a Poisson count.
    /// </summary>
    public static PeriodCounts OfRates(string name, double[] observed, double[] expected) =>
        new(name, observed, [.. expected.Select(mean => new Interval(mean, Quantile(mean, 0.025), Quantile(mean, 0.975)))]);

    private static double Quantile(double mean, double level)
    {
        if (!(mean > 0 && double.IsFinite(mean)))
            return mean;
        double count = Math.Max(0, Math.Floor(mean - 3 * Math.Sqrt(mean)));
        while (MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(count + 1, mean) < level)
            count++;
        return count;
    }
}

/// <summary>Observed against fitted events by period, and the refusal of a period that has none.</summary>
internal static class EventsByPeriod
{
    private const int MostLines = 4;

    /// <summary>The fit with the table "events_by_period" and its chart.</summary>
    /// <param name="fit">A converged fit.</param>
    /// <param name="timeline">The periods.</param>
    /// <param name="noun">What is counted, such as "Adoptions".</param>
    /// <param name="method">A sentence on what the fitted counts are.</param>
    /// <param name="counts">The counts of each kind.</param>
    public static FitResult AddTo(
        FitResult fit,
        Timeline timeline,
        string noun,
        string method,
        IReadOnlyList<PeriodCounts> counts
    )
    {
        var rows = counts.SelectMany(kind => kind.Observed.Select((_, period) => (Kind: kind, Period: period))).ToArray();
        Table table = PeriodColumns
            .Add(new Table().With("event", rows.Select(row => row.Kind.Name)), [.. rows.Select(row => row.Period)], timeline)
            .With("observed", rows.Select(row => row.Kind.Observed[row.Period]))
            .With("fitted", rows.Select(row => row.Kind.Fitted[row.Period].Value))
            .With("lower", rows.Select(row => row.Kind.Fitted[row.Period].Lower))
            .With("upper", rows.Select(row => row.Kind.Fitted[row.Period].Upper));
        double[] times = PeriodColumns.Middles(timeline);
        Series[] Lines(PeriodCounts kind, int colour) =>
            [
                PeriodColumns.Steps(kind.Name, kind.Fitted, timeline) with { Colour = colour },
                new Series("", times, kind.Observed) { Colour = colour, Style = SeriesStyle.Dots },
            ];
        string heading = $"{noun} by period, observed and fitted";
        var chart = new Plot.Curves(
            heading,
            $"Dots are the data, and lines the fit. {method} Bands hold 95% of what chance would give at the estimates."
                + (counts.Count > MostLines ? $" The {MostLines} commonest kinds are drawn." : ""),
            "Time",
            noun,
            [.. counts.OrderByDescending(kind => kind.Observed.Sum()).Take(MostLines).SelectMany(Lines)]
        )
        {
            AreDates = timeline.Scale.AreDates,
        };
        return fit with
        {
            Parts = [.. fit.Parts, new ResultTable("events_by_period", heading, table) { Shown = 0 }],
            Plots = [.. fit.Plots, chart],
        };
    }

    /// <summary>Refuses a period without events where it has a coefficient of its own, which would have no estimate.</summary>
    /// <param name="equations">The model's equations.</param>
    /// <param name="timeline">The periods.</param>
    /// <param name="noun">What the periods must hold, such as "adoption".</param>
    /// <param name="times">A time within the period of each event.</param>
    public static void RefuseEmpty(
        IEnumerable<BoundEquation> equations,
        Timeline timeline,
        string noun,
        IEnumerable<double> times
    )
    {
        BoundEquation? reader = equations.FirstOrDefault(one =>
            one.Time.Period is { } period && one.Design.CategorizesBy(period)
        );
        if (reader is null || timeline.Calendar is not { Count: > 1 } calendar)
            return;
        int[] filled = [.. times.Select(calendar.At).Distinct().Order()];
        if (filled.Length == calendar.Count || filled.Length == 0)
            return;
        int empty = Enumerable.Range(0, calendar.Count).Except(filled).First();
        IEnumerable<Moment> cuts = filled.Skip(1).Select(period => timeline.Scale.OfEnding(calendar.Bounds[period]));
        throw InputException.AtKey(
            Calendar.Key,
            $"Period {empty + 1} ({calendar.Describe(empty, timeline.Scale)}) has no {noun}, so its coefficient in "
                + $"{reader.Scope.Key} has no estimate.",
            $"Join it to a neighbour with periods = [{string.Join(", ", cuts)}], or use elapsed for a smooth trend.",
            orElse: reader.Scope.Key
        );
    }
}
