using Heed.Data;
using Heed.Diagnostics;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>Simulated data, with what a model file needs to fit them.</summary>
/// <param name="Tables">The tables by their key in [data]; each is written as key.csv.</param>
/// <param name="Settings">The other keys of [data].</param>
/// <param name="Truth">The value of every parameter.</param>
/// <param name="Warnings">What the user should know about the input.</param>
internal sealed record SimulatedData(
    OrderedDictionary<string, Table> Tables,
    OrderedDictionary<string, object> Settings,
    IReadOnlyDictionary<string, double> Truth,
    IReadOnlyList<Diagnostic> Warnings
)
{
    /// <summary>The model file that fits these data: the original, pointed at the new tables.</summary>
    public string ModelFile(Section original, long seed, params string[] leftOut)
    {
        string[] replaced = ["data", "columns", "simulate", "montecarlo", "parameters", .. leftOut];
        KeyValuePair<string, object>[] data =
        [
            .. Tables.Keys.Select(key => KeyValuePair.Create(key, (object)$"{key}.csv")),
            .. Settings,
            .. DeclarationsOf(original),
        ];
        KeyValuePair<string, object>[] truth = [.. Truth.Select(entry => KeyValuePair.Create(entry.Key, (object)entry.Value))];
        return $"# Fits the data that heed simulate made with seed {Words.Exact(seed)}. [parameters] holds the true values.\n"
            + TomlWriter.Document([
                new("data", data),
                .. original.Entries.Where(entry => !replaced.Contains(entry.Key)),
                new("parameters", truth),
            ]);
    }

    // The new tables keep the user's names and columns, but their times are written plainly.
    private static IEnumerable<KeyValuePair<string, object>> DeclarationsOf(Section original) =>
        original
            .Child("data")
            .Entries.Where(entry => entry is { Key: "names" or "ordinary_columns" } or { Key: "time_format", Value: "number" });
}
