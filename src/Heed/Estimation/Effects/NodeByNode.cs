using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Returns one unit's log-likelihood, and adds to the gradient. Its effects stand for their standard deviations.
/// </summary>
internal delegate double UnitLikelihood(int unit, double[] parameters, double[] gradient);

/// <summary>The conditional likelihood of any model that can evaluate one unit alone.</summary>
/// <param name="Effects">The effects.</param>
/// <param name="Common">The likelihood of all units.</param>
/// <param name="Cost">That of evaluating every unit once.</param>
/// <param name="OfUnit">Several threads may call it at once.</param>
internal sealed record NodeByNode(EffectSet Effects, ILikelihood Common, double Cost, UnitLikelihood OfUnit)
    : IConditionalLikelihood
{
    public ILikelihood Probe { get; init; } = Common;

    /// <summary>Set it where the common likelihood does not number its units as the agents are numbered.</summary>
    public Func<string, int[]> Clusters { get; init; } = Common.ClusterOfUnit;

    public int[] ClusterOfAgent(string cluster) => Clusters(cluster);

    public IUnitScorer NewScorer(double[] parameters) => new Scorer(Effects.Spreads, OfUnit, [.. parameters]);

    private sealed class Scorer(int[] spreads, UnitLikelihood ofUnit, double[] point) : IUnitScorer
    {
        private readonly List<double[]> gradients = [];
        private int count;

        public void Score(int unit, EffectNodes nodes)
        {
            for (count = 0; count < nodes.Count; count++)
            {
                if (count == gradients.Count)
                    gradients.Add(new double[point.Length]);
                Array.Clear(gradients[count]);
                for (int k = 0; k < spreads.Length; k++)
                    point[spreads[k]] = nodes.Effects[k][count];
                nodes.Values[count] = ofUnit(unit, point, gradients[count]);
                for (int k = 0; k < spreads.Length; k++)
                    nodes.Slopes[k][count] = gradients[count][spreads[k]];
            }
        }

        public void AddGradient(double[] weights, double[] gradient)
        {
            for (int node = 0; node < count; node++)
            {
                if (weights[node] != 0)
                    Dense.AddScaled(gradient, weights[node], gradients[node]);
            }
        }
    }
}
