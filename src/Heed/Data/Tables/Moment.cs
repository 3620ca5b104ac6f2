namespace Heed.Data;

/// <summary>A point in time: a number in the user's own unit, or a date, which counts in days.</summary>
public readonly record struct Moment
{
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
        double ticks = TimeSpan.TicksPerMicrosecond * Math.Round(Value * TimeSpan.MicrosecondsPerDay);
        long latest = (DateTime.MaxValue - DateTime.UnixEpoch).Ticks;
        return DateText.Write(DateTime.UnixEpoch.AddTicks(Math.Clamp((long)ticks, -DateTime.UnixEpoch.Ticks, latest)));
    }

    /// <summary>Reads a date that can mean one thing only. A time with a zone is moved to UTC.</summary>
    internal static Moment? ParseDate(string text) => DateText.Parse(text) is { } date ? (Moment?)date : null;

    /// <summary>Reads a cell that holds a number or a date.</summary>
    internal static Moment Read(Column column, int row) =>
        column.IsNonAnswer(row) ? throw column.Error(row, "is labelled as no answer.", "Give the time, or empty the cell.")
        : column.TryNumber(row, out double number) ? number
        : column.IsMissing(row) ? throw column.Missing(row)
        : ParseDate(column.Text(row)) ?? (column.CodeOf(row) is { } code ? (Moment)code : throw NotATime(column, row));

    /// <summary>Reads a column that holds only numbers or only dates. The ends of the window help to tell which.</summary>
    internal static (double[] Values, bool AreDates) ReadAll(Column column, params Moment?[] ends)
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
        TimeFormat.RefuseDoubt(column, ends);
        // Without a start, the earliest time is taken for it.
        if (ends is [null, ..] && !areDates && values.Length > 0)
            RefuseMissingCode(column, Array.IndexOf(values, values.Min()));
        return (values, areDates);
    }

    /// <summary>Refuses -99 and the like as the only negative time.</summary>
    internal static void RefuseMissingCode(Column column, int row)
    {
        if (
            column.Text(row) is "-99" or "-999" or "-9999"
            && !column.Origin.Declared.TimesAreSettled
            && column.Rows.All(other => column.Text(other) is not ['-', ..] || column.Text(other) == column.Text(row))
        )
            throw column.Error(
                row,
                "looks like a code for a missing time.",
                $"Give the time; if this is one, set [data] time_format = \"{TimeFormat.Numbers}\"."
            );
    }

    private static InputException NotATime(Column column, int row)
    {
        const string YearFirst = "dates with the year first, as in 2020-04-03 or 2020-04-03 14:30.";
        string text = column.Text(row);
        (bool dayFirst, bool monthFirst) = (
            DateText.Parse(text, DateOrder.DayFirst) is not null,
            DateText.Parse(text, DateOrder.MonthFirst) is not null
        );
        if (!dayFirst && !monthFirst)
            return column.NotANumber(row, "is neither a number nor a date.", "Write " + YearFirst);
        return column.Error(
            row,
            dayFirst && monthFirst
                ? "could have the day or the month first."
                : $"has the {(dayFirst ? "day" : "month")} first, unlike the column's other times or the order that was set.",
            "Give all one order and set [data] date_order to \"dmy\" or \"mdy\", or write " + YearFirst
        );
    }
}
