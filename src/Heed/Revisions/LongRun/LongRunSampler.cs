using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>
/// Draws a group's choices from its long run. A small group's distribution is solved. A large one is run with the same random
/// numbers from everyone on each alternative, from further and further back, until the runs end in the same place.
/// </summary>
internal sealed class LongRunSampler(IRevisionSystem system, double[] parameters, double time, int exactStates, Workers workers)
{
    /// <summary>The longest run, in revisions of a group's slowest agent.</summary>
    public const int MostRevisions = 1024;

    private const int FewestRevisions = 32;

    // A clock this much slower than the mean no longer lengthens the runs.
    private const double Slowest = 20;

    private readonly SituationIndex situations = new(system);

    // The rates of the situations met so far.
    private readonly List<double> known = [];
    private readonly int[][] runs = [.. system.Community.Alternatives.Select(_ => new int[system.Community.Agents.Count])];
    private readonly HashSet<int> unsettled = [];
    private SituationIndex.Rater? rater;
    private bool? hasZeroRates;

    /// <summary>The number of groups with a draw that may depend on where its run began.</summary>
    public int Unsettled => unsettled.Count;

    /// <summary>So many independent draws of everyone's choices. A group that is not wanted stays on the default.</summary>
    public int[][] Draw(int count, Func<int[], bool> isWanted, long seed)
    {
        int[][] draws = [.. Enumerable.Range(0, count).Select(_ => new int[system.Community.Agents.Count])];
        void Record(int[] members, Func<RandomStream, int[]> next)
        {
            var random = new RandomStream(seed, "long run", members[0]);
            foreach (int[] draw in draws)
            {
                foreach ((int agent, int choice) in members.Zip(next(random)))
                    draw[agent] = choice;
            }
        }
        ILookup<bool, int[]> isSmall = Components
            .Of(system.Influence)
            .Where(isWanted)
            .ToLookup(members => GroupStates.States(members, system.Community) <= exactStates);
        var chains = isSmall[true]
            .ToLookup(members => new JointChain(situations, members, runs[0], time, workers), JointChain.Alike);
        double[] flows = situations.Flows(RatesUpTo(situations.Count - 1).ToArray());
        foreach (IGrouping<JointChain, int[]> alike in chains)
        {
            double[] distribution = Solve(alike.Key, flows, alike.First());
            int[] ChoicesIn(int state) => [.. Enumerable.Range(0, alike.Key.Members).Select(i => alike.Key.ChoiceOf(i, state))];
            foreach (int[] members in alike)
                Record(members, random => ChoicesIn(random.Pick(distribution)));
        }
        foreach (int[] members in isSmall[false])
            Record(members, random => Run(members, (long)random.Bits()));
        return draws;
    }

    private double[] Solve(JointChain chain, double[] flows, int[] members)
    {
        var limit = new DifferentiableLimit(chain, flows, hasZeroRates ??= flows.Contains(0), workers);
        return limit.Distribution ?? throw limit.Failure(system.Community.NameOf(members[0]));
    }

    private int[] Run(int[] members, long seed)
    {
        double[] rates = [.. members.Select(agent => system.Clock.RateAt(agent, time, parameters))];
        var whoseTurn = new AliasSampler(rates);
        long steps = (long)(members.Length * Math.Min(Slowest, rates.Average() / rates.Min()) + 0.5);
        for (int revisions = FewestRevisions; ; revisions *= 2)
        {
            foreach ((int v, int[] run) in runs.Index())
                Array.ForEach(members, agent => run[agent] = v);
            List<int[]> apart = [.. runs];
            for (int back = revisions; back > 0; back--)
            {
                workers.StopIfCancelled();
                var random = new RandomStream(seed, "before the wave", back);
                for (long step = 0; step < steps; step++)
                {
                    (int member, double pick) = (whoseTurn.Draw(random), random.Uniform());
                    foreach (int[] run in apart)
                        run[members[member]] = Revised(members[member], run, pick * rates[member]);
                }
                apart.RemoveAll(run => run != runs[0] && Array.TrueForAll(members, agent => run[agent] == runs[0][agent]));
            }
            if (apart.Count > 1 && revisions < MostRevisions)
                continue;
            if (apart.Count > 1)
                unsettled.Add(members[0]);
            int[] end = apart[new RandomStream(seed, "which run").Below(apart.Count)];
            return Array.ConvertAll(members, agent => end[agent]);
        }
    }

    /// <summary>The choice on whose stretch of her clock's rate a number falls.</summary>
    private int Revised(int agent, int[] choices, double pick)
    {
        int situation = situations.FindIfPresent(agent, choices, time),
            row = situation * situations.Alternatives;
        ReadOnlySpan<double> rates = RatesUpTo(situation).Slice(row, situations.Alternatives);
        for (int v = 0; v < rates.Length; v++)
        {
            if ((pick -= rates[v]) < 0)
                return v;
        }
        return choices[agent];
    }

    private ReadOnlySpan<double> RatesUpTo(int situation)
    {
        rater ??= situations.At(parameters);
        for (int next = known.Count / situations.Alternatives; next <= situation; next++)
        {
            var row = new double[situations.Alternatives];
            rater.Rates(next, row);
            if (!Array.TrueForAll(row, double.IsFinite))
                throw InputException.AtKey(
                    "parameters",
                    "The choice probabilities overflow at these values.",
                    "Check them against the units of the data."
                );
            known.AddRange(row);
        }
        return CollectionsMarshal.AsSpan(known);
    }
}
