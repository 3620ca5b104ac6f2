using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>The likelihood of snapshots: a sum over sets of segments, each exact, simulated or a pseudo-likelihood.</summary>
internal sealed class SnapshotLikelihood(ObservedSituations observed, IReadOnlyList<ISegmentSet> sets) : ILikelihood
{
    /// <summary>
    /// A point to stay near: half the mean squared change of the indices from there is subtracted from the value.
    /// </summary>
    public double[]? Tether { get; init; }

    /// <summary>Makes the same likelihood on some of the groups, where there are many.</summary>
    public Func<ILikelihood?>? NewPilot { get; init; }

    public long Observations { get; init; } = observed.Panel.Observations;

    public bool IsConcave => false;

    public double Cost => sets.Sum(set => set.Cost);

    public bool HasProfileBounds => sets.All(set => set is ExactSegments);

    public ILikelihood? Pilot(Workers workers) => NewPilot?.Invoke();

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        Workers inner = sets.Count > 1 ? workers.Serial : workers;
        double value = workers.Sum(sets.Count, 1, gradient, (first, end, partial) =>
            Enumerable.Range(first, end - first).Sum(set => sets[set].Add(parameters, partial, inner))
        );
        if (Tether is null)
            return value;
        double[] stretch = Dense.Combine(observed.MomentRoot, Dense.Step(parameters, -1, Tether), parameters.Length);
        Dense.AddScaled(gradient, -1, Dense.Apply(observed.MomentRoot, stretch));
        return value - Dense.Dot(stretch, stretch) / 2;
    }

    public CrossProducts DesignMoments() => observed.Moments;

    /// <summary>A term is one segment of one group, which is known by its first member.</summary>
    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) =>
        sets.SelectMany(set => set.BySegment(parameters, workers));

    public CrossProducts Sensitivity(double[] parameters, Workers workers) =>
        observed.Panel.LinksWaves
            ? UnitScores.Products(this, parameters, null, workers)
            : UnitScores.Products(sets.SelectMany(set => set.Probes(parameters, workers)), parameters.Length);

    public InputException? FindImpossible(double[] parameters, Workers workers) =>
        sets.Select(set => set.FindImpossible(parameters, workers)).FirstOrDefault(error => error is not null);

    public int[] ClusterOfUnit(string cluster)
    {
        Community community = observed.System.Community;
        int[] clusterOf = community.Agents.ClusterOfAgent(cluster);
        foreach (Data.Edge edge in observed.System.Influence.Edges.Where(edge => clusterOf[edge.Agent] != clusterOf[edge.Peer]))
        {
            throw InputException.AtKey(
                "estimation.cluster",
                $"Between snapshots, linked agents form one observation, but {community.NameOf(edge.Agent)} and "
                    + $"{community.NameOf(edge.Peer)} are in different clusters.",
                "Cluster by a column that no link crosses, or use errors = \"hessian\"."
            );
        }
        return clusterOf;
    }
}
