using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Choice;

/// <summary>
/// The chances of one target and of an outside option, each with its gradient, from one pass over the nodes of (K2) in
/// docs/kernel.md. The target's integrand is the outside option's times exp(-t w) / f(t), a ratio between 0 and 1.
/// </summary>
internal sealed class PurchaseQuadrature(int capacity)
{
    private const int FewestOptions = 10;
    private const double LargestUtility = 100;
    private const double Negligible = 1e-12;

    private readonly double[] weights = new double[Padded(capacity)];
    private readonly Lane[] lanes = new Lane[capacity];
    private Vector<double> outside,
        inside,
        win,
        winSquared;
    private int target;

    /// <summary>Integrates, or returns false where <see cref="ConsiderationKernel"/> is faster or safer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Options options, int target)
    {
        if (options.Count < FewestOptions)
            return false;
        for (int k = 0; k < options.Count; k += Vector<double>.Count)
            Exp(Vector.MinNative(new Vector<double>(options.Utility, k), Vector.Create(LargestUtility))).CopyTo(weights, k);
        Span<Lane> work = lanes.AsSpan(0, options.Count);
        double total = 1,
            leastNeglect = 1;
        for (int k = 0; k < work.Length; k++)
        {
            if (!(Math.Abs(options.Utility[k]) < LargestUtility))
                return false;
            ref Lane lane = ref work[k];
            (lane.Weight, lane.Attention, lane.Neglect) = (weights[k], options.Attention[k], options.Neglect[k]);
            lane.OutsideSlope = lane.OutsidePull = lane.TargetSlope = lane.TargetPull = default;
            total += lane.Weight;
            leastNeglect = double.MinNative(leastNeglect, lane.Neglect);
        }
        this.target = target;
        Integrate(work, total, leastNeglect);
        return true;
    }

    /// <summary>The chance of the target, or of <see cref="Options.Default"/>. Writes the options' slopes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Chance Read(Options options, int which)
    {
        bool isDefault = which == Options.Default;
        double scale = isDefault ? 1 : lanes[target].Attention * lanes[target].Weight,
            pulls = 0;
        for (int k = 0; k < options.Count; k++)
        {
            ref Lane lane = ref lanes[k];
            double pull = lane.Attention * lane.Weight * Vector.Sum(isDefault ? lane.OutsidePull : lane.TargetPull);
            (options.AttentionSlope[k], options.UtilitySlope[k]) = (
                scale * Vector.Sum(isDefault ? lane.OutsideSlope : lane.TargetSlope),
                -scale * pull
            );
            pulls += k == target ? 0 : pull;
        }
        if (isDefault)
            return new Chance(Vector.Sum(outside), Vector.Sum(inside));
        // Utilities count through their differences alone, so the target's slope is a sum of positive terms.
        (options.AttentionSlope[target], options.UtilitySlope[target]) = (
            lanes[target].Weight * Vector.Sum(win),
            scale * (pulls + Vector.Sum(winSquared))
        );
        return new Chance(scale * Vector.Sum(win), 1 - scale * Vector.Sum(win));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(Span<Lane> work, double total, double leastNeglect)
    {
        outside = inside = win = winSquared = default;
        double negligible = Negligible / total,
            lastTime = -Math.Log(negligible);
        int last = Vector<double>.Count - 1;
        foreach ((Vector<double> node, Vector<double> width) in SetQuadrature.Nodes)
        {
            Vector<double> time = node * (1 / total),
                minusTime = -time,
                sureSurvival = Exp(minusTime),
                product = Vector<double>.One;
            foreach (ref Lane lane in work)
                lane.Survival = Exp(minusTime * lane.Weight);
            foreach (ref Lane lane in work)
            {
                lane.Prefix = product;
                product *= lane.Factor();
            }

            Vector<double> ratio = work[target].Survival / work[target].Factor(),
                ratioTime = ratio * time;
            Vector<double> suffix = sureSurvival * width * (1 / total),
                bought = default;
            for (int k = work.Length - 1; k >= 0; k--)
            {
                ref Lane lane = ref work[k];
                Vector<double> others = lane.Prefix * suffix,
                    present = others * lane.Survival,
                    change = present - others;
                bought = MultiplyAdd(present, Vector.Create(lane.Attention * lane.Weight), bought);
                lane.OutsideSlope += change;
                lane.OutsidePull = MultiplyAdd(present, time, lane.OutsidePull);
                lane.TargetSlope = MultiplyAdd(change, ratio, lane.TargetSlope);
                lane.TargetPull = MultiplyAdd(present, ratioTime, lane.TargetPull);
                suffix *= lane.Factor();
            }
            (outside, inside) = (outside + suffix, inside + bought);
            (win, winSquared) = (MultiplyAdd(suffix, ratio, win), MultiplyAdd(suffix, ratioTime, winSquared));

            // The rule for stopping is that of SetQuadrature.
            if (time[last] >= lastTime || (sureSurvival * product)[last] < negligible * leastNeglect)
                return;
        }
    }

    private struct Lane
    {
        public Vector<double> Survival,
            Prefix,
            OutsideSlope,
            OutsidePull,
            TargetSlope,
            TargetPull;
        public double Weight,
            Attention,
            Neglect;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Vector<double> Factor() => MultiplyAdd(Vector.Create(Attention), Survival, Vector.Create(Neglect));
    }
}
