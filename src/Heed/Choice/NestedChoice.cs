namespace Heed.Choice;

/// <summary>
/// Nested logit among the options that are considered, each independently: (K3) of docs/kernel.md. With no nests it is the plain
/// kernel, whose surplus it also gives.
/// </summary>
internal sealed class NestedChoice : IChoiceRule
{
    private readonly bool hasOutside;
    private readonly NestSubsets subsets;
    private readonly NestSums sums;
    private readonly double[] payoffs;

    /// <summary>Without an outside option, the default stands for considering nothing, and has no slopes.</summary>
    public NestedChoice(int capacity, int nests, bool hasOutside)
    {
        (this.hasOutside, subsets, payoffs) = (hasOutside, new NestSubsets(capacity), new double[capacity]);
        sums = new NestSums(subsets, capacity);
        (NestOf, Scales, ScaleSlopes) = (new int[nests > 0 ? capacity : 0], new double[nests], new double[nests]);
    }

    /// <summary>Each option's nest, or <see cref="NestSubsets.Alone"/>.</summary>
    public int[] NestOf { get; }

    /// <summary>Each nest's λ.</summary>
    public double[] Scales { get; }

    /// <summary>The derivative of the last probability or payoff in each λ.</summary>
    public double[] ScaleSlopes { get; }

    public Chance Probability(Options options, int target)
    {
        payoffs.AsSpan(0, options.Count).Clear();
        if (target != Options.Default)
            payoffs[target] = 1;
        double value = Expect(options, payoffs, target == Options.Default ? 1 : 0), bought = 0;
        foreach (ref NestSubset subset in target == Options.Default ? subsets.All : [])
            bought += subset.Win;
        return new Chance(value, target == Options.Default ? bought : 1 - value);
    }

    public double Probabilities(Options options, Span<double> probabilities)
    {
        subsets.List(options, NestOf, Scales, hasOutside);
        subsets.Pay([]);
        double outside = sums.Expect(0).Outside;
        subsets.WriteProbabilities(probabilities);
        return hasOutside ? outside : RankingRule.NoneConsidered(options).Value;
    }

    /// <summary>The sum of each payoff times its probability. Writes the slopes.</summary>
    public double Expect(Options options, ReadOnlySpan<double> payoff, double outsidePayoff = 0)
    {
        subsets.List(options, NestOf, Scales, hasOutside);
        subsets.Pay(payoff);
        double expected = sums.Expect(outsidePayoff).Payoff;
        subsets.WriteSlopes(options, payoff, ScaleSlopes);
        return expected;
    }

    /// <summary>E[ln Σ S^λ] over what is considered, given that something is: the best utility, less Euler's constant.</summary>
    public double Surplus(Options options)
    {
        subsets.List(options, NestOf, Scales, hasOutside);
        return subsets.Reference + sums.LogSum();
    }
}
