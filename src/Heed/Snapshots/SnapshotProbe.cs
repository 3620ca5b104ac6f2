using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>
/// The likelihood as a check sees it: only to learn whether the data are possible, for which a few paths suffice. A few large
/// passages have too few scores to show what is identified, so the gradients of the rates of change stand in for them.
/// </summary>
internal sealed class SnapshotProbe(Sightlines sightlines, (ExactPassages Exact, UnseenPaths? Unseen) passages) : ILikelihood
{
    private const int Draws = 20;

    private readonly SnapshotLikelihood exact = new(sightlines, [passages.Exact]);

    public long Observations => exact.Observations;

    public bool IsConcave => false;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        passages.Unseen?.Draw(parameters, Draws, workers);
        return exact.Evaluate(parameters, gradient, workers);
    }

    public CrossProducts DesignMoments() => sightlines.Moments;

    public int CountClusters(string cluster) => exact.CountClusters(cluster);

    public CrossProducts ScoreProducts(double[] parameters, string? cluster, Workers workers) =>
        sightlines.RateProducts(parameters, workers);

    public InputException? FindImpossible(double[] parameters, Workers workers) => exact.FindImpossible(parameters, workers);
}
