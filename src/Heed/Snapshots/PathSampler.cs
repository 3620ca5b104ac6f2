using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// Draws the unseen paths of a passage given its waves, one agent and one stretch of time at a time. A stretch is proposed by a
/// <see cref="Bridge"/> and accepted by Metropolis-Hastings, on its density and on that of her followers' paths. Only changes
/// are drawn: revisions that keep a choice are summed out, which leaves less missing. Use one per thread.
/// </summary>
internal sealed class PathSampler(IRevisionSystem system, Network followers, Panel panel)
{
    private const int MostStretches = 2000;
    private const int Looks = 4;

    private readonly Network influence = system.Influence;
    private readonly int alternatives = system.Community.Alternatives.Count;
    private readonly Trail[] trails = new Trail[system.Community.Agents.Count];
    private readonly int[] choices = new int[system.Community.Agents.Count];
    private readonly List<(double Time, int Agent, int Choice)> moves = [];
    private readonly List<Portion> portions = [];
    private readonly List<Jump> proposed = [];
    private readonly List<Jump> replaced = [];
    private PassagePaths paths = null!;
    private PathTerms terms = null!;
    private Bridge[] bridges = [];

    /// <summary>Turns to a passage and a density.</summary>
    public void Begin(PassagePaths next, PathTerms density)
    {
        (paths, terms) = (next, density);
        foreach ((int agent, Trail trail) in paths.Passage.Members.Zip(paths.Trails))
            trails[agent] = trail;
        bridges = [.. paths.Legs.Select(BridgeFor)];
    }

    /// <summary>Proposes a new path for every member over the whole passage.</summary>
    public void Sweep()
    {
        for (int i = 0; i < bridges.Length; i++)
        {
            (Leg leg, double span) = (paths.Legs[i], bridges[i].LongestSpan);

            // A long leg is cut at points that differ from sweep to sweep, so that the choices at the cuts move too.
            double from = leg.From.Time,
                cut = leg.To.Time - from <= span ? leg.To.Time : from + span * paths.Random.Uniform();
            for (; from < leg.To.Time; (from, cut) = (cut, cut + span))
            {
                Trail trail = trails[leg.Agent];
                Update(
                    leg.Agent,
                    bridges[i],
                    from == leg.From.Time ? leg.From : new Jump(from, trail.At(from)),
                    cut >= leg.To.Time ? leg.To : new Jump(cut, trail.At(cut))
                );
            }
        }
    }

    /// <summary>The portions of the whole passage's log-density. The span is valid until the next call.</summary>
    public ReadOnlySpan<Portion> Portions()
    {
        portions.Clear();
        foreach (int agent in paths.Passage.Members)
            Walk(agent, paths.Start, paths.End);
        return CollectionsMarshal.AsSpan(portions);
    }

    private void Update(int agent, Bridge bridge, Jump from, Jump to)
    {
        Trail trail = trails[agent];
        bridge.Draw(from, to, panel.FirstShares, paths.Random, proposed);
        ReadOnlySpan<Jump> current = trail.Between(from.Time, to.Time);
        if (current.Length == 1 && proposed.Count == 1 && current[0].Choice == proposed[0].Choice)
            return;

        replaced.Clear();
        replaced.AddRange(current);
        double before = LogDensity(agent, from.Time, to.Time) - bridge.LogDensity(current, from.Time, to.Time);
        trail.Replace(from.Time, to.Time, CollectionsMarshal.AsSpan(proposed));
        double after =
            LogDensity(agent, from.Time, to.Time) - bridge.LogDensity(CollectionsMarshal.AsSpan(proposed), from.Time, to.Time);
        if (after < before && paths.Random.Exponential() < before - after)
            trail.Replace(from.Time, to.Time, CollectionsMarshal.AsSpan(replaced));
    }

    /// <summary>The part of the log-density that an agent's path bears on.</summary>
    private double LogDensity(int agent, double from, double to)
    {
        portions.Clear();
        Walk(agent, from, to);
        foreach (int follower in followers.PeersOf(agent))
            Walk(follower, from, to);
        double sum = 0;
        foreach (Portion portion in CollectionsMarshal.AsSpan(portions))
            sum += portion.Amount * terms[portion.Cell];
        return sum;
    }

    /// <summary>Adds the portions of one agent's path, given her peers' paths.</summary>
    private void Walk(int agent, double from, double to)
    {
        moves.Clear();
        Gather(agent, from, to);
        foreach (int peer in influence.PeersOf(agent))
            Gather(peer, from, to);
        int row = terms.RowOf(agent, choices);
        foreach ((double time, int mover, int choice) in CollectionsMarshal.AsSpan(moves))
        {
            portions.Add(new Portion(row + choices[agent], time - from));
            if (mover == agent)
                portions.Add(new Portion(row + choice, 1));
            (from, choices[mover]) = (time, choice);
            row = terms.RowOf(agent, choices);
        }
        portions.Add(new Portion(row + choices[agent], to - from));
    }

    private void Gather(int agent, double from, double to)
    {
        ReadOnlySpan<Jump> stretch = trails[agent].Between(from, to);
        choices[agent] = stretch[0].Choice;
        foreach (Jump jump in stretch[1..])
        {
            int position = moves.Count;
            while (position > 0 && moves[position - 1].Time > jump.Time)
                position--;
            moves.Insert(position, (jump.Time, agent, jump.Choice));
        }
    }

    /// <summary>The agent's rates, averaged over her peers' present paths. A floor lets the bridge propose any path.</summary>
    private Bridge BridgeFor(Leg leg)
    {
        double[][] rates = Dense.Diagonal(alternatives, 0);
        double length = leg.To.Time - leg.From.Time;
        for (int look = 0; look < Looks; look++)
        {
            foreach (int peer in influence.PeersOf(leg.Agent))
                choices[peer] = trails[peer].At(leg.From.Time + length * look / (Looks - 1));
            for (int own = 0; own < alternatives; own++)
            {
                choices[leg.Agent] = own;
                int row = terms.RowOf(leg.Agent, choices);
                for (int v = 0; v < alternatives; v++)
                    rates[own][v] += v == own ? 0 : terms.Rate(row + v) / Looks;
            }
        }
        double floor = 0.02 * rates.Average(row => row.Average()) + 1e-6 / length;
        var bridge = new Bridge([.. rates.Select(row => row.Select(rate => rate + floor).ToArray())]);
        return length / bridge.LongestSpan <= MostStretches ? bridge : throw SnapshotDoubts.TooFast();
    }
}
