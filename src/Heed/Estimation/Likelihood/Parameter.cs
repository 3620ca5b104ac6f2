namespace Heed.Estimation;

/// <summary>One parameter as a model declares it.</summary>
/// <param name="Name">equation.term</param>
internal sealed record Parameter(string Name)
{
    /// <summary>A neutral start at which every possible observation has a positive probability.</summary>
    public double Start { get; init; }

    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// A value that the specification itself lists, such as a table's entry. It serves where the user gives none.
    /// </summary>
    public double? Listed { get; init; }

    /// <summary>Whether the parameter stays at <see cref="Start"/> in a fit.</summary>
    public bool IsFixed { get; init; }

    /// <summary>
    /// Whether it is the standard deviation of a random effect. The likelihood is even in it, and so has no slope at 0.
    /// </summary>
    public bool IsSpread { get; init; }

    public bool IsBounded => double.IsFinite(Lower) || double.IsFinite(Upper);
}
