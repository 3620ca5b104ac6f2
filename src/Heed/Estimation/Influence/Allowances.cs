namespace Heed.Estimation;

/// <summary>Changes of a model file that allow for each look-alike. One that the model or the data rule out is empty.</summary>
internal sealed record Allowances
{
    public IReadOnlyList<Setting> Periods { get; init; } = [];

    public IReadOnlyList<Setting> Groups { get; init; } = [];

    public IReadOnlyList<Setting> Agents { get; init; } = [];

    /// <summary>Terms for an agent's number of peers.</summary>
    public IReadOnlyList<Setting> Degrees { get; init; } = [];

    /// <summary>The model that allows for all at once.</summary>
    public IReadOnlyList<Setting> All { get; init; } = [];
}
