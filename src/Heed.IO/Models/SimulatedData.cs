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
    // The columns of the simulated edges that [network] must name.
    private (string Key, string Header)[] LinkColumns { get; init; } = [];

    private int CovariateTables { get; init; }

    /// <summary>The same data with their tables of covariates, and with the columns of their edges known.</summary>
    public SimulatedData With(Dynamics dynamics)
    {
        var tables = new OrderedDictionary<string, Table>(Tables);
        foreach ((int index, Table table) in dynamics.Covariates.Index())
            tables[CovariatesKey(index)] = table;
        return this with
        {
            Tables = tables,
            LinkColumns = [.. dynamics.LinkColumns],
            CovariateTables = dynamics.Covariates.Count,
        };
    }

    /// <summary>The same data for another model, which sees only the weights, layers and times that its file names.</summary>
    public SimulatedData SeenBy(Section other)
    {
        static string Kind(string key) => key is "start" or "end" ? "time" : key;
        HashSet<string> named = [.. NetworkOf(other).Select(entry => Kind(entry.Key))];
        return this with { LinkColumns = [.. LinkColumns.Where(column => named.Contains(Kind(column.Key)))] };
    }

    /// <summary>The model file that fits these data: the original, pointed at the new tables.</summary>
    /// <param name="original">The original.</param>
    /// <param name="seed">The seed of the simulation.</param>
    /// <param name="search">False to leave out the keys of a search.</param>
    public string ModelFile(Section original, long seed, bool search = true)
    {
        string[] replaced = ["data", "network", "columns", "simulate", "montecarlo", "parameters"];
        string[] covariates = [.. Enumerable.Range(0, CovariateTables).Select(CovariatesKey)];
        List<KeyValuePair<string, object>> data =
        [
            .. Tables.Keys.Except(covariates).Select(key => KeyValuePair.Create(key, (object)$"{key}.csv")),
        ];
        if (covariates.Length > 0)
            data.Add(new(DynamicsSection.CovariatesKey, covariates.Select(key => (object)$"{key}.csv").ToList()));
        data.AddRange([.. Settings, .. DeclarationsOf(original)]);
        // Links by region or distance would come again without their weights, layers and times.
        string[] dropped = [.. DynamicsSection.LinkKeys, .. LinkColumns.Length > 0 ? ["region", "nearest"] : (string[])[]];
        KeyValuePair<string, object>[] network =
        [
            .. NetworkOf(original).Where(entry => search && !dropped.Contains(entry.Key)),
            .. LinkColumns.Select(column => KeyValuePair.Create(column.Key, (object)column.Header)),
        ];
        // Its weights are known to be weights, whatever codes they resemble.
        if (LinkColumns.Any(column => column.Key == "weight"))
            data.Add(new("no_link", new List<object>()));
        KeyValuePair<string, object>[] truth = [.. Truth.Select(entry => KeyValuePair.Create(entry.Key, (object)entry.Value))];
        return $"# Fits the data that heed simulate made with seed {Words.Exact(seed)}. [parameters] holds the true values.\n"
            + TomlWriter.Document([
                new("data", data),
                .. network.Length > 0 ? [new KeyValuePair<string, object>("network", network)] : network,
                .. original.Entries.Where(entry => !replaced.Contains(entry.Key)),
                new("parameters", truth),
            ]);
    }

    private static string CovariatesKey(int index) => Studies.ModelFile.NumberedKey(DynamicsSection.CovariatesKey, index);

    private static IEnumerable<KeyValuePair<string, object>> NetworkOf(Section root) =>
        (root.Entries.FirstOrDefault(entry => entry.Key == "network").Value as Section)?.Entries ?? [];

    // The new tables keep the user's names and columns, but their times are written plainly.
    private static IEnumerable<KeyValuePair<string, object>> DeclarationsOf(Section original) =>
        original
            .Child("data")
            .Entries.Where(entry => entry is { Key: "names" or "ordinary_columns" } or { Key: "time_format", Value: "number" });
}
