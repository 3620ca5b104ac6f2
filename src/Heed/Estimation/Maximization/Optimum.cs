using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A climb's end after scrutiny: polished, with its boundaries and flat directions found.</summary>
/// <param name="At">The point.</param>
/// <param name="Curvature">Over the parameters that are not held on a boundary; null where it is not finite.</param>
/// <param name="Limits">The parameters on a boundary.</param>
/// <param name="Flat">The flat directions.</param>
internal sealed record Optimum(
    EvaluatedPoint At,
    Curvature? Curvature,
    IReadOnlyList<ParameterLimit> Limits,
    IReadOnlyList<SparseDirection> Flat
)
{
    private const int MostRounds = 6;

    public bool Converged => Curvature is { ShowsMaximum: true };

    /// <summary>Scrutinises a climb's end. Parameters known to lie on a level ridge are not taken for boundaries.</summary>
    public static Optimum Settle(Surface surface, ClimbResult climb, IReadOnlySet<int> onRidge)
    {
        var infinite = new List<ParameterLimit>();
        EvaluatedPoint at = surface
            .Climb(surface.Free, climb.Top.Point, surface.Tolerance, "Refining", climb.InverseCurvature)
            .Top;
        for (int round = 1; ; round++)
        {
            at = PushToInfinity(surface, at, infinite, onRidge);
            ParameterLimit[] held = [.. infinite, .. ParameterLimit.OnBounds(surface, at.Point)];
            Curvature? curvature = Curvature.Measure(surface, surface.Without(held.Select(limit => limit.Index)), at);
            if (curvature is { ShowsMaximum: true })
            {
                var level = new LevelDirections(surface, curvature, at, onRidge);
                if (level.Better is { } better)
                    return Settle(surface, new ClimbResult(better), onRidge);
                return new Optimum(
                    at,
                    curvature,
                    [.. held, .. level.Limits.DistinctBy(limit => limit.Index)],
                    [.. surface.Free.Dependencies, .. level.Flat]
                );
            }
            if (curvature is null || round == MostRounds)
                return new Optimum(at, curvature, held, surface.Free.Dependencies);

            at = surface
                .Climb(
                    curvature.Coordinates,
                    OffSaddle(surface, curvature, at).Point,
                    surface.Tolerance / 10,
                    "Refining",
                    curvature.Preconditioner
                )
                .Top;
            // That climb held the finite bounds; this one may leave them.
            at = surface
                .Climb(surface.Without(infinite.Select(limit => limit.Index)), at.Point, surface.Tolerance, "Refining")
                .Top;
        }
    }

    // Largest first: once a probability is saturated, the other terms of its index no longer matter, and are flat instead.
    private static EvaluatedPoint PushToInfinity(
        Surface surface,
        EvaluatedPoint at,
        List<ParameterLimit> infinite,
        IReadOnlySet<int> onRidge
    )
    {
        IEnumerable<int> candidates = surface.Free.Owners.Except(infinite.Select(limit => limit.Index)).Except(onRidge);
        foreach (int index in candidates.OrderByDescending(index => Math.Abs(at.Point[index]) / surface.Reach(index)).ToArray())
        {
            double[] Part(EvaluatedPoint probe) => Dense.Scaled(Dense.Unit(probe.Point.Length, index), probe.Point[index]);
            if (
                ParameterLimit.Test(surface, at, Part(at), allowance: 1e-7 + 1e-12 * Math.Abs(at.Value)).PushedOut
                is not { } pushed
            )
                continue;
            at = pushed;
            infinite.AddRange(ParameterLimit.Along(Part(at)));
        }
        return at;
    }

    private static EvaluatedPoint OffSaddle(Surface surface, Curvature curvature, EvaluatedPoint at)
    {
        if (curvature.RisingDirection is not { } rising)
            return at;
        double[] distances = [1, -1, 0.1, -0.1];
        return distances
            .Select(distance => surface.At(curvature.Coordinates.Move(at.Point, Dense.Scaled(rising, distance))))
            .Where(probe => probe.IsFinite)
            .Prepend(at)
            .MaxBy(probe => probe.Value)!;
    }
}
