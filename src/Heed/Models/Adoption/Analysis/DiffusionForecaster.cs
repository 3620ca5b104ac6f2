using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>Simulates setups with the same random numbers and the same draws of the parameters.</summary>
internal sealed class DiffusionForecaster
{
    /// <summary>A paired run is a batch of diffusions, so that what changes with the parameters is not the luck of one.</summary>
    public const int Batches = 100;

    private const int MostRuns = 1_000_000;
    private const int MostShares = 100;
    private const int BatchesAtPlausible = 10;

    private readonly HazardThresholds thresholds;
    private readonly RunPlan plan;

    /// <summary>Checks the options, whose errors point at the given section of the model file.</summary>
    public DiffusionForecaster(AdoptionProblem problem, Uncertainty uncertainty, DiffusionOptions options, string section)
    {
        (Problem, Uncertainty, Options, Workers) = (problem, uncertainty, options, new Workers(options));
        Until = options.Until ?? problem.Outcomes.Horizon;
        Validate(section);
        RateEquation equation = problem.Equation;
        Statistics = new DiffusionStatistics(Until, options.Shares, equation.Options.Count, equation.Roster);
        Baseline = new DiffusionSetup(equation, problem.Outcomes);
        long stretches = equation.Changes.AreNone ? equation.Agents.Count : Baseline.Bounds.Value.Sum(own => (long)own.Length);
        int runs = options.Runs ?? (int)Math.Clamp(4e6 / (stretches + equation.Network.Links), 800, 4000);
        thresholds = new HazardThresholds(equation, (runs + Batches - 1) / Batches * Batches, options.Seed);
        double[][] plausible = uncertainty.PlausiblePointsFor(Baseline.LogRates, Workers);
        plan = new RunPlan(uncertainty, Batches, DrawsPerRun: 2, plausible, BatchesAtPlausible, options.Seed);
    }

    public AdoptionProblem Problem { get; }

    public Uncertainty Uncertainty { get; }

    public DiffusionOptions Options { get; }

    public Workers Workers { get; }

    public double Until { get; }

    public DiffusionStatistics Statistics { get; }

    public DiffusionSetup Baseline { get; }

    /// <summary>Runs to the given time, or else until everyone has adopted.</summary>
    public PairedRuns Simulate(DiffusionSetup setup, Func<Diffusion, double[]> measure, double end = double.PositiveInfinity)
    {
        double[] Batch(double[] parameters, int batch)
        {
            (var diffusion, int size) = (new Diffusion(setup, parameters, thresholds), thresholds.Runs / Batches);
            double[]? means = null;
            for (int run = batch * size; run < (batch + 1) * size; run++)
            {
                Workers.StopIfCancelled();
                diffusion.Run(run, end);
                double[] quantities = measure(diffusion);
                Dense.AddScaled(means ??= new double[quantities.Length], 1.0 / size, quantities);
            }
            return means!;
        }

        Diagnostic? obstacle =
            Uncertainty.Determines(setup.LogRates, Workers) ? null
            : ReferenceEquals(setup, Baseline) ? DiffusionText.Undetermined(Uncertainty.Obstacle)
            : ScenarioText.Undetermined(setup.Name, Uncertainty.Obstacle);
        return (setup.Obstacle ?? obstacle) is { } reason
            ? PairedRuns.None(reason)
            : PairedRuns.Simulate(setup.Name, plan, Workers, Batch);
    }

    /// <summary>The analysis that sets forecasts side by side, the baseline's first.</summary>
    public Analysis Compare(string title, params (string Name, PairedRuns Forecast)[] setups)
    {
        var comparison = new DiffusionComparison(
            setups,
            Statistics,
            Options.Shares,
            Problem.Equation.Options,
            Problem.Equation.Roster.Diffusions
        );
        var analysis = new Analysis(Problem.Model, title)
        {
            Parts = [.. comparison.Tables()],
            Plots = [.. comparison.Plots(Uncertainty.IsKnown)],
            CodedFindings = [.. comparison.Findings(), .. Problem.SimulationNotes],
            CodedWarnings = [.. Problem.Description.Warnings],
            Numbers = new OrderedDictionary<string, double> { ["until"] = Until, ["runs"] = thresholds.Runs },
            Details = new OrderedDictionary<string, string>
            {
                ["runs"] =
                    $"{Words.Count(thresholds.Runs)} from the start"
                    + (setups.Length > 1 ? ", with the same random numbers in each scenario" : ""),
                ["simulation error"] =
                    $"about {Words.Number(100 * comparison.LargestError, 2)} points or less in the share who adopt",
                ["intervals"] = Uncertainty.IsKnown
                    ? $"95%, for the uncertainty of the estimates{Uncertainty.Widening}; a single diffusion varies more"
                    : "none; they need a fit with standard errors",
            },
        };
        (ChangeTimes changes, Timeline timeline) = (Problem.Equation.Changes, Problem.Equation.Timeline);
        if (changes.Last <= 0)
            return analysis;
        string course =
            "as in the data; the baseline's world is frozen from its last change on, at "
            + $"{timeline.Scale.OfBeginning(changes.Last)}"
            + (
                timeline.Presence.IsAlways ? "" : ". Shares are of everyone, present or not, and whoever exits first never adopts"
            );
        return analysis with { Details = new OrderedDictionary<string, string>(analysis.Details) { ["changes"] = course } };
    }

    private void Validate(string section)
    {
        void Demand(bool holds, string key, string remedy)
        {
            if (!holds)
                throw InputException.AtKey($"{section}.{key}", $"{Words.Quote(key)} is out of range.", remedy);
        }
        int most = Math.Min(1000, Problem.Outcomes.AtRisk.Length);
        Demand(Until > 0 && double.IsFinite(Until), "until", "Give a time above 0.");
        Demand(
            Options.Shares.Count <= MostShares && Options.Shares.All(share => share is > 0 and <= 1),
            "shares",
            $"Give up to {MostShares} shares above 0 and at most 1."
        );
        Demand(Options.Runs is null or (>= 1 and <= MostRuns), "runs", $"Give 1 to {Words.Count(MostRuns)}.");
        Demand(Options.BestSeeds >= 0 && Options.BestSeeds <= most, "best_seeds", $"Give 0 to {Words.Count(most)}.");
    }
}
