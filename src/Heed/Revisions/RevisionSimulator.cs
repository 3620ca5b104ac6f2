using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Simulation;
using Heed.Snapshots;

namespace Heed.Revisions;

/// <summary>Makes a log or snapshots in the format that a fit reads.</summary>
internal static class RevisionSimulator
{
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
        History history = RevisionProcess.Run(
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

    private static Table LogOf(History history, Window window, Community community) =>
        window
            .TimeTable("time", history.Events.Select(logged => logged.Time))
            .With("agent", history.Events.Select(logged => community.Agents.Labels[logged.Agent]))
            .With("choice", history.Events.Select(logged => community.Alternatives[logged.Choice]));
}
