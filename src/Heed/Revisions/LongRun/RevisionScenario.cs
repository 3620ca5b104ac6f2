using Heed.Data;

namespace Heed.LongRun;

/// <summary>One of the two ways in which peers act in the peers model.</summary>
public enum PeerChannel
{
    /// <summary>Peers change what is considered.</summary>
    Attention,

    /// <summary>Peers change what is liked.</summary>
    Preference,
}

/// <summary>A counterfactual for the peers or the selection model. What is left out stays as in the data.</summary>
/// <param name="Name">Its name in the results.</param>
public sealed record RevisionScenario(string Name)
{
    /// <summary>New values for covariates: a label for a text column, else a number or an expression.</summary>
    public IReadOnlyDictionary<string, string> Set { get; init; } = new Dictionary<string, string>();

    /// <summary>The time from which <see cref="Set"/> holds. When null: always.</summary>
    public Moment? From { get; init; }

    /// <summary>Alternatives that can no longer be chosen. Agents who are on one start on the default.</summary>
    public IReadOnlyList<string> Remove { get; init; } = [];

    /// <summary>Whether every alternative is considered (peers), or every peer is attended to (selection).</summary>
    public bool FullAttention { get; init; }

    /// <summary>When false, every agent acts as if she had no peers.</summary>
    public bool PeerEffects { get; init; } = true;

    /// <summary>A channel that no link carries any more. For the peers model only.</summary>
    public PeerChannel? Without { get; init; }

    /// <summary>Another network, with the columns of <see cref="Revisions.RevisionData.Edges"/>.</summary>
    public Table? Edges { get; init; }

    /// <summary>Links to add, through both channels; in both directions if the data are undirected.</summary>
    public IReadOnlyList<(string Agent, string Peer)> AddLinks { get; init; } = [];

    /// <summary>Links to cut; in both directions if the data are undirected.</summary>
    public IReadOnlyList<(string Agent, string Peer)> CutLinks { get; init; } = [];

    /// <summary>Agents who are held on an alternative from the start.</summary>
    public IReadOnlyDictionary<string, string> Hold { get; init; } = new Dictionary<string, string>();
}
