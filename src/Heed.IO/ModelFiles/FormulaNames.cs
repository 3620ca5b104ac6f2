using Heed.Formulas;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>What the formulas of a model file read.</summary>
internal static class FormulaNames
{
    /// <summary>Each name, with the key of its formula.</summary>
    public static IEnumerable<(string Name, string Key)> In(Section root) =>
        from section in root.Entries.Select(entry => entry.Value).OfType<Section>()
        from entry in section.Entries
        where entry is { Key: "formula", Value: string } && section.Path is not ("columns" or "tests")
        let key = $"{section.Path}.formula"
        from name in new Formula((string)entry.Value, key).Names
        select (name, key);
}
