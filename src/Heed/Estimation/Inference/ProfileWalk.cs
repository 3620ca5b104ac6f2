using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Finds the parameters at the ends of a function's 95% profile-likelihood interval. It walks in coordinates in which the estimates
/// are standard normal: each step makes the function linear anew, moves it on, and lets the likelihood settle.
/// </summary>
/// <param name="uncertainty">The estimates and their covariance.</param>
/// <param name="likelihood">The log-likelihood that they maximise.</param>
/// <param name="isRobust">Whether the covariance is not the inverse information. The fall is then scaled to agree with it.</param>
internal sealed class ProfileWalk(Uncertainty uncertainty, Objective likelihood, bool isRobust)
{
    private const int MostSteps = 10;
    private const double Difference = 1e-3;

    // On the scale of z: how near the end a point must be, and the step that measures a robust fit's scale.
    private const double Near = 0.04;
    private const double Probe = 0.3;

    // Holds the function within about a hundredth of a step of where it is sent.
    private const double Stiffness = 100;

    private readonly double[][] axes = uncertainty.Axes;
    private readonly double top = EvaluatedPoint.At(likelihood, uncertainty.Point).Value;

    /// <summary>The two ends for each function. Where the likelihood never falls far enough, the furthest point that was tried.</summary>
    public double[][] Ends(Func<double[], double[]> functions, Workers workers)
    {
        var origin = new double[axes.Length];
        double[][] gradients = Gradients(functions, origin, workers);
        return
        [
            .. from gradient in gradients.Index()
            where Dense.Norm(gradient.Item) is > 0 and < double.PositiveInfinity
            from sign in (int[])[1, -1]
            select PointAt(Walk(Dense.Scaled(gradient.Item, sign), at => Dense.Scaled(Gradients(functions, at, workers)[gradient.Index], sign))),
        ];
    }

    private double[] PointAt(double[] position) =>
        uncertainty.Within(Dense.Step(uncertainty.Point, 1, Dense.Combine(axes, position, uncertainty.Point.Length)));

    private double[][] Gradients(Func<double[], double[]> functions, double[] position, Workers workers)
    {
        double[][] values = workers.Map(axes.Length + 1, axis =>
            functions(PointAt(axis == axes.Length ? position : Dense.Step(position, Difference, Dense.Unit(axes.Length, axis))))
        );
        return [.. values[^1].Select((here, k) => Array.ConvertAll(values[..^1], there => (there[k] - here) / Difference))];
    }

    private double Value(double[] position, double[] slopes)
    {
        EvaluatedPoint at = EvaluatedPoint.At(likelihood, PointAt(position));
        Dense.Apply(axes, at.Gradient).CopyTo(slopes, 0);
        return at.Value;
    }

    private double RootFall(double[] position) =>
        Value(position, new double[position.Length]) is var value && double.IsFinite(value) ? Math.Sqrt(2 * Math.Max(0, top - value)) : double.PositiveInfinity;

    private double[] Walk(double[] gradient, Func<double[], double[]> gradientAt)
    {
        static double[] Unit(double[] vector) => Dense.Scaled(vector, 1 / Dense.Norm(vector));
        (double[] heading, var inside, double reached, double stride) = (Unit(gradient), new double[axes.Length], 0, Confidence.NormalQuantile);
        double wanted = Confidence.NormalQuantile * (isRobust ? RootFall(Settled(inside, heading, Probe)) / Probe : 1);

        // Where the likelihood is quadratic, as on large data, the straight line is the profile.
        if (Dense.Scaled(heading, stride) is var straight && Math.Abs(RootFall(straight) - wanted) < Near)
            return straight;
        for (int step = 0; step < MostSteps; step++)
        {
            double[] next = Settled(inside, heading, stride);
            double fall = RootFall(next), share = (wanted - reached) / Math.Max(1e-9, fall - reached);
            if (Math.Abs(fall - wanted) < Near)
                return next;
            if (fall > wanted)
            {
                stride *= Math.Max(0.2, share);
                continue;
            }
            (inside, reached, stride) = (next, fall, stride * Math.Min(2, share - 1));
            if (Unit(gradientAt(inside)) is var turned && Array.TrueForAll(turned, double.IsFinite))
                heading = turned;
        }
        return inside;
    }

    /// <summary>The best position among those that lie so far from another along a heading.</summary>
    private double[] Settled(double[] from, double[] heading, double stride)
    {
        double Held(double[] position, double[] slopes)
        {
            double value = Value(position, slopes), gap = Dense.Dot(heading, Dense.Step(position, -1, from)) - stride;
            Dense.AddScaled(slopes, -Stiffness * gap, heading);
            return value - Stiffness * gap * gap / 2;
        }

        double[] Everywhere(double value) => Array.ConvertAll(from, _ => value);
        var climber = new QuasiNewton(Held, Everywhere(double.NegativeInfinity), Everywhere(double.PositiveInfinity))
        {
            InverseCurvature = [.. heading.Select((entry, axis) => Dense.Step(Dense.Unit(axes.Length, axis), -entry * Stiffness / (1 + Stiffness), heading))],
            LeastGain = 1e-3,
        };
        return climber.Maximize(from, 0.01).Point;
    }
}
