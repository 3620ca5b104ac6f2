namespace Heed.Choice;

/// <summary>A probability and one minus it, each to full relative precision: a hazard of leaving needs the second.</summary>
internal readonly record struct Chance(double Value, double Complement);

/// <summary>Turns attention and utility into choice probabilities. A rule may keep scratch space: use one per thread.</summary>
internal interface IChoiceRule
{
    /// <summary>The chance of choosing the target, or <see cref="Options.Default"/>; also writes the options' slopes.</summary>
    Chance Probability(Options options, int target);

    /// <summary>Writes the probability of each option, and returns that of the default.</summary>
    double Probabilities(Options options, Span<double> probabilities);
}
