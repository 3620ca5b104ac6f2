using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Where a climb ended, with what it learnt of the curvature in its coordinates.</summary>
internal sealed record ClimbResult(EvaluatedPoint Top, double[][]? InverseCurvature = null, int Evaluations = 0);

/// <summary>A log-likelihood with its parameters' restrictions and scales: what every step of a fit moves on.</summary>
internal sealed class Surface
{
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

    /// <summary>Another likelihood of the same parameters, in these coordinates.</summary>
    public Surface With(ILikelihood likelihood) => new(this, likelihood, Workers);

    /// <summary>The same surface for work inside one piece of a parallel loop.</summary>
    public Surface Serial => new(this, Likelihood, Workers.Serial);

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
        EvaluatedPoint? latest = null;
        int evaluations = 0;
        double Objective(double[] position, double[] slopes)
        {
            evaluations++;
            latest = At(coordinates.Move(start, position));
            coordinates.Slopes(latest.Gradient).CopyTo(slopes, 0);
            return latest.Value;
        }

        (double[] lower, double[] upper) = coordinates.Box(start);
        var climber = new QuasiNewton(Objective, lower, upper)
        {
            InverseCurvature = inverseCurvature?.Select(row => row.ToArray()).ToArray(),
            LeastGain = leastGain,
        };
        EvaluatedPoint top = climber.Maximize(new double[coordinates.Count], tolerance, (iteration, value) =>
            Workers.Report($"{step}: iteration {Words.Count(iteration)}, log-likelihood {Words.Decimals(value, 3)}")
        );
        double[] point = coordinates.Move(start, top.Point);
        return new ClimbResult(
            latest!.Point.AsSpan().SequenceEqual(point) ? latest : At(point),
            climber.InverseCurvature,
            evaluations
        );
    }
}
