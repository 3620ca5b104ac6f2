using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Weighted least squares on several sets of fixed effects and a few controls, by alternating projections.</summary>
internal sealed class Sweep
{
    private const int MostPasses = 200;
    private const double Settled = 1e-10;

    private readonly double[] weights;
    private readonly int[][] keys;
    private readonly double[][] totals;

    // What the effects and the earlier controls leave of each control, with length 1.
    private readonly List<double[]> controls = [];

    /// <summary>Each array has one entry a row. A key numbers the rows' levels of one set of effects, from 0.</summary>
    public Sweep(double[] weights, int[][] keys, IEnumerable<double[]> columns)
    {
        (this.weights, this.keys, totals) = (weights, keys, new double[keys.Length][]);
        for (int set = 0; set < keys.Length; set++)
        {
            totals[set] = new double[weights.Length == 0 ? 0 : keys[set].Max() + 1];
            for (int row = 0; row < weights.Length; row++)
                totals[set][keys[set][row]] += weights[row];
        }

        foreach (double[] column in columns)
        {
            double[] rest = Rest(column);
            if (Varies(column, rest))
                controls.Add(Dense.Scaled(rest, 1 / Math.Sqrt(Dense.Dot(rest, Weighted(rest)))));
        }
    }

    /// <summary>What the fit leaves of a column.</summary>
    public double[] Rest(double[] column) => Dense.Step(column, -1, Fitted(Weighted(column)));

    /// <summary>Whether more is left of a column than rounding and unsettled passes would leave.</summary>
    public bool Varies(double[] column, double[] rest) =>
        Dense.Dot(rest, Weighted(rest)) > 1e-8 * Dense.Dot(column, Weighted(column));

    /// <summary>
    /// Each row's fitted value, given its value times its weight. A row without weight may still have such a sum.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Fitted(double[] sums)
    {
        (double[] left, var fitted) = ((double[])sums.Clone(), new double[sums.Length]);
        double first = 0;
        for (int pass = 0; pass < MostPasses; pass++)
        {
            double gain = 0;
            for (int set = 0; set < keys.Length; set++)
            {
                (int[] key, double[] total, var means) = (keys[set], totals[set], new double[totals[set].Length]);
                for (int row = 0; row < left.Length; row++)
                    means[key[row]] += left[row];
                for (int level = 0; level < means.Length; level++)
                {
                    means[level] = total[level] > 0 ? means[level] / total[level] : 0;
                    gain += total[level] * means[level] * means[level];
                }

                for (int row = 0; row < left.Length; row++)
                {
                    fitted[row] += means[key[row]];
                    left[row] -= weights[row] * means[key[row]];
                }
            }

            if (gain <= Settled * (first = Math.Max(first, gain)))
                break;
        }

        foreach (double[] control in controls)
            Dense.AddScaled(fitted, Dense.Dot(control, left), control);
        return fitted;
    }

    private double[] Weighted(double[] column)
    {
        var sums = new double[column.Length];
        for (int row = 0; row < sums.Length; row++)
            sums[row] = weights[row] * column[row];
        return sums;
    }
}
