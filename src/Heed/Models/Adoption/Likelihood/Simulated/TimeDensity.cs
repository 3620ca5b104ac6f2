using MathNet.Numerics;

namespace Heed.Adoption;

/// <summary>A density on 0 to 1 whose log is linear between evenly spaced knots.</summary>
internal sealed class TimeDensity
{
    public const int Cells = 8;

    private readonly double[] logs;
    private readonly double[] below = new double[Cells + 1];

    /// <summary>From the log density at each knot, up to a constant.</summary>
    public TimeDensity(double[] unscaledLogs)
    {
        double top = unscaledLogs.Max();
        logs = Array.ConvertAll(unscaledLogs, log => log - top);
        for (int cell = 0; cell < Cells; cell++)
            below[cell + 1] = below[cell] + MeanOver(logs[cell], logs[cell + 1]) / Cells;
        double total = below[Cells];
        for (int knot = 0; knot <= Cells; knot++)
            (logs[knot], below[knot]) = (logs[knot] - Math.Log(total), below[knot] / total);
    }

    public static TimeDensity Uniform { get; } = new(new double[Cells + 1]);

    /// <summary>The mean over a cell of a density whose log is linear from one value to another.</summary>
    public static double MeanOver(double firstLog, double lastLog)
    {
        double fall = Math.Abs(lastLog - firstLog);
        return Math.Exp(Math.Max(firstLog, lastLog)) * (fall < 1e-9 ? 1 : -SpecialFunctions.Expm1(-fall) / fall);
    }

    /// <summary>
    /// How far into a cell, from 0 to 1, a share of its mass is reached, where the log density rises by so much.
    /// </summary>
    public static double OffsetAt(double share, double rise)
    {
        // Measured from the cell's higher end, so that a steep slope cannot overflow.
        static double FromTop(double part, double fall) =>
            fall < 1e-9 ? part : Math.Min(1, -SpecialFunctions.Log1p(part * SpecialFunctions.Expm1(-fall)) / fall);
        return rise > 0 ? 1 - FromTop(1 - share, rise) : FromTop(share, -rise);
    }

    public double LogAt(int knot) => logs[knot];

    public double At(double time)
    {
        int cell = Math.Min(Cells - 1, (int)(time * Cells));
        return Math.Exp(double.Lerp(logs[cell], logs[cell + 1], time * Cells - cell));
    }

    /// <summary>The chance of a time before the knot.</summary>
    public double Below(int knot) => below[knot];

    /// <summary>
    /// The mean density of the cells beside a knot. Unlike the density itself, the trapezoid rule sums it to 1.
    /// </summary>
    public double Around(int knot)
    {
        (int from, int to) = (Math.Max(0, knot - 1), Math.Min(Cells, knot + 1));
        return (below[to] - below[from]) * Cells / (to - from);
    }

    /// <summary>The time at a quantile strictly between 0 and 1, and the log density there.</summary>
    public (double Time, double LogDensity) Quantile(double share)
    {
        int cell = 0;
        while (cell < Cells - 1 && below[cell + 1] < share)
            cell++;
        double within = (share - below[cell]) / (below[cell + 1] - below[cell]),
            rise = logs[cell + 1] - logs[cell];

        double offset = OffsetAt(within, rise);
        return ((cell + offset) / Cells, logs[cell] + rise * offset);
    }
}
