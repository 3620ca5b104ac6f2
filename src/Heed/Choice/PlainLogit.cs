namespace Heed.Choice;

/// <summary>Logit when every option is considered. Attention is not read, and its slopes are not written.</summary>
/// <param name="hasOutside">Whether a default of utility 0 competes with the options.</param>
internal sealed class PlainLogit(bool hasOutside) : IChoiceRule
{
    public Chance Probability(Options options, int target)
    {
        Span<double> slopes = options.UtilitySlope.AsSpan(0, options.Count);
        double outside = Probabilities(options, slopes);
        (double value, double others) = target == Options.Default ? (outside, 0) : (slopes[target], outside);
        for (int k = 0; k < slopes.Length; k++)
        {
            others += k == target ? 0 : slopes[k];
            slopes[k] *= -value;
        }
        if (target != Options.Default)
            slopes[target] = value * others;
        return new Chance(value, others);
    }

    public double Probabilities(Options options, Span<double> probabilities)
    {
        ReadOnlySpan<double> utility = options.Utility.AsSpan(0, options.Count);
        double best = hasOutside ? 0 : double.NegativeInfinity;
        foreach (double entry in utility)
            best = Math.Max(best, entry);
        double outside = hasOutside ? Math.Exp(-best) : 0,
            total = outside;
        for (int k = 0; k < utility.Length; k++)
            total += probabilities[k] = Math.Exp(utility[k] - best);
        for (int k = 0; k < utility.Length; k++)
            probabilities[k] /= total;
        return outside / total;
    }
}
