using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>The replay of a world that stands still and whose links all count as 1. Each event moves a tally by one.</summary>
internal sealed class LogReplay : ILogReplay, ISpellReader
{
    private readonly Community community;
    private readonly EventLog log;
    private readonly Window window;
    private readonly PeerCounts[] allCounts;
    private readonly Memory[] memories;
    private readonly Channels[] channelsOfPeer;
    private readonly List<int> timeline = [];
    private readonly List<Revision> seenEvents = [];
    private readonly List<double> times = [];
    private Action<double, double>? wait;
    private Action<int>? choose;
    private int noticed;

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

    public bool[] Changed { get; }

    public void Run(int agent, Action<double, double>? wait, Action<int>? choose)
    {
        (this.wait, this.choose) = (wait, choose);
        Begin(agent);
        SpellBuilder.Walk(CollectionsMarshal.AsSpan(times), window.Start, window.End, this);
        foreach (int peer in community.Network.PeersOf(agent))
            channelsOfPeer[peer] = Channels.None;
    }

    double ISpellReader.NextLapse => Soonest().Until;

    void ISpellReader.Lapse()
    {
        Memory memory = Soonest().Memory!;
        Revision forgotten = seenEvents[memory.Oldest++];
        if (Reaches(forgotten, memory.Counts))
            Shift(memory.Counts, memory.Kind, forgotten.Choice, -1);
    }

    void ISpellReader.Wait(double from, double to) => wait?.Invoke(from, to);

    void ISpellReader.Meet(int change, bool isInWindow)
    {
        if (seenEvents[change].Agent != View.Agent)
            return;
        if (isInWindow)
            choose?.Invoke(timeline[change]);
        int choice = seenEvents[change].Choice;
        if (choice != View.Current)
            (Changed[View.Current], Changed[choice], View.Current) = (true, true, choice);
    }

    void ISpellReader.Notice(int change)
    {
        noticed = change + 1;
        Notice(seenEvents[change]);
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

    private void Begin(int agent)
    {
        View.Begin(agent, community.Initial, window.Start);
        Array.Fill(Changed, true);
        noticed = 0;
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
        times.Clear();
        foreach (ref Revision revision in gathered)
            times.Add(revision.Time);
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

    /// <summary>The memory whose oldest event expires first.</summary>
    private (Memory? Memory, double Until) Soonest()
    {
        (Memory? soonest, double until) = (null, double.PositiveInfinity);
        foreach (Memory memory in memories)
        {
            if (memory.Oldest < noticed && memory.Expiry(timeline[memory.Oldest]) is var expiry && expiry < until)
                (soonest, until) = (memory, expiry);
        }
        return (soonest, until);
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
