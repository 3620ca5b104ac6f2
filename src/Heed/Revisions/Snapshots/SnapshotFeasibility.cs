using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>
/// The likelihood as a check sees it: only to learn whether the data are possible, for which a few paths suffice. A few large
/// segments have too few scores to show what is identified, so the gradients of the rates of change stand in for them.
/// </summary>
internal sealed class SnapshotFeasibility(ObservedSituations observed, (ExactSegments Exact, UnseenPaths? Unseen) segments)
    : ILikelihood
{
    private const int Draws = 20;

    private readonly SnapshotLikelihood exact = new(observed, [segments.Exact]);

    public long Observations => exact.Observations;

    public bool IsConcave => false;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        segments.Unseen?.Draw(parameters, Draws, workers);
        return exact.Evaluate(parameters, gradient, workers);
    }

    public CrossProducts DesignMoments() => observed.Moments;

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => exact.ByUnit(parameters, workers);

    public int[] ClusterOfUnit(string cluster) => exact.ClusterOfUnit(cluster);

    public CrossProducts Sensitivity(double[] parameters, Workers workers) =>
        observed.Panel.LinksWaves ? observed.RateProducts(parameters, workers) : exact.Sensitivity(parameters, workers);

    public InputException? FindImpossible(double[] parameters, Workers workers) => exact.FindImpossible(parameters, workers);
}
