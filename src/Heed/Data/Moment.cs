using System.Globalization;

namespace Heed.Data;

/// <summary>A point in time: a number in the user's own unit, or a date, which counts in days.</summary>
public readonly record struct Moment
{
    private static readonly string[] DateFormats =
    [
        .. from date in new[] { "yyyy-M-d", "yyyy'/'M'/'d" }
        from time in new[] { "", " H:mmK", "'T'H:mmK", " H:mm:ss.FFFFFFFK", "'T'H:mm:ss.FFFFFFFK" }
        select date + time,
    ];

    internal Moment(double value, bool isDate) => (Value, IsDate) = (value, isDate);

    /// <summary>The number, or the days since 1970.</summary>
    internal double Value { get; }

    internal bool IsDate { get; }

    /// <summary>A time given as a number.</summary>
    public static implicit operator Moment(double time) => new(time, false);

    /// <summary>A time given as a date and a time of day.</summary>
    public static implicit operator Moment(DateTime date) => new((date - DateTime.UnixEpoch).TotalDays, true);

    /// <summary>A time given as a date.</summary>
    public static implicit operator Moment(DateOnly date) => date.ToDateTime(TimeOnly.MinValue);

    /// <summary>The number, or the date in ISO 8601 form.</summary>
    public override string ToString()
    {
        if (!IsDate)
            return Words.Exact(Value);
        DateTime date = DateTime.UnixEpoch.AddTicks(
            TimeSpan.TicksPerMicrosecond * (long)Math.Round(Value * TimeSpan.MicrosecondsPerDay)
        );
        return date.ToString(
            date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFF",
            CultureInfo.InvariantCulture
        );
    }

    /// <summary>Reads a date with the year first. Other orders are ambiguous. A time with a zone is moved to UTC.</summary>
    internal static Moment? ParseDate(string text)
    {
        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        return DateTime.TryParseExact(text, DateFormats, CultureInfo.InvariantCulture, Utc, out DateTime date)
            ? (Moment?)date
            : null;
    }

    /// <summary>Reads a cell that holds a number or a date.</summary>
    internal static Moment Read(Column column, int row) =>
        column.TryNumber(row, out double number) ? number
        : column.IsMissing(row) ? throw column.Missing(row)
        : ParseDate(column.Text(row))
            ?? throw column.Error(
                row,
                "is neither a number nor a date.",
                "Write dates with the year first, as in 2020-04-03 or 2020-04-03 14:30."
            );

    /// <summary>Reads a column that holds only numbers or only dates.</summary>
    internal static (double[] Values, bool AreDates) ReadAll(Column column)
    {
        var values = new double[column.Length];
        bool areDates = column.Length > 0 && Read(column, 0).IsDate;
        for (int row = 0; row < values.Length; row++)
        {
            Moment moment = Read(column, row);
            if (moment.IsDate != areDates)
                throw column.Error(
                    row,
                    $"is not a {(areDates ? "date" : "number")}, as the first time is.",
                    "Use only numbers or only dates."
                );
            values[row] = moment.Value;
        }
        return (values, areDates);
    }
}
