using System.Runtime.InteropServices;
using Heed.Data;

namespace Heed.Revisions;

/// <summary>
/// Walks through a log as one agent lived it, while she is present. It keeps her own and her peers' choices up to date, and cuts
/// her waits wherever they or her world change. One walk serves many agents in turn, on one thread.
/// </summary>
internal sealed class LogWalk(IRevisionSystem system, EventLog log, Window window) : ISpellReader
{
    private readonly Community community = system.Community;
    private readonly List<int> positions = [];
    private readonly List<Revision> events = [];
    private readonly List<double> times = [];
    private readonly List<double> expiries = [];
    private Action<double, double>? wait;
    private Action<int>? choose;
    private int agent;
    private int lapsed;
    private int lastNoticed;
    private double nextChange;

    /// <summary>Her own and her present peers' choices, as they were just before each call.</summary>
    public int[] Choices { get; } = new int[system.Community.Agents.Count];

    /// <summary>For each way in which the model remembers events: the last moment of the one at a position.</summary>
    public IReadOnlyList<Func<int, double>> Memories { get; init; } = [];

    /// <summary>The longest that any event but a peer's last is remembered.</summary>
    public double LongestMemory { get; init; }

    double ISpellReader.NextLapse => Math.Min(nextChange, lapsed < expiries.Count ? expiries[lapsed] : double.PositiveInfinity);

    /// <summary>Walks as one agent.</summary>
    /// <param name="next">The agent.</param>
    /// <param name="onWait">Gets the start and the end of each spell in which nothing that she sees changes.</param>
    /// <param name="onChoice">Gets the position of each of her events in the window.</param>
    public void Run(int next, Action<double, double>? onWait, Action<int>? onChoice)
    {
        Window own = community.Timeline.Presence.Within(next, window);
        if (own.Length < 0)
            return;
        (agent, wait, choose, lapsed, lastNoticed) = (next, onWait, onChoice, 0, -1);
        Gather(own);
        nextChange = wait is null ? double.PositiveInfinity : system.Changes.NextAfter(agent, own.Start);
        expiries.Clear();
        foreach (Func<int, double> expiry in wait is null ? [] : Memories)
            expiries.AddRange(positions.Where(position => log.Events[position].Agent != agent).Select(expiry));
        expiries.Sort();
        SpellBuilder.Walk(CollectionsMarshal.AsSpan(times), own.Start, own.End, this);
    }

    /// <summary>The positions of a present peer's events so far, in order.</summary>
    public ReadOnlySpan<int> Seen(int peer)
    {
        int found = log.Of(peer).BinarySearch(lastNoticed);
        return log.Of(peer)[..(found < 0 ? ~found : found + 1)];
    }

    void ISpellReader.Lapse()
    {
        if (lapsed < expiries.Count && expiries[lapsed] <= nextChange)
            lapsed++;
        else
            nextChange = system.Changes.NextAfter(agent, nextChange);
    }

    void ISpellReader.Wait(double from, double to) => wait?.Invoke(from, to);

    void ISpellReader.Meet(int change, bool isInWindow)
    {
        if (events[change].Agent != agent)
            return;
        if (isInWindow)
            choose?.Invoke(positions[change]);
        Choices[agent] = events[change].Choice;
    }

    void ISpellReader.Notice(int change) =>
        (Choices[events[change].Agent], lastNoticed) = (events[change].Choice, positions[change]);

    private void Gather(Window own)
    {
        positions.Clear();
        positions.AddRange(log.Of(agent));
        Choices[agent] = community.Initial[agent];
        if (community.Timeline.HasPlainPeers)
        {
            foreach (int peer in community.Network.PeersOf(agent))
            {
                Choices[peer] = community.Initial[peer];
                positions.AddRange(log.Of(peer));
            }
        }
        else
        {
            GatherDuringLinks(own);
        }
        positions.Sort();

        // The events lie scattered over a large log. Fetched in one tight loop, their cache misses overlap.
        CollectionsMarshal.SetCount(events, positions.Count);
        Span<Revision> gathered = CollectionsMarshal.AsSpan(events);
        for (int i = 0; i < gathered.Length; i++)
            gathered[i] = log.Events[positions[i]];
        times.Clear();
        foreach (ref Revision revision in gathered)
            times.Add(revision.Time);
    }

    // Of a peer's events before a link, only those still remembered and the last matter.
    private void GatherDuringLinks(Window own)
    {
        (int peer, int taken) = (-1, 0);
        foreach (LinkSpell spell in community.Timeline.Spells.Of(agent))
        {
            if (spell.Start > own.End || spell.End <= own.Start)
                continue;
            if (spell.Peer != peer)
                (peer, taken, Choices[spell.Peer]) = (spell.Peer, 0, community.Initial[spell.Peer]);
            int first = Math.Max(taken, log.CountBefore(peer, Math.Max(spell.Start, own.Start) - LongestMemory) - 1);
            taken = Math.Max(first, log.CountBefore(peer, spell.End));
            positions.AddRange(log.Of(peer)[first..taken]);
        }
    }
}
