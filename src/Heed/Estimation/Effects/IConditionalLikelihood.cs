using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>What a model gives to have its random effects integrated out: each unit's likelihood, given its effects.</summary>
internal interface IConditionalLikelihood
{
    EffectSet Effects { get; }

    /// <summary>
    /// The likelihood of all units with the same effects, which stand in the places of their standard deviations.
    /// </summary>
    ILikelihood Common { get; }

    /// <summary>The same as a check sees it.</summary>
    ILikelihood Probe => Common;

    /// <summary>As <see cref="ILikelihood.Cost"/>, for all units at one node.</summary>
    double Cost { get; }

    /// <summary>As <see cref="ILikelihood.ClusterOfUnit"/>, for the agents who make up the units.</summary>
    int[] ClusterOfAgent(string cluster) => Common.ClusterOfUnit(cluster);

    /// <summary>Makes a scorer for one thread. It does not read the standard deviations.</summary>
    IUnitScorer NewScorer(double[] parameters);
}

/// <summary>Computes one unit's log-likelihood at many values of its effects.</summary>
internal interface IUnitScorer
{
    /// <summary>Writes the values and the slopes of the nodes.</summary>
    void Score(int unit, EffectNodes nodes);

    /// <summary>
    /// Adds the weighted sum of the gradients at the nodes last scored. What it adds for a standard deviation is not used.
    /// </summary>
    void AddGradient(double[] weights, double[] gradient);
}

/// <summary>Values of one unit's effects, with its log-likelihood at each. The arrays are padded to whole vectors.</summary>
internal sealed class EffectNodes(int dimensions, int capacity)
{
    public int Count { get; set; }

    /// <summary>[dimension][node], in the units of the index.</summary>
    public double[][] Effects { get; } = Buffers(dimensions, capacity);

    public double[] Values { get; } = new double[VectorMath.Padded(capacity)];

    /// <summary>[dimension][node]: the derivatives of the values in the effects.</summary>
    public double[][] Slopes { get; } = Buffers(dimensions, capacity);

    public static double[][] Buffers(int count, int capacity) =>
        [.. Enumerable.Range(0, count).Select(_ => new double[VectorMath.Padded(capacity)])];
}
