using Heed.Data;

namespace Heed.Revisions;

/// <summary>
/// One agent's side of a log, as a numbered state at each of her events and, where the log makes waiting informative, at every
/// moment. It begins as her own choice; laying other agents' tracks over it refines the states.
/// </summary>
/// <param name="Window">The period of observation.</param>
/// <param name="Times">The times of her events in the window.</param>
/// <param name="Choices">What she chose at each.</param>
/// <param name="States">The state just before each.</param>
/// <param name="Waiting">The state over time; null where every revision is logged.</param>
internal sealed record AgentHistory(Window Window, double[] Times, int[] Choices, int[] States, Track? Waiting)
{
    /// <summary>The experience whose state is the agent's own current choice.</summary>
    public static AgentHistory Of(EventLog log, int agent, int initial)
    {
        Revision[] own =
        [
            .. log.Of(agent).ToArray().Select(index => log.Events[index]).Where(revision => log.Window.Contains(revision.Time)),
        ];
        return new AgentHistory(
            log.Window,
            Array.ConvertAll(own, revision => revision.Time),
            Array.ConvertAll(own, revision => revision.Choice),
            Array.ConvertAll(own, revision => revision.Previous),
            log.Observed == Observed.Revisions ? null : log.ChoicesOf(agent, initial)
        );
    }

    /// <summary>The time spent in each state, stretch by stretch.</summary>
    public Track.Overlap Waits => Waiting!.Beside(Waiting, Window);

    public AgentHistory Renumbered(Converter<int, int> number) =>
        this with
        {
            States = Array.ConvertAll(States, number),
            Waiting = Waiting is null ? null : Waiting with { Values = Array.ConvertAll(Waiting.Values, number) },
        };

    /// <summary>The experience whose state combines this one's with the other track's value.</summary>
    public AgentHistory With(Track other, Func<int, int, int> combine)
    {
        int[] states = other.At(Times);
        for (int e = 0; e < states.Length; e++)
            states[e] = combine(States[e], states[e]);
        if (Waiting is null)
            return this with { States = states };
        Track.Builder? waiting = null;
        foreach ((int state, int value, double start, _) in Waiting.Beside(other, Window))
            (waiting ??= new Track.Builder(combine(state, value))).Set(start, combine(state, value));
        return this with { States = states, Waiting = waiting!.Build() };
    }
}
