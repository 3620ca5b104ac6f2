using Heed.Numerics;

namespace Heed.Choice;

/// <summary>
/// The non-default alternatives of one decision: what a <see cref="IChoiceRule"/> reads, and the slopes that it writes.
/// One is reused for many decisions, so nothing is allocated per observation.
/// </summary>
internal sealed class Options(int capacity)
{
    /// <summary>The target that stands for the default, or the outside option.</summary>
    public const int Default = -1;

    /// <summary>Ratios of exponentials of utilities up to this size neither overflow nor lose digits.</summary>
    public const double Moderate = 100;

    /// <summary>How many entries of the arrays are in use.</summary>
    public int Count { get; set; } = capacity;

    /// <summary>Where the default is off the menu: the option on which she stays if she considers nothing. Else -1.</summary>
    public int Stay { get; set; } = -1;

    /// <summary>The chance γ of being considered.</summary>
    public double[] Attention { get; } = new double[capacity];

    /// <summary>1 - γ, given apart so that it keeps its digits when γ is near 1.</summary>
    public double[] Neglect { get; } = new double[capacity];

    public double[] Utility { get; } = new double[VectorMath.Padded(capacity)];

    /// <summary>
    /// The exponential of each utility, if the caller has them and no utility is beyond ±<see cref="Moderate"/>.
    /// </summary>
    public double[]? Weight { get; init; }

    /// <summary>The derivative of the target's probability in each γ.</summary>
    public double[] AttentionSlope { get; } = new double[capacity];

    /// <summary>The derivative of the target's probability in each utility.</summary>
    public double[] UtilitySlope { get; } = new double[capacity];
}
