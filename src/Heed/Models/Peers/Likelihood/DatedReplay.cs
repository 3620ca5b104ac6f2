using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// The replay of a world that changes, of links that differ, and of past choices that count by their order. Her state is taken
/// afresh wherever it is needed.
/// </summary>
internal sealed class DatedReplay : ILogReplay
{
    private readonly EventLog log;
    private readonly LogWalk walk;
    private readonly int[] initial;
    private readonly PeerCounts[] withLastChoices;

    // Each tally of history, with the last moment at which it counts the event at a position.
    private readonly (PeerCounts Counts, int Kind, Func<int, double> Expiry)[] memories;

    public DatedReplay(PeersSystem system, EventLog log, Window window)
    {
        (this.log, View, Changed) = (log, new AgentState(system), new bool[system.Community.Alternatives.Count]);
        PeerCounts[] all = [.. new[] { View.Attention, View.Utility }.OfType<PeerCounts>()];
        (initial, memories) = (system.Community.Initial, [.. all.SelectMany(MemoriesOf)]);
        withLastChoices = Array.FindAll(all, counts => counts.Equation.PeersLast.Count > 0);
        walk = new LogWalk(system, log, window)
        {
            Memories = [.. memories.Select(memory => memory.Expiry)],
            LongestMemory = system.RecentSpans.DefaultIfEmpty().Max(),
        };
    }

    public AgentState View { get; }

    public bool[] Changed { get; }

    public void Run(int agent, Action<double, double>? wait, Action<int>? choose)
    {
        int known = 0;
        View.Past?.Begin(initial[agent]);
        void Wait(double from, double to)
        {
            for (ReadOnlySpan<int> own = log.Of(agent); known < own.Length && log.Events[own[known]].Time <= from; known++)
                View.Past?.Add(log.Events[own[known]].Choice);
            Look(agent, from, to);
            wait(from, to);
        }
        void Choose(int position)
        {
            for (ReadOnlySpan<int> own = log.Of(agent); own[known] < position; known++)
                View.Past?.Add(log.Events[own[known]].Choice);
            Look(agent, log.Events[position].Time, log.Events[position].Time);
            choose(position);
        }
        walk.Run(agent, wait is null ? null : Wait, choose is null ? null : Choose);
    }

    private IEnumerable<(PeerCounts, int, Func<int, double>)> MemoriesOf(PeerCounts counts)
    {
        if (counts.Equation.UsesLatest)
        {
            double[] nextTimes = log.NextTimes;
            yield return (counts, PeerCounts.Latest, position => nextTimes[position]);
        }
        foreach ((int number, (double span, _)) in counts.Equation.Recent.Index())
            yield return (counts, PeerCounts.FirstRecent + number, position => log.Events[position].RecentUntil(span));
    }

    /// <summary>Takes the world as it is at one time, with the events that are remembered until another.</summary>
    private void Look(int agent, double time, double until)
    {
        View.Turn(agent, walk.Choices, time);
        Array.Fill(Changed, true);
        foreach ((PeerCounts counts, int kind, Func<int, double> expiry) in memories)
            Recall(counts, kind, expiry, until);
        foreach (PeerCounts counts in withLastChoices)
            RecallLastChoices(counts);
    }

    private void RecallLastChoices(PeerCounts counts) =>
        counts.ForEachPeer((peer, weight) =>
        {
            ReadOnlySpan<int> seen = walk.Seen(peer);
            for (int k = 0; k < counts.Equation.PeersLast.Count; k++)
            {
                for (int i = Math.Max(-1, seen.Length - counts.Equation.PeersLast[k].Length); i < seen.Length; i++)
                    counts.Tally(counts.FirstLast + k, i < 0 ? initial[peer] : log.Events[seen[i]].Choice) += weight;
            }
        });

    private void Recall(PeerCounts counts, int kind, Func<int, double> expiry, double until) =>
        counts.ForEachPeer((peer, weight) =>
        {
            ReadOnlySpan<int> seen = walk.Seen(peer);
            for (int i = seen.Length - 1; i >= 0 && expiry(seen[i]) >= until; i--)
                counts.Tally(kind, log.Events[seen[i]].Choice) += weight;
        });
}
