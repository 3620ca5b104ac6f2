namespace Heed.Estimation;

/// <summary>A key of the model file, such as "rate.formula", with a new value in TOML.</summary>
internal sealed record Setting(string Key, string Value)
{
    /// <summary>The value that takes a key out.</summary>
    public const string Removed = "";
}
