using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Search;

/// <summary>
/// Draws the parameters given the links, by Hamiltonian Monte Carlo. Their prior is normal around the neutral start, and wide
/// in the indices that they move, whatever the units of the covariates.
/// </summary>
/// <param name="scale">The surface of a network with links of every kind, which gives the coordinates and the prior.</param>
/// <param name="start">The first point.</param>
internal sealed class ParameterWalk(Surface scale, double[] start)
{
    /// <summary>The prior's standard deviation of an index.</summary>
    private const double Spread = 3;
    private const int Flights = 3;
    private const int Leaps = 3;

    private readonly double[][] momentRoot = scale.Likelihood.DesignMoments().Root();
    private readonly double[] neutral = [.. scale.Parameters.Select(parameter => parameter.Start)];

    // Changes of the parameters that are each about one standard deviation long.
    private double[][] axes = [.. scale.Free.Axes.Select(axis => Dense.Scaled(axis, 0.1))];

    public double[] Point { get; private set; } = start;

    /// <summary>The log of the volume that the parameters have room in, up to a constant.</summary>
    public double LogVolume { get; private set; }

    /// <summary>Suits the steps to the curvature here.</summary>
    public void Adapt(ILikelihood likelihood)
    {
        Surface surface = scale.With(likelihood);
        if (Curvature.Measure(surface, scale.Free, surface.At(Point)) is not { } curvature)
            return;
        (double Value, double[] Vector)[] eigen = Dense.Eigen(curvature.Preconditioner);
        double[] lengths = [.. eigen.Select(pair => 1 / Math.Sqrt(1 / Math.Max(1e-300, pair.Value) + 1 / (Spread * Spread)))];
        axes = [.. eigen.Zip(lengths, (pair, length) => Dense.Scaled(scale.Free.Direction(pair.Vector), length))];
        LogVolume = lengths.Sum(Math.Log);
    }

    /// <summary>Moves on, and returns the log-likelihood plus the log prior at the new point.</summary>
    public double Step(ILikelihood likelihood, RandomStream random)
    {
        Surface surface = scale.With(likelihood);
        EvaluatedPoint here = At(surface, Point);
        for (int flight = 0; flight < Flights && axes.Length > 0; flight++)
        {
            // Some short steps keep it moving beside a bound, or where the curvature has changed.
            double step = random.Uniform(0.1, 1) / Math.Pow(axes.Length, 0.25);
            double[] momentum = [.. axes.Select(_ => random.Normal())];
            double before = here.Value - Dense.Dot(momentum, momentum) / 2;
            EvaluatedPoint? there = here;
            for (int leap = 0; leap < Leaps && there is not null; leap++)
            {
                Dense.AddScaled(momentum, step / 2, Dense.Apply(axes, there.Gradient));
                double[] next = Dense.Step(there.Point, step, Dense.Combine(axes, momentum, Point.Length));
                there = scale.Clamp(next).SequenceEqual(next) && At(surface, next) is { IsFinite: true } reached ? reached : null;
                if (there is not null)
                    Dense.AddScaled(momentum, step / 2, Dense.Apply(axes, there.Gradient));
            }
            if (there is not null && there.Value - Dense.Dot(momentum, momentum) / 2 > before - random.Exponential())
                here = there;
        }
        Point = here.Point;
        return here.Value;
    }

    private EvaluatedPoint At(Surface surface, double[] point) =>
        EvaluatedPoint.At(
            (parameters, gradient) =>
            {
                double value = surface.Likelihood.Evaluate(parameters, gradient, surface.Workers);
                double[] indices = Dense.Combine(momentRoot, Dense.Step(parameters, -1, neutral), point.Length),
                    stretch = Dense.Scaled(indices, 1 / Spread);
                Dense.AddScaled(gradient, -1 / Spread, Dense.Apply(momentRoot, stretch));
                return value - Dense.Dot(stretch, stretch) / 2;
            },
            point
        );
}
