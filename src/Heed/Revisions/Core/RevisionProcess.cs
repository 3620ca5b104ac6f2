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
        bool IsLogged(int agent, int choice) =>
            choice != IReviser.Skip && choice != EventLog.Silent(observed, history.Choices[agent]);
        if (reviser.SharedRing is { } isRing)
        {
            int[] agents = [.. Enumerable.Range(0, rates.Length).Where(agent => rates[agent] > 0)];
            (double rate, var picks) = (rates.Max(), new int[agents.Length]);
            for (double time = window.Start; (time += random.Exponential() / rate) <= window.End; )
            {
                workers.StopIfCancelled();
                if (!isRing(time, random))
                    continue;
                // All choose before any choice shows.
                for (int k = 0; k < agents.Length; k++)
                    picks[k] = reviser.Revise(agents[k], time, history, random);
                for (int k = 0; k < agents.Length; k++)
                {
                    if (IsLogged(agents[k], picks[k]))
                        history.Log(time, agents[k], picks[k]);
                }
            }
            return history;
        }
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
            int choice = reviser.Revise(agent, window.Start + elapsed, history, random);
            if (IsLogged(agent, choice))
                history.Log(window.Start + elapsed, agent, choice);
        }
        return history;
    }
}
