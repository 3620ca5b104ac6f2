using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Names the parameters that the data cannot tell apart.</summary>
internal static class Identification
{
    /// <summary>
    /// The flat directions that can be seen without fitting: collinear terms, and any combination of parameters that changes
    /// no observation's probability at an arbitrary point.
    /// </summary>
    public static List<SparseDirection> BeforeFitting(Surface surface, long seed)
    {
        var random = new RandomStream(seed, "identification");
        double[] neutral = [.. surface.Parameters.Select(parameter => parameter.Start)];
        double spread = 0.5 / Math.Sqrt(surface.Free.Count);
        (double[] lower, double[] upper) = surface.Free.Box(neutral);
        double[] point = surface.Free.Move(
            neutral,
            [.. lower.Zip(upper, (from, to) => random.Uniform(Math.Max(from, -spread), Math.Min(to, spread)))]
        );
        if (!surface.At(point).IsFinite && surface.Likelihood.FindImpossible(point, surface.Workers) is { } impossible)
            throw impossible;
        return FlatAt(surface, point);
    }

    /// <summary>The collinear terms, and the changes from a point that move no observation's probability.</summary>
    public static List<SparseDirection> FlatAt(Surface surface, double[] point)
    {
        // Scores are scaled by the design, so that a score which is only rounding error is seen to be zero.
        double[][] root = surface.Likelihood.Sensitivity(point, surface.Workers).Root();
        double[][] alongAxes = [.. surface.Free.Axes.Select(axis => Dense.Combine(root, axis, root.Length))];
        var information = Dense.Eigen([.. alongAxes.Select(column => Dense.Apply(alongAxes, column))]);
        double largest = information.Select(pair => pair.Value).DefaultIfEmpty().Max();
        double[][] level = [.. information.Where(pair => pair.Value <= 1e-13 * largest).Select(pair => pair.Vector)];
        return [.. surface.Free.Dependencies, .. SparseDirection.Basis(surface.Free, level)];
    }

    /// <summary>The warnings on the flat directions of a fit, some of which may be only plateaus.</summary>
    public static IEnumerable<Diagnostic> Describe(Surface surface, Optimum optimum, SparseDirection[] plateaus)
    {
        // A likelihood of 1 is level in every direction, though not because the terms do not matter. A simulation near one
        // point measures from there, so its 0 means nothing.
        bool isCertain = surface.Likelihood.HasProfileBounds && Math.Abs(optimum.At.Value) <= ParameterLimit.RealChange;
        if (isCertain && optimum.Curvature is { LevelDirections.Length: > 0 })
        {
            int strongest = surface.Free.Owners.MaxBy(index => Math.Abs(optimum.At.Point[index]) / surface.Reach(index));
            yield return IdentificationText.PerfectSeparation(surface.Parameters[strongest].Name);
            yield break;
        }
        bool saturated = optimum.Limits.Any(limit => limit.IsInfinite);
        foreach (Diagnostic warning in Describe(optimum.Flat.Except(plateaus), surface.Parameters, saturated))
            yield return warning;
        if (plateaus.Length == 0)
            yield break;
        IEnumerable<int> members = plateaus.SelectMany(direction => direction.Parameters).Distinct().Order();
        yield return IdentificationText.Plateau([.. members.Select(index => surface.Parameters[index].Name)]);
    }

    /// <summary>One warning for each group of flat directions that share parameters.</summary>
    public static IEnumerable<Diagnostic> Describe(
        IEnumerable<SparseDirection> flat,
        IReadOnlyList<Parameter> parameters,
        bool saturated = false
    )
    {
        var groups = new List<(SortedSet<int> Members, int Directions)>();
        foreach (int[] direction in flat.Select(direction => direction.Parameters))
        {
            var joined = groups.FindAll(group => group.Members.Overlaps(direction));
            groups.RemoveAll(joined.Contains);
            groups.Add(([.. direction, .. joined.SelectMany(group => group.Members)], 1 + joined.Sum(group => group.Directions)));
        }

        string[] Names(IEnumerable<int> members) => [.. members.Select(index => parameters[index].Name)];
        int[] silent =
        [
            .. groups.Where(group => group.Members.Count <= group.Directions).SelectMany(group => group.Members).Order(),
        ];
        if (silent.Length > 0)
            yield return IdentificationText.Silent(Names(silent), saturated);
        foreach ((SortedSet<int> members, int directions) in groups.Where(group => group.Members.Count > group.Directions))
            yield return IdentificationText.Confounded(Names(members), directions);
    }
}
