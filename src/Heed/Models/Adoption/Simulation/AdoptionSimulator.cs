using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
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
        data = data.WithNamedTables();
        data = AdoptionDesign.Complete(model, data, options);

        // Times count from 0, unless other times are written on the user's scale.
        bool isDated = model.Timing is AdoptionTiming.Periods or AdoptionTiming.Exact;
        Moment? start = isDated && (keepsStart || HasTimeline(data)) ? data.Start : null;
        TimeScale scale = AdoptionWorld.ScaleOf(model, start);
        var problem = new AdoptionProblem(model, data with { Agents = AtStart(model, data, scale), Start = start }, earlier);
        double[] truth = ParameterSettings.Complete(problem.Parameters, values);
        RateEquation equation = problem.Equation;

        var diffusion = new Diffusion(
            new DiffusionSetup(equation, problem.Outcomes),
            truth,
            new HazardThresholds(equation, 1, options.Seed, "adoptions")
        );
        diffusion.Run(0, problem.Outcomes.Horizon);
        Table people = WithAdopted(equation.Roster.ToTable(), model, diffusion.Option);
        if (model.Timing != AdoptionTiming.Unknown || people.Named("time") is not null)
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

    /// <summary>The people as they were at the start. Later adoptions are replaced, so need not suit the timing.</summary>
    private static Table AtStart(AdoptionModel model, AdoptionData data, TimeScale scale)
    {
        Table agents = data.Agents!;
        if (agents.Find("adopted") is null)
            return agents;
        Population rows = Roster.Read(agents, data.Dynamics.Covariates).Agents;
        var outcomes = new Outcomes(model with { Timing = AdoptionTiming.Unknown }, data, rows, Presence.Always(rows.Count), []);
        int[] byRow = [.. Enumerable.Range(0, rows.Count).OrderBy(agent => rows.Rows[agent])];
        agents = WithAdopted(
            agents,
            model,
            byRow.Select(agent => outcomes.HadAdopted(agent) ? outcomes.Option[agent] : Outcomes.None)
        );
        return agents.Find("time") is null
            ? agents
            : scale.WithEndings(agents, "time", byRow.Select(agent => outcomes.HadAdopted(agent) ? 0 : double.NaN));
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
