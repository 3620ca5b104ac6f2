namespace Heed.Adoption;

/// <summary>Whose rates are taken to be the same, when they are identified with no formula.</summary>
public sealed record AdoptionIdentifyOptions : RunOptions
{
    /// <summary>The columns of the agents whose values make a type. When null: those that the formula reads.</summary>
    public IReadOnlyList<string>? By { get; init; }

    /// <summary>
    /// Assume that a rate depends on how many peers have adopted, and not on how many there are. Blocks whose people differ in
    /// their numbers of peers can then be used.
    /// </summary>
    public bool PoolDegrees { get; init; }
}
