using System.Numerics.Tensors;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>The action of exp(gap W) on a distribution, by uniformization, and its adjoint. Use one per thread.</summary>
internal sealed class Propagator(JointChain chain, double[] flows)
{
    private const int MostSteps = 20_000;
    private const int MostStored = 30_000_000;

    private readonly double pace = chain.Pace(flows);
    private double[] weights = [];
    private double[] powers = [];
    private double weightedGap = double.NaN;

    public JointChain Chain => chain;

    /// <summary>Whether the gap takes few enough steps. Far beyond this, a group has long forgotten its last snapshot.</summary>
    public bool CanSpan(double gap) => pace * gap <= Math.Min(MostSteps, MostStored / chain.States);

    /// <summary>The distribution after the gap.</summary>
    public double[] Advance(double[] start, double gap)
    {
        if (gap != weightedGap)
            (weights, weightedGap) = (PoissonWeights.Of(pace * gap, needed: chain.Members), gap);
        if (powers.Length < weights.Length * chain.States)
            powers = new double[weights.Length * chain.States];
        start.CopyTo(Power(0));
        double[] end = Dense.Scaled(start, weights[0]);
        for (int k = 1; k < weights.Length; k++)
        {
            chain.Forward(flows, pace, Power(k - 1), Power(k));
            Dense.AddScaled(end, weights[k], Power(k));
        }
        return end;
    }

    /// <summary>
    /// Takes a function's slopes in the result of the last advance back to its start, adding to its slopes in the rates.
    /// </summary>
    public double[] Retreat(double[] endSlopes, double[] rateSlopes)
    {
        (var later, var earlier) = (new double[chain.States], new double[chain.States]);
        TensorPrimitives.Multiply(endSlopes, weights[^1], later);
        for (int k = weights.Length - 2; k >= 0; k--)
        {
            chain.Backward(flows, pace, Power(k), later, earlier, rateSlopes);
            Dense.AddScaled(earlier, weights[k], endSlopes);
            (later, earlier) = (earlier, later);
        }
        return later;
    }

    private Span<double> Power(int k) => powers.AsSpan(k * chain.States, chain.States);
}
