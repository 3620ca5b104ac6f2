using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// The rough likelihood on which starts are tried, less a penalty on very large standard deviations. There its few nodes step
/// over the posterior, and their errors make false maxima. Only the finer rule may lead that far.
/// </summary>
internal sealed class TetheredPilot(ILikelihood rough, EffectSet effects) : ILikelihood
{
    // In units of the index: where the penalty begins. And its size for each unit, a further 1 out.
    private const double Reliable = 2;
    private const double Stiffness = 0.05;

    private readonly CrossProducts moments = rough.DesignMoments();

    public long Observations => rough.Observations;

    public bool IsConcave => false;

    public double Cost => rough.Cost;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        double value = rough.Evaluate(parameters, gradient, workers);
        foreach (int index in effects.Spreads)
        {
            double size = moments.TypicalSize(index),
                excess = Math.Max(0, parameters[index] * size - Reliable);
            value -= Stiffness * effects.Units.Count * excess * excess;
            gradient[index] -= 2 * Stiffness * effects.Units.Count * excess * size;
        }
        return value;
    }

    public CrossProducts DesignMoments() => moments;

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => rough.ByUnit(parameters, workers);

    public int[] ClusterOfUnit(string cluster) => rough.ClusterOfUnit(cluster);

    public InputException? FindImpossible(double[] parameters, Workers workers) => rough.FindImpossible(parameters, workers);
}
