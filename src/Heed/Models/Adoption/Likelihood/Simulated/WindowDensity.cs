namespace Heed.Adoption;

/// <summary>A density over a window whose log is linear within each cell, and may jump from one to the next.</summary>
internal sealed class WindowDensity
{
    private readonly double[] knots;
    private readonly (double First, double Last)[] logs;
    private readonly double[] below;

    /// <summary>From the ends of the cells, and the log density at both ends of each, up to a constant.</summary>
    public WindowDensity(double[] knots, (double First, double Last)[] unscaled)
    {
        double top = unscaled.Max(cell => Math.Max(cell.First, cell.Last));
        (this.knots, below) = (knots, new double[knots.Length]);
        foreach ((int cell, (double first, double last)) in unscaled.Index())
            below[cell + 1] = below[cell] + TimeDensity.MeanOver(first - top, last - top) * (knots[cell + 1] - knots[cell]);
        double total = below[^1],
            logTotal = top + Math.Log(total);
        logs = Array.ConvertAll(unscaled, cell => (cell.First - logTotal, cell.Last - logTotal));
        below = Array.ConvertAll(below, mass => mass / total);
    }

    public (double First, double Last) LogsOf(int cell) => logs[cell];

    /// <summary>The cell that holds a value, among cells that each include their upper end.</summary>
    public static int CellOf(double[] ends, double value) =>
        Math.Clamp((Array.BinarySearch(ends, value) is var found && found >= 0 ? found : ~found) - 1, 0, ends.Length - 2);

    public double LogAt(double time)
    {
        int cell = CellOf(knots, time);
        return double.Lerp(logs[cell].First, logs[cell].Last, (time - knots[cell]) / (knots[cell + 1] - knots[cell]));
    }

    /// <summary>The time at a quantile strictly between 0 and 1, and the log density there.</summary>
    public (double Time, double LogDensity) Quantile(double share)
    {
        int cell = 0;
        while (cell < logs.Length - 1 && below[cell + 1] < share)
            cell++;
        double rise = logs[cell].Last - logs[cell].First,
            offset = TimeDensity.OffsetAt((share - below[cell]) / (below[cell + 1] - below[cell]), rise);
        return (Inside(new TimeRange(knots[cell], knots[cell + 1]), offset), logs[cell].First + rise * offset);
    }

    /// <summary>
    /// The time at a part of a range. Rounding must not put it on the start, which belongs to the range before.
    /// </summary>
    public static double Inside(TimeRange range, double part) =>
        Math.Clamp(range.From + part * range.Length, Math.BitIncrement(range.From), range.To);
}
