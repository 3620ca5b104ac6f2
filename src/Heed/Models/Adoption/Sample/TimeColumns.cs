using Heed.Data;

namespace Heed.Adoption;

/// <summary>The times after one moment and up to another. Where the two are equal, it is that moment.</summary>
internal readonly record struct TimeRange(double From, double To)
{
    public double Length => To - From;

    /// <summary>Whether the two share a length of time, or one is a moment strictly inside the other.</summary>
    public bool Overlaps(TimeRange other) => From < other.To && other.From < To;
}

/// <summary>Reads the columns of the agents that say when each adopted, as times since the start.</summary>
internal sealed class TimeColumns
{
    public const string EarliestRole = "earliest",
        LatestRole = "latest";

    private readonly AdoptionTiming timing;
    private readonly Moment? start;
    private readonly Table agents;
    private readonly Column? earliest,
        latest;

    public TimeColumns(AdoptionModel model, Moment? start, Table agents)
    {
        (timing, this.start, this.agents, Time) = (model.Timing, start, agents, agents.Find("time"));
        if (timing == AdoptionTiming.Mixed)
            (earliest, latest) = (agents.Find(EarliestRole), agents.Find(LatestRole));
        All = [.. new[] { Time, earliest, latest }.OfType<Column>()];
    }

    public Column? Time { get; }

    /// <summary>Those that the timing reads, and the table has.</summary>
    public Column[] All { get; }

    /// <summary>The roles of the columns that hold the outcome, and so are no covariates.</summary>
    public static string[] OutcomeRoles(AdoptionTiming timing) =>
        timing == AdoptionTiming.Mixed ? ["adopted", "time", EarliestRole, LatestRole] : ["adopted", "time"];

    /// <summary>The time since the start; null where the cell is empty, or holds a date that no start makes sense of.</summary>
    public double? Elapsed(Column? column, int row)
    {
        if (column is null || column.IsLeftOpen(row))
            return null;
        Moment moment = Moment.Read(column, row);
        if (moment.IsDate == (start?.IsDate ?? false))
            return start is { } origin ? Math.Max(0, moment.Value - origin.Value) : moment.Value;
        if (timing == AdoptionTiming.Unknown && start is null)
            return null;
        throw column.Error(
            row,
            moment.IsDate ? "is a date, but no date marks the start." : "is a number, but the start is a date.",
            timing == AdoptionTiming.Order
                ? "Give ranks."
                : "Write [data] start as the times are written; the horizon of dates is in days."
        );
    }

    /// <summary>An adopter's cell, which must lie from the start to a limit.</summary>
    public double? OfAdopter(Column? column, int row, double limit)
    {
        double? elapsed = Elapsed(column, row);
        if (elapsed < 0)
            throw column!.Error(row, "is before the start.", "Write 0 for those who had adopted at the start.");
        if (elapsed == 0)
            Moment.RefuseMissingCode(column!, row);
        return elapsed > limit
            ? throw column!.Error(
                row,
                $"is past the horizon of {Words.Exact(limit)}.",
                "Raise the horizon; or, if this means never, mark the person as not having adopted and leave the time empty."
            )
            : elapsed;
    }

    /// <summary>With mixed timing: all that an adopter's row says of her time.</summary>
    public TimeRange RangeOf(int row, double horizon)
    {
        if (All.Length == 0)
            throw agents.Origin.Error(
                "Mixed timing needs one of the columns 'time', 'earliest' and 'latest'.",
                "Give their headers under [columns], or use timing = \"unknown\"."
            );
        (double? time, double? from, double? to) = (
            OfAdopter(Time, row, horizon),
            OfAdopter(earliest, row, horizon),
            OfAdopter(latest, row, horizon)
        );
        if (from > to)
            throw earliest!.Error(row, $"is after her {Words.Quote(latest!.Name)}.", "Correct one of the two.");
        if (time < from || time > to)
            throw Time!.Error(row, "lies outside her own earliest and latest time.", "Correct it, or empty those two.");
        if (time is { } known)
            return new TimeRange(known, known);
        if (from == horizon && to is null)
            throw earliest!.Error(
                row,
                "leaves her no time to adopt before the horizon.",
                "Raise the horizon, or mark the person as not having adopted."
            );
        return from == 0 && to != 0 && Moment.Read(earliest!, row).Value < start?.Value
            ? throw earliest!.Error(
                row,
                "is before the start, so it is not known whether she had adopted by then.",
                "Move [data] start back; or, if she had not, empty this cell."
            )
            : new TimeRange(from ?? 0, to ?? horizon);
    }
}
