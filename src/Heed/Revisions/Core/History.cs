namespace Heed.Revisions;

/// <summary>A logged revision, or one cell of the snapshots.</summary>
internal readonly record struct TimedChoice(double Time, int Agent, int Choice);

/// <summary>A log as it is being simulated: what agents can see of one another, now and in the past.</summary>
internal sealed class History(int[] initial, int capacity)
{
    private readonly int[] lastOfAgent = [.. initial.Select(_ => -1)];

    // Few models ask for these, so they are counted on demand.
    private int[]? timesChosen;
    private int counted;

    public int[] Choices { get; } = [.. initial];

    /// <summary>The logged events. Each points at the same agent's one before, or is her first, with -1.</summary>
    public List<(double Time, int Agent, int Choice, int Earlier)> Events { get; } = new(capacity);

    /// <summary>The position in <see cref="Events"/> of an agent's last event, or -1.</summary>
    public int LastOf(int agent) => lastOfAgent[agent];

    /// <summary>
    /// Writes an agent's choices, the latest first and her initial one last, as far as they fit. Returns how many.
    /// </summary>
    public int LastChoices(int agent, Span<int> choices)
    {
        int count = 0;
        for (int e = lastOfAgent[agent]; e >= 0 && count < choices.Length; e = Events[e].Earlier)
            choices[count++] = Events[e].Choice;
        if (count < choices.Length)
            choices[count++] = initial[agent];
        return count;
    }

    /// <summary>How often an agent has chosen each alternative, her initial choice included.</summary>
    public ReadOnlySpan<int> TimesChosen(int agent, int alternatives)
    {
        if (timesChosen is null)
        {
            timesChosen = new int[initial.Length * alternatives];
            foreach ((int each, int choice) in initial.Index())
                timesChosen[each * alternatives + choice]++;
        }
        for (; counted < Events.Count; counted++)
            timesChosen[Events[counted].Agent * alternatives + Events[counted].Choice]++;
        return timesChosen.AsSpan(agent * alternatives, alternatives);
    }

    public void Log(double time, int agent, int choice)
    {
        Events.Add((time, agent, choice, lastOfAgent[agent]));
        (lastOfAgent[agent], Choices[agent]) = (Events.Count - 1, choice);
    }

    public TimedChoice[] Moves() => [.. Events.Select(logged => new TimedChoice(logged.Time, logged.Agent, logged.Choice))];

    /// <summary>The run as a survey would have seen it, in the same cells as some sightings in order of time.</summary>
    public TimedChoice[] AsSighted(int[] start, TimedChoice[] sightings)
    {
        (int[] choices, int next) = ([.. start], 0);
        return Array.ConvertAll(sightings, cell =>
        {
            CatchUp(choices, ref next, cell.Time);
            return cell with { Choice = choices[cell.Agent] };
        });
    }

    /// <summary>Replays the events from the next one up to a time onto a set of choices.</summary>
    public void CatchUp(int[] choices, ref int next, double time)
    {
        for (; next < Events.Count && Events[next].Time <= time; next++)
            choices[Events[next].Agent] = Events[next].Choice;
    }
}
