using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Sorts the directions in which the likelihood is level into two kinds: several parameters running off to infinity together,
/// and flat directions, along which the data cannot tell the parameters apart.
/// </summary>
internal sealed class LevelDirections
{
    public LevelDirections(Surface surface, Curvature curvature, EvaluatedPoint at, IReadOnlySet<int> onRidge)
    {
        (List<SparseDirection> undecided, List<SparseDirection> running) = ([], []);
        bool RunsOff(double[] part)
        {
            (EvaluatedPoint? pushedOut, EvaluatedPoint? better) = ParameterLimit.Test(
                surface,
                at,
                part,
                ParameterLimit.RealChange
            );
            Better ??= better;
            return pushedOut is not null;
        }

        double[] PartAlong(SparseDirection entry) => Dense.Scaled(entry.Change, at.Point[entry.Pivot]);
        foreach (SparseDirection entry in SparseDirection.Basis(curvature.Coordinates, curvature.LevelDirections))
            (RunsOff(PartAlong(entry)) && !entry.Parameters.Any(onRidge.Contains) ? running : undecided).Add(entry);
        Limits.AddRange(running.SelectMany(entry => ParameterLimit.Along(PartAlong(entry))));

        // Under perfect separation no parameter runs off alone: all grow in proportion, but for those that may stay behind.
        bool isCarried = running.Count > 0 && undecided.Exists(entry => surface.IsDecisive(entry.Pivot, at.Point[entry.Pivot]));
        double[] together = undecided
            .Concat(isCarried ? running : [])
            .Aggregate(new double[at.Point.Length], (sum, entry) => Dense.Step(sum, 1, PartAlong(entry)));
        if ((undecided.Count > 1 || isCarried) && RunsOff(together))
        {
            undecided.RemoveAll(entry => together[entry.Pivot] != 0 && !entry.Parameters.Any(onRidge.Contains));
            Limits.AddRange(
                ParameterLimit.Along(together).Where(limit => undecided.TrueForAll(entry => entry.Change[limit.Index] == 0))
            );
        }
        Flat = undecided;
    }

    public List<ParameterLimit> Limits { get; } = [];

    /// <summary>A better point, if a direction proved to be only a plateau on which the search had stalled.</summary>
    public EvaluatedPoint? Better { get; private set; }

    public IReadOnlyList<SparseDirection> Flat { get; }
}
