namespace Heed.Expansion;

/// <summary>What the ranges of a forecast allow for, or why it has none.</summary>
internal enum RangeBasis
{
    TooFewHistories,
    Chance,
    ChanceAndEstimates,

    /// <summary>At parameters that the fit does not exclude, openings run away.</summary>
    Unbounded,
}
