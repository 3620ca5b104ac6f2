using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Choice;

/// <summary>
/// Σ c_j P_j for any payoffs c, with its gradient, in O(J). By (K2) of docs/kernel.md the integrand is the coefficient of ε
/// in Π (f_k + ε c_k γ_k w_k exp(-t w_k)), so prefix and suffix products that carry that coefficient leave out any one factor.
/// </summary>
internal sealed class PayoffQuadrature(int capacity, bool hasOutside)
{
    private const double WidestGap = 300;
    private const double Negligible = 1e-13;

    private readonly double[] weights = new double[capacity];
    private readonly Lane[] lanes = new Lane[capacity];

    /// <summary>The expected payoff, with 0 for the default. Writes the options' slopes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Expect(Options options, ReadOnlySpan<double> payoffs)
    {
        (double outside, double total, double slowest) = Weigh(options);
        Span<Lane> work = lanes.AsSpan(0, options.Count);
        work.Clear();
        Vector<double> expected = default;
        double lastTime = -Math.Log(Negligible * slowest / total) / slowest;
        foreach ((Vector<double> node, Vector<double> width) in SetQuadrature.Nodes)
        {
            Vector<double> time = node / total,
                product = Vector<double>.One,
                paid = default;
            for (int k = 0; k < work.Length; k++)
            {
                ref Lane lane = ref work[k];
                (lane.Survival, lane.Prefix, lane.PaidPrefix) = (Exp(time * -weights[k]), product, paid);
                Multiply(ref product, ref paid, options, k, payoffs[k], lane.Survival);
            }
            (product, paid) = (Exp(time * -outside) * width / total, default);
            for (int k = work.Length - 1; k >= 0; k--)
            {
                ref Lane lane = ref work[k];
                Vector<double> own = lane.Prefix * product * payoffs[k],
                    others = MultiplyAdd(lane.Prefix, paid, lane.PaidPrefix * product);
                Vector<double> present = MultiplyAdd(own, Vector.Create(weights[k]), others) * lane.Survival;
                lane.AttentionSlope += present - others;
                lane.UtilitySlope += own * lane.Survival - present * time;
                Multiply(ref product, ref paid, options, k, payoffs[k], lane.Survival);
            }
            expected += paid;
            if (!(time[Vector<double>.Count - 1] < lastTime))
                break;
        }
        for (int k = 0; k < work.Length; k++)
        {
            options.AttentionSlope[k] = Vector.Sum(work[k].AttentionSlope);
            options.UtilitySlope[k] = options.Attention[k] * weights[k] * Vector.Sum(work[k].UtilitySlope);
        }
        return Vector.Sum(expected);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Multiply(
        ref Vector<double> product,
        ref Vector<double> paid,
        Options options,
        int k,
        double payoff,
        Vector<double> survival
    )
    {
        Vector<double> considered = survival * options.Attention[k],
            factor = considered + Vector.Create(options.Neglect[k]);
        paid = MultiplyAdd(paid, factor, product * considered * (payoff * weights[k]));
        product *= factor;
    }

    // Weights are relative to the largest. The slowest rate is the least total weight that a set can have.
    private (double Outside, double Total, double Slowest) Weigh(Options options)
    {
        double best = hasOutside ? 0 : double.NegativeInfinity;
        for (int k = 0; k < options.Count; k++)
            best = Math.Max(best, options.Utility[k]);
        double outside = hasOutside ? Math.Exp(-Math.Min(best, WidestGap)) : 0,
            total = outside,
            least = 1;
        for (int k = 0; k < options.Count; k++)
        {
            total += weights[k] = Math.Exp(Math.Max(options.Utility[k] - best, -WidestGap));
            least = Math.Min(least, weights[k]);
        }
        return (outside, total, hasOutside ? outside : least);
    }

    private struct Lane
    {
        public Vector<double> Survival,
            Prefix,
            PaidPrefix,
            AttentionSlope,
            UtilitySlope;
    }
}
