namespace Heed.Identify;

internal enum QuantityKind
{
    /// <summary>Attention with n peers over attention with n - 1.</summary>
    Ratio,

    /// <summary>The chance of considering, with n peers.</summary>
    Attention,

    /// <summary>The chance of choosing, were only a set of alternatives on offer.</summary>
    ReducedMenu,

    /// <summary>The chance of choosing, given that a set of alternatives is considered.</summary>
    ChoiceRule,
}

/// <summary>Names one identified number of one agent.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Choice">The alternative that it is about.</param>
/// <param name="Set">The menu or the consideration set, as in <see cref="CountKeys.Members"/>.</param>
/// <param name="Counts">The number of peers for a ratio or an attention; else a key of <see cref="CountKeys"/>.</param>
internal readonly record struct Quantity(QuantityKind Kind, int Choice, int Set, long Counts);
