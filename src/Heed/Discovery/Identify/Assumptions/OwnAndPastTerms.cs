using Heed.Formulas;
using Heed.Peers;
using Heed.Revisions;

namespace Heed.Identify;

/// <summary>What a model's formulas read beside peers' current choices, and so what identification must hold constant.</summary>
internal sealed class OwnAndPastTerms
{
    private readonly Expression[] parts;

    public OwnAndPastTerms(PeersModel model, Community community)
    {
        bool IsColumn(Expression part) =>
            part.Text is "own" or "times_chosen" or "ever_chosen"
            && community
                .Timeline.Covariates.Select(table => table.Values)
                .Append(community.Agents.Table)
                .Any(table => table?.Named(part.Text) is not null);
        parts =
        [
            .. from equation in new[]
            {
                (Key: "attention.formula", Text: model.Attention),
                (Key: "utility.formula", Text: model.Utility),
            }
            where equation.Text is not null
            from factor in new Formula(equation.Text, equation.Key).Terms.SelectMany(term => term.Factors)
            from part in factor.Parts()
            where !IsColumn(part)
            select part,
        ];
    }

    /// <summary>The variable by which a formula reads her current choice, if any.</summary>
    public string? OwnChoice => parts.OfType<Expression.Name>().FirstOrDefault(name => name.Text is "current" or "own")?.Text;

    /// <summary>A term that looks beyond the history in the options, with the keys that would hold it, if any would.</summary>
    public (string Term, string? Keys)? Beyond(IdentifyOptions options)
    {
        foreach (Expression part in parts)
        {
            (HistoryOf Whose, int Length)? need = part switch
            {
                Expression.Name { Text: "latest" } => (HistoryOf.Log, 1),
                Expression.Call { Function: "chose" or "own_last", Arguments: [Expression.Number k] } => (
                    HistoryOf.Own,
                    (int)k.Value
                ),
                Expression.Call { Function: "peers_last", Arguments: [Expression.Number k] } => (HistoryOf.Peers, (int)k.Value),
                _ => null,
            };
            if (part is Expression.Name { Text: "times_chosen" or "ever_chosen" } or Expression.Call { Function: "recent" })
                return (part.Text, null);
            if (need is not (var whose, var length))
                continue;
            bool isHeld = whose == options.HistoryOf || (whose, options.HistoryOf) == (HistoryOf.Own, HistoryOf.Peers);
            if (!isHeld || length > options.History)
                return (part.Text, $"history = {Words.Exact(length)} and history_of = \"{whose.ToString().ToLowerInvariant()}\"");
        }
        return null;
    }
}
