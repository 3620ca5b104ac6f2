using Heed.Data;

namespace Heed.Revisions;

/// <summary>One logged revision, with the choice that it replaced.</summary>
internal readonly record struct Revision(double Time, int Agent, int Choice, int Previous, int Row)
{
    /// <summary>
    /// The last moment within recent(span). A few units in the last place keep 0.7 within 0.1 of 0.8, as on paper.
    /// </summary>
    public static double RecentUntil(double time, double span) => time + span + 1e-15 * (Math.Abs(time) + span);

    /// <inheritdoc cref="RecentUntil(double, double)"/>
    public double RecentUntil(double span) => RecentUntil(Time, span);
}

/// <summary>
/// A log in order of time, checked against what its kind can hold. Events before the window set the scene but are not
/// explained; events after it are left out.
/// </summary>
internal sealed class EventLog
{
    private readonly int[] agentStarts;
    private readonly int[] byAgent;
    private readonly int[] initial;

    public EventLog(Table table, RevisionData data, Community community)
    {
        (Origin, Observed, initial) = (table.Origin, data.Observed, community.Initial);
        Column agent = table.Require("agent"),
            choice = table.Require("choice");
        (double[] times, bool areDates) = Moment.ReadAll(table.Require("time"), data.Start, data.End);
        if (times.Length == 0 && (data.Start is null || data.End is null))
            throw Origin.Error("The log has no rows.", "Give one row for each choice: time, agent, choice.");
        Window = Window.Resolve(data.Start, data.End, times, areDates);
        Events = new Revision[times.Length];
        for (int row = 0; row < times.Length; row++)
            Events[row] = new Revision(
                times[row],
                community.Agents.IndexOf(agent, row),
                community.ReadAlternative(choice, row),
                0,
                row
            );
        Array.Sort(Events, (a, b) => a.Time != b.Time ? a.Time.CompareTo(b.Time)
            : a.Agent != b.Agent ? a.Agent - b.Agent
            : a.Row - b.Row);

        int[] state = [.. community.Initial];
        agentStarts = new int[state.Length + 1];
        foreach (ref Revision revision in Events.AsSpan())
        {
            revision = revision with { Previous = state[revision.Agent] };
            state[revision.Agent] = revision.Choice;
            agentStarts[revision.Agent + 1]++;
            if (!community.Timeline.Presence.MayAct(revision.Agent, revision.Time))
                throw community.Absent(Origin, revision.Row, revision.Agent, revision.Time);
            if (Window.Contains(revision.Time))
                RefuseUnloggable(revision, community);
        }
        for (int a = 0; a < state.Length; a++)
            agentStarts[a + 1] += agentStarts[a];
        int[] next = [.. agentStarts];
        byAgent = new int[Events.Length];
        for (int index = 0; index < Events.Length; index++)
            byAgent[next[Events[index].Agent]++] = index;
    }

    public Origin Origin { get; }

    public Observed Observed { get; }

    public Window Window { get; }

    public Revision[] Events { get; }

    /// <summary>The positions in <see cref="Events"/> of one agent's events, in order.</summary>
    public ReadOnlySpan<int> Of(int agent) => byAgent.AsSpan(agentStarts[agent]..agentStarts[agent + 1]);

    public IEnumerable<Revision> Within(Window window) => Events.Where(revision => window.Contains(revision.Time));

    /// <summary>The pick of an agent on an alternative that would go unlogged; -1 where every revision is logged.</summary>
    public int Silent(int current) => Silent(Observed, current);

    /// <inheritdoc cref="Silent(int)"/>
    public static int Silent(Observed observed, int current) =>
        observed switch
        {
            Observed.Changes => current,
            Observed.NonDefault => 0,
            _ => -1,
        };

    /// <summary>How many of an agent's events come before a time.</summary>
    public int CountBefore(int agent, double time)
    {
        ReadOnlySpan<int> own = Of(agent);
        if (own.IsEmpty || time <= Events[0].Time || time > Events[^1].Time)
            return own.IsEmpty || time <= Events[0].Time ? 0 : own.Length;
        (int low, int high) = (0, own.Length);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Events[own[middle]].Time < time ? (middle + 1, high) : (low, middle);
        }
        return low;
    }

    /// <summary>What an agent is on just before a time.</summary>
    public int ChoiceBefore(int agent, double time) =>
        CountBefore(agent, time) is > 0 and var count ? Events[Of(agent)[count - 1]].Choice : initial[agent];

    /// <summary>An agent's choice, as others see it: a new one shows strictly after its time.</summary>
    public Track ChoicesOf(int agent, int initial)
    {
        var track = new Track.Builder(initial);
        foreach (int index in Of(agent))
            track.Set(Events[index].Time, Events[index].Choice);
        return track.Build();
    }

    /// <summary>The distinct times in the window: under a shared clock, its logged rings.</summary>
    public double[] Rings => field ??= [.. Within(Window).Select(revision => revision.Time).Distinct()];

    /// <summary>For each event, the next later time in the log; infinity for the last.</summary>
    public double[] NextTimes => field ??= FindNextTimes();

    private double[] FindNextTimes()
    {
        var next = new double[Events.Length];
        for (int index = Events.Length - 1; index >= 0; index--)
        {
            next[index] =
                index + 1 == Events.Length ? double.PositiveInfinity
                : Events[index + 1].Time > Events[index].Time ? Events[index + 1].Time
                : next[index + 1];
        }
        return next;
    }

    private void RefuseUnloggable(Revision revision, Community community)
    {
        if (community.Forbidden.Forbids(revision.Previous, revision.Choice))
        {
            throw Origin.Error(
                revision.Row,
                $"The move of {community.NameOf(revision.Agent)} from {Words.Quote(community.Alternatives[revision.Previous])} "
                    + $"to {Words.Quote(community.Alternatives[revision.Choice])} is forbidden.",
                "Correct the row or her 'initial' choice, or take the move out of forbid."
            );
        }
        if (community.Menus is { } menus && !menus.IsOpen(revision.Agent, revision.Choice, revision.Time))
        {
            throw Origin.Error(
                revision.Row,
                $"{Words.Quote(community.Alternatives[revision.Choice])} is not available to {community.NameOf(revision.Agent)} "
                    + $"at this time, by {menus.SourceOf(revision.Agent, revision.Choice, revision.Time)}.",
                "Correct one of the two rows. A change of the menu dated t holds for events at t."
            );
        }
        if (Observed == Observed.Changes && revision.Choice == revision.Previous)
        {
            throw Origin.Error(
                revision.Row,
                $"The log holds changes only, but {community.NameOf(revision.Agent)} is already on "
                    + $"{Words.Quote(community.Alternatives[revision.Choice])}.",
                "Remove the row, correct her 'initial' choice, or set [data] observed = \"revisions\"."
            );
        }
        if (Observed == Observed.NonDefault && revision.Choice == 0)
        {
            throw Origin.Error(
                revision.Row,
                $"The default {Words.Quote(community.Alternatives[0])} is said to be unobserved, but "
                    + $"{community.NameOf(revision.Agent)} chooses it here.",
                "Remove the row, or set [data] observed to \"revisions\" or \"changes\"."
            );
        }
    }
}
