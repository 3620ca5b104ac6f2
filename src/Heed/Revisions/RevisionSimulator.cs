using Heed.Data;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Revisions;

/// <summary>How agents behave in a simulation.</summary>
internal interface IReviser
{
    /// <summary>Draws the alternative that an agent picks when she revises.</summary>
    int Revise(int agent, double time, History history, RandomStream random);

    /// <summary>Announces who revises next. Reading their data together lets the cache misses overlap.</summary>
    void Expect(ReadOnlySpan<int> agents);
}

/// <summary>Simulates Poisson revisions exactly, in constant time a revision whatever the number of agents.</summary>
internal static class RevisionSimulator
{
    private const double MostRevisions = 100_000_000;

    /// <summary>The data to simulate on: agents, edges and a window, generated where the options ask, and no events.</summary>
    public static RevisionData Prepare(RevisionData data, SimulationOptions options)
    {
        data = data.WithNamedTables();
        (Table agents, Table? edges) = StudyDesign.Complete(data.ReadPopulation(), data.Edges, options, "initial", "ranking");
        (double[] times, bool areDates) = data.Events is null ? ([], false) : Moment.ReadAll(data.Events.Require("time"));
        (Moment? start, Moment? end) = (data.Start, data.End);
        if (options.Duration is { } duration)
        {
            if (!(duration > 0 && double.IsFinite(duration)))
                throw InputException.AtKey(
                    "simulate.duration",
                    $"The duration cannot be {Words.Exact(duration)}.",
                    "Give a length of time above 0."
                );
            start ??= new Moment(times.Length > 0 ? times.Min() : 0, areDates);
            end = new Moment(start.Value.Value + duration, start.Value.IsDate);
        }
        else if (times.Length == 0 && (start is null || end is null))
        {
            throw InputException.AtKey(
                "simulate.duration",
                "Nothing says how long to simulate.",
                "Give [simulate] duration, or [data] start and end."
            );
        }
        Window window = Window.Resolve(start, end, times, areDates);
        return data with
        {
            Events = null,
            Agents = agents,
            Edges = edges,
            Start = window.At(window.Start),
            End = window.At(window.End),
        };
    }

    /// <summary>The prepared data with a simulated log, and with the network as it was understood.</summary>
    public static RevisionData Run(
        RevisionData prepared,
        Community community,
        double[] rates,
        IReviser reviser,
        RunOptions options
    )
    {
        Window window = Window.Resolve(prepared.Start, prepared.End, [], false);
        History history = Run(
            community.Initial,
            rates,
            window,
            prepared.Observed,
            reviser,
            new RandomStream(options.Seed, "revisions"),
            new Workers(options)
        );
        return prepared with
        {
            Events = window
                .TimeTable("time", history.Events.Select(logged => logged.Time))
                .With("agent", history.Events.Select(logged => community.Agents.Labels[logged.Agent]))
                .With("choice", history.Events.Select(logged => community.Alternatives[logged.Choice])),
            Edges = EdgeList.Write(community.Network, community.Agents.Labels),
            Undirected = false,
        };
    }

    public static History Run(
        int[] initial,
        double[] rates,
        Window window,
        Observed observed,
        IReviser reviser,
        RandomStream random,
        Workers workers
    )
    {
        double totalRate = rates.Sum();
        if (!(totalRate * window.Length <= MostRevisions))
        {
            throw InputException.AtKey(
                "simulate.duration",
                $"The simulation would hold about {Words.Number(totalRate * window.Length)} revisions, above the limit of {Words.Number(MostRevisions)}.",
                "Shorten it, or check the clock's rate against the unit of time."
            );
        }
        var history = new History(initial, observed == Observed.Revisions ? (int)(1.01 * totalRate * window.Length) : 0);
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
            if (
                observed switch
                {
                    Observed.Changes => choice != history.Choices[agent],
                    Observed.NonDefault => choice != 0,
                    _ => true,
                }
            )
                history.Log(window.Start + elapsed, agent, choice);
        }
        return history;
    }
}
