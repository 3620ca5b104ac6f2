namespace Heed.Data;

/// <summary>The periods of a window. Each holds from its cut on; the first also serves before, and the last after.</summary>
internal sealed class Calendar
{
    public const string Key = "periods";
    private const int MostPeriods = 100_000;

    private readonly double[] bounds;
    private readonly double[] cuts;

    /// <summary>The bounds are the window's start, the cuts and its end, in rising order.</summary>
    public Calendar(double[] bounds) => (this.bounds, cuts) = (bounds, bounds[1..^1]);

    public int Count => bounds.Length - 1;

    public IReadOnlyList<double> Bounds => bounds;

    public ReadOnlySpan<double> Cuts => cuts;

    /// <summary>The levels of the variable period.</summary>
    public Labels Levels => field ??= new Labels(Enumerable.Range(1, Count).Select(number => Words.Exact(number)));

    public static Calendar Of(Periods periods, Window window, TimeScale scale)
    {
        if (scale.Absence is var (problem, remedy))
            throw InputException.AtKey(Key, problem, remedy);
        IEnumerable<double> cuts =
            periods.Cuts is { } given ? Given(given, window, scale)
            : periods.Count is { } count ? Equal(count, window, scale)
            : ByMonths(periods.Months!.Value, window, scale);
        return new Calendar([window.Start, .. cuts, window.End]);
    }

    /// <summary>The period of a time, counted from 0.</summary>
    public int At(double time) => SortedTimes.CountUpTo(cuts, time);

    public double Middle(int period) => (bounds[period] + bounds[period + 1]) / 2;

    /// <summary>The variable elapsed.</summary>
    public double Elapsed(int period) => Middle(period) - bounds[0];

    /// <summary>Adds a stretch of time, times a rate, to each period that it reaches.</summary>
    public void Spread(double from, double to, Action<int, double> add)
    {
        for (int period = At(from); from < to; period++)
        {
            double until = period < cuts.Length ? Math.Min(to, cuts[period]) : to;
            add(period, until - from);
            from = until;
        }
    }

    /// <summary>A period in the user's times, such as "50 to 100".</summary>
    public string Describe(int period, TimeScale scale)
    {
        // Equal periods have cuts such as 13.333333333333334.
        int digits = (int)Math.Clamp(3 - Math.Floor(Math.Log10(bounds[period + 1] - bounds[period])), 2, 15);
        double Rounded(double time) => scale.AreDates ? Math.Round(time * 86_400) / 86_400 : Math.Round(time, digits);
        (Moment first, Moment last) = (scale.OfBeginning(Rounded(bounds[period])), scale.OfEnding(Rounded(bounds[period + 1])));
        return first == last ? first.ToString() : $"{first} to {last}";
    }

    private static double[] Given(IReadOnlyList<Moment> given, Window window, TimeScale scale)
    {
        double[] cuts = [.. given.Select(cut => scale.Ending(scale.Checked(cut, Key)))];
        for (int i = 0; i < cuts.Length; i++)
        {
            if (cuts[i] <= window.Start || cuts[i] >= window.End)
                throw InputException.AtKey(
                    Key,
                    $"The cut {given[i]} leaves a period without time: observation runs from "
                        + $"{scale.OfBeginning(window.Start)} to {scale.OfEnding(window.End)}.",
                    "List only the cuts between periods, without the start and the end."
                );
            if (i > 0 && cuts[i] <= cuts[i - 1])
                throw InputException.AtKey(Key, $"The cut {given[i]} follows {given[i - 1]}.", "List the cuts in rising order.");
        }
        return cuts;
    }

    private static IEnumerable<double> Equal(int count, Window window, TimeScale scale)
    {
        double most = scale.WholePeriods ? Math.Min(MostPeriods, window.Length) : MostPeriods;
        if (count < 1 || count > most)
            throw InputException.AtKey(
                Key,
                $"There cannot be {Words.Count(count)} equal periods.",
                $"Give 1 to {Words.Number(most)}; for a single cut, write a list, as in [50]."
            );
        return Enumerable
            .Range(1, count - 1)
            .Select(number => window.Start + window.Length * number / count)
            .Select(cut => scale.WholePeriods ? Math.Floor(cut + 0.5) : cut);
    }

    private static IEnumerable<double> ByMonths(int months, Window window, TimeScale scale)
    {
        if (!scale.AreDates)
            throw InputException.AtKey(
                Key,
                "Years, quarters and months need dates, but the times are numbers.",
                "Give the cuts, as in [50, 100], or the number of equal periods."
            );
        int year = DateTime.UnixEpoch.AddDays(scale.OfEnding(window.Start).Value).Year;
        return Enumerable
            .Range(0, (DateTime.MaxValue.Year - year) * 12 / months)
            .Select(step => scale.Beginning(new DateTime(year, 1, 1).AddMonths(step * months)))
            .SkipWhile(cut => cut <= window.Start)
            .TakeWhile(cut => cut < window.End);
    }
}
