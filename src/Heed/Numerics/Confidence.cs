namespace Heed.Numerics;

/// <summary>The constants of a two-sided 95% interval.</summary>
internal static class Confidence
{
    /// <summary>The 97.5% point of the standard normal distribution.</summary>
    public const double NormalQuantile = 1.959963984540054;

    /// <summary>The fall of the log-likelihood at the interval's ends.</summary>
    public const double TwoSidedFall = NormalQuantile * NormalQuantile / 2;
}
