using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>Makes a variant of a model file in memory: the same study with some keys and tables replaced.</summary>
internal static class ModelVariant
{
    /// <summary>The tables are all those under [data], by key.</summary>
    public static ModelStudy Of(ModelStudy study, IEnumerable<Setting> settings, IReadOnlyDictionary<string, Table> tables)
    {
        Section root = TomlReader.Read(TomlWriter.Document(study.File.Root.Entries), study.File.Path);
        foreach ((string key, string value) in settings)
        {
            string[] path = key.Split('.', 2);
            Section section = path.Length == 1 ? root : root.Open(path[0], 1);
            if (value == Setting.Removed)
                section.Remove(path[^1]);
            else
                section.Set(path[^1], TomlReader.Read($"value = {value}", study.File.Path).Entries.Single().Value, 1);
        }

        return study.With(TomlWriter.Document(root.Entries), tables);
    }

    /// <summary>The study on other links, in place of all that its own came from.</summary>
    public static ModelStudy OnLinks(
        this ModelStudy study,
        LinkTable links,
        PlaceboNetworks kind,
        IReadOnlyDictionary<string, Table> data
    )
    {
        bool areMarkets = study is ExpansionStudy;
        string key = areMarkets ? "neighbors" : "edges";
        (Table edges, Dynamics columns) = links.Write(kind.Names, kind.Scale);
        string[] replaced = [.. DynamicsSection.LinkKeys, .. areMarkets ? ["region", "nearest"] : (string[])[]];
        Setting[] settings =
        [
            .. replaced.Select(name => new Setting($"network.{name}", Setting.Removed)),
            .. columns.LinkColumns.Select(column => new Setting($"network.{column.Key}", $"'{column.Header}'")),
            new($"data.{key}", "'placebo'"),
            new("data.undirected", Setting.Removed),
            new("data.no_link", "[]"),
        ];
        return Of(
            study,
            settings,
            new Dictionary<string, Table>(data) { [key] = areMarkets ? MarketChanges.WithHeadersOfMarkets(edges) : edges }
        );
    }
}
