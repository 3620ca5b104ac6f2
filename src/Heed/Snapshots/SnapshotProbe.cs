using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>
/// The likelihood as check and evaluate see it: at single points, with any paths drawn for that point. A few large passages
/// have too few scores to show what is identified, so the gradients of the rates of change stand in for them.
/// </summary>
internal sealed class SnapshotProbe(Sightlines sightlines, Func<double[], SnapshotLikelihood> around) : ILikelihood
{
    private readonly SnapshotLikelihood empty = new(sightlines, []);

    public long Observations => empty.Observations;

    public bool IsConcave => false;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers) =>
        around(parameters).Evaluate(parameters, gradient, workers);

    public CrossProducts DesignMoments() => sightlines.Moments;

    public int CountClusters(string cluster) => empty.CountClusters(cluster);

    public CrossProducts ScoreProducts(double[] parameters, string? cluster, Workers workers) =>
        sightlines.RateProducts(parameters, workers);

    public InputException? FindImpossible(double[] parameters, Workers workers) =>
        around(parameters).FindImpossible(parameters, workers);
}
