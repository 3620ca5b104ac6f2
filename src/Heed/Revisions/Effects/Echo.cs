using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// The part of an agent's mean exposure that is her peers' response to her own choices. Left in, it ties that mean to her luck as
/// well as to her taste, and pulls the peer effect toward 0 (the bias of Nickell 1981).
/// </summary>
internal sealed class Echo
{
    private const int FewestChanges = 100;
    private const int LooksPerChange = 4;
    private const int FewestLooks = 8;
    private const int MostRows = 1_000_000;

    private readonly Community community;
    private readonly EventLog log;
    private readonly int view;
    private readonly bool isByShare;
    private readonly Dictionary<int, double>[] meanWeights;

    /// <summary>Peers count as in one view of the links, by their number or by their share.</summary>
    public Echo(Community community, EventLog log, int view, bool isByShare)
    {
        (this.community, this.log, this.view, this.isByShare) = (community, log, view, isByShare);
        meanWeights = [.. Enumerable.Range(0, community.Agents.Count).Select(MeanWeights)];
        Response = Enumerable.Range(0, meanWeights.Length).Any(agent => Returned(agent) > 0) ? Estimate() : 0;
    }

    /// <summary>By how much one more peer on an alternative, or all of them, raise the share of time spent on it.</summary>
    public double Response { get; }

    /// <summary>How many more of her peers are on an alternative if she is on it throughout than if she never is.</summary>
    public double Of(int agent) => Response * Returned(agent);

    private double Returned(int agent) =>
        meanWeights[agent].Sum(link =>
            meanWeights[link.Key].TryGetValue(agent, out double back)
                ? link.Value * back / (isByShare ? meanWeights[link.Key].Values.Sum() : 1)
                : 0
        );

    private Dictionary<int, double> MeanWeights(int agent)
    {
        (Window own, Dictionary<int, double> weights) = (community.Timeline.Presence.Within(agent, log.Window), []);
        foreach (LinkSpell spell in community.Timeline.Spells.Of(agent))
        {
            double overlap = Math.Min(spell.End, own.End) - Math.Max(spell.Start, own.Start);
            if (overlap > 0 && community.Timeline.Spells.Weight(spell.Kind, view) is > 0 and var weight)
                weights[spell.Peer] = weights.GetValueOrDefault(spell.Peer) + weight * overlap / own.Length;
        }
        return weights;
    }

    /// <summary>
    /// Regresses being on an alternative at the next of many looks on being on it now and on the exposure now, within agents and
    /// within looks. With slopes r and b, the lasting response is b / (1 - r).
    /// </summary>
    private double Estimate()
    {
        (int agents, int changes) = (meanWeights.Length, log.Within(log.Window).Count(one => one.Choice != one.Previous));
        if (changes < FewestChanges)
            return 0;
        int looks = (int)Math.Max(FewestLooks, Math.Min((long)LooksPerChange * changes, MostRows) / agents);
        double[] times = [.. Enumerable.Range(0, looks + 1).Select(look => log.Window.Start + log.Window.Length * look / looks)];
        int[][] choices =
        [
            .. Enumerable.Range(0, agents).Select(agent => Array.ConvertAll(times, time => log.ChoiceBefore(agent, time))),
        ];
        (int Agent, int Look)[] rows =
        [
            .. from agent in Enumerable.Range(0, agents)
            let own = community.Timeline.Presence.Within(agent, log.Window)
            from look in Enumerable.Range(0, looks)
            where own.Start <= times[look] && times[look + 1] <= own.End + 1e-9 * own.Length
            select (agent, look),
        ];
        var sweep = new Sweep(
            Array.ConvertAll(rows, _ => 1.0),
            [Array.ConvertAll(rows, row => row.Agent), Array.ConvertAll(rows, row => row.Look)],
            []
        );
        (double ownOwn, double ownPeers, double peersPeers, double nextOwn, double nextPeers) = (0, 0, 0, 0, 0);
        for (int v = 1; v < community.Alternatives.Count; v++)
        {
            double[] Within(Func<int, int, double> value) =>
                sweep.Rest(Array.ConvertAll(rows, row => value(row.Agent, row.Look)));
            double[] own = Within((agent, look) => choices[agent][look] == v ? 1 : 0),
                next = Within((agent, look) => choices[agent][look + 1] == v ? 1 : 0),
                peers = Within((agent, look) => Exposure(agent, times[look], peer => choices[peer][look] == v));
            (ownOwn, ownPeers) = (ownOwn + Dense.Dot(own, own), ownPeers + Dense.Dot(own, peers));
            peersPeers += Dense.Dot(peers, peers);
            (nextOwn, nextPeers) = (nextOwn + Dense.Dot(next, own), nextPeers + Dense.Dot(next, peers));
        }
        double determinant = ownOwn * peersPeers - ownPeers * ownPeers;
        if (!(determinant > 1e-6 * ownOwn * Math.Max(peersPeers, 1e-6)))
            return 0;
        double staying = (nextOwn * peersPeers - nextPeers * ownPeers) / determinant,
            pull = (nextPeers * ownOwn - nextOwn * ownPeers) / determinant;
        // No peer can move a share of time by more than 1.
        double most = isByShare ? 1 : 1 / meanWeights.SelectMany(links => links.Values).Max();
        return staying < 1 ? Math.Clamp(pull / (1 - staying), -most, most) : 0;
    }

    private double Exposure(int agent, double time, Func<int, bool> isOn)
    {
        (double on, double all) = (0, 0);
        foreach (LinkSpell spell in community.Timeline.Spells.Around(agent, time))
        {
            double weight = spell.HoldsAt(time) ? community.Timeline.Spells.Weight(spell.Kind, view) : 0;
            (on, all) = (on + (isOn(spell.Peer) ? weight : 0), all + weight);
        }
        return isByShare && all > 0 ? on / all : on;
    }
}
