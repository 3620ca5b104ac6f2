using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The proposal for a block with windows: independent densities, each the complete-data likelihood in one person's time with its
/// log averaged over the others' times. Unlike a <see cref="MeanField"/>, it jumps where a known adoption or change makes it.
/// </summary>
internal sealed class WindowProposal : ITimeProposal
{
    private readonly AffectedRows rows;
    private readonly BlockWindows windows;
    private readonly RowRates values;
    private readonly LogCurve[] curves;
    private readonly WindowDensity[] densities;

    public WindowProposal(BlockWindows windows, AffectedRows rows, RowRates values, RandomStream random)
    {
        (this.windows, this.rows, this.values) = (windows, rows, values);
        curves = [.. windows.OfAdopters.Select((_, adopter) => new LogCurve(KnotsOf(adopter)))];
        densities = Array.ConvertAll(curves, curve => curve.Uniform());
        double[][] samples = MeanField.Hypercube(curves.Length, random);
        foreach (double share in MeanField.UpdateShares)
        {
            foreach (double[] sample in samples)
            {
                double[] times = [.. densities.Select((density, adopter) => density.Quantile(sample[adopter]).Time)];
                for (int number = 0; number < windows.OfClocks.Length; number++)
                    AddClock(number, times);
            }
            for (int adopter = 0; adopter < curves.Length; adopter++)
                densities[adopter] = curves[adopter].Take(share / samples.Length, densities[adopter], 1 - share);
        }
    }

    public double Draw(ReadOnlySpan<double> quantiles, RandomStream random, Span<double> times, double[] bounds)
    {
        double logDensity = 0;
        for (int adopter = 0; adopter < densities.Length; adopter++)
        {
            (times[adopter], double log) = densities[adopter].Quantile(quantiles[adopter]);
            logDensity += log;
        }
        return logDensity;
    }

    public (double Time, double LogDensity) Guarded(int adopter, double quantile)
    {
        const double Uniform = ITimeProposal.UniformShare;
        (WindowDensity density, TimeRange window) = (densities[adopter], windows.OfAdopters[adopter]);
        double time =
            quantile <= Uniform
                ? WindowDensity.Inside(window, quantile / Uniform)
                : density.Quantile((quantile - Uniform) / (1 - Uniform)).Time;
        return (time, Math.Log(Uniform / window.Length + (1 - Uniform) * Math.Exp(density.LogAt(time))));
    }

    private double[] KnotsOf(int adopter)
    {
        TimeRange window = windows.OfAdopters[adopter];
        IEnumerable<double> even = Enumerable
                .Range(1, TimeDensity.Cells - 1)
                .Select(knot => window.From + window.Length * knot / TimeDensity.Cells),
            jumps =
                from number in rows.Touched[adopter]
                where rows.Tier.AffectedClocks[number].Own == adopter || windows.OfClocks[number].Length == 0
                select windows.OfClocks[number].From;
        return [window.From, .. even.Union(jumps).Where(knot => knot > window.From && knot < window.To).Order(), window.To];
    }

    /// <summary>
    /// Adds how one clock's log-likelihood varies with the time of its owner and of each source, given the others'.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddClock(int number, double[] times)
    {
        (AffectedClock affected, TimeRange range) = (rows.Tier.AffectedClocks[number], windows.OfClocks[number]);
        int[] movers = [.. affected.Sources.OrderBy(source => times[source])];
        double stops = affected.Own < 0 ? range.To : times[affected.Own];
        Span<double> tally = stackalloc double[affected.Before.Length];
        affected.Before.CopyTo(tally);
        void Count(Span<double> into, int source, int sign) =>
            rows.Equation.Peers.Count(affected.Clock, into, rows.Tier.Adopters[source], sign);
        int moved = 0;
        for (double from = range.From, to = double.NaN; !(to >= range.To); from = to)
        {
            for (; moved < movers.Length && times[movers[moved]] <= from; moved++)
                Count(tally, movers[moved], 1);
            to = moved < movers.Length ? Math.Min(range.To, times[movers[moved]]) : range.To;
            (double index, double rate) = rows.At(number, tally, values);
            if (affected.Own >= 0)
            {
                curves[affected.Own].AddSlope(from, to, -rate);
                curves[affected.Own].AddStep(from, affected.Rings ? index : 0);
                curves[affected.Own].AddStep(to, affected.Rings ? -index : 0);
            }
            bool rings = affected.Rings && (range.Length == 0 || from < stops && stops <= to);
            for (int place = 0; place < movers.Length && (from < stops || rings); place++)
            {
                int flip = place < moved ? -1 : 1;
                Count(tally, movers[place], flip);
                (double flippedIndex, double flippedRate) = rows.At(number, tally, values);
                Count(tally, movers[place], -flip);
                curves[movers[place]].AddSlope(from, Math.Min(to, stops), flip * (flippedRate - rate));
                if (rings)
                    curves[movers[place]].AddStep(stops, flip * (index - flippedIndex));
            }
        }
    }

    /// <summary>
    /// Sums slopes and steps into a function that is linear within each cell. A step inside a cell is spread over it.
    /// </summary>
    private sealed class LogCurve(double[] knots)
    {
        private readonly double[] jumps = new double[knots.Length - 1];
        private readonly double[] rises = new double[knots.Length - 1];

        public WindowDensity Uniform() => new(knots, new (double, double)[rises.Length]);

        public void AddSlope(double from, double to, double slope)
        {
            for (int cell = WindowDensity.CellOf(knots, from); cell < rises.Length && knots[cell] < to; cell++)
                rises[cell] += slope * Math.Max(0, Math.Min(to, knots[cell + 1]) - Math.Max(from, knots[cell]));
        }

        public void AddStep(double time, double height)
        {
            if (time <= knots[0] || time >= knots[^1])
                return;
            int cell = WindowDensity.CellOf(knots, time);
            if (time == knots[cell + 1])
                jumps[cell + 1] += height;
            else
                rises[cell] += height;
        }

        /// <summary>
        /// The density whose log is a weighted sum of this function and an older one's. Starts the sums afresh.
        /// </summary>
        public WindowDensity Take(double weight, WindowDensity old, double oldWeight)
        {
            var logs = new (double First, double Last)[rises.Length];
            double level = 0;
            for (int cell = 0; cell < logs.Length; cell++)
            {
                logs[cell].First = weight * (level += jumps[cell]) + oldWeight * old.LogsOf(cell).First;
                logs[cell].Last = weight * (level += rises[cell]) + oldWeight * old.LogsOf(cell).Last;
            }
            Array.Clear(jumps);
            Array.Clear(rises);
            return double.IsFinite(level) ? new WindowDensity(knots, logs) : Uniform();
        }
    }
}
