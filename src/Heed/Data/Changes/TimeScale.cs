namespace Heed.Data;

/// <summary>Turns the times in a user's tables into points on the model's axis, and back.</summary>
/// <param name="AreDates">Whether they are written as dates.</param>
/// <param name="Origin">The user's time that is 0 on the axis.</param>
/// <param name="WholePeriods">Whether time k stands for all of the period from k - 1 to k.</param>
internal sealed record TimeScale(bool AreDates, double Origin = 0, bool WholePeriods = false)
{
    /// <summary>Where the data have no times at all: why, and what to do about it.</summary>
    public (string Problem, string Remedy)? Absence { get; init; }

    /// <summary>The point from which something dated at this time holds.</summary>
    public double Beginning(Moment time) => Ending(time) - (WholePeriods ? 1 : 0);

    /// <summary>The point at which something that lasts until this time is over.</summary>
    public double Ending(Moment time) => time.Value - Origin;

    public Moment OfBeginning(double point) => OfEnding(point + (WholePeriods ? 1 : 0));

    public Moment OfEnding(double point) => new(point + Origin, AreDates);

    /// <summary>The beginning in each cell. Where cells may be empty, an empty one is no limit.</summary>
    public double[] Beginnings(Column column, bool mayBeEmpty = false) =>
        Read(column, Beginning, mayBeEmpty ? double.NegativeInfinity : null);

    /// <summary>The ending in each cell; an empty one is no limit.</summary>
    public double[] Endings(Column column) => Read(column, Ending, double.PositiveInfinity);

    /// <summary>A time from the model file, which must be written as the data's are.</summary>
    public Moment Checked(Moment time, string key) =>
        Absence is var (problem, remedy) ? throw InputException.AtKey(key, problem, remedy)
        : FaultOf(time) is var (fault, cure) ? throw InputException.AtKey(key, $"{time} {fault}", cure)
        : time;

    /// <summary>The table with a column that <see cref="Beginnings"/> reads back.</summary>
    public Table WithBeginnings(Table table, string name, IEnumerable<double> points) => Write(table, name, points, OfBeginning);

    public Table WithEndings(Table table, string name, IEnumerable<double> points) => Write(table, name, points, OfEnding);

    private Table Write(Table table, string name, IEnumerable<double> points, Func<double, Moment> time) =>
        AreDates
            ? table.With(name, points.Select(point => double.IsFinite(point) ? time(point).ToString() : null))
            : table.With(name, points.Select(point => double.IsFinite(point) ? time(point).Value : double.NaN));

    private double[] Read(Column column, Func<Moment, double> point, double? whereEmpty)
    {
        TimeFormat.RefuseDoubt(column, []);
        var points = new double[column.Length];
        for (int row = 0; row < points.Length; row++)
        {
            if (whereEmpty is { } limit && column.IsLeftOpen(row))
            {
                points[row] = limit;
                continue;
            }
            if (Absence is var (problem, remedy))
                throw column.Error(row, $"is a time. {problem}", remedy);
            Moment time = Moment.Read(column, row);
            points[row] = FaultOf(time) is var (fault, cure) ? throw column.Error(row, fault, cure) : point(time);
        }
        if (Array.FindIndex(points, point => point + Origin < -90 && double.IsFinite(point)) is var early and >= 0)
            Moment.RefuseMissingCode(column, early);
        return points;
    }

    private (string Fault, string Cure)? FaultOf(Moment time) =>
        time.IsDate != AreDates || !double.IsFinite(time.Value)
            ? ($"is not a {(AreDates ? "date" : "number")}, as the other times are.", "Write all times alike.")
        : WholePeriods && !double.IsInteger(Ending(time))
            ? ("is not a whole period.", "With timing = \"periods\", every time is a period's number.")
        : null;
}
