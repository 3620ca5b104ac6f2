using Heed.Numerics;
using Heed.Results;

namespace Heed.Identify;

/// <summary>Percentile intervals for functions of cells, from drawing the counts again.</summary>
internal static class CellBootstrap
{
    private const int Replicates = 199;

    public static Dictionary<T, Interval> Intervals<T>(
        Dictionary<long, Cell> cells,
        Func<Dictionary<long, Cell>, Dictionary<T, double>> compute,
        Noise noise,
        RandomStream random
    )
        where T : notnull
    {
        Dictionary<T, double> estimates = compute(cells);
        Dictionary<T, double>[] replicates =
        [
            .. Enumerable
                .Range(0, noise == Noise.None || estimates.Count == 0 ? 0 : Replicates)
                .Select(_ => compute(cells.ToDictionary(entry => entry.Key, entry => Redraw(entry.Value, noise, random)))),
        ];
        Interval Around(KeyValuePair<T, double> estimate)
        {
            double[] values =
            [
                .. replicates
                    .Where(replicate => replicate.ContainsKey(estimate.Key))
                    .Select(replicate => replicate[estimate.Key])
                    .Order(),
            ];
            int tail = (values.Length + 1) / 40 - 1;
            // Cells with one kind of choice never vary when drawn again, and an interval of no width would be a false promise.
            return values.Length < 0.9 * Replicates || values[^(tail + 1)] - values[tail] < 1e-9
                ? new Interval(estimate.Value)
                : new Interval(estimate.Value, values[tail], values[^(tail + 1)]);
        }

        return estimates.ToDictionary(estimate => estimate.Key, Around);
    }

    // Gamma weights, as in the Bayesian bootstrap, never empty a cell.
    private static Cell Redraw(Cell cell, Noise noise, RandomStream random)
    {
        double Gamma(double count) =>
            count switch
            {
                <= 0 => 0,
                <= 10 when double.IsInteger(count) => Enumerable.Range(0, (int)count).Sum(_ => random.Exponential()),
                _ => count * Math.Pow(Math.Max(0, 1 - 1 / (9 * count) + random.Normal() / (3 * Math.Sqrt(count))), 3),
            };
        double[] counts = Array.ConvertAll(cell.Count, Gamma);
        return cell with { Count = noise == Noise.Multinomial ? Dense.Scaled(counts, cell.Count.Sum() / counts.Sum()) : counts };
    }
}
