using Heed.Data;

namespace Heed.Revisions;

/// <summary>Which revisions a log records.</summary>
public enum Observed
{
    /// <summary>Every revision, also one that keeps the current choice.</summary>
    Revisions,

    /// <summary>Only revisions that change the choice.</summary>
    Changes,

    /// <summary>Every revision to a non-default alternative. An agent counts as being on her last logged choice.</summary>
    NonDefault,
}

/// <summary>Which waves of snapshots are draws from the long-run distribution.</summary>
public enum InEquilibrium
{
    /// <summary>None: the first wave is taken as given, and the changes from wave to wave are explained.</summary>
    None,

    /// <summary>The first wave of each group, which is then explained along with the changes.</summary>
    FirstWave,

    /// <summary>Every wave, each independently of the others. One cross-section is enough.</summary>
    EveryWave,
}

/// <summary>Agents on a network, who revise their choices at random times.</summary>
public sealed record RevisionData
{
    internal const string EquilibriumKey = "data.equilibrium";

    /// <summary>The log, with the columns time, agent and choice.</summary>
    public Table? Events { get; init; }

    /// <summary>In place of a log: each agent's choice at a few times, with the same columns. Cells may be missing.</summary>
    public Table? Snapshots { get; init; }

    /// <summary>The network, with the columns agent and peer (who influences the agent), and optionally channel.</summary>
    public Table? Edges { get; init; }

    /// <summary>One row an agent: agent or id, and optionally initial, ranking, enters, exits and covariates.</summary>
    public Table? Agents { get; init; }

    /// <summary>Whether each edge also holds in reverse.</summary>
    public bool Undirected { get; init; }

    /// <summary>Which revisions the log records.</summary>
    public Observed Observed { get; init; }

    /// <summary>Which waves of the snapshots are draws from the long run. One cross-section needs no column time.</summary>
    public InEquilibrium Equilibrium { get; init; }

    /// <summary>When observation began. When null: the first time in the log.</summary>
    public Moment? Start { get; init; }

    /// <summary>When observation ended. When null: the last time in the log.</summary>
    public Moment? End { get; init; }

    /// <summary>Periods, covariates that change, and the weights, layers and times of links.</summary>
    public Dynamics Dynamics { get; init; } = new();

    /// <summary>In data prepared for a simulation: the times of snapshots that take the place of any given ones.</summary>
    internal double[]? Waves { get; init; }

    /// <summary>In data prepared for a simulation: whether it has a length of its own, and so periods of its own.</summary>
    internal bool HasOwnDuration { get; init; }

    /// <summary>In data prepared for a simulation: the log's rows from before the window, which set the scene.</summary>
    internal Table? EarlierEvents { get; init; }

    internal RevisionData WithNamedTables() =>
        this with
        {
            Events = Events?.Called("events"),
            Snapshots = Snapshots is null ? null : WithTimes(Snapshots.Called("snapshots")),
            Edges = Edges?.Called("edges"),
            Agents = Agents?.Called("agents"),
        };

    internal Population ReadPopulation() =>
        Population.Read(Agents, Edges?.Require("agent"), Edges?.Require("peer"), (Events ?? Snapshots)?.Require("agent"));

    private Table WithTimes(Table snapshots) =>
        Equilibrium == InEquilibrium.EveryWave && snapshots.Find("time") is null && snapshots.HeaderOf("time") == "time"
            ? snapshots.With("time", new double[snapshots.RowCount])
            : snapshots;
}
