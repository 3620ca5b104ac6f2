using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Choice;

/// <summary>
/// Logit over random consideration sets, equation (K1) of docs/kernel.md, exactly and in time linear in the options.
/// Weights are taken relative to the target's, so large utilities do not overflow.
/// </summary>
/// <param name="capacity">The most options of one decision.</param>
/// <param name="hasOutside">
/// True: a default of utility 0 is always considered. False: the default is what is left when nothing is considered.
/// </param>
internal sealed class ConsiderationKernel(int capacity, bool hasOutside) : IChoiceRule
{
    public const int MostEnumerated = 9;

    // A rival this far ahead wins whenever it is considered, to 130 digits, so a wider gap changes nothing.
    private const double WidestGap = 300;

    private readonly double[] weights = new double[VectorMath.Padded(capacity)];
    private readonly Rival[] rivalBuffer = new Rival[capacity];
    private readonly SetEnumeration enumeration = new(Math.Min(capacity, MostEnumerated));
    private readonly SetQuadrature quadrature = new(capacity);

    /// <summary>How many nodes the last quadrature used.</summary>
    public int NodesUsed => quadrature.NodesUsed;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Chance Probability(Options options, int target)
    {
        bool isDefault = target == Options.Default;
        if (isDefault && !hasOutside)
            return RankingRule.NoneConsidered(options);
        (double reference, double attention, double neglect) = isDefault
            ? (0, 1, 0)
            : (options.Utility[target], options.Attention[target], options.Neglect[target]);
        (double outside, double widestGap) = (0, 0);
        Span<Rival> rivals;
        if (options.Weight is { } known)
        {
            double unit = isDefault ? 1 : 1 / known[target];
            rivals = LoadRivals(options, target, known, unit);
            outside = hasOutside && !isDefault ? unit : 0;
        }
        else
        {
            widestGap = Weigh(options, reference);
            rivals = LoadRivals(options, target, weights, 1);
            if (hasOutside && !isDefault)
                (outside, widestGap) = (Math.Exp(Math.Min(-reference, WidestGap)), Math.Max(widestGap, -reference));
            if (double.IsNaN(widestGap))
                return new Chance(double.NaN, double.NaN);
        }

        SetExpectation expectation = rivals.Length switch
        {
            <= FewRivals.Most => FewRivals.Solve(rivals, 1 + outside),
            <= MostEnumerated => enumeration.Solve(rivals, 1 + outside),
            _ => quadrature.Solve(rivals, 1 + outside, 1 + outside),
        };

        // Utilities count through their differences alone, so the target's slope is a sum of positive terms.
        double ownSlope = outside * expectation.WinSquared;
        for (int k = 0; k < rivals.Length; k++)
        {
            int option = isDefault || k < target ? k : k + 1;
            options.AttentionSlope[option] = attention * rivals[k].AttentionSlope;
            options.UtilitySlope[option] = -attention * rivals[k].Pull;
            ownSlope += rivals[k].Pull;
        }
        if (!isDefault)
            (options.AttentionSlope[target], options.UtilitySlope[target]) = (expectation.Win, attention * ownSlope);

        // A chance that rests on a capped gap would have the wrong logarithm: it underflows instead.
        bool restsOnCap = widestGap > WidestGap && expectation.Win < 1e-100;
        return new Chance(
            restsOnCap ? 0 : attention * expectation.Win,
            neglect + attention * (outside * expectation.Win + expectation.RivalsWin)
        );
    }

    public double Probabilities(Options options, Span<double> probabilities)
    {
        (double best, double worst) = hasOutside ? (0, 0) : (double.NegativeInfinity, double.PositiveInfinity);
        foreach (double utility in options.Utility.AsSpan(0, options.Count))
            (best, worst) = (Math.Max(best, utility), Math.Min(worst, utility));
        if (options.Count <= 2 || !(best - worst < SetQuadrature.WidestLogRatio))
        {
            for (int k = 0; k < options.Count; k++)
                probabilities[k] = Probability(options, k).Value;
            return Probability(options, Options.Default).Value;
        }

        Weigh(options, best);
        Span<Rival> rivals = LoadRivals(options, Options.Default, weights, 1);
        double outside = hasOutside ? Math.Exp(-best) : 0;
        SetExpectation expectation = quadrature.Solve(rivals, outside, hasOutside ? outside : Math.Exp(worst - best));
        for (int k = 0; k < rivals.Length; k++)
            probabilities[k] = rivals[k].Win;
        return hasOutside ? outside * expectation.Win : RankingRule.NoneConsidered(options).Value;
    }

    /// <summary>Fills the weights. Returns how far the best utility is above the reference; NaN if one is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Weigh(Options options, double reference)
    {
        for (int k = 0; k < options.Count; k += Vector<double>.Count)
        {
            Vector<double> gap = new Vector<double>(options.Utility, k) - Vector.Create(reference);
            VectorMath.Exp(Vector.MinNative(Vector.Create(WidestGap), gap)).CopyTo(weights, k);
        }
        (double best, double sum) = (reference, 0);
        for (int k = 0; k < options.Count; k++)
            (best, sum) = (double.MaxNative(best, options.Utility[k]), sum + options.Utility[k]);
        return double.IsFinite(sum) ? best - reference : double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Rival> LoadRivals(Options options, int target, double[] weightOf, double unit)
    {
        int count = 0;
        for (int k = 0; k < options.Count; k++)
        {
            if (k == target)
                continue;
            ref Rival rival = ref rivalBuffer[count++];
            (rival.Attention, rival.Neglect, rival.Weight) = (options.Attention[k], options.Neglect[k], unit * weightOf[k]);
        }
        return rivalBuffer.AsSpan(0, count);
    }
}
