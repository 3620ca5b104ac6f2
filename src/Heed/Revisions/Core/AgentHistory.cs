using Heed.Data;

namespace Heed.Revisions;

/// <summary>
/// One agent's side of a log, as a numbered state at each of her events and, where the log makes waiting informative, at every
/// moment. It begins as her own choice; laying other agents' tracks over it refines the states.
/// </summary>
/// <param name="Window">Her part of the window.</param>
/// <param name="Times">The times of her events in the window.</param>
/// <param name="Choices">What she chose at each.</param>
/// <param name="States">The state just before each.</param>
/// <param name="Waiting">The state over time; null where every revision is logged.</param>
internal sealed record AgentHistory(Window Window, double[] Times, int[] Choices, int[] States, Track? Waiting)
{
    /// <summary>
    /// The stretches in which her world, and her past if that counts, is constant: a time in each, and how many of her events
    /// came
    /// before it.
    /// </summary>
    public (double Time, int Earlier)[] Epochs { get; private init; } = [];

    /// <summary>The history whose state is her epoch times the number of alternatives, plus her own current choice.</summary>
    public static AgentHistory Of(Community community, EventLog log, int agent, IRevisionSystem? system = null)
    {
        Window window = community.Timeline.Presence.Within(agent, log.Window);
        Revision[] own =
        [
            .. log.Of(agent).ToArray().Select(index => log.Events[index]).Where(revision => window.Contains(revision.Time)),
        ];
        List<double> epochs = [window.Start];
        while (system?.Changes.NextAfter(agent, epochs[^1]) is { } next && next <= window.End)
            epochs.Add(next);
        var history = new AgentHistory(
            window,
            Array.ConvertAll(own, revision => revision.Time),
            Array.ConvertAll(own, revision => revision.Choice),
            Array.ConvertAll(own, revision => revision.Previous),
            log.Observed == Observed.Revisions || window.Length <= 0 ? null : log.ChoicesOf(agent, community.Initial[agent])
        )
        {
            Epochs = [.. epochs.Select(time => (time, 0))],
        };
        // A track shows a change strictly after its time, and the world's changes hold at theirs.
        var track = new Track([.. epochs.Skip(1).Select(Math.BitDecrement)], [.. Enumerable.Range(0, epochs.Count)]);
        int alternatives = community.Alternatives.Count;
        history = epochs.Count == 1 ? history : history.With(track, (choice, epoch) => epoch * alternatives + choice);
        return system is { ReadsOwnPast: true }
            ? history.WithOwnPast(log.CountBefore(agent, window.Start), alternatives)
            : history;
    }

    /// <summary>The time spent in each state, stretch by stretch.</summary>
    public Track.Overlap Waits => Waiting!.Beside(Waiting, Window);

    public AgentHistory Renumbered(Converter<int, int> number) =>
        this with
        {
            States = Array.ConvertAll(States, number),
            Waiting = Waiting is null ? null : Waiting with { Values = Array.ConvertAll(Waiting.Values, number) },
        };

    /// <summary>The history whose state combines this one's with the other track's value, if given as at her events.</summary>
    public AgentHistory With(Track other, Func<int, int, int> combine, int[]? atEvents = null)
    {
        int[] states = atEvents is null ? other.At(Times) : [.. atEvents];
        for (int e = 0; e < states.Length; e++)
            states[e] = combine(States[e], states[e]);
        if (Waiting is null)
            return this with { States = states };
        Track.Builder? waiting = null;
        foreach ((int state, int value, double start, _) in Waiting.Beside(other, Window))
            (waiting ??= new Track.Builder(combine(state, value))).Set(start, combine(state, value));
        return this with { States = states, Waiting = waiting!.Build() };
    }

    /// <summary>The history in which each of her events begins a new epoch, given how many came before the window.</summary>
    private AgentHistory WithOwnPast(int before, int alternatives)
    {
        (var track, var numbers) = (new Track.Builder(before), new OrderedDictionary<(double, int), int>());
        foreach ((int e, double time) in Times.Index())
            track.Set(time, before + e + 1);
        int Refined(int state, int earlier)
        {
            (double, int) epoch = (Epochs[state / alternatives].Time, earlier);
            numbers.TryAdd(epoch, numbers.Count);
            return numbers[epoch] * alternatives + state % alternatives;
        }
        return With(track.Build(), Refined, [.. Enumerable.Range(before, Times.Length)]) with { Epochs = [.. numbers.Keys] };
    }
}
