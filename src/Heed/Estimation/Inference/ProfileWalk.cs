using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Finds the parameters at the ends of a function's 95% profile-likelihood interval. It climbs the function against a wall that
/// rises steeply where the likelihood has fallen too far, in coordinates in which the estimates are standard normal.
/// </summary>
/// <param name="uncertainty">The estimates and their covariance.</param>
/// <param name="likelihood">The log-likelihood that they maximise.</param>
/// <param name="isRobust">Whether the covariance is not the inverse information. The fall is then scaled to agree with
/// it.</param>
internal sealed class ProfileWalk(Uncertainty uncertainty, Objective likelihood, bool isRobust)
{
    private const int MostEvaluations = 40;
    private const int MostRounds = 3;
    private const double Difference = 1e-3;

    // On the scale of z: how near the end a point must be, and the step that measures a robust fit's scale.
    private const double Near = 0.04;
    private const double Probe = 0.05;

    // The wall is this power of the root of the fall.
    private const double Power = 8;

    private readonly double[][] axes = uncertainty.Axes;
    private readonly double top = EvaluatedPoint.At(likelihood, uncertainty.Point).Value;

    /// <summary>The upper and the lower end for each function. An end that is not reached is the furthest point found.</summary>
    public double[][] Ends(Func<double[], double[]> functions, Workers workers) =>
        [
            .. from start in Measure(functions, new double[axes.Length], workers).Index()
            let size = Dense.Norm(start.Item.Slopes)
            where size is > 0 and < double.PositiveInfinity
            from unit in (double[])[1 / size, -1 / size]
            select PointAt(
                Walk(Dense.Scaled(start.Item.Slopes, unit), position =>
                {
                    (double value, double[] slopes) = Measure(functions, position, workers)[start.Index];
                    return (unit * (value - start.Item.Value), Dense.Scaled(slopes, unit));
                })
            ),
        ];

    private double[] PointAt(double[] position) =>
        uncertainty.Within(Dense.Step(uncertainty.Point, 1, Dense.Combine(axes, position, uncertainty.Point.Length)));

    private (double Value, double[] Slopes)[] Measure(Func<double[], double[]> functions, double[] position, Workers workers)
    {
        double[][] values = workers.Map(axes.Length + 1, axis =>
            functions(PointAt(axis == axes.Length ? position : Dense.Step(position, Difference, Dense.Unit(axes.Length, axis))))
        );
        return
        [
            .. values[^1].Select((here, k) => (here, Array.ConvertAll(values[..^1], there => (there[k] - here) / Difference))),
        ];
    }

    /// <summary>The root of twice the fall of the log-likelihood, with the log-likelihood's slopes.</summary>
    private (double Root, double[] Slopes) Fall(double[] position)
    {
        EvaluatedPoint at = EvaluatedPoint.At(likelihood, PointAt(position));
        return (
            at.IsFinite ? Math.Sqrt(2 * Math.Max(0, top - at.Value)) : double.PositiveInfinity,
            Dense.Apply(axes, at.Gradient)
        );
    }

    /// <summary>The function is in standard errors from its estimate, and rises along the heading.</summary>
    private double[] Walk(double[] heading, Func<double[], (double Value, double[] Slopes)> function)
    {
        const double Z = Confidence.NormalQuantile;
        double wanted =
                Z * (isRobust ? ((double[])[Probe, -Probe]).Average(step => Fall(Dense.Scaled(heading, step)).Root) / Probe : 1),
            height = Z / Power;

        // Where the likelihood is quadratic, as on large data, the straight line is the profile.
        double[] position = Dense.Scaled(heading, Z);
        double share = Fall(position).Root / wanted;
        if (Math.Abs(share - 1) < Near / Z)
            return position;
        (double[] best, double furthest, int evaluations) = (new double[axes.Length], 0, 0);
        double Walled(double[] at, double[] slopes)
        {
            (double root, double[] rise) = evaluations < MostEvaluations ? Fall(at) : (double.PositiveInfinity, []);
            if (!(root < 2 * wanted))
                return double.NaN;
            ((double value, double[] own), evaluations) = (function(at), evaluations + 1);
            if (root < wanted * (1 + Near / Z) && value > furthest)
                (best, furthest) = ([.. at], value);
            Dense.Step(own, height * Power * Math.Pow(root / wanted, Power - 2) / (wanted * wanted), rise).CopyTo(slopes, 0);
            return value - height * Math.Pow(root / wanted, Power);
        }

        double[] Everywhere(double value) => Array.ConvertAll(heading, _ => value);
        var climber = new QuasiNewton(Walled, Everywhere(double.NegativeInfinity), Everywhere(double.PositiveInfinity))
        {
            InverseCurvature =
            [
                .. heading.Select(
                    (entry, axis) =>
                        Dense.Scaled(Dense.Step(Dense.Unit(axes.Length, axis), entry * (1 / (Power - 1) - 1), heading), Z)
                ),
            ],
        };
        position = Dense.Scaled(position, Math.Clamp(1 / share, 0.1, 1));
        for (int round = 0; round < MostRounds && !(Math.Abs(share - 1) < Near / Z); round++)
        {
            position = climber.Maximize(position, 0.05).Point;
            share = Fall(position).Root / wanted;
            height *= Math.Pow(Math.Max(share, 0.5), Power - 1);
        }
        return best;
    }
}
