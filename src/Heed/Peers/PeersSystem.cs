using Heed.Choice;
using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>The model bound to a community: everything that says how agents behave, and nothing of what they did.</summary>
internal sealed class PeersSystem
{
    private readonly int[] listedOrder;
    private readonly int[][]? rankings;

    public PeersSystem(PeersModel model, Community community, Description description, FitResult? earlier)
    {
        (Community, DefaultLast) = (community, model.DefaultLast);
        listedOrder = [.. Enumerable.Range(1, community.Alternatives.Count - 1)];
        description.Specification["alternatives"] = string.Join(", ", community.Alternatives);
        int parameters = 0;
        if (model.Attention is not null || model.AttentionTable is not null)
        {
            Attention = new PeerEquation(
                Channels.Attention,
                model.Attention,
                model.AttentionTable,
                community,
                0,
                description,
                earlier
            );
            parameters = Attention.Design.Columns.Count;
        }
        if (model.Rule == ChoiceRule.Ranking)
        {
            if (model.Utility is not null || model.UtilityTable is not null)
                throw InputException.AtKey(
                    "utility.rule",
                    "Under the ranking rule there are no utilities.",
                    "Remove the formula or table, or the rule."
                );
            rankings = Rankings.Read(community);
            description.Specification["utility.rule"] = "ranking";
        }
        else
        {
            string? formula = model.Utility ?? (model.UtilityTable is null ? "0 + alternative" : null);
            Utility = new PeerEquation(
                Channels.Preference,
                formula,
                model.UtilityTable,
                community,
                parameters,
                description,
                earlier
            );
            parameters += Utility.Design.Columns.Count;
            if (DefaultLast)
                description.Specification["utility.default"] = "last";
        }
        Clock = new Clock(model.Clock, model.ClockRate, community, parameters, description, earlier);
    }

    public Community Community { get; }

    /// <summary>Null where everything is considered.</summary>
    public PeerEquation? Attention { get; }

    /// <summary>Null under the ranking rule.</summary>
    public PeerEquation? Utility { get; }

    public Clock Clock { get; }

    public bool DefaultLast { get; }

    public bool IsRanking => rankings is not null;

    public int OptionCount => listedOrder.Length;

    public IEnumerable<PeerEquation> Equations => new[] { Attention, Utility }.OfType<PeerEquation>();

    /// <summary>An agent's non-default alternatives in the order that the rule takes them: best first, under rankings.</summary>
    public int[] OrderOf(int agent) => rankings?[agent] ?? listedOrder;

    public IChoiceRule NewRule() =>
        IsRanking ? new RankingRule()
        : Attention is null ? new PlainLogit(hasOutside: !DefaultLast)
        : new ConsiderationKernel(OptionCount, hasOutside: !DefaultLast);

    /// <summary>The parameters of attention, utility and the clock, whose start is the given rate.</summary>
    public Parameter[] Parameters(double typicalRate)
    {
        // Where the default does not compete, a common level of utility changes nothing.
        Parameter Normalized(Parameter parameter) =>
            DefaultLast && parameter.Name == $"utility.{Design.Intercept}"
                ? parameter with
                {
                    IsFixed = true,
                    Listed = 0,
                }
                : parameter;
        return [.. Equations.SelectMany(equation => equation.Parameters).Select(Normalized), .. Clock.Parameters(typicalRate)];
    }

    public double[] Rates(double[] parameters) => [.. Clock.RowOfAgent.Select(row => Math.Exp(Clock.LogRate(row, parameters)))];
}
