using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Revisions;

/// <summary>Who chooses, among what, on which network, and from which first choices. Alternative 0 is the default.</summary>
internal sealed class Community
{
    /// <summary>Reads the data. An earlier fit's periods, if given, take the place of their own.</summary>
    public Community(RevisionRules rules, RevisionData data, ICollection<Diagnostic> warnings, Calendar? earlier = null)
    {
        IReadOnlyList<string> alternatives = rules.Alternatives;
        if (alternatives.Count < 2 || alternatives.Any(string.IsNullOrWhiteSpace))
            throw InputException.AtKey(
                "alternatives",
                "There must be two or more alternatives, each with a name.",
                "List the default first."
            );
        if (alternatives.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw InputException.AtKey(
                "alternatives",
                $"{Words.Quote(repeated)} is listed twice.",
                "List each alternative once."
            );
        Alternatives = new Labels(alternatives);
        Forbidden = ForbiddenMoves.Read(rules.Forbid, Alternatives);
        Population agents = data.ReadPopulation();
        if (agents.Count == 0)
            throw InputException.AtKey(
                "data",
                "There are no agents.",
                "Give events, snapshots, edges or agents under [data], or make some with heed simulate."
            );
        bool hasLimits = (agents.Table?.Find(Presence.EntersRole) ?? agents.Table?.Find(Presence.ExitsRole)) is not null;
        var times = new ObservationTimes(data, Alternatives, needsWindow: hasLimits || !data.Dynamics.IsEmpty);
        Timeline timeline = new TimelineReader(data.Dynamics, warnings)
        {
            Window = times.Window,
            Scale = times.AreDates is { } areDates ? new TimeScale(areDates) : null,
            NaturalCalendar = times.Gaps,
            EarlierCalendar = data.HasOwnDuration ? null : earlier,
            FormulaNames = rules.FormulaNames,
        }.Read(agents, Alternatives, data.Edges, data.Undirected);
        timeline = timeline with
        {
            Agents = NetworkColumns.AddTo(timeline, rules.FormulaNames),
            Presence = times.FromFirstWave(timeline.Presence, agents),
        };
        Timeline = times.Window is { Start: var start } ? timeline.Since(start) : timeline;
        // Those who stay until the very end are still there.
        Now = times.Window is { } window ? Math.BitDecrement(window.End) : double.MaxValue;
        Initial = ReadInitial();
        Menus = rules.Available is { } column ? new AgentMenus(column, Timeline) : null;
        Menus?.RefuseWithoutDefault(Forbidden, Alternatives);
        SharesClock = rules.SharedClock;
        if (SharesClock && (data.Snapshots is not null || data.Waves is not null))
            throw InputException.AtKey(
                RevisionRules.ClockKindKey,
                "A shared clock needs a log of events, and takes no snapshots.",
                "If everyone revises once from each wave to the next, give the later waves as [data] events and the first as "
                    + "the agents' 'initial'. Otherwise remove this key."
            );
    }

    public Labels Alternatives { get; }

    public ForbiddenMoves Forbidden { get; private set; }

    /// <summary>Null where every alternative is available to everyone at all times.</summary>
    public AgentMenus? Menus { get; private set; }

    /// <summary>Whether an alternative can be off an agent's menu.</summary>
    public bool HasClosedOptions => Forbidden.AreAny || Menus is not null;

    /// <summary>Whether one clock rings for all agents at once.</summary>
    public bool SharesClock { get; }

    public Timeline Timeline { get; private set; }

    public Population Agents => Timeline.Agents;

    /// <summary>Every pair that is ever linked.</summary>
    public Network Network => Timeline.Network;

    /// <summary>The time at which what has no time of its own reads the world: the last moment of the window.</summary>
    public double Now { get; }

    /// <summary>Each agent's choice before the log begins.</summary>
    public int[] Initial { get; private set; }

    /// <summary>The agents' random effects. A model that has any is bound anew for each use of them.</summary>
    public EffectValues Effects { get; private set; } = EffectValues.Zero;

    /// <summary>The same community with other random effects.</summary>
    public Community With(EffectValues effects)
    {
        var copy = (Community)MemberwiseClone();
        copy.Effects = effects;
        return copy;
    }

    /// <summary>The same community on another network.</summary>
    public Community With(Network network) => With(Timeline with { Links = new LinkTable(network) });

    /// <summary>The same community in another world, which may have fewer agents.</summary>
    public Community With(Timeline timeline, ForbiddenMoves? forbidden = null)
    {
        var copy = (Community)MemberwiseClone();
        (copy.Timeline, copy.Forbidden) = (timeline, forbidden ?? Forbidden);
        copy.Initial = timeline.Agents == Agents ? Initial : copy.ReadInitial();
        if (Menus is not null && timeline.Covariates != Timeline.Covariates)
            copy.Menus = new AgentMenus(Menus.Name, timeline);
        if (timeline.Agents.Count < Agents.Count)
            copy.Effects = Effects.Only([.. timeline.Agents.Labels.Select(Agents.Labels.IndexOf)]);
        return copy;
    }

    /// <summary>Whether an agent on one alternative has another on her menu.</summary>
    public bool IsOpen(int agent, int from, int to, double time) =>
        !Forbidden.Forbids(from, to) && Menus?.IsOpen(agent, to, time) != false;

    /// <summary>What some formulas and the menus see of time.</summary>
    public TimeVariables[] WithMenus(IEnumerable<TimeVariables> formulas) =>
        Menus is null ? [.. formulas] : [Menus.Time, .. formulas];

    /// <summary>The error for a row that shows an agent when she is absent.</summary>
    public InputException Absent(Origin origin, int row, int agent, double time) =>
        Timeline.Presence.Absent(origin, row, NameOf(agent), agent, time, Timeline.Scale);

    public int ReadAlternative(Column column, int row) =>
        Alternatives.IndexOf(column.Label(row)) is var position and >= 0
            ? position
            : throw column.Error(
                row,
                "is not among the model's alternatives.",
                Words.Choose(column.Text(row), Alternatives) + column.CodeHint(row)
            );

    public string NameOf(int agent) => $"agent {Words.Quote(Agents.Labels[agent])}";

    /// <summary>Notes what a later use of the fit must agree with.</summary>
    public void Specify(Description description)
    {
        description.Specification["alternatives"] = string.Join(", ", Alternatives);
        if (Forbidden.AreAny)
            description.Specification[ForbiddenMoves.Key] = Forbidden.Describe(Alternatives);
        if (Menus is not null)
            description.NoteColumn(AgentMenus.Key, Menus.Name);
        if (SharesClock)
            description.Specification[RevisionRules.ClockKindKey] = "shared";
        if (Timeline.Links.IsWeighted)
            description.Specification["network.weight"] = "links count by their weights";
    }

    public void Describe(IDictionary<string, string> facts)
    {
        facts["alternatives"] = Words.List(Alternatives.Select((name, index) => index == 0 ? $"{name} (the default)" : name));
        facts["agents"] = Words.Count(Agents.Count);
        Timeline.Describe(facts);
    }

    private int[] ReadInitial()
    {
        Column? initial = Agents.Table?.Find("initial");
        return [.. Agents.Rows.Select(row => initial is null || initial.Text(row) == "" ? 0 : ReadAlternative(initial, row))];
    }
}
