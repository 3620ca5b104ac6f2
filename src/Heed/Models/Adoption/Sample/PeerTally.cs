using Heed.Data;

namespace Heed.Adoption;

/// <summary>A variable of a formula that counts the adopters among peers in one layer, or with AllLayers in all.</summary>
/// <param name="Slot">Where its value goes.</param>
/// <param name="Layer">The layer.</param>
/// <param name="IsShare">Whether it is divided by all the peers there.</param>
/// <param name="Mean">For peer_mean: what is averaged.</param>
internal sealed record PeerVariable(int Slot, int Layer, bool IsShare = false, PeerValue? Mean = null);

/// <summary>
/// Keeps tallies, which are all that a clock knows of its peers at one time. A tally holds the number of adopters in each layer
/// that the formula reads; their weights, if links have any; their sum of x for each peer_mean(x); and, unless links are plain,
/// the weights of all present peers in each layer.
/// </summary>
internal sealed class PeerTally
{
    private readonly Network network;
    private readonly LinkSpells? spells;
    private readonly int[] views;
    private readonly (int Slot, int View, bool IsShare)[] counts;
    private readonly (int Slot, int View, PeerValue Value)[] means;

    // Where each part of a tally begins. Without weights, the numbers serve as them.
    private readonly int weightsAt,
        meansAt,
        totalsAt;

    public PeerTally(Timeline timeline, PeerVariable[] variables)
    {
        (network, spells) = (timeline.Network, timeline.HasPlainPeers ? null : timeline.Spells);
        int[] layers = [.. variables.Select(variable => variable.Layer).Distinct().DefaultIfEmpty(LinkSpells.AllLayers)];
        views = Array.ConvertAll(layers, layer => spells?.ViewOf(Channels.Both, layer) ?? 0);
        counts =
        [
            .. from one in variables where one.Mean is null select (one.Slot, Array.IndexOf(layers, one.Layer), one.IsShare),
        ];
        means =
        [
            .. from one in variables where one.Mean is not null select (one.Slot, Array.IndexOf(layers, one.Layer), one.Mean),
        ];
        weightsAt = timeline.Links.IsWeighted ? views.Length : 0;
        meansAt = weightsAt + views.Length;
        totalsAt = meansAt + means.Length;
        Length = totalsAt + (spells is null ? 0 : views.Length);
        IsPlain =
            !timeline.Links.IsWeighted
            && !timeline.Links.IsDated
            && layers is [LinkSpells.AllLayers]
            && timeline.Presence.IsAlways;
    }

    public int Length { get; }

    /// <summary>Whether a rate depends on how many peers have adopted, and not on which. That number comes first.</summary>
    public bool CountsOnly => totalsAt == 1;

    /// <summary>Whether every pair of the network counts as 1, at all times.</summary>
    public bool IsPlain { get; }

    /// <summary>Whether someone who is ever the owner's peer counts as one at the clock's time.</summary>
    public bool Sways(AdoptionClock clock, int peer) =>
        spells is null || KindOf(clock, peer) is var kind and >= 0 && Counts(kind);

    /// <summary>The peers who count at the clock's time, in rising order.</summary>
    public int[] PeersAt(AdoptionClock clock)
    {
        if (spells is null)
            return [.. network.PeersOf(clock.Agent)];
        List<int> peers = [];
        foreach (LinkSpell spell in spells.Around(clock.Agent, clock.At))
        {
            if (spell.HoldsAt(clock.At) && Counts(spell.Kind))
                peers.Add(spell.Peer);
        }
        return [.. peers];
    }

    /// <summary>The tally while no peer has adopted.</summary>
    public double[] Empty(AdoptionClock clock)
    {
        var tally = new double[Length];
        Clear(clock, tally);
        return tally;
    }

    public void Clear(AdoptionClock clock, Span<double> tally)
    {
        tally.Clear();
        for (int view = 0; spells is not null && view < views.Length; view++)
            tally[totalsAt + view] = spells.Total(clock.Agent, views[view], clock.At).Weight;
    }

    /// <summary>Counts afresh the peers who have adopted the clock's option no later than a time.</summary>
    public void Recount(AdoptionClock clock, Span<double> tally, int[] options, double[] times, double by)
    {
        Clear(clock, tally);
        foreach (int peer in spells is null ? network.PeersOf(clock.Agent) : [])
        {
            if (options[peer] == clock.Option && times[peer] <= by)
                Count(clock, tally, peer);
        }
        foreach (LinkSpell spell in spells is null ? [] : spells.Around(clock.Agent, clock.At))
        {
            if (options[spell.Peer] == clock.Option && times[spell.Peer] <= by && spell.HoldsAt(clock.At))
                Add(clock, tally, spell.Peer, spell.Kind, 1);
        }
    }

    /// <summary>
    /// Counts a peer in, or with the sign -1 out again. One who does not count at the clock's time adds nothing.
    /// </summary>
    public void Count(AdoptionClock clock, Span<double> tally, int peer, int sign = 1)
    {
        if (spells is not null)
        {
            if (KindOf(clock, peer) is var kind and >= 0)
                Add(clock, tally, peer, kind, sign);
            return;
        }
        tally[0] += sign;
        for (int k = 0; k < means.Length; k++)
            tally[1 + k] += sign * means[k].Value.Of(peer, clock);
    }

    /// <summary>The tally of so many out of all her peers, each like the average one, given the tally of all.</summary>
    public double[] Scaled(double[] all, double count, int peers) =>
        count == peers ? all : [.. all.Select((sum, at) => at < totalsAt ? sum * count / peers : sum)];

    public void Load(int agent, ReadOnlySpan<double> tally, Span<double> variables)
    {
        // The number of adopters says when there are none: weights that were added and taken away leave a residue.
        foreach ((int slot, int view, bool isShare) in counts)
        {
            double value =
                tally[view] == 0 ? 0
                : !isShare ? tally[weightsAt + view]
                : tally[weightsAt + view] / (spells is null ? network.Degree(agent) : tally[totalsAt + view]);
            variables[slot] = weightsAt == 0 ? value : Tidied(value);
        }
        for (int k = 0; k < means.Length; k++)
        {
            double weight = tally[weightsAt + means[k].View];
            variables[means[k].Slot] = tally[means[k].View] == 0 || weight <= 0 ? 0 : tally[meansAt + k] / weight;
        }
    }

    // A threshold, as in I(peer_share >= 0.5), must not depend on the order in which weights were summed.
    private static double Tidied(double value) =>
        Math.Round(value * 1e9) / 1e9 is var round && Math.Abs(round - value) <= 1e-13 * value ? round : Math.Max(0, value);

    private void Add(AdoptionClock clock, Span<double> tally, int peer, int kind, int sign)
    {
        for (int view = 0; view < views.Length; view++)
        {
            if (spells!.Weight(kind, views[view]) is not (> 0 and var weight))
                continue;
            tally[view] += sign;
            if (weightsAt > 0)
                tally[weightsAt + view] += sign * weight;
            for (int k = 0; k < means.Length; k++)
                tally[meansAt + k] += means[k].View == view ? sign * weight * means[k].Value.Of(peer, clock) : 0;
        }
    }

    private bool Counts(int kind)
    {
        foreach (int view in views)
        {
            if (spells!.Weight(kind, view) > 0)
                return true;
        }
        return false;
    }

    /// <summary>The kind of the pair's spell at the clock's time, or -1.</summary>
    private int KindOf(AdoptionClock clock, int peer)
    {
        ReadOnlySpan<LinkSpell> around = spells!.Around(clock.Agent, clock.At);
        for (int low = 0, high = around.Length; low < high;)
        {
            int middle = (low + high) / 2;
            LinkSpell spell = around[middle];
            if (spell.Peer == peer && spell.HoldsAt(clock.At))
                return spell.Kind;
            (low, high) = spell.Peer < peer || spell.Peer == peer && spell.End <= clock.At ? (middle + 1, high) : (low, middle);
        }
        return -1;
    }
}
