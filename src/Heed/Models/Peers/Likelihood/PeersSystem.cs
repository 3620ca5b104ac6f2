using Heed.Choice;
using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>The model bound to a community: everything that says how agents behave, and nothing of what they did.</summary>
internal sealed class PeersSystem : IRevisionSystem
{
    private readonly int[] listedOrder;
    private readonly int[][]? rankings;

    public PeersSystem(PeersModel model, Community community, Description description, int[][]? orders = null)
    {
        (Community, DefaultLast) = (community, model.DefaultLast);
        listedOrder = [.. Enumerable.Range(1, community.Alternatives.Count - 1)];
        community.Specify(description);
        int parameters = 0;
        if (model.Attention is not null || model.AttentionTable is not null)
        {
            Attention = new PeerEquation(
                Channels.Attention,
                model.Attention,
                model.AttentionTable,
                model.AttentionRandom,
                community,
                0,
                description
            );
            parameters = Attention.Design.Columns.Count;
        }
        else
        {
            model.AttentionRandom?.RefuseWithoutFormula("attention");
        }
        if (model.Rule == ChoiceRule.Ranking)
        {
            if (model.Utility is not null || model.UtilityTable is not null || model.UtilityRandom is { Terms.Count: > 0 })
                throw InputException.AtKey(
                    "utility.rule",
                    "Under the ranking rule there are no utilities.",
                    "Remove the formula, table or random terms, or the rule."
                );
            rankings = orders ?? Rankings.Read(community);
            description.Specification["utility.rule"] = "ranking";
        }
        else
        {
            string? formula = model.Utility ?? (model.UtilityTable is null ? "0 + alternative" : null);
            Utility = new PeerEquation(
                Channels.Preference,
                formula,
                model.UtilityTable,
                model.UtilityRandom,
                community,
                parameters,
                description
            );
            parameters += Utility.Design.Columns.Count;
            if (DefaultLast)
                description.Specification["utility.default"] = "last";
        }
        Clock = new Clock(model.Clock, model.ClockRate, model.ClockRandom, community, parameters, description);
        TimeVariables = community.WithMenus([.. Equations.Select(equation => equation.Time), Clock.Time]);
        Changes = Formulas.TimeVariables.ChangesOf(community.Timeline, TimeVariables);
    }

    public Community Community { get; }

    /// <summary>Null where everything is considered.</summary>
    public PeerEquation? Attention { get; }

    /// <summary>Null under the ranking rule.</summary>
    public PeerEquation? Utility { get; }

    public Clock Clock { get; }

    public IReadOnlyList<TimeVariables> TimeVariables { get; }

    public ChangeTimes Changes { get; }

    public bool DefaultLast { get; }

    public bool IsRanking => rankings is not null;

    public int OptionCount => listedOrder.Length;

    public IEnumerable<PeerEquation> Equations => new[] { Attention, Utility }.OfType<PeerEquation>();

    public ChoiceRestrictions Restrictions { get; init; } = ChoiceRestrictions.Nothing;

    public Network Influence => field ??= LinksThatMatter();

    /// <summary>The names of the variables that look at the past.</summary>
    public string[] HistoryTerms => field ??= [.. Equations.SelectMany(equation => equation.HistoryTerms).Distinct()];

    public string? HistoryTerm => HistoryTerms.FirstOrDefault();

    public bool ReadsOwnPast => Equations.Any(equation => equation.OwnChoices.PastTerms.Any());

    public string? CumulativeTerm => Equations.SelectMany(equation => equation.OwnChoices.Cumulative).FirstOrDefault()?.Name;

    public IEnumerable<double> RecentSpans =>
        Equations.SelectMany(equation => equation.Recent).Select(one => one.Span).Distinct();

    /// <summary>The variable by which an agent's own choices enter the model, if any.</summary>
    public string? Habit =>
        Equations.Any(equation => equation.Design.Uses(equation.Current))
            ? "current"
            : Equations
                .SelectMany(one => one.OwnChoices.PastTerms.Prepend(one.OwnChoices.Own?.Name))
                .OfType<string>()
                .FirstOrDefault();

    public IEnumerable<int> HistoryParameters =>
        from equation in Equations
        from column in Enumerable.Range(0, equation.Design.Columns.Count)
        where equation.ReadsHistory(column)
        select equation.FirstParameter + column;

    public bool HasChannels => true;

    public bool LimitsAttention => Attention is not null;

    public bool HasPeerEffects(Channels channels) =>
        Equations.Any(equation => (equation.Channel & channels) != 0 && equation.HasPeerEffects);

    public int? FavouriteOf(int agent) => rankings?[agent][0];

    public PeerVariables PeerVariables => field ??= FindPeerVariables();

    public IResponses NewResponses() => new PeersResponses(this);

    public IResponses NewResponses(bool peersJustChose) => new PeersResponses(this) { PeersJustChose = peersJustChose };

    public IReviser NewReviser(double[] parameters) => new PeersSimulator(this, parameters);

    public IChoiceTracer NewTracer(EventLog log, double[] parameters) => new PeersTracer(this, log, parameters);

    /// <summary>The chances of considering and of overlooking an alternative, where no equation decides them.</summary>
    public (double Attention, double Neglect)? KnownChances(int alternative) =>
        Restrictions.Removes(alternative) ? (0, 1)
        : Attention is null || Restrictions.FullAttention ? (1, 0)
        : null;

    /// <summary>An agent's non-default alternatives in the order that the rule takes them: best first, under rankings.</summary>
    public int[] OrderOf(int agent) => rankings?[agent] ?? listedOrder;

    public IChoiceRule NewRule()
    {
        bool forbids = Community.Forbidden.AreAny;
        IChoiceRule Rule(bool hasOutside) =>
            IsRanking ? new RankingRule()
            : Attention is null && Restrictions.Removed.Length == 0 && !Community.HasClosedOptions ? new PlainLogit(hasOutside)
            : new ConsiderationKernel(OptionCount, hasOutside);
        return forbids ? new StayingRule(Rule(!DefaultLast), Rule(hasOutside: false), OptionCount) : Rule(!DefaultLast);
    }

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

    private PeerVariables FindPeerVariables()
    {
        (List<PeerTerms> terms, List<PeerView> views, double memory) = ([], [], 0);
        foreach (PeerEquation equation in Equations.Where(equation => equation.HasPeerEffects))
        {
            terms.Add(new PeerTerms(equation.Name, equation.PeerParameters, equation.IsTable));
            bool counts =
                equation.Design.Uses(equation.Peers)
                || equation.Design.Uses(equation.PeerShare)
                || equation.UsesLatest
                || equation.PeersLast.Count > 0;
            if (counts || equation.Recent.Count > 0)
                views.Add(new PeerView(equation.Channel));
            foreach ((int layer, _, _) in equation.Layered)
                views.Add(new PeerView(equation.Channel, layer));
            memory = counts || equation.Layered.Count > 0
                ? double.PositiveInfinity
                : Math.Max(memory, equation.Recent.Max(one => one.Span));
        }

        return new PeerVariables([.. terms], [.. views], memory);
    }

    private Network LinksThatMatter()
    {
        Channels live = Equations
            .Where(equation => equation.HasPeerEffects)
            .Aggregate(Channels.None, (channels, equation) => channels | equation.Channel);
        return Community.Network.Through(Restrictions.FullAttention ? live & Channels.Preference : live);
    }
}
