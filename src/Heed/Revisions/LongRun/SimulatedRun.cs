using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>One run of a simulation. Runs with the same number share their random draws, whatever the scenario.</summary>
internal sealed class SimulatedRun(Process process, LongRunPlan plan, double[] parameters, int run, Workers workers) : IReviser
{
    private const double LooksPerRevision = 2;

    private readonly IReviser reviser = process.System.NewReviser(parameters);
    private readonly int alternatives = process.System.Community.Alternatives.Count;

    public void Expect(ReadOnlySpan<int> agents) { }

    // Each revision has a stream of its own, so that one which takes more draws in a scenario does not shift the rest.
    public int Revise(int agent, double time, History history, RandomStream random)
    {
        var own = new RandomStream((long)random.Bits(), "");
        return process.IsHeld[agent] ? process.Start[agent] : reviser.Revise(agent, time, history, own);
    }

    /// <summary>Adds these agents' part of the shares over time.</summary>
    public void AddPath(int[] agents, LongRunOutcome outcome)
    {
        double weight = 1.0 / plan.PathsPerRun / process.Start.Length;
        (double[] rates, var random) = (RatesOf(agents), new RandomStream(plan.Seed, "path", run));
        for (int path = 0; path < plan.PathsPerRun; path++)
        {
            Watch(rates, process.Start, plan.Times, random, (time, choices) =>
            {
                foreach (int agent in agents)
                    outcome.Path[time * alternatives + choices[agent]] += weight;
            });
        }
    }

    /// <summary>Writes these agents' marginals and agreement, as averages over the last two thirds of the run.</summary>
    public void AddLongRun(int[] agents, int[] start, LongRunOutcome outcome)
    {
        int looks = (int)Math.Max(10, LooksPerRevision * plan.Rate * plan.Duration * 2 / 3);
        double[] times = [.. Enumerable.Range(1, looks).Select(look => plan.Duration * (1 + 2.0 * look / looks) / 3)];
        HashSet<int> members = [.. agents];
        int[] pairs =
        [
            .. Enumerable
                .Range(0, plan.Pairs.Length)
                .Where(pair => members.Contains(plan.Pairs[pair].Agent) && members.Contains(plan.Pairs[pair].Peer)),
        ];
        Array.ForEach(pairs, pair => outcome.Agreement[pair] = 0);
        Watch(RatesOf(agents), start, times, new RandomStream(plan.Seed, "long run", run), (_, choices) =>
        {
            foreach (int agent in agents)
                outcome.Marginals[agent * alternatives + choices[agent]] += 1.0 / looks;
            foreach (int pair in pairs)
                outcome.Agreement[pair] += choices[plan.Pairs[pair].Agent] == choices[plan.Pairs[pair].Peer] ? 1.0 / looks : 0;
        });
    }

    // Held agents go on revising: history terms see it, and the clocks stay in step with the baseline's.
    private double[] RatesOf(int[] agents)
    {
        (double[] all, var rates) = (process.System.Clock.Rates(parameters), new double[process.Start.Length]);
        foreach (int agent in agents.Concat(Enumerable.Range(0, rates.Length).Where(agent => process.IsHeld[agent])))
            rates[agent] = all[agent];
        return rates;
    }

    private void Watch(double[] rates, int[] start, double[] times, RandomStream random, Action<int, int[]> look)
    {
        Observed logged =
            process.Observed == Observed.Revisions && process.System.HistoryTerm is null ? Observed.Changes : process.Observed;
        History history = RevisionProcess.Run(start, rates, new Window(0, times[^1], false), logged, this, random, workers);
        (int[] choices, int next) = ([.. start], 0);
        for (int time = 0; time < times.Length; time++)
        {
            history.CatchUp(choices, ref next, times[time]);
            look(time, choices);
        }
    }
}
