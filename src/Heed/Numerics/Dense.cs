using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Numerics;

/// <summary>The few operations that estimation needs on vectors, and on matrices held as arrays of vectors.</summary>
internal static class Dense
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => a.IsEmpty ? 0 : TensorPrimitives.Dot(a, b);

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Dot(a, a));

    public static double Largest(ReadOnlySpan<double> a) => a.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(a));

    /// <summary>target += factor * source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        // For a few entries, the library's checks cost more than the arithmetic.
        if (source.Length > 8 || source.Length != target.Length)
        {
            TensorPrimitives.MultiplyAdd(source, factor, target, target);
            return;
        }
        for (int i = 0; i < source.Length; i++)
            target[i] += source[i] * factor;
    }

    /// <summary>point + distance * direction, as a new vector.</summary>
    public static double[] Step(double[] point, double distance, double[] direction)
    {
        double[] moved = [.. point];
        AddScaled(moved, distance, direction);
        return moved;
    }

    public static double[] Scaled(double[] vector, double factor) => Array.ConvertAll(vector, entry => entry * factor);

    public static double[] Unit(int size, int index)
    {
        var unit = new double[size];
        unit[index] = 1;
        return unit;
    }

    public static double[][] Diagonal(int size, double value) =>
        [.. Enumerable.Range(0, size).Select(index => Scaled(Unit(size, index), value))];

    /// <summary>The sum of weights[i] * vectors[i].</summary>
    public static double[] Combine(IReadOnlyList<double[]> vectors, ReadOnlySpan<double> weights, int size)
    {
        var sum = new double[size];
        for (int i = 0; i < vectors.Count; i++)
        {
            if (weights[i] != 0)
                AddScaled(sum, weights[i], vectors[i]);
        }
        return sum;
    }

    /// <summary>The dot product of each row with the vector.</summary>
    public static double[] Apply(IReadOnlyList<double[]> rows, double[] vector) => [.. rows.Select(row => Dot(row, vector))];

    /// <summary>The sum of v v' over the vectors.</summary>
    public static double[][] OuterSum(IEnumerable<double[]> vectors, int size)
    {
        double[][] sum = Diagonal(size, 0);
        foreach (double[] vector in vectors)
        {
            for (int i = 0; i < size; i++)
                AddScaled(sum[i], vector[i], vector);
        }
        return sum;
    }

    /// <summary>The eigenvalues of a symmetric matrix in rising order, each with its unit eigenvector.</summary>
    public static (double Value, double[] Vector)[] Eigen(double[][] symmetric)
    {
        if (symmetric.Length == 0)
            return [];
        var parts = Matrix<double>.Build.DenseOfRowArrays(symmetric).Evd(Symmetricity.Symmetric);
        return [.. parts.EigenValues.Select((value, index) => (value.Real, parts.EigenVectors.Column(index).ToArray()))];
    }
}
