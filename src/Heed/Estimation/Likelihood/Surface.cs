using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Where a climb ended, with what it learnt of the curvature in its coordinates.</summary>
internal sealed record ClimbResult(EvaluatedPoint Top, double[][]? InverseCurvature = null, int Evaluations = 0);

/// <summary>A log-likelihood with its parameters' restrictions and scales: what every step of a fit moves on.</summary>
internal sealed class Surface
{
    // In units of the index: a standard deviation that may as well be 0.
    private const double NearZero = 1e-3;

    private readonly CrossProducts moments;
    private readonly double[][] momentRoot;

    public Surface(ILikelihood likelihood, IReadOnlyList<Parameter> parameters, Workers workers)
    {
        (Likelihood, Parameters, Workers) = (likelihood, parameters, workers);
        moments = likelihood.DesignMoments();
        momentRoot = moments.Root();
        if (Array.FindIndex(momentRoot, column => !double.IsFinite(Dense.Norm(column))) is var huge and >= 0)
            throw new InputException(
                parameters[huge].Name,
                null,
                "The term's values are too large to square.",
                "Divide it by a constant."
            );
        Free = new Coordinates(
            parameters,
            momentRoot,
            Enumerable.Range(0, parameters.Count).Where(index => !parameters[index].IsFixed)
        );
    }

    private Surface(Surface original, ILikelihood likelihood, Workers workers)
    {
        (Likelihood, Parameters, Workers) = (likelihood, original.Parameters, workers);
        (moments, momentRoot, Free) = (original.moments, original.momentRoot, original.Free);
    }

    private Surface(Surface original, Parameter[] parameters)
        : this(original, original.Likelihood, original.Workers) =>
        (Parameters, Free) = (parameters, original.Without(original.Free.Owners.Where(index => parameters[index].IsFixed)));

    public ILikelihood Likelihood { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public Workers Workers { get; }

    /// <summary>The coordinates of all that is neither fixed nor collinear.</summary>
    public Coordinates Free { get; }

    /// <summary>The slope, in internal coordinates, that counts as zero. Rounding errors grow with the sample.</summary>
    public double Tolerance => 1e-6 * Math.Max(1, Likelihood.Observations / 1e4);

    /// <summary>The top of an earlier climb. A climb that all but reaches it goes no further.</summary>
    public EvaluatedPoint? KnownTop { get; private init; }

    /// <summary>Another likelihood of the same parameters, in these coordinates.</summary>
    public Surface With(ILikelihood likelihood) => new(this, likelihood, Workers);

    /// <summary>The same surface for work inside one piece of a parallel loop.</summary>
    public Surface Serial => new(this, Likelihood, Workers.Serial);

    public Surface Knowing(EvaluatedPoint top) => new(this, Likelihood, Workers) { KnownTop = top };

    /// <summary>Whether a point is all but the known top, in its value and in every index.</summary>
    public bool IsAtKnownTop(double[] point, double value) =>
        KnownTop is { } top && top.Value - value is >= 0 and < 0.5 && SizeOf(Dense.Step(point, -1, top.Point)) < 0.02;

    /// <summary>The surface on which one more parameter is fixed.</summary>
    public Surface Fixing(int index, double value) =>
        new(this, [.. Parameters.Select((old, i) => i == index ? old with { Start = value, IsFixed = true } : old)]);

    public Coordinates Without(IEnumerable<int> held) => new(Parameters, momentRoot, Free.Owners.Except(held));

    /// <summary>The change of a parameter that moves the index by about 1 wherever its term is not zero.</summary>
    public double Reach(int index) => 1 / moments.TypicalSize(index);

    /// <summary>Whether a value is so large that it decides with certainty, and its digits mean nothing.</summary>
    public bool IsDecisive(int index, double value) => Math.Abs(value) >= 30 * Reach(index);

    /// <summary>The root mean square by which a change of the parameters moves the indices.</summary>
    public double SizeOf(double[] change) => Dense.Norm(Dense.Combine(momentRoot, change, change.Length));

    /// <summary>A direction, scaled so that its strongest term moves the index by about 1.</summary>
    public double[] InUnitsOfIndex(double[] change) =>
        Dense.Scaled(change, 1 / change.Select((entry, index) => Math.Abs(entry) / Reach(index)).Max());

    public double[] Clamp(double[] point) =>
        [.. point.Select((value, index) => Math.Clamp(value, Parameters[index].Lower, Parameters[index].Upper))];

    public EvaluatedPoint At(double[] point) =>
        EvaluatedPoint.At((parameters, gradient) => Likelihood.Evaluate(parameters, gradient, Workers), point);

    /// <summary>Maximises over the coordinates. The result's point and gradient are in the parameters.</summary>
    public ClimbResult Climb(
        Coordinates coordinates,
        double[] start,
        double tolerance,
        string step,
        double[][]? inverseCurvature = null,
        double leastGain = double.NegativeInfinity
    )
    {
        ClimbResult climb = ClimbOnce(coordinates, start, tolerance, step, inverseCurvature, leastGain);
        foreach (int index in coordinates.Owners.Where(index => Parameters[index] is { IsSpread: true, Lower: 0 }))
        {
            if (!climb.Top.IsFinite || climb.Top.Point[index] > NearZero * Reach(index))
                continue;
            EvaluatedPoint best = OffOrOnZero(climb.Top, index);
            ClimbResult next =
                best.Point[index] > 0
                    ? ClimbOnce(coordinates, best.Point, tolerance, step, null, leastGain)
                    : climb with
                    {
                        Top = best,
                    };
            climb = next with { Evaluations = climb.Evaluations + (best.Point[index] > 0 ? next.Evaluations : 0) };
        }
        return climb;
    }

    /// <summary>
    /// A standard deviation has no slope at 0, so a climb may stick there at a minimum, and never quite reaches a maximum there.
    /// This gives a higher point further in, or else the point at 0.
    /// </summary>
    private EvaluatedPoint OffOrOnZero(EvaluatedPoint near, int index)
    {
        EvaluatedPoint With(double size) =>
            At(Clamp([.. near.Point.Select((value, i) => i == index ? size * Reach(index) : value)]));
        EvaluatedPoint inside = With(NearZero);
        return inside.Gradient[index] * Reach(index) > Tolerance / 100
            ? ((double[])[0.3, 0.1, 0.02]).Select(With).FirstOrDefault(probe => probe.Value > near.Value) ?? inside
            : With(0);
    }

    private ClimbResult ClimbOnce(
        Coordinates coordinates,
        double[] start,
        double tolerance,
        string step,
        double[][]? inverseCurvature,
        double leastGain
    )
    {
        EvaluatedPoint? latest = null;
        int evaluations = 0;
        (double[] lower, double[] upper) = coordinates.Box(start);

        // A standard deviation that overshoots 0 is mirrored there, since on the bound it would lose its slope.
        bool[] mirrors =
        [
            .. coordinates.Owners.Select(index =>
                Parameters[index] is { IsSpread: true, Lower: 0, Upper: double.PositiveInfinity }
            ),
        ];
        bool IsMirrored(double[] position, int axis) => mirrors[axis] && position[axis] < lower[axis];
        double[] PointAt(double[] position) =>
            coordinates.Move(start, [.. position.Select((at, axis) => IsMirrored(position, axis) ? 2 * lower[axis] - at : at)]);
        double Objective(double[] position, double[] slopes)
        {
            evaluations++;
            latest = At(PointAt(position));
            coordinates.Slopes(latest.Gradient).CopyTo(slopes, 0);
            for (int axis = 0; axis < slopes.Length; axis++)
                slopes[axis] *= IsMirrored(position, axis) ? -1 : 1;
            return latest.Value;
        }

        var climber = new QuasiNewton(
            Objective,
            [.. lower.Select((edge, axis) => mirrors[axis] ? double.NegativeInfinity : edge)],
            upper
        )
        {
            InverseCurvature = inverseCurvature?.Select(row => row.ToArray()).ToArray(),
            LeastGain = leastGain,
            HasArrived = KnownTop is null ? null : at => IsAtKnownTop(PointAt(at.Point), at.Value),
        };
        EvaluatedPoint top = climber.Maximize(new double[coordinates.Count], tolerance, (iteration, value) =>
            Workers.Report($"{step}: iteration {Words.Count(iteration)}, log-likelihood {Words.Decimals(value, 3)}")
        );
        double[] point = PointAt(top.Point);
        return new ClimbResult(
            latest!.Point.AsSpan().SequenceEqual(point) ? latest : At(point),
            Enumerable.Range(0, mirrors.Length).Any(axis => IsMirrored(top.Point, axis)) ? null : climber.InverseCurvature,
            evaluations
        );
    }
}
