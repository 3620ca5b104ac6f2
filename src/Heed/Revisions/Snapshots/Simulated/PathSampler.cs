using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// Draws the unseen paths of a segment given its waves, one agent and one stretch of time at a time. A stretch is proposed by a
/// <see cref="MarkovBridge"/> and accepted by Metropolis-Hastings, on its density and on that of her followers' paths. Only
/// changes are drawn: revisions that keep a choice are summed out, which leaves less missing. One per thread.
/// </summary>
internal sealed class PathSampler(IRevisionSystem system, Network followers, Panel panel)
{
    private const int MostStretches = 2000;
    private const int Looks = 4;

    // The mover at a change of the world.
    private const int Nobody = -1;

    private readonly Network influence = system.Influence;
    private readonly ChangeTimes? changes = system.Changes.AreNone ? null : system.Changes;
    private readonly Presence presence = system.Community.Timeline.Presence;
    private readonly int alternatives = system.Community.Alternatives.Count;
    private readonly ChoicePath[] choicePaths = new ChoicePath[system.Community.Agents.Count];
    private readonly int[] choices = new int[system.Community.Agents.Count];
    private readonly List<(double Time, int Agent, int Choice)> moves = [];
    private readonly List<SufficientStatistic> statistics = [];
    private readonly List<Jump> proposed = [];
    private readonly List<Jump> replaced = [];
    private SegmentPaths paths = null!;
    private PathTerms terms = null!;
    private MarkovBridge[] bridges = [];

    /// <summary>Turns to a segment and a density.</summary>
    public void Begin(SegmentPaths next, PathTerms density)
    {
        (paths, terms) = (next, density);
        foreach ((int agent, ChoicePath choicePath) in paths.Segment.Members.Zip(paths.ChoicePaths))
            choicePaths[agent] = choicePath;
        bridges = [.. paths.Intervals.Select(BridgeFor)];
    }

    /// <summary>Proposes a new path for every member over the whole segment.</summary>
    public void Sweep()
    {
        for (int i = 0; i < bridges.Length; i++)
        {
            (UnseenInterval interval, double span) = (paths.Intervals[i], bridges[i].LongestSpan);

            // A long interval is cut at points that differ from sweep to sweep, so that the choices at the cuts move too.
            double from = interval.From.Time,
                cut = interval.To.Time - from <= span ? interval.To.Time : from + span * paths.Random.Uniform();
            for (; from < interval.To.Time; (from, cut) = (cut, cut + span))
            {
                ChoicePath choicePath = choicePaths[interval.Agent];
                Update(
                    interval.Agent,
                    bridges[i],
                    from == interval.From.Time ? interval.From : new Jump(from, choicePath.At(from)),
                    cut >= interval.To.Time ? interval.To : new Jump(cut, choicePath.At(cut))
                );
            }
        }
    }

    /// <summary>The statistics of the whole segment's log-density. The span is valid until the next call.</summary>
    public ReadOnlySpan<SufficientStatistic> Statistics()
    {
        statistics.Clear();
        foreach (int agent in paths.Segment.Members)
            Walk(agent, paths.Start, paths.End);
        return CollectionsMarshal.AsSpan(statistics);
    }

    private void Update(int agent, MarkovBridge bridge, Jump from, Jump to)
    {
        ChoicePath choicePath = choicePaths[agent];
        bridge.Draw(from, to, panel.FirstShares, paths.Random, proposed);
        ReadOnlySpan<Jump> current = choicePath.Between(from.Time, to.Time);
        if (current.Length == 1 && proposed.Count == 1 && current[0].Choice == proposed[0].Choice)
            return;

        replaced.Clear();
        replaced.AddRange(current);
        double before = LogDensity(agent, from.Time, to.Time) - bridge.LogDensity(current, from.Time, to.Time);
        choicePath.Replace(from.Time, to.Time, CollectionsMarshal.AsSpan(proposed));
        double after =
            LogDensity(agent, from.Time, to.Time) - bridge.LogDensity(CollectionsMarshal.AsSpan(proposed), from.Time, to.Time);
        if (after < before && paths.Random.Exponential() < before - after)
            choicePath.Replace(from.Time, to.Time, CollectionsMarshal.AsSpan(replaced));
    }

    /// <summary>The part of the log-density that an agent's path bears on.</summary>
    private double LogDensity(int agent, double from, double to)
    {
        statistics.Clear();
        Walk(agent, from, to);
        foreach (int follower in followers.PeersOf(agent))
            Walk(follower, from, to);
        double sum = 0;
        foreach (SufficientStatistic statistic in CollectionsMarshal.AsSpan(statistics))
            sum += statistic.Amount * terms[statistic.Cell];
        return sum;
    }

    /// <summary>Adds the statistics of one agent's path, given her peers' paths.</summary>
    private void Walk(int agent, double from, double to)
    {
        (from, to) = changes is null ? (from, to) : (Math.Max(from, presence.Enters[agent]), Math.Min(to, presence.Exits[agent]));
        if (to <= from)
            return;
        moves.Clear();
        Gather(agent, from, to);
        foreach (int peer in influence.PeersOf(agent))
            Gather(peer, from, to);
        for (double time = from; changes is not null && (time = changes.NextAfter(agent, time)) < to;)
            Insert(time, Nobody, 0);
        int row = terms.RowOf(agent, choices, from);
        foreach ((double time, int mover, int choice) in CollectionsMarshal.AsSpan(moves))
        {
            statistics.Add(new SufficientStatistic(row + choices[agent], time - from));
            if (mover == agent)
                statistics.Add(new SufficientStatistic(row + choice, 1));
            if (mover != Nobody)
                choices[mover] = choice;
            row = terms.RowOf(agent, choices, from = time);
        }
        statistics.Add(new SufficientStatistic(row + choices[agent], to - from));
    }

    private void Gather(int agent, double from, double to)
    {
        ReadOnlySpan<Jump> stretch = choicePaths[agent].Between(from, to);
        choices[agent] = stretch[0].Choice;
        foreach (Jump jump in stretch[1..])
            Insert(jump.Time, agent, jump.Choice);
    }

    private void Insert(double time, int agent, int choice)
    {
        int position = moves.Count;
        while (position > 0 && moves[position - 1].Time > time)
            position--;
        moves.Insert(position, (time, agent, choice));
    }

    /// <summary>The agent's rates, averaged over her peers' present paths. A floor lets it propose any allowed path.</summary>
    private MarkovBridge BridgeFor(UnseenInterval interval)
    {
        double[][] rates = Dense.Diagonal(alternatives, 0);
        double length = interval.To.Time - interval.From.Time;
        for (int look = 0; look < Looks; look++)
        {
            double time = interval.From.Time + length * look / (Looks - 1);
            foreach (int peer in influence.PeersOf(interval.Agent))
                choices[peer] = choicePaths[peer].At(time);
            for (int own = 0; own < alternatives; own++)
            {
                choices[interval.Agent] = own;
                int row = terms.RowOf(interval.Agent, choices, Math.Min(time, Math.BitDecrement(interval.To.Time)));
                for (int v = 0; v < alternatives; v++)
                    rates[own][v] += v == own ? 0 : terms.Rate(row + v) / Looks;
            }
        }
        double floor = 0.02 * rates.Average(row => row.Average()) + 1e-6 / length;
        ForbiddenMoves forbidden = system.Community.Forbidden;
        var bridge = new MarkovBridge([
            .. rates.Select((row, own) => row.Select((rate, v) => forbidden.Forbids(own, v) ? 0 : rate + floor).ToArray()),
        ]);
        return length / bridge.LongestSpan <= MostStretches ? bridge : throw Panel.TooFast();
    }
}
