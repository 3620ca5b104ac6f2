using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// Walks through the log as one agent lived it, keeping her <see cref="AgentState"/> up to date. It reads only her own and her
/// peers' events, so agents can be replayed in any order. What a peer does at time t shows strictly after t.
/// </summary>
internal sealed class LogReplay
{
    private readonly Community community;
    private readonly EventLog log;
    private readonly Window window;
    private readonly PeerCounts[] allCounts;
    private readonly Memory[] memories;
    private readonly Channels[] channelsOfPeer;
    private readonly List<int> timeline = [];
    private readonly List<Revision> seenEvents = [];
    private double now;

    public LogReplay(PeersSystem system, EventLog log, Window window)
    {
        (community, this.log, this.window) = (system.Community, log, window);
        View = new AgentState(system);
        Changed = new bool[community.Alternatives.Count];
        channelsOfPeer = new Channels[community.Agents.Count];
        allCounts = [.. new[] { View.Attention, View.Utility }.OfType<PeerCounts>()];
        memories = [.. allCounts.SelectMany(MemoriesOf)];
    }

    public AgentState View { get; }

    /// <summary>Which alternatives' variables have changed. A reader that caches them clears these marks.</summary>
    public bool[] Changed { get; }

    /// <summary>Replays one agent.</summary>
    /// <param name="agent">The agent.</param>
    /// <param name="wait">Gets the length of each stretch of the window in which her state stays the same.</param>
    /// <param name="choose">Gets the position of each of her events in the window, while the state is as before it.</param>
    public void Run(int agent, Action<double>? wait, Action<int> choose)
    {
        ReadOnlySpan<int> seen = Begin(agent);
        ReadOnlySpan<Revision> events = CollectionsMarshal.AsSpan(seenEvents);
        for (int first = 0, last; first < seen.Length && events[first].Time <= window.End; first = last)
        {
            double time = events[first].Time;
            AdvanceTo(time, seen[..first], wait);
            for (last = first; last < seen.Length && events[last].Time == time; last++)
            {
                if (events[last].Agent != agent)
                    continue;
                if (time >= window.Start)
                    choose(seen[last]);
                int choice = events[last].Choice;
                if (choice != View.Current)
                    (Changed[View.Current], Changed[choice], View.Current) = (true, true, choice);
            }
            foreach (ref readonly Revision revision in events[first..last])
                Notice(revision);
        }
        AdvanceTo(window.End, seen, wait);
        foreach (int peer in community.Network.PeersOf(agent))
            channelsOfPeer[peer] = Channels.None;
    }

    private IEnumerable<Memory> MemoriesOf(PeerCounts counts)
    {
        if (counts.Equation.UsesLatest)
        {
            double[] nextTimes = log.NextTimes;
            yield return new Memory(counts, PeerCounts.Latest, index => nextTimes[index]);
        }
        foreach ((int position, (double span, _)) in counts.Equation.Recent.Index())
            yield return new Memory(counts, PeerCounts.FirstRecent + position, index => log.Events[index].RecentUntil(span));
    }

    private ReadOnlySpan<int> Begin(int agent)
    {
        View.Begin(agent, community.Initial);
        Array.Fill(Changed, true);
        now = window.Start;
        foreach (Memory memory in memories)
            memory.Oldest = 0;
        timeline.Clear();
        timeline.AddRange(log.Of(agent));
        ReadOnlySpan<int> peers = community.Network.PeersOf(agent);
        for (int link = 0; link < peers.Length; link++)
        {
            channelsOfPeer[peers[link]] = community.Network.ChannelsOf(agent)[link];
            timeline.AddRange(log.Of(peers[link]));
        }
        timeline.Sort();

        // The events lie scattered over a large log. Fetched in one tight loop, their cache misses overlap.
        CollectionsMarshal.SetCount(seenEvents, timeline.Count);
        Span<Revision> gathered = CollectionsMarshal.AsSpan(seenEvents);
        for (int i = 0; i < gathered.Length; i++)
            gathered[i] = log.Events[timeline[i]];
        return CollectionsMarshal.AsSpan(timeline);
    }

    private bool Reaches(in Revision revision, PeerCounts counts) =>
        (channelsOfPeer[revision.Agent] & counts.Equation.Channel) != 0;

    private void Notice(in Revision revision)
    {
        foreach (PeerCounts counts in allCounts)
        {
            if (revision.Choice == revision.Previous || !Reaches(revision, counts))
                continue;
            Shift(counts, PeerCounts.On, revision.Previous, -1);
            Shift(counts, PeerCounts.On, revision.Choice, 1);
        }
        foreach (Memory memory in memories)
        {
            if (Reaches(revision, memory.Counts))
                Shift(memory.Counts, memory.Kind, revision.Choice, 1);
        }
    }

    /// <summary>Lets time pass, forgetting each noticed event as it expires.</summary>
    private void AdvanceTo(double time, ReadOnlySpan<int> noticed, Action<double>? wait)
    {
        while (true)
        {
            (Memory? soonest, double until) = (null, time);
            foreach (Memory memory in memories)
            {
                if (memory.Oldest < noticed.Length && memory.Expiry(noticed[memory.Oldest]) is var expiry && expiry < until)
                    (soonest, until) = (memory, expiry);
            }
            if (until > now)
            {
                wait?.Invoke(until - now);
                now = until;
            }
            if (soonest is null)
                return;
            Revision forgotten = seenEvents[soonest.Oldest++];
            if (Reaches(forgotten, soonest.Counts))
                Shift(soonest.Counts, soonest.Kind, forgotten.Choice, -1);
        }
    }

    private void Shift(PeerCounts counts, int kind, int alternative, int change)
    {
        counts.Tally(kind, alternative) += change;
        Changed[alternative] = true;
    }

    /// <summary>A tally in which each event counts until its expiry, that moment included.</summary>
    private sealed record Memory(PeerCounts Counts, int Kind, Func<int, double> Expiry)
    {
        /// <summary>The position in the timeline of the first event not yet forgotten.</summary>
        public int Oldest { get; set; }
    }
}
