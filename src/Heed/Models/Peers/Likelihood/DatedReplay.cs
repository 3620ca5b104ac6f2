using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>The replay of a world that changes, or whose links differ. Her state is taken afresh wherever it is needed.</summary>
internal sealed class DatedReplay : ILogReplay
{
    private readonly EventLog log;
    private readonly LogWalk walk;

    // Each tally of history, with the last moment at which it counts the event at a position.
    private readonly (PeerCounts Counts, int Kind, Func<int, double> Expiry)[] memories;

    public DatedReplay(PeersSystem system, EventLog log, Window window)
    {
        (this.log, View, Changed) = (log, new AgentState(system), new bool[system.Community.Alternatives.Count]);
        memories = [.. new[] { View.Attention, View.Utility }.OfType<PeerCounts>().SelectMany(MemoriesOf)];
        walk = new LogWalk(system, log, window)
        {
            Memories = [.. memories.Select(memory => memory.Expiry)],
            LongestMemory = system.Equations.SelectMany(one => one.Recent).Select(recent => recent.Span).DefaultIfEmpty().Max(),
        };
    }

    public AgentState View { get; }

    public bool[] Changed { get; }

    public void Run(int agent, Action<double, double>? wait, Action<int>? choose)
    {
        void Wait(double from, double to)
        {
            Look(agent, from, to);
            wait(from, to);
        }
        void Choose(int position)
        {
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
        View.Begin(agent, walk.Choices, time);
        Array.Fill(Changed, true);
        foreach ((PeerCounts counts, int kind, Func<int, double> expiry) in memories)
            Recall(counts, kind, expiry, until);
    }

    private void Recall(PeerCounts counts, int kind, Func<int, double> expiry, double until) =>
        counts.ForEachPeer((peer, weight) =>
        {
            ReadOnlySpan<int> seen = walk.Seen(peer);
            for (int i = seen.Length - 1; i >= 0 && expiry(seen[i]) >= until; i--)
                counts.Tally(kind, log.Events[seen[i]].Choice) += weight;
        });
}
