using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Where coefficients are so large that choices are certain, the likelihood is level only until some certain choice flips. Such a
/// plateau looks like a flat direction, and every slope on it is 0, but it has ends.
/// </summary>
internal static class Plateaus
{
    private const int MostWalked = 20;
    private const int MostDoublings = 16;

    /// <summary>
    /// For each level direction whose straight path is level for a while and then falls, its last level points.
    /// </summary>
    public static IEnumerable<(SparseDirection Direction, double[][] Ends)> Of(Surface surface, Optimum optimum) =>
        from direction in optimum
            .Flat.Except(surface.Free.Dependencies)
            .Take(surface.Likelihood.HasProfileBounds ? MostWalked : 0)
        let unit = surface.InUnitsOfIndex(direction.Change)
        let walks = new[] { Walk(surface, optimum.At, unit), Walk(surface, optimum.At, Dense.Scaled(unit, -1)) }
        where walks.Any(walk => walk.Falls) && walks.Any(walk => walk.StaysLevel)
        select (direction, walks.Select(walk => walk.End).ToArray());

    private static (double[] End, bool StaysLevel, bool Falls) Walk(Surface surface, EvaluatedPoint top, double[] unit)
    {
        (double[] end, bool staysLevel) = (top.Point, false);
        for (int doubling = 0; doubling < MostDoublings; doubling++)
        {
            EvaluatedPoint there = surface.At(surface.Clamp(Dense.Step(top.Point, 1 << doubling, unit)));
            if (!there.IsFinite || there.Value < top.Value - Confidence.TwoSidedFall)
                return (end, staysLevel, Falls: double.IsFinite(there.Value) || doubling < MostDoublings / 2);
            (end, staysLevel) = (there.Point, staysLevel || there.Value > top.Value - ParameterLimit.RealChange);
        }
        return (end, staysLevel, false);
    }
}
