using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>Solves small groups exactly, and writes their part of an outcome.</summary>
internal sealed class ExactGroups(Process process, LongRunPlan plan, double[] parameters, LongRunOutcome outcome)
{
    // Groups are solved in batches that share a index of situations, so that memory does not grow with their number.
    private const double BatchSize = 200_000;

    private readonly Community community = process.System.Community;
    private readonly ILookup<int, int> pairsOfAgent = plan.Pairs.Index().ToLookup(pair => pair.Item.Agent, pair => pair.Index);

    public int Count { get; private set; }

    public int LargestStates { get; private set; }

    public double Residual { get; private set; }

    /// <summary>A member of each group that has several equilibria.</summary>
    public List<int> NotUnique { get; } = [];

    /// <summary>A member of each group whose iteration did not settle.</summary>
    public List<int> Unreliable { get; } = [];

    public void Solve(IReadOnlyList<int[]> groups, Func<int[], bool> withPath, Workers workers)
    {
        for (int first = 0, end = 0; first < groups.Count; first = end)
        {
            for (double size = 0; end < groups.Count && size < BatchSize; end++)
                size += groups[end].Length * GroupStates.States(groups[end], community);
            SolveBatch([.. groups.Take(first..end)], withPath, workers);
        }
    }

    private void SolveBatch(int[][] groups, Func<int[], bool> withPath, Workers workers)
    {
        var situations = new SituationIndex(process.System);
        int[] choices = [.. process.Start];
        JointChain[] chains = [.. groups.Select(members => new JointChain(situations, members, choices, community.Now, workers))];
        double[] flows = Flows(situations, workers);
        var solved = new (Stationary Limit, double[]? Path)[groups.Length];
        workers.For(groups.Length, g =>
        {
            int start = chains[g].StateOf(groups[g].Select(agent => process.Start[agent]));
            Stationary limit = Stationary.Of(chains[g], flows, start, groups.Length > 1 ? workers.Serial : workers);
            solved[g] = (limit, withPath(groups[g]) ? CountsOverTime(chains[g], flows, start, workers) : null);
        });
        for (int g = 0; g < groups.Length; g++)
        {
            Record(groups[g], chains[g], solved[g].Limit);
            if (solved[g].Path is { } counts)
                Dense.AddScaled(outcome.Path, 1.0 / community.Agents.Count, counts);
        }
    }

    private double[] Flows(SituationIndex situations, Workers workers)
    {
        double[] rates = situations.Rates(parameters, workers);
        if (!Array.TrueForAll(rates, double.IsFinite))
            throw InputException.AtKey(
                "parameters",
                "The choice probabilities overflow at these values.",
                "Check them against the units of the data."
            );

        // With the default unobserved, picking it leaves an agent on her last logged choice.
        for (int row = 0; row < rates.Length && process.Observed == Observed.NonDefault; row += situations.Alternatives)
            rates[row] = 0;
        return situations.Flows(rates);
    }

    private void Record(int[] members, JointChain chain, Stationary limit)
    {
        (Count, LargestStates, Residual) = (Count + 1, Math.Max(LargestStates, chain.States), Math.Max(Residual, limit.Residual));
        if (!limit.IsUnique)
            NotUnique.Add(members[0]);
        if (!limit.IsReliable)
            Unreliable.Add(members[0]);
        foreach ((int member, int agent) in members.Index())
        {
            chain.AddMarginal(
                member,
                limit.Distribution,
                outcome.Marginals.AsSpan(agent * chain.Alternatives, chain.Alternatives)
            );
            foreach (int pair in pairsOfAgent[agent])
            {
                Edge edge = plan.Pairs[pair];
                if (Array.IndexOf(members, edge.Peer) is var other and >= 0)
                    outcome.Agreement[pair] = chain.Agreement(member, other, limit.Distribution);
            }
        }
    }

    /// <summary>
    /// The expected number of members on each alternative at each time. One sequence of steps serves all times.
    /// </summary>
    private double[] CountsOverTime(JointChain chain, double[] flows, int start, Workers workers)
    {
        (double pace, int alternatives) = (chain.Pace(flows), chain.Alternatives);
        double[][] weights = [.. plan.Times.Select(time => PoissonWeights.Of(pace * time))];
        (double[] current, double[] next) = (Dense.Unit(chain.States, start), new double[chain.States]);
        var counts = new double[weights.Length * alternatives];
        for (int step = 0; step < weights[^1].Length; step++, (current, next) = (next, current))
        {
            workers.StopIfCancelled();
            var now = new double[alternatives];
            for (int member = 0; member < chain.Members; member++)
                chain.AddMarginal(member, current, now);
            for (int time = 0; time < weights.Length; time++)
                Dense.AddScaled(
                    counts.AsSpan(time * alternatives, alternatives),
                    step < weights[time].Length ? weights[time][step] : 0,
                    now
                );
            chain.Forward(flows, pace, current, next);
        }
        return counts;
    }
}
