using Heed.Numerics;

namespace Heed.Choice;

/// <summary>
/// A rule for menus that may lack the default. There, one who considers nothing keeps <see cref="Options.Stay"/>.
/// </summary>
/// <param name="withDefault">The rule where the default is on the menu.</param>
/// <param name="withoutDefault">The rule whose default stands for considering nothing.</param>
/// <param name="capacity">The most options of one decision.</param>
internal sealed class StayingRule(IChoiceRule withDefault, IChoiceRule withoutDefault, int capacity) : IChoiceRule
{
    private readonly double[] slopesOfNothing = new double[capacity];

    public Chance Probability(Options options, int target)
    {
        if (options.Stay < 0)
            return withDefault.Probability(options, target);
        if (target == Options.Default)
        {
            Array.Clear(options.AttentionSlope);
            Array.Clear(options.UtilitySlope);
            return new Chance(0, 1);
        }
        if (target != options.Stay)
            return withoutDefault.Probability(options, target);
        double nothing = withoutDefault.Probability(options, Options.Default).Value;
        options.AttentionSlope.CopyTo(slopesOfNothing, 0);
        Chance picked = withoutDefault.Probability(options, target);
        Dense.AddScaled(options.AttentionSlope, 1, slopesOfNothing);
        return new Chance(picked.Value + nothing, Math.Max(0, picked.Complement - nothing));
    }

    public double Probabilities(Options options, Span<double> probabilities)
    {
        if (options.Stay < 0)
            return withDefault.Probabilities(options, probabilities);
        double nothing = withoutDefault.Probabilities(options, probabilities);
        probabilities[options.Stay] += nothing;
        return 0;
    }
}
