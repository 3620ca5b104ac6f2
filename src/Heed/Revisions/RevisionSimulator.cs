using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Simulation;
using Heed.Snapshots;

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
        (double[] times, bool areDates) = (data.Events ?? data.Snapshots) is { } choices
            ? Moment.ReadAll(choices.Require("time"))
            : ([], false);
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
        int[] earlier = [.. Enumerable.Range(0, times.Length).Where(row => times[row] < window.Start)];
        return data with
        {
            Events = null,
            EarlierEvents = earlier.Length > 0 ? data.Events?.Take(earlier) : null,
            Agents = agents,
            Edges = edges,
            Start = window.At(window.Start),
            End = window.At(window.End),
        };
    }

    /// <summary>
    /// The prepared data of a problem with a simulated log or snapshots, and with the network as it was understood; and the
    /// value of every parameter.
    /// </summary>
    public static (RevisionData Data, IReadOnlyDictionary<string, double> Truth) Run(
        RevisionProblem problem,
        IReadOnlyDictionary<string, double> values,
        SimulationOptions options
    )
    {
        (RevisionData prepared, Community community, IRevisionSystem system) = (
            problem.Data,
            problem.Community,
            problem.Behaviour
        );
        double[] truth = ParameterSettings.Complete(problem.Parameters, values);
        Window window = Window.Resolve(prepared.Start, prepared.End, [], false);
        double? gap = options.Gap ?? (options.Duration is null ? null : problem.Panel?.MedianGap);
        var schedule = SnapshotSchedule.For(gap, problem.Panel, window, community);
        if (schedule is not null && prepared.Observed == Observed.NonDefault)
            throw InputException.AtKey(
                "simulate.gap",
                "Snapshots show every alternative, the default too.",
                "Remove this key, or [data] observed."
            );
        History history = Run(
            schedule?.Start ?? community.Initial,
            system.Clock.Rates(truth),
            window,
            prepared.Observed,
            system.NewReviser(truth),
            new RandomStream(options.Seed, "revisions"),
            new Workers(options),
            prepared.EarlierEvents is { } earlier ? new EventLog(earlier, prepared, community).Events : []
        );
        RevisionData data = prepared with
        {
            EarlierEvents = null,
            Snapshots = schedule?.Take(history, window, community),
            Events = schedule is null ? LogOf(history, window, community) : null,
            Edges = EdgeList.Write(community.Network, community.Agents.Labels),
            Undirected = false,
        };
        return (data, new OrderedDictionary<string, double>(problem.ParameterNames.Zip(truth, KeyValuePair.Create)));
    }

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
                $"The simulation would hold about {Words.Number(totalRate * window.Length)} revisions, above the limit of {Words.Number(MostRevisions)}.",
                "Shorten it, or check the clock's rate against the unit of time."
            );
        }
        var history = new History(initial, observed == Observed.Revisions ? (int)(1.01 * totalRate * window.Length) : 0);
        foreach (Revision revision in earlier)
            history.Log(revision.Time, revision.Agent, revision.Choice);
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

    private static Table LogOf(History history, Window window, Community community) =>
        window
            .TimeTable("time", history.Events.Select(logged => logged.Time))
            .With("agent", history.Events.Select(logged => community.Agents.Labels[logged.Agent]))
            .With("choice", history.Events.Select(logged => community.Alternatives[logged.Choice]));
}
