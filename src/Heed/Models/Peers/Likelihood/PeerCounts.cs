using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// What one agent sees through one equation: the weight of her peers by alternative, and from it the formula's variables.
/// Whoever follows the peers keeps the tallies up to date. One count serves many agents in turn, on one thread.
/// </summary>
internal sealed class PeerCounts
{
    /// <summary>The tally of peers who are on each alternative.</summary>
    public const int On = 0;

    /// <summary>The tally of peers' choices at the last time in the log.</summary>
    public const int Latest = 1;

    /// <summary>The tally for the first recent(span); the others follow, then each peers_last, and then the layers.</summary>
    public const int FirstRecent = 2;

    private readonly PeerEquation equation;
    private readonly int alternatives;
    private readonly int firstLayer;
    private readonly double[] tallies;
    private readonly double[] layerTotals;
    private readonly double[] variables;
    private readonly int[] lastOfPeer;
    private readonly OwnPast? past;
    private readonly bool readsOwn;
    private readonly bool readsTime;
    private readonly bool hasFewStates;

    // Null where the network says all.
    private readonly LinkSpells? spells;
    private (int Agent, int Epoch) loaded = (-1, 0);
    private int agent;
    private double time;

    public PeerCounts(PeerEquation equation, OwnPast? past)
    {
        Timeline timeline = equation.Community.Timeline;
        (this.equation, alternatives) = (equation, equation.Community.Alternatives.Count);
        (this.past, readsOwn, FirstLast) = (past, equation.OwnChoices.AreUsed, FirstRecent + equation.Recent.Count);
        firstLayer = FirstLast + equation.PeersLast.Count;
        tallies = new double[(firstLayer + equation.Layered.Count) * alternatives];
        (layerTotals, variables) = (new double[equation.Layered.Count], new double[equation.Slots]);
        lastOfPeer = new int[equation.PeersLast.Select(one => one.Length).DefaultIfEmpty().Max()];
        (spells, readsTime) = (timeline.HasPlainPeers ? null : timeline.Spells, equation.Time.AreUsed);
        hasFewStates = firstLayer + equation.Layered.Count == FirstRecent && !readsOwn && !timeline.Links.IsWeighted;
    }

    public PeerEquation Equation => equation;

    /// <summary>The tally for the first peers_last(length).</summary>
    public int FirstLast { get; }

    /// <summary>The weight of all the peers whom the tallies count.</summary>
    public double Degree { get; set; }

    /// <summary>Rises whenever the agent or her world changes, and with them what a <see cref="State"/> stands for.</summary>
    public long Version { get; private set; }

    public int States => hasFewStates ? 4 * alternatives * (equation.Network.LargestDegree + 1) : 0;

    /// <summary>Turns to an agent at a time in one of her epochs, with her peers on the given choices and no history.</summary>
    public void Begin(int next, int[] choices, double now, int epoch)
    {
        (agent, time) = (next, now);
        Array.Clear(tallies);
        if (spells is null)
        {
            ReadOnlySpan<int> peers = equation.Network.PeersOf(next);
            Degree = peers.Length;
            foreach (int peer in peers)
                tallies[choices[peer]]++;
        }
        else
        {
            Weigh(spells, choices);
        }
        if (loaded == (agent, epoch))
            return;
        (variables[equation.Agent.Slot], loaded, Version) = (agent, (agent, epoch), Version + 1);
        if (!equation.Covariates.IsEmpty)
            equation.Covariates.Load(equation.Community.Agents.Rows[agent], variables);
        equation.Effects.Load(agent, variables);
        if (readsTime)
            equation.Time.Load(agent, time, variables);
    }

    /// <summary>Hands each of her present peers, with that peer's weight, to whoever tallies history.</summary>
    public void ForEachPeer(Action<int, double> count)
    {
        foreach (int peer in spells is null ? equation.Network.PeersOf(agent) : [])
            count(peer, 1);
        foreach (LinkSpell spell in spells is null ? [] : spells.Around(agent, time))
        {
            if (spell.HoldsAt(time) && spells!.Weight(spell.Kind, spells.ViewOf(equation.Channel)) is > 0 and var weight)
                count(spell.Peer, weight);
        }
    }

    /// <summary>Tallies what her peers did earlier. All of the history lies before the time that she was turned to.</summary>
    public void Recall(History history)
    {
        if (!equation.UsesLatest && firstLayer == FirstRecent)
            return;
        List<(double Time, int Agent, int Choice, int Earlier)> events = history.Events;
        ForEachPeer((peer, weight) =>
        {
            for (int e = history.LastOf(peer); e >= 0 && events[e].Time == events[^1].Time; e = events[e].Earlier)
                Tally(Latest, events[e].Choice) += weight;
            for (int k = 0; k < equation.Recent.Count; k++)
            {
                double span = equation.Recent[k].Span;
                for (int e = history.LastOf(peer); e >= 0 && Revision.RecentUntil(events[e].Time, span) >= time;)
                {
                    Tally(FirstRecent + k, events[e].Choice) += weight;
                    e = events[e].Earlier;
                }
            }
            for (int k = 0; k < equation.PeersLast.Count; k++)
            {
                Span<int> last = lastOfPeer.AsSpan(0, equation.PeersLast[k].Length);
                foreach (int choice in last[..history.LastChoices(peer, last)])
                    Tally(FirstLast + k, choice) += weight;
            }
        });
    }

    /// <summary>Reads the agents' data only to bring them into the cache. <see cref="Begin"/> must follow.</summary>
    public void Preload(ReadOnlySpan<int> agents)
    {
        loaded = (-1, 0);
        foreach (int next in agents)
        {
            if (equation.Network.PeersOf(next) is [var first, .., var last])
                Degree += first + last;
            equation.Covariates.Load(equation.Community.Agents.Rows[next], variables);
        }
    }

    public void CountAllAsRecent()
    {
        for (int kind = Latest; kind < firstLayer; kind++)
            Array.Copy(tallies, 0, tallies, kind * alternatives, alternatives);
    }

    public ref double Tally(int kind, int alternative) => ref tallies[kind * alternatives + alternative];

    /// <summary>A number below <see cref="States"/> that fixes the variables; -1 where they are too many.</summary>
    public int State(int alternative, int current) =>
        hasFewStates
            ? (((int)tallies[alternative] * alternatives + alternative) * 2 + (alternative == current ? 1 : 0)) * 2
                + (Tally(Latest, alternative) > 0 ? 1 : 0)
            : -1;

    /// <summary>The formula's variables for a non-default alternative. The array is reused by the next call.</summary>
    public double[] Variables(int alternative, int current)
    {
        static double Share(double part, double whole) => part == 0 ? 0 : part / whole;
        variables[equation.Alternative.Slot] = alternative - 1;
        variables[equation.Peers.Slot] = tallies[alternative];
        variables[equation.PeerShare.Slot] = Share(tallies[alternative], Degree);
        variables[equation.Current.Slot] = alternative == current ? 1 : 0;
        variables[equation.Latest.Slot] = Tally(Latest, alternative) > 0 ? 1 : 0;
        for (int span = 0; span < equation.Recent.Count; span++)
            variables[equation.Recent[span].Slot] = Tally(FirstRecent + span, alternative);
        for (int k = 0; k < equation.PeersLast.Count; k++)
            variables[equation.PeersLast[k].Slot] = Tally(FirstLast + k, alternative);
        if (readsOwn)
            equation.OwnChoices.Load(past, alternative, current, variables);
        for (int k = 0; k < layerTotals.Length; k++)
        {
            double weight = Tally(firstLayer + k, alternative);
            variables[equation.Layered[k].Slot] = equation.Layered[k].IsShare ? Share(weight, layerTotals[k]) : weight;
        }
        if (readsTime)
            equation.Time.Load(agent, alternative, time, variables);
        return variables;
    }

    public double Index(int alternative, int current, double[] parameters)
    {
        double index = equation.Design.Index(Variables(alternative, current), parameters.AsSpan(equation.FirstParameter));
        return double.IsFinite(index) ? index : throw NotFinite();
    }

    /// <summary>The error for the variables last computed.</summary>
    public InputException NotFinite() =>
        equation.Design.NotFinite(
            variables,
            equation.Community.NameOf(agent),
            equation.Time.RowsAt(agent, (int)variables[equation.Alternative.Slot] + 1, time)
        );

    // Summed afresh each time: adding and taking away fractions would leave a residue where the weight is 0.
    private void Weigh(LinkSpells links, int[] choices)
    {
        Array.Clear(layerTotals);
        (int view, double total) = (links.ViewOf(equation.Channel), 0);
        foreach (LinkSpell spell in links.Around(agent, time))
        {
            if (!spell.HoldsAt(time))
                continue;
            (int choice, double weight) = (choices[spell.Peer], links.Weight(spell.Kind, view));
            tallies[choice] += weight;
            total += weight;
            for (int k = 0; k < layerTotals.Length; k++)
            {
                weight = links.Weight(spell.Kind, links.ViewOf(equation.Channel, equation.Layered[k].Layer));
                Tally(firstLayer + k, choice) += weight;
                layerTotals[k] += weight;
            }
        }
        Degree = total;
    }
}
