using Heed.Data;
using Heed.IO.Toml;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>The keys of [simulate] that generate agents, covariates and a network, alike for every model that has them.</summary>
internal static class SimulateSection
{
    /// <summary>Reads the keys; those of a world that changes only for a model that has one.</summary>
    public static SimulationOptions Read(Section simulate, bool hasChannels, bool changes = false)
    {
        Section network = simulate.Child("network");
        var defaults = new NetworkDesign();
        NetworkKind kind = network.Choice(
            "kind",
            ("random", NetworkKind.Random),
            ("blocks", NetworkKind.Blocks),
            ("small_world", NetworkKind.SmallWorld),
            ("classrooms", NetworkKind.Classrooms),
            ("homophily", NetworkKind.Homophily)
        ) ?? defaults.Kind;
        bool grouped = kind is NetworkKind.Classrooms or NetworkKind.Homophily;
        // Keys that belong to another kind stay unknown, so they are refused and not ignored.
        var design = new NetworkDesign
        {
            Kind = kind,
            Peers = (grouped ? null : network.Whole("peers")) ?? defaults.Peers,
            Size = (grouped ? network.Whole("size") : null) ?? defaults.Size,
            SimilarIn = kind == NetworkKind.Homophily ? network.Texts("similar_in") : null,
            Blocks = (kind == NetworkKind.Blocks ? network.Whole("blocks") : null) ?? defaults.Blocks,
            Within = (kind == NetworkKind.Blocks ? network.Number("within") : null) ?? defaults.Within,
            Rewire = (kind == NetworkKind.SmallWorld ? network.Number("rewire") : null) ?? defaults.Rewire,
            AttentionOnly = (hasChannels && !grouped ? network.Number("attention_only") : null) ?? 0,
            PreferenceOnly = (hasChannels && !grouped ? network.Number("preference_only") : null) ?? 0,
            Weight = changes ? network.Text("weight") : null,
            Layers = changes ? network.Texts("layers") : null,
            Turnover = (changes ? network.Number("turnover") : null) ?? 0,
            Waves = changes ? network.Whole("waves") : null,
        };
        return new SimulationOptions
        {
            Agents = simulate.Whole("agents"),
            Network = network.Exists ? design : null,
            Covariates = simulate.Child("covariates").Map((section, key) => section.Text(key)!),
            Changing = changes ? ReadChanging(simulate.Child("changing"), Roles.OfAgents) : [],
            Enter = (changes ? simulate.Number("enter") : null) ?? 0,
            Exit = (changes ? simulate.Number("exit") : null) ?? 0,
        };
    }

    public static OrderedDictionary<string, ChangingCovariate> ReadChanging(Section changing, Roles roles) =>
        new(changing.Entries.Select(entry => KeyValuePair.Create(entry.Key, ReadCovariate(changing.Child(entry.Key), roles))));

    private static ChangingCovariate ReadCovariate(Section section, Roles roles)
    {
        string[] kinds = [roles.Agent, roles.Alternative];
        string[] by = section.IsList("by") ? section.Texts("by")! : [.. new[] { section.Text("by") }.OfType<string>()];
        if (by.Except(kinds).FirstOrDefault() is { } other)
            throw section.Error("by", $"A covariate cannot be by {Words.Quote(other)}.", Words.Choose(other, kinds));
        var covariate = new ChangingCovariate(section.Text("draw") ?? throw section.Missing("draw", "\"normal(0, 1)\""));
        return covariate with
        {
            ByAgent = by.Contains(roles.Agent),
            ByAlternative = by.Contains(roles.Alternative),
            Changes = section.Whole("changes") ?? covariate.Changes,
        };
    }
}
