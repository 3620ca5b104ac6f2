namespace Heed.Data;

/// <summary>What the model file says of columns and cells that could mean two things.</summary>
internal sealed record Declarations
{
    /// <summary>Identifiers that are real, although they look like a missing value or a remark.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>Headers that suggest a meaning, such as a weight or a wave, which their column does not have.</summary>
    public IReadOnlyList<string> OrdinaryColumns { get; init; } = [];

    /// <summary>The values, beside 0, that stand for no link; null where the user has not said.</summary>
    public IReadOnlyList<double>? NoLink { get; init; }

    /// <summary>Whether the user has said if times such as 201912 are dates or numbers.</summary>
    public bool TimesAreSettled { get; init; }
}
