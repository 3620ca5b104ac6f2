using Heed.Data;
using Heed.Diagnostics;
using Heed.IO.Toml;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>The keys shared by models in which agents revise on a clock: alternatives, [data], [clock] and [simulate].</summary>
internal sealed class RevisionSections
{
    private static readonly (string Name, Observed Value)[] Kinds =
    [
        ("revisions", Observed.Revisions),
        ("changes", Observed.Changes),
        ("nondefault", Observed.NonDefault),
    ];

    private static readonly (string Name, InEquilibrium Value)[] Equilibria =
    [
        ("none", InEquilibrium.None),
        ("first_wave", InEquilibrium.FirstWave),
        ("every_wave", InEquilibrium.EveryWave),
    ];

    private readonly ModelFile file;
    private readonly Lazy<Table?> events,
        snapshots,
        edges,
        agents;
    private readonly RevisionData settings;
    private readonly DynamicsSection dynamics;

    public RevisionSections(ModelFile file, bool hasChannels)
    {
        this.file = file;
        Alternatives = file.Root.Texts("alternatives")
            ?? throw file.Root.Missing("alternatives", "[\"none\", \"a\", \"b\"], the default first");
        Section data = file.Root.Child("data"),
            clock = file.Root.Child("clock"),
            simulate = file.Root.Child("simulate");
        (events, edges, agents) = (file.Table(data, "events"), file.Table(data, "edges"), file.Table(data, "agents"));
        snapshots = file.Table(data, "snapshots");
        (dynamics, Forbid) = (new DynamicsSection(file), file.Root.Pairs(ForbiddenMoves.Key) ?? []);
        settings = new RevisionData
        {
            Undirected = data.Flag("undirected") ?? false,
            Observed = data.Choice("observed", Kinds) ?? Observed.Revisions,
            Equilibrium = data.Choice("equilibrium", Equilibria) ?? InEquilibrium.None,
            Start = data.Moment("start"),
            End = data.Moment("end"),
        };
        (ClockFormula, ClockRate) = (clock.Text("formula"), clock.Number("rate"));
        SharedClock = clock.Choice("kind", ("independent", false), ("shared", true)) ?? false;
        Available = file.Root.Text(AgentMenus.Key);
        Simulation = SimulateSection.Read(simulate, hasChannels, changes: true) with
        {
            Duration = simulate.Number("duration"),
            Gap = simulate.Number("gap"),
        };
        (Draws, ExactStates) = (
            file.Root.Child("estimation").Whole("draws"),
            file.Root.Child("estimation").Whole("exact_states")
        );
        file.ReadHeaders("time", "agent", "choice", "peer", "id", "initial", "link");
    }

    public string[] Alternatives { get; }

    public (string From, string To)[] Forbid { get; }

    public string? Available { get; }

    public bool SharedClock { get; }

    public string? ClockFormula { get; }

    public double? ClockRate { get; }

    public int? Draws { get; }

    public int? ExactStates { get; }

    public SimulationOptions Simulation { get; }

    /// <summary>Simulated data as files and keys.</summary>
    public static SimulatedData ToStudy(
        RevisionData data,
        IReadOnlyDictionary<string, double> truth,
        IReadOnlyList<Diagnostic> warnings
    ) =>
        new SimulatedData(
            new()
            {
                [data.Events is null ? "snapshots" : "events"] = data.Events ?? data.Snapshots!,
                ["edges"] = data.Edges!,
                ["agents"] = data.Agents!,
            },
            SettingsOf(data),
            truth,
            warnings
        ).With(data.Dynamics);

    public RevisionData ReadData()
    {
        RevisionData data = settings with
        {
            Events = events.Value,
            Snapshots = snapshots.Value,
            Edges = edges.Value,
            Agents = agents.Value,
            Dynamics = dynamics.Read(),
        };
        file.CheckTables();
        return data;
    }

    private static OrderedDictionary<string, object> SettingsOf(RevisionData data)
    {
        var keys = new OrderedDictionary<string, object>
        {
            ["observed"] = Kinds.Single(kind => kind.Value == data.Observed).Name,
        };
        if (data.Equilibrium != InEquilibrium.None)
            keys["equilibrium"] = Equilibria.Single(kind => kind.Value == data.Equilibrium).Name;
        if (data is { Start: { } start, End: { } end })
            (keys["start"], keys["end"]) = (start, end);
        return keys;
    }
}
