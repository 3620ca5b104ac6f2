using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Minus the Hessian in internal coordinates, by differences of the analytic gradient, split into the directions in
/// which the likelihood falls, stays level, and rises.
/// </summary>
internal sealed class Curvature
{
    private const double Step = 1e-5;
    private const int LargeSample = 100_000;

    private readonly (double Value, double[] Vector)[] eigen;
    private readonly double[] slopes;
    private readonly double level;
    private readonly double tolerance;

    private Curvature(Coordinates coordinates, (double Value, double[] Vector)[] eigen, double[] slopes, double tolerance)
    {
        (Coordinates, this.eigen, this.slopes, this.tolerance) = (coordinates, eigen, slopes, tolerance);
        // Information of 1e-4 is a standard error of 100 in the index. Below the second term lies the noise of differencing.
        level = Math.Max(1e-4, 1e-9 * eigen.Select(pair => pair.Value).DefaultIfEmpty().Max());
    }

    public Coordinates Coordinates { get; }

    /// <summary>The directions in which the likelihood is level, as orthonormal steps.</summary>
    public double[][] LevelDirections => [.. eigen.Where(pair => Math.Abs(pair.Value) <= level).Select(pair => pair.Vector)];

    /// <summary>A step along which the likelihood curves upward, as at a saddle; null if there is none.</summary>
    public double[]? RisingDirection => eigen.Length > 0 && eigen[0].Value < -level ? eigen[0].Vector : null;

    /// <summary>Steps whose outer products sum to the inverse, over the directions in which the likelihood falls.</summary>
    public double[][] InverseRoot =>
        [.. eigen.Where(pair => pair.Value > level).Select(pair => Dense.Scaled(pair.Vector, 1 / Math.Sqrt(pair.Value)))];

    /// <summary>The length of the Newton step that remains, in standard errors.</summary>
    public double RemainingStep => Dense.Norm(Dense.Apply(InverseRoot, slopes));

    public bool ShowsMaximum =>
        RisingDirection is null && RemainingStep < 1e-3 && Dense.Largest(Dense.Apply(LevelDirections, slopes)) < 100 * tolerance;

    /// <summary>A positive definite inverse, to steer a further climb.</summary>
    public double[][] Preconditioner =>
        Dense.OuterSum(
            eigen.Select(pair => Dense.Scaled(pair.Vector, 1 / Math.Sqrt(Math.Max(level, Math.Abs(pair.Value))))),
            eigen.Length
        );

    /// <summary>
    /// A parameter's column of the inverse Hessian: the path along which the others would follow it, were the likelihood
    /// quadratic.
    /// </summary>
    public double[] PathOf(int index)
    {
        double[][] root = [.. InverseRoot.Select(Coordinates.Direction)];
        return Dense.Combine(root, [.. root.Select(direction => direction[index])], Coordinates.Axes[0].Length);
    }

    /// <summary>Measures the curvature; null where the gradient is not finite nearby.</summary>
    public static Curvature? Measure(Surface surface, Coordinates coordinates, EvaluatedPoint at)
    {
        // One-sided differences halve the cost. Their error, a millionth of the largest eigenvalue, must not reach the smallest.
        if (
            surface.Likelihood.Observations > LargeSample
            && Differences(surface, coordinates, at, Step / 10, 0) is { eigen.Length: > 0 } cheap
            && cheap.eigen[0].Value > 1e-4 * cheap.eigen[^1].Value
        )
        {
            return cheap;
        }
        return Differences(surface, coordinates, at, Step, Step);
    }

    private static Curvature? Differences(
        Surface surface,
        Coordinates coordinates,
        EvaluatedPoint at,
        double forward,
        double backward
    )
    {
        int size = coordinates.Count;
        (double[] lower, double[] upper) = coordinates.Box(at.Point);
        double[] here = coordinates.Slopes(at.Gradient);
        var rows = new double[size][];
        for (int axis = 0; axis < size; axis++)
        {
            surface.Workers.Report($"Curvature: {Words.Count(axis + 1)} of {Words.Count(size)}");
            double[] Slopes(double distance) =>
                distance == 0
                    ? here
                    : coordinates.Slopes(
                        surface.At(coordinates.Move(at.Point, Dense.Scaled(Dense.Unit(size, axis), distance))).Gradient
                    );
            double ahead = Math.Min(forward, upper[axis] / 2),
                behind = Math.Max(-backward, lower[axis] / 2);
            rows[axis] = Dense.Scaled(Dense.Step(Slopes(behind), -1, Slopes(ahead)), 1 / (ahead - behind));
            if (!Array.TrueForAll(rows[axis], double.IsFinite))
                return null;
        }
        double[][] symmetric = [.. rows.Select((row, i) => row.Select((entry, j) => (entry + rows[j][i]) / 2).ToArray())];
        return new Curvature(coordinates, Dense.Eigen(symmetric), here, surface.Tolerance);
    }
}
