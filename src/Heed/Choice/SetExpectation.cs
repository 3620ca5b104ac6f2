namespace Heed.Choice;

/// <summary>One option that may be considered beside the target. Its weight is relative to the target's.</summary>
internal struct Rival
{
    public double Attention;
    public double Neglect;
    public double Weight;

    /// <summary>The derivative of <see cref="SetExpectation.Win"/> in the attention.</summary>
    public double AttentionSlope;

    /// <summary>Minus the derivative of <see cref="SetExpectation.Win"/> in the log of the weight.</summary>
    public double Pull;

    /// <summary>The rival's own chance of being chosen.</summary>
    public double Win;
}

/// <summary>
/// Expectations over the random set of considered rivals, with W their total weight and c the weight that is always present.
/// </summary>
/// <param name="Win">E[1 / (c + W)].</param>
/// <param name="WinSquared">E[1 / (c + W)^2].</param>
/// <param name="RivalsWin">E[W / (c + W)].</param>
internal readonly record struct SetExpectation(double Win, double WinSquared, double RivalsWin);
