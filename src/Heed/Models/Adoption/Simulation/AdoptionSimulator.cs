using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Adoption;

/// <summary>Makes data: one run of the diffusion, recorded as the model's timing would record it.</summary>
internal static class AdoptionSimulator
{
    /// <summary>Simulated data, with the value of every parameter and the warnings about the input.</summary>
    public static (AdoptionData Data, IReadOnlyDictionary<string, double> Truth, IReadOnlyList<Diagnostic> Warnings) Simulate(
        AdoptionModel model,
        IReadOnlyDictionary<string, double> values,
        SimulationOptions options,
        AdoptionData data,
        FitResult? earlier,
        bool keepsStart = false
    )
    {
        if (options.Duration is not null)
            throw InputException.AtKey(
                "simulate.duration",
                "Adoption is simulated up to the model's horizon.",
                "Set the horizon instead."
            );
        if (model is { Recording: not null, Timing: not AdoptionTiming.Mixed })
            throw InputException.AtKey(
                TimeRecorder.Key,
                "Only mixed timing records the times in several ways.",
                "Set timing = \"mixed\", or remove this section."
            );
        data = data.WithNamedTables();
        data = AdoptionDesign.Complete(model, data, options);

        // Times count from 0, unless other times are written on the user's scale.
        Moment? start = model.IsDated && (keepsStart || HasTimeline(data)) ? data.Start : null;
        TimeScale scale = AdoptionWorld.ScaleOf(model, start);
        (Table atStart, TimeRange[] records) = AtStart(model, data, scale);
        var problem = new AdoptionProblem(model, data with { Agents = atStart, Start = start }, earlier);
        double[] truth = ParameterSettings.Complete(problem.Parameters, values);
        RateEquation equation = problem.Equation;

        var diffusion = new Diffusion(
            new DiffusionSetup(equation, problem.Outcomes),
            truth,
            new HazardThresholds(equation, 1, options.Seed, "adoptions")
        );
        diffusion.Run(0, problem.Outcomes.Horizon);
        Table people = WithAdopted(equation.Roster.ToTable(model.Timing), model, diffusion.Option);
        if (model.Timing == AdoptionTiming.Mixed)
            people = WithRanges(people, scale, problem.Outcomes.Horizon, Ranges(diffusion.Time, problem, records, options.Seed));
        else if (model.Timing != AdoptionTiming.Unknown || people.Named("time") is not null)
            people = scale.WithEndings(people, "time", Recorded(diffusion.Time, problem, data.RanksWithin));
        return (
            equation.World.Write(people),
            new OrderedDictionary<string, double>(problem.ParameterNames.Zip(truth, KeyValuePair.Create)),
            problem.Description.Warnings
        );
    }

    private static bool HasTimeline(AdoptionData data) =>
        !data.Dynamics.IsEmpty
        || (Presence.ColumnOf(data.Agents, Presence.EntersRole) ?? Presence.ColumnOf(data.Agents, Presence.ExitsRole))
            is not null;

    /// <summary>
    /// The people as they were at the start, and what mixed timing records of the later adoptions. Those are replaced, so need
    /// not suit any other timing.
    /// </summary>
    private static (Table Agents, TimeRange[] Records) AtStart(AdoptionModel model, AdoptionData data, TimeScale scale)
    {
        Table agents = data.Agents!;
        if (agents.Find("adopted") is null)
            return (agents, []);
        Population rows = Roster.Read(agents, data.Dynamics.Covariates).Agents;
        var outcomes = new Outcomes(model with { Timing = AdoptionTiming.Unknown }, data, rows, Presence.Always(rows.Count), []);
        int[] byRow = [.. Enumerable.Range(0, rows.Count).OrderBy(agent => rows.Rows[agent])];
        var columns = new TimeColumns(model, data.Start, agents);
        bool isMixed = model.Timing == AdoptionTiming.Mixed && columns.All.Length > 0;
        TimeRange[] ranges =
        [
            .. byRow.Select(
                (agent, row) =>
                    isMixed && outcomes.Option[agent] != Outcomes.None
                        ? columns.RangeOf(row, outcomes.Horizon)
                        : outcomes.RangeOf(agent)
            ),
        ];
        agents = WithAdopted(
            agents,
            model,
            byRow.Select((agent, row) => ranges[row].To == 0 ? outcomes.Option[agent] : Outcomes.None)
        );
        foreach (Column column in columns.All)
            agents = scale.WithEndings(agents, column.Name, ranges.Select(range => range.To == 0 ? 0 : double.NaN));
        return (agents, isMixed ? Array.FindAll(ranges, range => range.To > 0 && double.IsFinite(range.To)) : []);
    }

    private static TimeRange[] Ranges(double[] times, AdoptionProblem problem, TimeRange[] records, long seed)
    {
        TimeRecorder recorder = problem.Specification.Recording is { } design
            ? TimeRecorder.Of(design, problem.Outcomes.Horizon)
            : TimeRecorder.Like(records);
        var random = new RandomStream(seed, "recording");
        return Array.ConvertAll(times, time => recorder.Record(time, random));
    }

    private static Table WithRanges(Table people, TimeScale scale, double horizon, TimeRange[] ranges)
    {
        IEnumerable<double> Ends(Func<TimeRange, double> end, double implied) =>
            ranges.Select(range => range.Length > 0 && end(range) != implied ? end(range) : double.NaN);
        people = scale.WithEndings(people, "time", ranges.Select(range => range.Length > 0 ? double.NaN : range.To));
        people = scale.WithEndings(people, TimeColumns.EarliestRole, Ends(range => range.From, 0));
        return scale.WithEndings(people, TimeColumns.LatestRole, Ends(range => range.To, horizon));
    }

    private static Table WithAdopted(Table agents, AdoptionModel model, IEnumerable<int> options) =>
        model.Alternatives is { } names
            ? agents.With("adopted", options.Select(option => names[option + 1]))
            : agents.With("adopted", options.Select(option => option + 1));

    private static double[] Recorded(double[] times, AdoptionProblem problem, string? ranksWithin)
    {
        AdoptionTiming timing = problem.Outcomes.Timing;
        double Record(double time, int agent) =>
            problem.Outcomes.HadAdopted(agent) ? 0
            : double.IsInfinity(time) || timing == AdoptionTiming.Unknown ? double.NaN
            : timing == AdoptionTiming.Periods ? Math.Ceiling(time)
            : time;
        double[] recorded = [.. times.Select(Record)];
        if (timing != AdoptionTiming.Order)
            return recorded;
        IEnumerable<IEnumerable<int>> groups = ranksWithin is null
            ? [problem.Outcomes.AtRisk]
            : problem.Equation.Agents.Clusters(ranksWithin);
        foreach (IEnumerable<int> group in groups.SelectMany(group => group.GroupBy(problem.Equation.Roster.DiffusionOf)))
        {
            foreach ((int earlier, int agent) in group.Where(agent => recorded[agent] > 0).OrderBy(agent => times[agent]).Index())
                recorded[agent] = earlier + 1;
        }
        return recorded;
    }
}
