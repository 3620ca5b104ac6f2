using System.Runtime.InteropServices;
using Heed.Numerics;

namespace Heed.Data;

/// <summary>A stretch of time in which a peer is present and her links to the agent stay the same.</summary>
/// <param name="Peer">The peer.</param>
/// <param name="Kind">Stands for her weights. Peers of one kind are interchangeable.</param>
/// <param name="Start">The first moment.</param>
/// <param name="End">The first moment after it.</param>
internal readonly record struct LinkSpell(int Peer, int Kind, double Start, double End)
{
    public bool HoldsAt(double time) => Start <= time && time < End;
}

/// <summary>
/// Who counts as each agent's peer, when, and how much. A view is one way to count: through a channel, and in one layer or in
/// all. The spells of one pair never overlap.
/// </summary>
internal sealed class LinkSpells
{
    /// <summary>The layer that stands for all of them.</summary>
    public const int AllLayers = -1;

    private const int FewestChangesPerPage = 8;

    private readonly int viewsPerChannel;
    private readonly LinkSpell[][] spells;
    private readonly double[] weights;

    // An agent with many changes has her spells on pages by time, so that a look-up costs her degree and not her history.
    private readonly (double[] Starts, LinkSpell[][] Spells)?[] pages;

    public LinkSpells(LinkTable links, Presence presence)
    {
        viewsPerChannel = 1 + (links.Layers?.Count ?? 0);
        var kinds = new TupleIndex(Views);
        ILookup<int, DatedLink> byAgent = links.Rows.ToLookup(row => row.Edge.Agent);
        spells = new LinkSpell[links.Network.Agents][];
        for (int agent = 0; agent < spells.Length; agent++)
        {
            List<LinkSpell> own = [];
            foreach (IGrouping<int, DatedLink> pair in byAgent[agent].GroupBy(row => row.Edge.Peer).OrderBy(pair => pair.Key))
                AddPair(own, [.. pair], presence, links.IsWeighted, kinds);
            spells[agent] = [.. own];
        }
        weights = new double[kinds.Count * Views];
        for (int kind = 0; kind < kinds.Count; kind++)
            MemoryMarshal.Cast<long, double>(kinds[kind]).CopyTo(weights.AsSpan(kind * Views));
        pages = Array.ConvertAll(spells, Paged);
    }

    private int Views => (int)Channels.Both * viewsPerChannel;

    /// <summary>The view of the links that carry a channel, or with <see cref="Channels.Both"/> either.</summary>
    public int ViewOf(Channels channel, int layer = AllLayers) => ((int)channel - 1) * viewsPerChannel + layer + 1;

    public double Weight(int kind, int view) => weights[kind * Views + view];

    /// <summary>All of an agent's spells, by peer and then by time.</summary>
    public ReadOnlySpan<LinkSpell> Of(int agent) => spells[agent];

    /// <summary>An agent's spells that hold at a time, by peer, among a few that do not.</summary>
    public ReadOnlySpan<LinkSpell> Around(int agent, double time) =>
        pages[agent] is var (starts, paged) ? paged[SortedTimes.CountUpTo(starts, time)] : spells[agent];

    /// <summary>The number of peers who count in a view at a time, and the sum of their weights.</summary>
    public (int Peers, double Weight) Total(int agent, int view, double time)
    {
        (int peers, double sum) = (0, 0);
        foreach (LinkSpell spell in Around(agent, time))
        {
            if (spell.HoldsAt(time) && Weight(spell.Kind, view) is > 0 and var weight)
                (peers, sum) = (peers + 1, sum + weight);
        }
        return (peers, sum);
    }

    private static (double[], LinkSpell[][])? Paged(LinkSpell[] own)
    {
        if (
            own.Length <= 2 * FewestChangesPerPage
            || own.All(spell => double.IsInfinity(spell.Start) && double.IsInfinity(spell.End))
        )
            return null;
        var changes = own.Index()
            .SelectMany(one =>
                new[] { (Time: one.Item.Start, Opens: true, one.Index), (Time: one.Item.End, Opens: false, one.Index) }
            )
            .GroupBy(change => change.Time)
            .OrderBy(moment => moment.Key);
        (List<double> starts, List<LinkSpell[]> paged, HashSet<int> open, HashSet<int> page) = ([], [], [], []);
        int since = 0;
        foreach (var moment in changes.Where(moment => moment.Key < double.PositiveInfinity))
        {
            open.ExceptWith(moment.Where(change => !change.Opens).Select(change => change.Index));
            int[] opened = [.. moment.Where(change => change.Opens).Select(change => change.Index)];
            if (double.IsFinite(moment.Key) && (since += moment.Count()) > Math.Max(FewestChangesPerPage, open.Count))
            {
                starts.Add(moment.Key);
                paged.Add([.. page.Order().Select(index => own[index])]);
                (page, since) = ([.. open], 0);
            }
            open.UnionWith(opened);
            page.UnionWith(opened);
        }
        return ([.. starts], [.. paged, [.. page.Order().Select(index => own[index])]]);
    }

    private void AddPair(List<LinkSpell> own, DatedLink[] rows, Presence presence, bool isWeighted, TupleIndex kinds)
    {
        int peer = rows[0].Edge.Peer;
        Array.Sort(rows, (a, b) => (a.Start, a.Layer, a.Weight).CompareTo((b.Start, b.Layer, b.Weight)));
        double[] times = [.. rows.SelectMany(row => new[] { row.Start, row.End }).Distinct().Order()];
        var byView = new double[Views];
        List<DatedLink> open = [];
        for (int i = 0, next = 0; i + 1 < times.Length; i++)
        {
            for (; next < rows.Length && rows[next].Start <= times[i]; next++)
                open.Add(rows[next]);
            open.RemoveAll(row => row.End <= times[i]);
            (double start, double end) = (
                Math.Max(times[i], presence.Enters[peer]),
                Math.Min(times[i + 1], presence.Exits[peer])
            );
            if (open.Count == 0 || start >= end)
                continue;
            Weigh(open, isWeighted, byView);
            int kind = kinds.Intern(MemoryMarshal.Cast<double, long>(byView));
            if (own is [.., var last] && (last.Peer, last.Kind, last.End) == (peer, kind, start))
                own[^1] = last with { End = end };
            else
                own.Add(new LinkSpell(peer, kind, start, end));
        }
    }

    // An unweighted pair counts once however many rows it has, and a weighted one with their sum.
    private void Weigh(List<DatedLink> rows, bool isWeighted, double[] byView)
    {
        Array.Clear(byView);
        foreach (DatedLink row in rows)
        {
            for (Channels channel = Channels.Attention; channel <= Channels.Both; channel++)
            {
                if ((row.Edge.Channels & channel) == 0)
                    continue;
                foreach (int layer in viewsPerChannel > 1 ? [AllLayers, row.Layer] : (ReadOnlySpan<int>)[AllLayers])
                    byView[ViewOf(channel, layer)] = isWeighted ? byView[ViewOf(channel, layer)] + row.Weight : 1;
            }
        }
    }
}
