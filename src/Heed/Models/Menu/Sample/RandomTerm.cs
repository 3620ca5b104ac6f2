namespace Heed.Menu;

internal enum RandomKind
{
    Normal,
    LogNormal,

    /// <summary>One consumer's lasting effect for one product.</summary>
    ConsumerEffect,

    /// <summary>One product's shock, common to all consumers.</summary>
    ProductShock,
}

/// <summary>One random coefficient: mean + spread × z for a standard normal z, or the exponential of that.</summary>
/// <param name="Name">A name that is the same on other data. It seeds the draws.</param>
/// <param name="Kind">What varies, and how.</param>
/// <param name="Mean">The position of the mean among the parameters; -1 where it is 0.</param>
/// <param name="Spread">The position of the standard deviation; -1 where it is known.</param>
/// <param name="KnownSpread">The standard deviation, where it is no parameter.</param>
internal sealed record RandomTerm(string Name, RandomKind Kind, int Mean, int Spread, double KnownSpread = 0)
{
    public bool IsCoefficient => Mean >= 0;
}
