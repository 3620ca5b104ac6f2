namespace Heed.Estimation;

/// <summary>A key of the model file, such as "rate.formula", with a new value in TOML.</summary>
internal sealed record Setting(string Key, string Value)
{
    /// <summary>The value that takes a key out.</summary>
    public const string Removed = "";
}

/// <summary>Changes of a model file that allow for each look-alike. One that the model or the data rule out is empty.</summary>
internal sealed record Allowances
{
    public IReadOnlyList<Setting> Periods { get; init; } = [];

    public IReadOnlyList<Setting> Groups { get; init; } = [];

    public IReadOnlyList<Setting> Agents { get; init; } = [];

    /// <summary>The model that allows for all at once.</summary>
    public IReadOnlyList<Setting> All { get; init; } = [];
}
