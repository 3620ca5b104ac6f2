using System.Globalization;

namespace Heed.Data;

/// <summary>A way to write a date as one number, such as 201912. Taken as numbers, such times have false gaps.</summary>
/// <param name="Name">Its name as a value of [data] time_format.</param>
/// <param name="Read">The time that a number stands for; null where it does not fit.</param>
/// <param name="Run">Times of one run, such as the months of one year, lie evenly apart even as numbers.</param>
internal sealed record TimeFormat(string Name, Func<double, Moment?> Read, Func<double, double> Run)
{
    public const string Numbers = "number";

    public static readonly TimeFormat[] All =
    [
        new("yyyymm", time => PartOfYear(time, 100, 12), time => Math.Floor(time / 100)),
        new("yyyyww", Week, time => Math.Floor(time / 100)),
        new("yyyyq", time => PartOfYear(time, 10, 4), time => Math.Floor(time / 10)),
        new("yyyy.q", time => PartOfYear(Math.Round(10 * time, 6), 10, 4), Math.Floor),
        new("yyyy.mm", time => PartOfYear(Math.Round(100 * time, 6), 100, 12), Math.Floor),
        new("yyyyddd", DayOfYear, time => Math.Floor(time / 1000)),
        new("yymm", ShortMonth, time => Math.Floor(time / 100)),
        Digits("yyyyMMdd", 100),
        Digits("ddMMyyyy", 1),
        Digits("MMddyyyy", 1),
        Digits("yyMMdd", 100),
        Digits("yyyyMMddHH", 100),
        Digits("yyyyMMddHHmm", 100),
        Digits("yyyyMMddHHmmss", 100),
        new("yy", TwoDigitYear, time => time < 50 ? 2000 : 1900),
    ];

    /// <summary>Refuses a column of times that may be dates.</summary>
    /// <param name="column">The times.</param>
    /// <param name="ends">Other times of the study, such as its start.</param>
    /// <param name="hasNever">Whether 0, a negative number or a run of nines may stand among the dates for "never".</param>
    public static void RefuseDoubt(Column column, Moment?[] ends, bool hasNever = false)
    {
        if (column.Origin.Declared.TimesAreSettled)
            return;
        RefuseTimesInLabels(column);
        static bool MeansNever(string text) => text is "0" or ['-', ..] || (text.Length > 2 && text.All(digit => digit == '9'));
        IEnumerable<int> rows = column.Rows.Where(row => !column.IsMissing(row) && !(hasNever && MeansNever(column.Text(row))));
        double ValueAt(int row) => column.TryNumber(row, out double value) ? value : double.NaN;
        bool Fits(TimeFormat format)
        {
            if (!rows.Any() || !rows.All(row => format.Read(ValueAt(row)) is not null))
                return false;
            IEnumerable<double> given = ends.OfType<Moment>().Where(end => !end.IsDate).Select(end => end.Value);
            double[] times = [.. rows.Select(ValueAt).Union(given.Where(end => format.Read(end) is not null)).Order()];
            return format.Name == "yyyymmdd"
                || (
                    format.Run(times[0]) != format.Run(times[^1])
                    && (format.Name != "yymm" || AreMonths(times))
                    && (format.Name != "yy" || CrossCentury(times, rows.Any(row => column.Text(row) is ['0', not '.'])))
                );
        }
        string[] fitting = [.. All.Where(Fits).Select(format => $"\"{format.Name}\"")];
        if (fitting.Length > 0)
            throw column.Error(
                rows.First(),
                "could be a date or a number.",
                fitting[0] == "\"yyyymmdd\""
                    ? $"For dates, set [data] date_order = \"ymd\". For numbers, set time_format = \"{Numbers}\"."
                    : $"For dates, set [data] time_format = {Words.List(fitting, "or")}; for numbers, \"{Numbers}\"."
            );
    }

    /// <summary>The column with each time that fits this format written plainly. Other cells but 0 are refused.</summary>
    public Column Rewrite(Column column)
    {
        string Plain(int row) =>
            !column.TryNumber(row, out double time) || (column.Text(row) == "0" && Name != "yy") ? column.Text(row)
            : Read(time) is { } moment ? moment.ToString()
            : throw column.Error(row, $"is not a time in the format {Name}.", "Correct it, or [data] time_format.");
        return new Column(column.Name, column.Origin, [.. column.Rows.Select(Plain)], null);
    }

    // Days 0, 7 and 90 also have a long gap, but neither a leading zero nor even steps around the turn of the century.
    private static bool CrossCentury(double[] times, bool hasLeadingZero)
    {
        double[] steps = [.. times.Zip([.. times[1..], times[0] + 100], (from, to) => to - from).Order()];
        return steps[^1] >= 50 && times[^1] >= 60 && (hasLeadingZero || (steps.Length > 2 && steps[^2] <= 3));
    }

    // 1905 and 2010 are years too. Months show themselves by a December before a January, or by being many.
    private static bool AreMonths(double[] times) =>
        (times[0] > 100 || times[^1] > 9000)
        && (
            times.Length >= 8
            || (times.Length >= 4 && times.Any(time => time % 100 == 12 && times.Contains((time + 89) % 10_000)))
        );

    // Stata's codes 1, 2, 3 say nothing of the gaps between waves that are labelled "0 months", "6 months" and "24 months".
    private static void RefuseTimesInLabels(Column column)
    {
        if (column.Codes is null || column.Rows.All(row => column.IsMissing(row) || column.TryNumber(row, out _)))
            return;
        IEnumerable<double> offsets =
            from label in column.Codes
            where DateText.Parse(label.Key) is null
            from word in HeaderWords.Of(label.Key).Where(HeaderWords.IsNumber).Take(1)
            select Labels.AsNumber(word) - label.Value ?? 0;
        if (offsets.Distinct().Count() > 1)
            throw column.Error(
                column.Rows.First(row => !column.IsMissing(row)),
                "is a value label, and the labels tell of other gaps than their codes.",
                "Put the real times in the column, or set [data] value_labels = false to take the codes for times."
            );
    }

    private static Moment? PartOfYear(double time, int scale, int parts) =>
        Split(time, scale) is (var year, var part) && part <= parts
            ? (Moment?)new DateTime(year, 1 + (part - 1) * 12 / parts, 1)
            : null;

    private static Moment? Week(double time) =>
        Split(time, 100) is (var year, <= 53 and var week) ? (Moment?)ISOWeek.ToDateTime(year, week, DayOfWeek.Monday) : null;

    private static Moment? DayOfYear(double time) =>
        Split(time, 1000) is (var year, var day) && day <= (DateTime.IsLeapYear(year) ? 366 : 365)
            ? (Moment?)new DateTime(year, 1, 1).AddDays(day - 1)
            : null;

    private static Moment? ShortMonth(double time) =>
        time is > 0 and < 10_000 ? PartOfYear(time + (time < 5000 ? 200_000 : 190_000), 100, 12) : null;

    private static (int Year, int Part)? Split(double time, int scale) =>
        double.IsInteger(time) && time / scale is >= 1800 and < 2100 && time % scale > 0 ? Math.DivRem((int)time, scale) : null;

    private static Moment? TwoDigitYear(double time) =>
        double.IsInteger(time) && time is >= 0 and < 100 ? (Moment?)(time + (time < 50 ? 2000 : 1900)) : null;

    // As a number, a date loses the zero before its day or month.
    private static TimeFormat Digits(string pattern, int run)
    {
        Moment? Read(double time) =>
            double.IsInteger(time)
            && DateTime.TryParseExact(
                Words.Exact(time).PadLeft(pattern[0] == 'y' ? 0 : pattern.Length, '0'),
                pattern,
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime date
            )
            && date.Year is >= 1800 and < 2100
                ? (Moment?)date
                : null;
        return new TimeFormat(pattern.ToLowerInvariant(), Read, time => Math.Floor(time / run));
    }
}
