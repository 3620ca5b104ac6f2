using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>One run of a simulation. Runs with the same number share their random draws, whatever the scenario.</summary>
internal sealed class SimulatedRun(Process process, LongRunPlan plan, double[] parameters, int run, Workers workers) : IReviser
{
    private const double LooksPerRevision = 2;

    private readonly Thinning rings = new(
        process.System,
        parameters,
        new(process.StartTime, process.StartTime + plan.Times[^1], false)
    );
    private readonly Presence presence = process.System.Community.Timeline.Presence;
    private IReviser? reviser;
    private readonly int alternatives = process.System.Community.Alternatives.Count;

    public Func<double, RandomStream, bool>? SharedRing => rings.SharedRing;

    public void Expect(ReadOnlySpan<int> agents) { }

    // Each revision has a stream of its own, so that one which takes more draws in a scenario does not shift the rest.
    public int Revise(int agent, double time, History history, RandomStream random)
    {
        var own = new RandomStream((long)random.Bits(), "");
        if (process.IsHeld[agent])
            return rings.IsRevision(agent, time, own) ? process.Start[agent] : IReviser.Skip;
        return (reviser ??= rings.NewReviser()).Revise(agent, time, history, own);
    }

    /// <summary>Adds these agents' part of the shares over time, which are among those present.</summary>
    public void AddPath(int[] agents, LongRunOutcome outcome)
    {
        bool IsThere(int agent, int time) => presence.MayAct(agent, process.StartTime + plan.Times[time]);
        double[] weights =
        [
            .. plan.Times.Select(
                (_, time) => 1.0 / plan.PathsPerRun / process.Start.Where((_, agent) => IsThere(agent, time)).Count()
            ),
        ];
        (double[] rates, var random) = (RatesOf(agents), new RandomStream(plan.Seed, "path", run));
        for (int path = 0; path < plan.PathsPerRun; path++)
        {
            Watch(rates, process.Start, plan.Times, random, (time, choices) =>
            {
                foreach (int agent in agents)
                    outcome.Path[time * alternatives + choices[agent]] += IsThere(agent, time) ? weights[time] : 0;
            });
        }
        foreach (int time in Enumerable.Range(0, weights.Length).Where(time => double.IsInfinity(weights[time])))
            outcome.Path.AsSpan(time * alternatives, alternatives).Fill(double.NaN);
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
        (double[] all, var rates) = (rings.Rates, new double[process.Start.Length]);
        foreach (int agent in agents.Concat(Enumerable.Range(0, rates.Length).Where(agent => process.IsHeld[agent])))
            rates[agent] = all[agent];
        return rates;
    }

    private void Watch(double[] rates, int[] start, double[] times, RandomStream random, Action<int, int[]> look)
    {
        Observed logged =
            process.Observed == Observed.Revisions && process.System.HistoryTerm is null ? Observed.Changes : process.Observed;
        var window = new Window(process.StartTime, process.StartTime + times[^1], false);
        History history = RevisionProcess.Run(start, rates, window, logged, this, random, workers);
        (int[] choices, int next) = ([.. start], 0);
        for (int time = 0; time < times.Length; time++)
        {
            history.CatchUp(choices, ref next, process.StartTime + times[time]);
            look(time, choices);
        }
    }
}
