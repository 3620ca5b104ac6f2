namespace Heed;

/// <summary>
/// Independent normal effects in one equation. Each is drawn once for an agent, or for a group, and has an estimated standard
/// deviation, such as <c>utility.sd(Intercept)</c>.
/// </summary>
/// <param name="Terms">
/// "Intercept" for one effect on all non-default alternatives, "alternative" for one on each, or a term or a column of the
/// formula for a coefficient that varies.
/// </param>
public sealed record RandomEffects(IReadOnlyList<string> Terms)
{
    /// <summary>The column that names the groups whose members share the effects. When null: each agent has her own.</summary>
    public string? By { get; init; }

    /// <summary>The key of the first equation that has random effects; null if none has.</summary>
    internal static string? KeyOf(params IEnumerable<(string Equation, RandomEffects? Random)> equations) =>
        equations.Where(one => one.Random is { Terms.Count: > 0 }).Select(one => $"{one.Equation}.random").FirstOrDefault();

    internal void RefuseWithoutFormula(string equation)
    {
        if (Terms.Count > 0 || By is not null)
            throw InputException.AtKey(
                Terms.Count > 0 ? $"{equation}.random" : $"{equation}.random_by",
                $"[{equation}] has no formula, so it has no index for random effects to move.",
                "Add a formula, such as formula = \"1\"."
            );
    }

    /// <summary>The columns by which any of these are shared.</summary>
    internal static IEnumerable<string> ColumnsOf(params RandomEffects?[] effects) =>
        effects.Select(one => one?.By).OfType<string>();
}
