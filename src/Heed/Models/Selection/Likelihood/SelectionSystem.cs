using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>An equation, with the parameter that each of its columns stands for, or -1.</summary>
internal sealed record EquationPart(SelectionEquation Equation, int[] ParameterOfColumn);

/// <summary>The selection model bound to a community.</summary>
internal sealed class SelectionSystem : IRevisionSystem
{
    private readonly List<string> names = [];

    public SelectionSystem(SelectionModel model, Community community, Description description)
    {
        Community = community;
        community.Specify(description);
        if (community.Timeline.Links.IsWeighted)
            throw InputException.AtKey(
                "network.weight",
                "In the selection model each peer is attended to or not, so it needs counts of peers and takes no weights.",
                "Remove this key, or put strong and weak links in layers."
            );
        if (community.Network.Edges.Any(edge => edge.Channels != Channels.Both))
            description.Warnings.Add(SelectionText.ChannelsIgnored);
        if (model.Selection is { } selection)
        {
            var equation = new SelectionEquation(
                "selection",
                selection,
                model.SelectionRandom,
                community.Alternatives,
                0,
                community,
                description
            );
            Selection = new EquationPart(equation, [.. Enumerable.Range(0, equation.Design.Columns.Count)]);
            names.AddRange(equation.Design.Columns.Select(column => $"selection.{column}"));
        }
        else
        {
            model.SelectionRandom?.RefuseWithoutFormula("selection");
        }
        (Private, Social) = BindUtility(model.Utility ?? "0 + alternative + peer_share", model.UtilityRandom, description);
        Clock = new Clock(model.Clock, model.ClockRate, model.ClockRandom, community, names.Count, description);
        Influence = new Network(
            community.Agents.Count,
            HasPeerEffects(Channels.Both) ? community.Network.Edges.Select(edge => edge with { Channels = Channels.Both }) : []
        );
        SelectionEquation[] equations = [.. new[] { Selection?.Equation, Social.Equation }.OfType<SelectionEquation>()];
        TimeVariables = community.WithMenus([.. equations.Select(equation => equation.Time), Clock.Time]);
        Changes = Formulas.TimeVariables.ChangesOf(community.Timeline, TimeVariables);
        foreach (
            CovariateTable table in Social.Equation.ReadsDefault || Selection?.Equation.ReadsDefault == true
                ? []
                : Social.Equation.Time.Tables
        )
        {
            if (table.HasRowsFor(0) && !UsualExposure.IsOwn(table))
                description.Warnings.Add(RevisionText.DefaultRowsIgnored(table.Table.Origin.Name, community.Alternatives[0]));
        }
        if (Social.Equation.Layers.Count > PeerClasses.MostLayers)
            throw InputException.AtKey(
                Social.Equation.Scope.Key,
                $"The formula reads more than {PeerClasses.MostLayers} layers.",
                "Join some of them in the edges."
            );
        TypeOfAgent = NumberTypes();
    }

    public Community Community { get; }

    public Clock Clock { get; }

    public Network Influence { get; }

    public IReadOnlyList<TimeVariables> TimeVariables { get; }

    public ChangeTimes Changes { get; }

    public string? HistoryTerm => null;

    public ChoiceRestrictions Restrictions { get; init; } = ChoiceRestrictions.Nothing;

    /// <summary>Null where every peer is attended to.</summary>
    public EquationPart? Selection { get; }

    /// <summary>The terms of utility that the default lacks.</summary>
    public EquationPart Private { get; }

    /// <summary>The terms of utility with peer_share or current, which every alternative has.</summary>
    public EquationPart Social { get; }

    /// <summary>For each agent, the first agent whom the formulas cannot tell from her at the end.</summary>
    public int[] TypeOfAgent { get; }

    /// <summary>Whether anything but the clock reads what changes over time.</summary>
    public bool HasDatedTypes => TimeVariables.SkipLast(1).Any(formula => formula.AreUsed);

    /// <summary>The variable by which an agent's own choice enters utility, if any.</summary>
    public string? Habit =>
        new[] { Social.Equation.Match, Social.Equation.Own }.FirstOrDefault(Social.Equation.Design.Uses)?.Name;

    public bool LimitsAttention => Selection is not null;

    public bool HasPeerEffects(Channels channels) => Social.Equation.HasPeerEffects;

    public int? FavouriteOf(int agent) => null;

    public PeerVariables PeerVariables => field ??= FindPeerVariables();

    public IResponses NewResponses() => new SelectionResponses(this);

    public IReviser NewReviser(double[] parameters) => new SelectionSimulator(this, parameters);

    public IChoiceTracer NewTracer(EventLog log, double[] parameters) => new SelectionTracer(this, log, parameters);

    /// <summary>The bits of all that the formulas read of an agent at a time, and of her menu.</summary>
    public long[] TraitsOf(int agent, double time) =>
        [
            .. (Selection?.Equation.TraitsOf(agent, time) ?? [])
                .Concat(Social.Equation.TraitsOf(agent, time))
                .Select(BitConverter.DoubleToInt64Bits)
                .Append(0),
            .. Community.Menus is { } menus
                ? Community.Alternatives.Select((_, v) => menus.IsOpen(agent, v, time) ? 1L : 0)
                : [],
        ];

    public Parameter[] Parameters(double typicalRate) =>
        [.. names.Select(name => new Parameter(name)), .. Clock.Parameters(typicalRate)];

    // The formula is bound twice, without and with a level for the default, and each term is taken from one of the two.
    private (EquationPart Private, EquationPart Social) BindUtility(
        string formula,
        RandomEffects? random,
        Description description
    )
    {
        SelectionEquation Bind(Labels alternatives, Description notes) =>
            new("utility", formula, random, alternatives, names.Count, Community, notes);
        SelectionEquation without = Bind(new Labels(Community.Alternatives.Skip(1)), description);
        var levels = description.Levels.Where(factor => factor.Key is not ("utility.alternative" or "utility.C(alternative)"));
        SelectionEquation with = Bind(
            Community.Alternatives,
            new Description { KnownLevels = description.KnownLevels is null ? null : levels.ToDictionary() }
        );
        var parsed = new Formula(formula, without.Scope.Key);

        EquationPart[] parts =
        [
            .. new[] { without, with }.Select(equation => new EquationPart(equation, [.. equation.Columns.Select(_ => -1)])),
        ];
        IEnumerable<string> Spreads(Design design) => design.Columns.Skip(design.FixedColumns);
        IEnumerable<string> terms = parsed.Terms.Select(term => term.Text).Prepend(Design.Intercept);
        foreach (string term in terms.Concat(Spreads(with.Design).Union(Spreads(without.Design))))
        {
            int[] ColumnsIn(Design design) =>
                [.. Enumerable.Range(0, design.Columns.Count).Where(column => design.TermOf(column) == term)];
            bool isSocial = ColumnsIn(with.Design).Any(with.IsSocial);
            EquationPart part = parts[isSocial ? 1 : 0];
            foreach (int column in ColumnsIn(part.Equation.Design))
            {
                part.ParameterOfColumn[column] = names.Count;
                names.Add($"utility.{part.Equation.Design.Columns[column]}");
            }
            if (isSocial)
                description.Warnings.Remove(FormulaText.AddsNothing(parsed.Key, term));
        }
        return (parts[0], parts[1]);
    }

    private PeerVariables FindPeerVariables()
    {
        SelectionEquation social = Social.Equation;
        int[] parameters = [.. social.Columns.Where(social.IsPeerEffect).Select(column => Social.ParameterOfColumn[column])];
        IEnumerable<int> layers = social.Layers.Select(one => one.Layer);
        layers = social.Design.Uses(social.Share!) ? layers.Append(LinkSpells.AllLayers) : layers;
        return new PeerVariables(
            parameters.Length == 0 ? [] : [new PeerTerms(social.Name, parameters)],
            [.. layers.Select(layer => new PeerView(Channels.Both, layer))]
        );
    }

    private int[] NumberTypes()
    {
        TupleIndex? types = null;
        var firstOfType = new List<int>();
        int[] typeOfAgent = [.. Enumerable.Range(0, Community.Agents.Count)];
        foreach (int agent in HasDatedTypes ? ((IRevisionSystem)this).AgentsNow() : Enumerable.Range(0, typeOfAgent.Length))
        {
            long[] traits = TraitsOf(agent, Community.Now);
            int type = (types ??= new TupleIndex(traits.Length)).Intern(traits);
            if (type == firstOfType.Count)
                firstOfType.Add(agent);
            typeOfAgent[agent] = firstOfType[type];
        }
        return typeOfAgent;
    }
}
