using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>The best fit with one parameter at 0. A missed maximum here would make a likelihood ratio reject falsely.</summary>
internal static class RestrictedFit
{
    private const int Starts = 24;

    /// <summary>Climbs from some points and, where the likelihood has shown several maxima, searches anew.</summary>
    public static EvaluatedPoint? AtZero(Surface surface, int index, IEnumerable<double[]> points, bool isRugged, long seed)
    {
        Surface restricted = surface.Fixing(index, 0);
        string step = $"Test of {surface.Parameters[index].Name}";
        List<EvaluatedPoint> tops =
        [
            .. from point in points
            let start = surface.Clamp([.. point.Select((value, i) => i == index ? 0 : value)])
            select restricted.Climb(restricted.Free, start, 100 * surface.Tolerance, step, null, 1e-4).Top,
        ];
        if (isRugged && restricted.At(new StartingPoints(restricted, seed).Neutral).IsFinite)
            tops.Add(MultiStart.Search(restricted, new double?[surface.Parameters.Count], Starts, seed).Best.Top);
        return tops.Where(top => top.IsFinite).MaxBy(top => top.Value);
    }
}
