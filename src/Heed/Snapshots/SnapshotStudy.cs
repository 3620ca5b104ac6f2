using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>How the likelihood of snapshots is computed. Null stands for the default.</summary>
/// <param name="Draws">The paths drawn for each simulated passage.</param>
/// <param name="ExactStates">The most joint states of a group that is computed exactly.</param>
internal sealed record SnapshotSettings(int? Draws = null, int? ExactStates = null);

/// <summary>Evaluates and fits a model on snapshots, exactly for small groups and by simulation for the others.</summary>
internal sealed class SnapshotStudy
{
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly Sightlines sightlines;
    private readonly ExactPassages exact;
    private readonly Workers workers;

    public SnapshotStudy(
        IRevisionSystem system,
        Panel panel,
        IReadOnlyList<Parameter> parameters,
        SnapshotSettings settings,
        Workers workers
    )
    {
        Panel.RefuseHistory(system);
        (this.parameters, this.workers) = (parameters, workers);
        int[][] groups = Groups.Of(system.Influence);
        if (groups.Any(group => Groups.States(group, system.Community) > (settings.ExactStates ?? 6561)))
            throw InputException.AtKey(
                "data.snapshots",
                "A group has too many joint choices for the exact likelihood.",
                "Use smaller groups."
            );
        sightlines = new Sightlines(system, panel, parameters.Count, workers);
        exact = new ExactPassages(system, panel, groups, workers);
    }

    public ILikelihood Likelihood() => new SnapshotProbe(sightlines, _ => new SnapshotLikelihood(sightlines, [exact]));

    public FitResult Fit(FitOptions options) =>
        SnapshotDoubts.AddTo(
            Estimator.Fit(new SnapshotLikelihood(sightlines, [exact]), parameters, options, workers),
            sightlines,
            workers
        );
}
