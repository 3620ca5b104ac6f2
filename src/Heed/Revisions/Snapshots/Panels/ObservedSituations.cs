using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// The situations in which the snapshots show the agents, and those one unseen move away. They stand in for the situations
/// between waves wherever no likelihood is needed: for scales, for identification, and for the pace of change.
/// </summary>
internal sealed class ObservedSituations
{
    // The weight of a situation that is one move away from a seen one.
    private const double Nearby = 0.02;
    private const int MostWaves = 200;

    private readonly SituationIndex situations;
    private readonly int parameterCount;
    private readonly List<(double Seen, double Near)> usage = [];

    public ObservedSituations(IRevisionSystem system, Panel panel, int parameterCount, Workers workers)
    {
        (System, Panel, situations, this.parameterCount) = (system, panel, new SituationIndex(system), parameterCount);
        int[] choices = panel.Choices(0);
        var explored = new HashSet<(int, int)>();
        foreach (int[] members in Components.Of(system.Influence))
        {
            Wave[] waves = panel.Waves(members);
            // Where the world changes, each stretch of it may have terms of its own, so none is passed over.
            int step = system.Changes.AreNone ? 1 + waves.Length / MostWaves : 1;
            for (int w = 0; w < waves.Length; w += step)
            {
                workers.StopIfCancelled();
                foreach ((int agent, int choice) in members.Zip(waves[w].Choices).Where(cell => cell.Second != Panel.Unseen))
                    choices[agent] = choice;
                var gap = new Window(waves[w].Time, waves[Math.Min(w + 1, waves.Length - 1)].Time, false);
                foreach (int agent in members)
                {
                    foreach (double time in TimesIn(gap, agent))
                    {
                        if (explored.Add((agent, Note(agent, choices, time, seen: true))))
                            Explore(agent, choices, time);
                    }
                }
            }
        }
    }

    public IRevisionSystem System { get; }

    public Panel Panel { get; }

    public CrossProducts Moments => field ??= situations.Moments(parameterCount, [.. usage.Select(use => use.Seen + use.Near)]);

    public double[][] MomentRoot => field ??= Moments.Root();

    /// <summary>How often a seen agent changes her choice, per unit of time.</summary>
    public double RateOfChange(double[] parameters, Workers workers)
    {
        double[] flows = situations.Flows(situations.Rates(parameters, workers));
        return usage.Select((use, s) => -use.Seen * flows[s * situations.Alternatives + situations.OwnChoice(s)]).Sum()
            / usage.Sum(use => use.Seen);
    }

    /// <summary>
    /// The outer products of the gradients of the log rates of change. What moves none of them, no snapshots can identify.
    /// </summary>
    public CrossProducts RateProducts(double[] parameters, Workers workers)
    {
        var products = new CrossProducts(parameters.Length);
        SituationIndex.Rater rater = situations.At(parameters);
        var rates = new double[situations.Alternatives];
        for (int situation = 0; situation < situations.Count; situation++)
        {
            workers.StopIfCancelled();
            rater.Rates(situation, rates);
            foreach (int v in Enumerable.Range(0, rates.Length).Where(v => v != situations.OwnChoice(situation) && rates[v] > 0))
            {
                var gradient = new double[parameters.Length];
                rater.AddGradient(situation, rates, Dense.Scaled(Dense.Unit(rates.Length, v), 1 / rates[v]), gradient);
                products.Add(gradient);
            }
        }
        return products;
    }

    private IEnumerable<double> TimesIn(Window gap, int agent) =>
        System.Changes.AreNone
            ? [gap.Start]
            : System
                .Changes.Stretches(agent, System.Community.Timeline.Presence.Within(agent, gap))
                .Select(stretch => stretch.From);

    private void Explore(int agent, int[] choices, double time)
    {
        // One peer of each kind and choice stands for the others.
        IEnumerable<(int Peer, int Kind)> peers = System.Community.Timeline.HasPlainPeers
            ? System.Influence.PeersOf(agent).ToArray().Select(peer => (peer, (int)System.Influence.Between(agent, peer)))
            : from spell in System.Community.Timeline.Spells.Around(agent, time).ToArray()
              where spell.HoldsAt(time)
              select (spell.Peer, spell.Kind);
        int[] movers = [agent, .. peers.DistinctBy(one => (one.Kind, choices[one.Peer])).Select(one => one.Peer)];
        foreach (int mover in movers)
        {
            int seen = choices[mover];
            for (choices[mover] = 0; choices[mover] < situations.Alternatives; choices[mover]++)
                Note(agent, choices, time, seen: false);
            choices[mover] = seen;
        }
    }

    private int Note(int agent, int[] choices, double time, bool seen)
    {
        int situation = situations.Find(agent, choices, time);
        if (situation == usage.Count)
            usage.Add(default);
        usage[situation] = (usage[situation].Seen + (seen ? 1 : 0), usage[situation].Near + (seen ? 0 : Nearby));
        return situation;
    }
}
