using Heed.Data;

namespace Heed.Revisions;

/// <summary>Real or simulated choices, of a log or of snapshots, in the one form that the check of influence reads.</summary>
internal sealed class ChoiceRecord
{
    /// <summary>What an agent shows while she is absent, or has yet to be seen.</summary>
    public const int Nothing = -1;

    private readonly List<TimedChoice>[] byAgent;

    /// <summary>Takes moves in order of time. Without initial choices they are sightings.</summary>
    /// <param name="moves">The moves.</param>
    /// <param name="initial">The choices before a log's first move.</param>
    /// <param name="presence">Entries and exits.</param>
    /// <param name="memory">For how long a logged choice shows; infinite for as long as it stands.</param>
    public ChoiceRecord(TimedChoice[] moves, int[]? initial, Presence presence, double memory)
    {
        (Moves, Initial, byAgent) = (moves, initial, new List<TimedChoice>[presence.Enters.Length]);
        for (int agent = 0; agent < byAgent.Length; agent++)
            byAgent[agent] = [];
        foreach (TimedChoice move in moves)
            byAgent[move.Agent].Add(move);
        Shown = Show(presence, memory);
    }

    public TimedChoice[] Moves { get; }

    public int[]? Initial { get; }

    /// <summary>Each change of what an agent shows to others, in order. It holds strictly after its time.</summary>
    public TimedChoice[] Shown { get; }

    public List<TimedChoice> Of(int agent) => byAgent[agent];

    private TimedChoice[] Show(Presence presence, double memory)
    {
        (List<TimedChoice> shown, List<double> times) = ([], []);
        for (int agent = 0; agent < byAgent.Length; agent++)
        {
            // An entry, an exit and a sighting hold at their own time.
            (double exit, int last) = (Math.BitDecrement(presence.Exits[agent]), Nothing);
            void Add(double time, int choice)
            {
                if (choice == last || (time >= exit && choice != Nothing))
                    return;
                if (shown.Count > 0 && shown[^1].Agent == agent && shown[^1].Time >= time)
                    shown[^1] = shown[^1] with { Choice = last = choice };
                else
                    shown.Add(new TimedChoice(time, agent, last = choice));
            }

            if (Initial is not null)
                Add(Math.BitDecrement(presence.Enters[agent]), double.IsFinite(memory) ? 0 : Initial[agent]);
            List<TimedChoice> own = byAgent[agent];
            for (int i = 0; i < own.Count; i++)
            {
                Add(Initial is null ? Math.BitDecrement(own[i].Time) : own[i].Time, own[i].Choice);
                if (own[i].Time + memory < (i + 1 < own.Count ? own[i + 1].Time : double.PositiveInfinity))
                    Add(own[i].Time + memory, 0);
            }

            if (double.IsFinite(presence.Exits[agent]))
                Add(exit, Nothing);
        }

        foreach (TimedChoice move in shown)
            times.Add(move.Time);
        TimedChoice[] sorted = [.. shown];
        Array.Sort([.. times], sorted);
        return sorted;
    }
}
