using Heed.Numerics;

namespace Heed.Identify;

/// <summary>Percentile intervals for functions of cells, from drawing the counts again.</summary>
internal static class CellBootstrap
{
    private const int Replicates = 199;

    // So many replicates lie beyond each end of a 95% interval.
    private const int Tail = (Replicates + 1) / 40 - 1;

    /// <summary>
    /// Each quantity with its interval, whose open end is NaN. One with no finite value or no finite end is not determined, and
    /// has the value NaN; one that is exact, or fixed by assumption, has no interval.
    /// </summary>
    public static Dictionary<T, Interval> Intervals<T>(
        Dictionary<long, Cell> cells,
        Func<Dictionary<long, Cell>, Dictionary<T, double>> compute,
        Noise noise,
        RandomStream random
    )
        where T : notnull
    {
        Dictionary<T, double> estimates = compute(cells);
        if (noise == Noise.None || estimates.Count == 0)
            return estimates.ToDictionary(estimate => estimate.Key, estimate => new Interval(Finite(estimate.Value)));
        Dictionary<T, double>[] replicates = [.. Redrawn(cells, noise, random).Select(compute)];
        var smoothed = new Lazy<Dictionary<T, double>[]>(() => [.. Redrawn(cells, noise, random, true).Select(compute)]);

        // A replicate that lacks the quantity could have had any value, so it widens the interval at both ends.
        (double Lower, double Upper) Ends(Dictionary<T, double>[] among, T key)
        {
            double[] values = [.. among.Where(each => each.ContainsKey(key)).Select(each => each[key]).Order()];
            int tail = Tail - (Replicates - values.Length);
            return tail < 0 ? (double.NaN, double.NaN) : (values[tail], values[^(tail + 1)]);
        }
        Interval Around(KeyValuePair<T, double> estimate)
        {
            (double lower, double upper) = Ends(replicates, estimate.Key);

            // A count of 0 never varies when drawn again, so what rests on one gets its width from half a count there.
            if (upper - lower < 1e-9)
            {
                (lower, upper) = Ends(smoothed.Value, estimate.Key);
                (lower, upper) = (Math.Min(lower, estimate.Value), Math.Max(upper, estimate.Value));
            }
            return !double.IsFinite(estimate.Value) || !(double.IsFinite(lower) || double.IsFinite(upper)) ? new(double.NaN)
                : upper - lower < 1e-9 ? new(estimate.Value)
                : new(estimate.Value, Finite(lower), Finite(upper));
        }

        return estimates.ToDictionary(estimate => estimate.Key, Around);
    }

    /// <summary>Whether something holds in 95% of the replicates.</summary>
    public static bool Mostly(
        Dictionary<long, Cell> cells,
        Predicate<Dictionary<long, Cell>> holds,
        Noise noise,
        RandomStream random
    ) => Redrawn(cells, noise, random).Count(drawn => holds(drawn)) >= 0.95 * Replicates;

    private static double Finite(double value) => double.IsFinite(value) ? value : double.NaN;

    private static IEnumerable<Dictionary<long, Cell>> Redrawn(
        Dictionary<long, Cell> cells,
        Noise noise,
        RandomStream random,
        bool fillsZeros = false
    ) =>
        Enumerable
            .Range(0, Replicates)
            .Select(_ => cells.ToDictionary(entry => entry.Key, entry => Redraw(entry.Value, noise, random, fillsZeros)));

    // Gamma weights, as in the Bayesian bootstrap, never empty a cell.
    private static Cell Redraw(Cell cell, Noise noise, RandomStream random, bool fillsZeros)
    {
        double Gamma(double count) =>
            count switch
            {
                <= 0 => fillsZeros ? Math.Pow(random.Normal(), 2) / 2 : 0,
                <= 10 when double.IsInteger(count) => Enumerable.Range(0, (int)count).Sum(_ => random.Exponential()),
                _ => count * Math.Pow(Math.Max(0, 1 - 1 / (9 * count) + random.Normal() / (3 * Math.Sqrt(count))), 3),
            };
        double[] counts = [.. cell.Count.Zip(cell.Chances, (count, chances) => chances > 0 ? Gamma(count) : count)];
        return cell with { Count = noise == Noise.Multinomial ? Dense.Scaled(counts, cell.Count.Sum() / counts.Sum()) : counts };
    }
}
