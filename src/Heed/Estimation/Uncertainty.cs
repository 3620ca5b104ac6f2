using Heed.Numerics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>Carries a fit's covariance matrix over to quantities computed from the parameters.</summary>
internal sealed class Uncertainty
{
    private readonly IReadOnlyList<Parameter> parameters;

    // Changes of the parameters whose outer products sum to the covariance matrix.
    private readonly double[][] axes = [];

    /// <summary>The uncertainty around a point. There is none without a fit, or with one that has no standard errors.</summary>
    public Uncertainty(IReadOnlyList<Parameter> parameters, double[] point, FitResult? fit)
    {
        (this.parameters, Point) = (parameters, point);
        if (fit?.Covariance is not { } covariance)
            return;
        List<string> names = [.. fit.Parameters.Select(row => row.Name)];
        int[] rows = [.. parameters.Select(parameter => names.IndexOf(parameter.Name))];
        double[] errors = [.. rows.Select(row => row < 0 ? 0 : Math.Sqrt(covariance[row][row]))];
        double Correlation(int i, int j) =>
            errors[i] > 0 && errors[j] > 0 ? covariance[rows[i]][rows[j]] / (errors[i] * errors[j]) : 0;
        axes =
        [
            .. Dense
                .Eigen([.. rows.Select((_, i) => rows.Select((_, j) => Correlation(i, j)).ToArray())])
                .Where(pair => pair.Value > 1e-14)
                .Select(pair => pair.Vector.Zip(errors, (entry, error) => entry * error * Math.Sqrt(pair.Value)).ToArray()),
        ];
    }

    public double[] Point { get; }

    public bool IsKnown => axes.Length > 0;

    /// <summary>Intervals by the delta method, for quantities that are smooth in the parameters. It costs 2K + 1 calls.</summary>
    public Interval[] Delta(Func<double[], double[]> quantities, Workers workers)
    {
        const double Step = 0.01;
        double[] values = quantities(Point);
        var changes = new double[axes.Length][];
        workers.For(axes.Length, k =>
            changes[k] = Dense.Step(
                quantities(Within(Dense.Step(Point, Step, axes[k]))),
                -1,
                quantities(Within(Dense.Step(Point, -Step, axes[k])))
            )
        );
        double HalfWidth(int i) =>
            IsKnown
                ? Estimator.NormalQuantile * Math.Sqrt(changes.Sum(change => change[i] * change[i])) / (2 * Step)
                : double.NaN;
        return [.. values.Select((value, i) => new Interval(value, value - HalfWidth(i), value + HalfWidth(i)))];
    }

    /// <summary>One draw from the estimates' normal distribution, for quantities that are simulated. Draws come in mirrored pairs.</summary>
    public double[] Draw(long seed, int index)
    {
        var random = new RandomStream(seed, "parameters", index / 2);
        double[] change = Dense.Combine(axes, [.. axes.Select(_ => random.Normal())], Point.Length);
        return Within(Dense.Step(Point, index % 2 == 0 ? 1 : -1, change));
    }

    private double[] Within(double[] point) =>
        [.. point.Zip(parameters, (value, parameter) => Math.Clamp(value, parameter.Lower, parameter.Upper))];
}
