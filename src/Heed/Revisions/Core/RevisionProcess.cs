using Heed.Data;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>How agents behave in a simulation.</summary>
internal interface IReviser
{
    /// <summary>Stands for a ring of the clock that is no revision.</summary>
    const int Skip = -1;

    /// <summary>
    /// Null where each agent has her own clock. Where one rings for everyone: whether a ring at a time is a real one.
    /// </summary>
    Func<double, RandomStream, bool>? SharedRing => null;

    /// <summary>Draws the alternative that an agent picks when she revises.</summary>
    int Revise(int agent, double time, History history, RandomStream random);

    /// <summary>Announces who revises next. Reading their data together lets the cache misses overlap.</summary>
    void Expect(ReadOnlySpan<int> agents);
}

/// <summary>Simulates Poisson revisions exactly, in constant time a revision whatever the number of agents.</summary>
internal static class RevisionProcess
{
    private const double MostRevisions = 100_000_000;

    public static History Run(
        int[] initial,
        double[] rates,
        Window window,
        Observed observed,
        IReviser reviser,
        RandomStream random,
        Workers workers,
        ReadOnlySpan<Revision> earlier = default
    )
    {
        double totalRate = rates.Sum();
        if (!(totalRate * window.Length <= MostRevisions))
        {
            throw InputException.AtKey(
                "simulate.duration",
                $"The simulation would hold about {Words.Number(totalRate * window.Length)} revisions, above the limit of "
                    + $"{Words.Number(MostRevisions)}.",
                "Shorten it, or check the clock's rate against the unit of time."
            );
        }
        var history = new History(initial, observed == Observed.Revisions ? (int)(1.01 * totalRate * window.Length) : 0);
        foreach (Revision revision in earlier)
            history.Log(revision.Time, revision.Agent, revision.Choice);
        var run = new Recorder(history, observed);
        if (reviser.SharedRing is null)
            RingOneByOne(run, rates, window, reviser, random, workers);
        else
            RingTogether(run, rates, window, reviser, random, workers);
        return history;
    }

    private static void RingTogether(
        Recorder run,
        double[] rates,
        Window window,
        IReviser reviser,
        RandomStream random,
        Workers workers
    )
    {
        int[] agents = [.. Enumerable.Range(0, rates.Length).Where(agent => rates[agent] > 0)];
        (double rate, var picks) = (rates.Max(), new int[agents.Length]);
        for (double time = window.Start; (time += random.Exponential() / rate) <= window.End;)
        {
            workers.StopIfCancelled();
            if (!reviser.SharedRing!(time, random))
                continue;

            // All choose before any choice shows.
            for (int k = 0; k < agents.Length; k++)
                picks[k] = reviser.Revise(agents[k], time, run.History, random);
            for (int k = 0; k < agents.Length; k++)
                run.Add(time, agents[k], picks[k]);
        }
    }

    private static void RingOneByOne(
        Recorder run,
        double[] rates,
        Window window,
        IReviser reviser,
        RandomStream random,
        Workers workers
    )
    {
        double totalRate = rates.Sum();
        var whoseTurn = new AliasSampler(rates);
        Span<int> upcoming = stackalloc int[32];
        double elapsed = 0;
        for (long count = 0; (elapsed += random.Exponential() / totalRate) <= window.Length; count++)
        {
            if (count % 65536 == 0)
            {
                workers.StopIfCancelled();
                workers.Report($"Simulating: {Words.Decimals(100 * elapsed / window.Length, 0)}%");
            }
            if (count % upcoming.Length == 0)
            {
                foreach (ref int next in upcoming)
                    next = whoseTurn.Draw(random);
                reviser.Expect(upcoming);
            }
            int agent = upcoming[(int)(count % upcoming.Length)];
            run.Add(window.Start + elapsed, agent, reviser.Revise(agent, window.Start + elapsed, run.History, random));
        }
    }

    /// <summary>Adds to a history the picks that a log of its kind shows.</summary>
    private readonly record struct Recorder(History History, Observed Observed)
    {
        public void Add(double time, int agent, int choice)
        {
            if (choice != IReviser.Skip && choice != EventLog.Silent(Observed, History.Choices[agent]))
                History.Log(time, agent, choice);
        }
    }
}
