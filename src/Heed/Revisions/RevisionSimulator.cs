using Heed.Data;
using Heed.Estimation;
using Heed.LongRun;
using Heed.Numerics;
using Heed.Simulation;
using Heed.Snapshots;

namespace Heed.Revisions;

/// <summary>Makes a log or snapshots in the format that a fit reads.</summary>
internal static class RevisionSimulator
{
    /// <summary>The data to simulate on: agents, edges and a window, generated where the options ask, and no events.</summary>
    public static RevisionData Prepare(RevisionRules rules, RevisionData data, SimulationOptions options)
    {
        data = UsualExposure.AddTo(rules, data.WithNamedTables(), hasNewAgents: options.Agents is not null);
        (Table agents, Table? edges) = StudyDesign.Complete(data.ReadPopulation(), data.Edges, options, "initial", "ranking");
        (double[] times, bool areDates) = (data.Events ?? data.Snapshots) is { } choices
            ? Moment.ReadAll(choices.Require("time"))
            : ([], false);
        (Moment? start, Moment? end) = (data.Start, data.End);
        bool areDraws = data.Equilibrium == InEquilibrium.EveryWave,
            isOneWave = areDraws && options is { Duration: null, Gap: null } && !times.Distinct().Skip(1).Any();
        if (isOneWave)
        {
            // A cross-section has no length. Any window that holds it serves.
            start = times.Length > 0 ? new Moment(times[0], areDates) : start ?? new Moment(0, false);
            end = new Moment(start.Value.Value + 1, start.Value.IsDate);
        }
        else if (options.Duration is { } duration)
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
        var changes = new ChangeGenerator(options, window, new TimeScale(window.AreDates)) { Undirected = data.Undirected };
        (agents, edges, Dynamics dynamics) = changes.AddTo(agents, edges, data.Dynamics, rules.Alternatives);
        double? gap = options.Gap;
        if (gap is null && options.Duration is not null && data.Snapshots is { } snapshots && !areDraws)
            gap = new Panel(
                snapshots,
                data,
                new Community(rules, data with { Dynamics = data.Dynamics with { Periods = null } }, [])
            ).MedianGap;
        bool hasWaves = gap is not null || isOneWave || (data.Snapshots is not null && options.Duration is null);
        if (data.Equilibrium != InEquilibrium.None && !hasWaves)
            throw InputException.AtKey(
                "simulate.gap",
                "[data] equilibrium is for snapshots, but nothing says when to take them.",
                areDraws ? "Give [simulate] gap, or remove duration for one cross-section." : "Give [simulate] gap."
            );

        return data with
        {
            Events = null,
            EarlierEvents = earlier.Length > 0 ? data.Events?.Take(earlier) : null,
            Agents = agents,
            Edges = edges,
            Dynamics = dynamics,
            Start = window.At(window.Start),
            End = window.At(window.End),
            Waves =
                gap is { } step ? SnapshotSchedule.WavesOf(step, window, agents.RowCount)
                : isOneWave && data.Snapshots is null ? [window.Start]
                : null,
            HasOwnDuration = options.Duration is not null,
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
            problem.InRun(options.Seed)
        );
        double[] truth = ParameterSettings.Complete(problem.Parameters, values);
        Window window = Window.Resolve(prepared.Start, prepared.End, [], false);
        var schedule = SnapshotSchedule.For(prepared.Waves, problem.Panel, community);
        if (schedule is not null && prepared.Observed == Observed.NonDefault)
            throw InputException.AtKey(
                "simulate.gap",
                "Snapshots show every alternative, the default too.",
                "Remove this key, or [data] observed."
            );
        int[][] draws = prepared.Equilibrium == InEquilibrium.None ? [] : FromLongRun(problem, system, truth, schedule!, options);
        schedule = draws.Length > 0 ? schedule! with { Start = draws[0] } : schedule;
        History Follow()
        {
            var rings = new Thinning(system, truth, window);
            return RevisionProcess.Run(
                schedule?.Start ?? community.Initial,
                rings.Rates,
                window,
                prepared.Observed,
                rings.NewReviser(),
                new RandomStream(options.Seed, "revisions"),
                new Workers(options),
                prepared.EarlierEvents is { } earlier ? new EventLog(earlier, prepared, community).Events : []
            );
        }
        bool areDraws = prepared.Equilibrium == InEquilibrium.EveryWave,
            isOneWave = areDraws && draws.Length == 1;
        (Table agents, Table edges, Dynamics dynamics) = community.Timeline.Write(prepared.Agents!, prepared.Dynamics.Periods);
        RevisionData data = prepared with
        {
            EarlierEvents = null,
            Waves = null,
            HasOwnDuration = false,
            Snapshots = areDraws ? schedule!.Take(draws, window, community) : schedule?.Take(Follow(), window, community),
            Events = schedule is null ? LogOf(Follow(), window, community) : null,
            Start = isOneWave ? null : prepared.Start,
            End = isOneWave ? null : prepared.End,
            Agents = agents,
            Edges = edges,
            Dynamics = dynamics,
            Undirected = false,
        };
        return (data, new OrderedDictionary<string, double>(problem.ParameterNames.Zip(truth, KeyValuePair.Create)));
    }

    /// <summary>Everyone's choices in each wave that is a draw from the long run.</summary>
    private static int[][] FromLongRun(
        RevisionProblem problem,
        IRevisionSystem system,
        double[] truth,
        SnapshotSchedule schedule,
        SimulationOptions options
    )
    {
        (InEquilibrium kind, double start) = (problem.Data.Equilibrium, problem.Data.Start!.Value.Value);
        var firstSeen = schedule.Cells.DistinctBy(cell => cell.Agent).ToDictionary(cell => cell.Agent, cell => cell.Time);
        double? FirstWaveOf(int[] group) => group.Where(firstSeen.ContainsKey).Min(agent => (double?)firstSeen[agent]);
        EquilibriumRules.Validate(system, kind, start, FirstWaveOf);
        int limit = GroupStates.CheckLimit(problem.LongRunStates, SnapshotSettings.MostStates, "estimation.exact_states");
        var sampler = new LongRunSampler(system, truth, start, limit, new Workers(options));
        int waves = kind == InEquilibrium.FirstWave ? 1 : schedule.Cells.DistinctBy(cell => cell.Time).Count();
        int[][] draws = sampler.Draw(waves, group => FirstWaveOf(group) is not null, options.Seed);
        if (sampler.Unsettled > 0)
            problem.Description.Warnings.Add(CrossSectionText.NotSettled(sampler.Unsettled, LongRunSampler.MostRevisions));
        return draws;
    }

    private static Table LogOf(History history, Window window, Community community) =>
        window
            .TimeTable("time", history.Events.Select(logged => logged.Time))
            .With("agent", history.Events.Select(logged => community.Agents.Labels[logged.Agent]))
            .With("choice", history.Events.Select(logged => community.Alternatives[logged.Choice]));
}
