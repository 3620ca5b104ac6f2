namespace Heed.Choice;

/// <summary>
/// The first considered option is chosen, and the default when there is none. Options stand in order of preference:
/// P_j = γ_j Π_{k &lt; j} (1 - γ_k). Slopes use no division, so γ may be exactly 0 or 1.
/// </summary>
internal sealed class RankingRule : IChoiceRule
{
    /// <summary>The chance that no option is considered, with its slopes.</summary>
    public static Chance NoneConsidered(Options options) => FirstConsidered(options, Options.Default);

    public Chance Probability(Options options, int target) => FirstConsidered(options, target);

    public double Probabilities(Options options, Span<double> probabilities)
    {
        double missed = 1;
        for (int k = 0; k < options.Count; k++)
        {
            probabilities[k] = missed * options.Attention[k];
            missed *= options.Neglect[k];
        }
        return missed;
    }

    private static Chance FirstConsidered(Options options, int target)
    {
        int better = target == Options.Default ? options.Count : target;
        Span<double> slopes = options.AttentionSlope.AsSpan(0, options.Count);
        slopes.Clear();
        options.UtilitySlope.AsSpan(0, options.Count).Clear();

        double missed = 1,
            taken = 0;
        for (int k = 0; k < better; k++)
        {
            slopes[k] = -missed;
            taken += missed * options.Attention[k];
            missed *= options.Neglect[k];
        }
        double value = 1;
        if (target != Options.Default)
        {
            slopes[target] = missed;
            taken += missed * options.Neglect[target];
            value = options.Attention[target];
        }
        for (int k = better - 1; k >= 0; k--)
        {
            slopes[k] *= value;
            value *= options.Neglect[k];
        }
        return new Chance(value, taken);
    }
}
