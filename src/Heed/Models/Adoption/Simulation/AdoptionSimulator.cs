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
        FitResult? earlier
    )
    {
        if (options.Duration is not null)
            throw InputException.AtKey(
                "simulate.duration",
                "Adoption is simulated up to the model's horizon.",
                "Set the horizon instead."
            );
        data = data.WithNamedTables();
        Population known = Population.Read(data.Agents, data.Edges?.Require("agent"), data.Edges?.Require("peer"));
        (Table agents, Table? edges) = StudyDesign.Complete(known, data.Edges, options, "adopted", "time");
        var problem = new AdoptionProblem(
            model,
            data with
            {
                Agents = AtStart(agents, model, data),
                Edges = edges,
                Start = null,
            },
            earlier
        );
        double[] truth = ParameterSettings.Complete(problem.Parameters, values);
        RateEquation equation = problem.Equation;

        var diffusion = new Diffusion(
            new DiffusionSetup(equation, problem.Outcomes),
            truth,
            new HazardThresholds(equation, 1, options.Seed, "adoptions")
        );
        diffusion.Run(0, problem.Outcomes.Horizon);
        Table people = WithAdopted(equation.Agents.ToTable("adopted", "time"), model, diffusion.Option);
        if (model.Timing != AdoptionTiming.Unknown || people.Named("time") is not null)
            people = people.With("time", Recorded(diffusion.Time, problem, data.RanksWithin));
        return (
            new AdoptionData
            {
                Agents = people,
                Edges = EdgeList.Write(equation.Network, equation.Agents.Labels),
                RanksWithin = data.RanksWithin,
            },
            new OrderedDictionary<string, double>(problem.ParameterNames.Zip(truth, KeyValuePair.Create)),
            problem.Description.Warnings
        );
    }

    /// <summary>
    /// The people, in sorted order, as they were at the start. Later adoptions are replaced, so need not suit the timing.
    /// </summary>
    private static Table AtStart(Table agents, AdoptionModel model, AdoptionData data)
    {
        if (agents.Find("adopted") is null)
            return agents;
        var outcomes = new Outcomes(model with { Timing = AdoptionTiming.Unknown }, data, Population.Read(agents), []);
        agents = WithAdopted(
            agents,
            model,
            outcomes.Option.Select((option, agent) => outcomes.HadAdopted(agent) ? option : Outcomes.None)
        );
        return agents.Find("time") is null
            ? agents
            : agents.With("time", outcomes.Time.Select(time => time == 0 ? 0 : double.NaN));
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
        foreach (IEnumerable<int> group in groups)
        {
            foreach ((int earlier, int agent) in group.Where(agent => recorded[agent] > 0).OrderBy(agent => times[agent]).Index())
                recorded[agent] = earlier + 1;
        }
        return recorded;
    }
}
