using System.Collections.Concurrent;
using Heed.Data;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// Chooses people to seed at the start, so that the most adopt an option by a time. It adds one at a time, the one who gains most
/// in simulations, from a shortlist. Greedy choice is not sure to find the best set.
/// </summary>
internal sealed class SeedSearch(
    DiffusionSetup setup,
    int[] eligible,
    double[] parameters,
    double until,
    int option,
    long seed,
    Workers workers
)
{
    private const int Runs = 200;

    private readonly RateEquation equation = setup.Equation;
    private readonly int[] groupOf = Components.Membership(setup.Groups);

    // A diffusion keeps the rates that it has computed, so the trials hand them on.
    private readonly ConcurrentBag<Diffusion> idle = [];

    // The search has runs of its own, so that its luck does not flatter the comparison that follows.
    private readonly HazardThresholds thresholds = new(setup.Equation, Runs, seed, "seed search");

    /// <summary>The people with the most followers when they are seeded.</summary>
    public int[] ByDegree(int count) => [.. eligible.OrderByDescending(agent => FollowersOf(agent).Length).Take(count)];

    /// <summary>People drawn afresh for each run.</summary>
    public int[] AtRandom(int count, int run)
    {
        var random = new RandomStream(seed, "random seeds", run);
        var picked = new HashSet<int>();
        while (picked.Count < count)
            picked.Add(eligible[random.Below(eligible.Length)]);
        return [.. picked.Order()];
    }

    public int[] Best(int count)
    {
        int[] shortlist = [.. ByReach(60 + 3 * count).Union(ByDegree(10 + count))];
        var gains = new Dictionary<int, double>();
        var chosen = new List<int>();

        // A choice changes the gains in its own group only, and there the leading few are measured again before the next choice.
        var stale = new HashSet<int>(shortlist);
        Measure(shortlist);
        while (chosen.Count < count)
        {
            workers.Report($"Choosing seed {Words.Count(chosen.Count + 1)} of {Words.Count(count)}");
            int[] leaders = [.. shortlist.Except(chosen).OrderByDescending(agent => gains[agent]).Take(8)];
            if (leaders.Any(stale.Contains))
            {
                Measure([.. leaders.Where(stale.Contains)]);
                continue;
            }
            chosen.Add(leaders[0]);
            stale.UnionWith(shortlist.Where(agent => groupOf[agent] == groupOf[leaders[0]]));
        }
        return [.. chosen];

        void Measure(int[] candidates)
        {
            int[] groups = [.. candidates.Select(agent => groupOf[agent]).Distinct()];
            (int Group, int[] Seeds)[] trials =
            [
                .. groups.Select(group => (group, chosen.ToArray())),
                .. candidates.Select(agent => (groupOf[agent], (int[])[.. chosen, agent])),
            ];
            var adopters = new double[trials.Length];
            workers.For(trials.Length, trial =>
                adopters[trial] = ExpectedAdopters(setup.Groups[trials[trial].Group], trials[trial].Seeds)
            );
            foreach ((int number, int agent) in candidates.Index())
                gains[agent] = adopters[groups.Length + number] - adopters[Array.IndexOf(groups, groupOf[agent])];
            stale.ExceptWith(candidates);
        }
    }

    private int[] FollowersOf(int agent)
    {
        Presence presence = equation.Timeline.Presence;
        double at = Math.Max(0, presence.Enters[agent]);
        return Array.FindAll(
            equation.Followers.PeersOf(agent).ToArray(),
            follower => presence.At(follower, at) && equation.Peers.Sways(new AdoptionClock(follower, option, at), agent)
        );
    }

    private double ExpectedAdopters(int[] group, int[] seeds)
    {
        Diffusion diffusion = idle.TryTake(out Diffusion? used) ? used : new Diffusion(setup, parameters, thresholds);
        long adopters = 0;
        for (int run = 0; run < Runs; run++)
        {
            workers.StopIfCancelled();
            diffusion.RunGroup(group, run, until, seeds, 0, option);
            adopters += group.Count(agent => diffusion.Option[agent] == option);
        }
        idle.Add(diffusion);
        return (double)adopters / Runs;
    }

    /// <summary>
    /// A first guess at the gain: a person's own adoption and her direct effect on followers, where she would not have had
    /// them.
    /// </summary>
    private IEnumerable<int> ByReach(int count)
    {
        double Integrated(int agent, int? source) =>
            equation
                .Stretches(agent, 0, until)
                .Sum(stretch =>
                {
                    var clock = new AdoptionClock(agent, option, stretch.From);
                    double[] tally = equation.TallyBy(clock, setup.Start, 0);
                    if (source is { } peer)
                        equation.Peers.Count(clock, tally, peer);
                    return (stretch.To - stretch.From) * Math.Exp(equation.Index(clock, tally, parameters));
                });
        double Reach(int agent)
        {
            double own = Integrated(agent, null),
                timeWithout = own < 1e-9 ? 1 : (1 - Math.Exp(-own)) / own;
            IEnumerable<int> followers = equation
                .Followers.PeersOf(agent)
                .ToArray()
                .Where(follower => !setup.Start.HadAdopted(follower));
            return Math.Exp(-own)
                + timeWithout
                    * followers.Sum(follower => Math.Exp(-Integrated(follower, null)) - Math.Exp(-Integrated(follower, agent)));
        }
        return eligible.OrderByDescending(Reach).Take(count);
    }
}
