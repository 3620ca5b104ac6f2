using Heed.Data;

namespace Heed.Revisions;

/// <summary>What a model says of its data before any formula is bound.</summary>
/// <param name="Alternatives">The alternatives, the default first.</param>
/// <param name="Forbid">The moves that cannot happen.</param>
/// <param name="FormulaNames">The names that its formulas read.</param>
internal sealed record RevisionRules(
    IReadOnlyList<string> Alternatives,
    IReadOnlyList<(string From, string To)> Forbid,
    IReadOnlyCollection<string> FormulaNames
)
{
    public const string ClockKindKey = "clock.kind";

    /// <summary>The column of the covariates that says which alternatives are on the menu; null where all are.</summary>
    public string? Available { get; init; }

    /// <summary>Whether one clock rings for all agents at once.</summary>
    public bool SharedClock { get; init; }

    /// <summary>The key of the first equation that has random effects; null if none has.</summary>
    public string? RandomKey { get; init; }

    /// <summary>The channels of the equations that read an agent's usual exposure; none where links have no channels.</summary>
    public Channels UsualThrough { get; init; }

    /// <summary>Whether peers on the default sway toward it, so that an exposure counts by its difference from that.</summary>
    public bool DefaultHasPeers { get; init; }
}
