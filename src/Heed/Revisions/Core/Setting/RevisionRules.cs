namespace Heed.Revisions;

/// <summary>What a model says of its data before any formula is bound.</summary>
/// <param name="Alternatives">The alternatives, the default first.</param>
/// <param name="Forbid">The moves that cannot happen.</param>
/// <param name="FormulaNames">The names that its formulas read.</param>
internal sealed record RevisionRules(
    IReadOnlyList<string> Alternatives,
    IReadOnlyList<(string From, string To)> Forbid,
    IReadOnlyCollection<string> FormulaNames
);
