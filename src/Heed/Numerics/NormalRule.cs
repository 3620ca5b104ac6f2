using MathNet.Numerics.Distributions;

namespace Heed.Numerics;

/// <summary>Nodes and weights for means over independent standard normal variables. Their first two moments are exact.</summary>
/// <param name="Nodes">[dimension][node].</param>
/// <param name="Weights">They sum to 1.</param>
internal sealed record NormalRule(double[][] Nodes, double[] Weights)
{
    public int Count => Weights.Length;

    /// <summary>For each node, the log of its weight over the normal density there, without that density's constant.</summary>
    public double[] LogRatios { get; } =
    [.. Weights.Select((weight, n) => Math.Log(weight) + Nodes.Sum(nodes => nodes[n] * nodes[n]) / 2)];

    /// <summary>The product of Gauss-Hermite rules with so many nodes each.</summary>
    public static NormalRule Hermite(int dimensions, int each)
    {
        double[][] jacobi = Dense.Diagonal(each, 0);
        for (int k = 1; k < each; k++)
            jacobi[k][k - 1] = jacobi[k - 1][k] = Math.Sqrt(k);
        double[] roots = [.. Dense.Eigen(jacobi).Select(pair => pair.Value)];
        double[] nodes = [.. roots.Select((root, k) => (root - roots[^(k + 1)]) / 2)],
            weights = Array.ConvertAll(nodes, node => WeightAt(node, each));

        int Digit(int number, int dimension) => number / (int)Math.Pow(each, dimension) % each;
        int[] all = [.. Enumerable.Range(0, (int)Math.Pow(each, dimensions))],
            axes = [.. Enumerable.Range(0, dimensions)];
        return new NormalRule(
            Array.ConvertAll(axes, axis => Array.ConvertAll(all, n => nodes[Digit(n, axis)])),
            Array.ConvertAll(all, n => axes.Aggregate(1.0, (product, axis) => product * weights[Digit(n, axis)]))
        );
    }

    /// <summary>Scrambled Sobol points in mirrored pairs, so many in all.</summary>
    public static NormalRule Draws(int dimensions, int count, RandomStream random)
    {
        var sobol = new Sobol(dimensions);
        var nodes = new double[dimensions][];
        for (int axis = 0; axis < dimensions; axis++)
        {
            var half = new double[count / 2];
            sobol.Fill(axis, random.Bits(), half);
            half = Array.ConvertAll(half, share => Normal.InvCDF(0, 1, share));
            double[] drawn = [.. half, .. Dense.Scaled(half, -1)];
            foreach (double[] earlier in nodes.Take(axis))
                Dense.AddScaled(drawn, -Dense.Dot(drawn, earlier) / count, earlier);
            nodes[axis] = Dense.Scaled(drawn, Math.Sqrt(count) / Dense.Norm(drawn));
        }
        return new NormalRule(nodes, [.. Enumerable.Repeat(1.0 / count, count)]);
    }

    // From the orthonormal polynomials. An eigenvector would lose the digits of the smallest weights.
    private static double WeightAt(double node, int count)
    {
        (double before, double value, double sum) = (0, 1, 0);
        for (int k = 0; k < count; k++)
            (sum, before, value) = (sum + value * value, value, (node * value - Math.Sqrt(k) * before) / Math.Sqrt(k + 1));
        return 1 / sum;
    }
}
