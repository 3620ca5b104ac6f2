using Heed.IO.Toml;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>The keys of [simulate] that generate agents, covariates and a network, alike for every model that has them.</summary>
internal static class SimulateSection
{
    public static SimulationOptions Read(Section simulate, bool hasChannels)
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
        };
        return new SimulationOptions
        {
            Agents = simulate.Whole("agents"),
            Network = network.Exists ? design : null,
            Covariates = simulate.Child("covariates").Map((section, key) => section.Text(key)!),
        };
    }
}
