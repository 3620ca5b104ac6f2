using Heed.Data;
using Heed.IO.Toml;
using Heed.LongRun;

namespace Heed.IO.Studies;

/// <summary>[equilibrium], [whatif] and [[scenario]], for the peers and the selection model.</summary>
internal sealed class LongRunSections(ModelFile file)
{
    private readonly (RevisionScenario Scenario, Lazy<Table?> Edges)[] scenarios =
    [
        .. file.Root.Children("scenario").Select(section => (ReadScenario(section), file.Table(section, "edges"))),
    ];

    public LongRunOptions Equilibrium { get; } = ReadOptions(file.Root.Child("equilibrium"));

    public LongRunOptions WhatIf { get; } = ReadOptions(file.Root.Child("whatif"));

    public RevisionScenario[] ReadScenarios() =>
        [.. scenarios.Select(entry => entry.Scenario with { Edges = entry.Edges.Value })];

    private static LongRunOptions ReadOptions(Section section) =>
        new()
        {
            Start = section.Text("start"),
            At = section.Moment("at"),
            Horizon = section.Number("horizon"),
            ExactStates = section.Whole("exact_states"),
            Runs = section.Whole("runs"),
            Duration = section.Number("duration"),
        };

    private static RevisionScenario ReadScenario(Section section) =>
        new(section.Text("name") ?? throw section.Missing("name", "\"no peers\""))
        {
            Set = section.ColumnValues("set"),
            From = section.Moment("from"),
            Remove = section.Texts("remove") ?? [],
            FullAttention = section.Flag("full_attention") ?? false,
            PeerEffects = section.Flag("peer_effects") ?? true,
            Without = section.Choice("without", ("attention", PeerChannel.Attention), ("preference", PeerChannel.Preference)),
            AddLinks = section.Pairs("add_links") ?? [],
            CutLinks = section.Pairs("cut_links") ?? [],
            Hold = section.Child("hold").Map((hold, key) => hold.Text(key)!),
        };
}
