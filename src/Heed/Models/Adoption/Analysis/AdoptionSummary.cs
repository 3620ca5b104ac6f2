using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>What a check and a fit say about the data and the peer effect.</summary>
internal static class AdoptionSummary
{
    private const int FewUnits = 30;
    private const int FittedRuns = 32;
    private const int FittedRunsWithEffects = 256;

    public static void Describe(AdoptionModel model, AdoptionSample sample, Description description)
    {
        description.Data["adopters"] = sample.Outcomes.Describe();
        description.Data["timing"] = model.Timing switch
        {
            AdoptionTiming.Unknown => "unknown",
            AdoptionTiming.Order when sample.RankGroups.Length > 1 =>
                $"ranks, compared within each of {Words.Count(sample.RankGroups.Length)} groups",
            AdoptionTiming.Order => "ranks, compared across everyone",
            AdoptionTiming.Periods => Words.Count((long)sample.Outcomes.Horizon, "period"),
            AdoptionTiming.Mixed => DescribeMixed(sample.Outcomes),
            _ => "exact times",
        };
        if (sample.Outcomes.HasWindows)
            description.Data["assumed"] = AdoptionWarnings.RecordingAssumed.Message;
        (Block[] exact, Block[] simulated) = sample.Builder.Factors.Split(model.ExactLimit);
        string Groups(Block[] blocks) =>
            $"{Words.Count(blocks.Length, "group")} of up to {Words.Count(blocks.Max(block => block.LargestTier), "adopter")}"
            + (sample.Outcomes.HasWindows ? " at once" : "");
        string?[] methods =
        [
            exact.Length > 0 ? $"exact in {Groups(exact)}" : null,
            simulated.Length > 0 ? $"simulated in {Groups(simulated)}" : null,
        ];
        if (exact.Length + simulated.Length > 0)
            description.Data["unknown orders"] = string.Join("; ", methods.OfType<string>());
    }

    /// <summary>Sandwich errors need independent units, and with times unknown, linked people are not.</summary>
    public static IEnumerable<Diagnostic> CheckErrors(AdoptionSample sample, FitOptions options)
    {
        if (options.ErrorKind is not (StandardErrors.Robust or StandardErrors.Cluster))
            yield break;
        if (sample.Outcomes.Timing == AdoptionTiming.Order && sample.RankGroups.Length == sample.Equation.Roster.DiffusionCount)
            yield return AdoptionWarnings.RanksTieGroups();
        if (sample.PeopleAreIndependent)
            yield break;
        if (
            options is { ErrorKind: StandardErrors.Cluster, Cluster: { } cluster }
            && sample.LinkAcross(sample.Equation.Roster.Clusters(cluster)) is { } pair
        )
            yield return AdoptionWarnings.LinksJoinClusters(pair);
        if (options.ErrorKind != StandardErrors.Robust)
            yield break;
        int[][] units = sample.Units(null);
        int largest = units.Max(unit => unit.Length);
        if (2 * largest > sample.Equation.Agents.Count)
            throw InputException.AtKey(
                "estimation.errors",
                "Without exact times, robust errors need many unconnected groups, but most people are in one.",
                "Use errors = \"hessian\"."
            );
        if (units.Count(unit => unit.Length > 1) is > 0 and < FewUnits and var groups)
            yield return AdoptionWarnings.FewGroups(groups);
    }

    /// <summary>The fit with its findings and charts.</summary>
    public static FitResult WithEffects(FitResult fit, AdoptionSample sample, Uncertainty uncertainty, long seed, Workers workers)
    {
        var setup = new DiffusionSetup(sample.Equation, sample.Outcomes);
        bool hasCurve =
            sample.Outcomes is { Timing: not AdoptionTiming.Order, AreUndated: false }
            && uncertainty.Determines(point => setup.LogRates(point, sample.Outcomes.Horizon), workers);
        List<Plot> plots = hasCurve ? [FittedCurve(sample, uncertainty.Point, seed, workers)] : [];
        var effects = new PeerEffects(sample.Equation, sample.Outcomes, sample.Outcomes.Horizon);
        if (!effects.Exist)
            return fit with { Plots = plots };
        (ResultTable table, Diagnostic[] findings) = effects.Averages(uncertainty, workers);
        return fit with
        {
            Parts = [table, .. fit.Parts],
            CodedFindings = findings,
            Plots = [effects.Plot(uncertainty, workers), .. plots],
        };
    }

    private static string DescribeMixed(Outcomes outcomes)
    {
        int exact = outcomes.Adopters.Count(agent => !outcomes.IsInWindow(agent)),
            unknown = outcomes.Adopters.Count(agent => outcomes.RangeOf(agent) == new TimeRange(0, outcomes.Horizon));
        return $"{Words.Count(exact)} exact, {Words.Count(outcomes.Adopters.Length - exact - unknown)} within an interval and "
            + $"{Words.Count(unknown)} unknown";
    }

    private static Plot.Curves FittedCurve(AdoptionSample sample, double[] parameters, long seed, Workers workers)
    {
        Outcomes outcomes = sample.Outcomes;
        int steps = outcomes is { Timing: AdoptionTiming.Periods, Horizon: <= 50 } ? (int)outcomes.Horizon : 25;
        double[] grid = [.. Enumerable.Range(0, steps + 1).Select(step => outcomes.Horizon * step / steps)];
        if (outcomes.Timing == AdoptionTiming.Periods)
            grid = Array.ConvertAll(grid, Math.Round);
        double[] Shares(double[] times) =>
            Array.ConvertAll(grid, moment => (double)times.Count(time => time <= moment) / times.Length);
        int runs = sample.Equation.Unknown is null ? FittedRuns : FittedRunsWithEffects;
        var diffusion = new Diffusion(
            new DiffusionSetup(sample.Equation, outcomes),
            parameters,
            new HazardThresholds(sample.Equation, runs, seed)
        );
        var fitted = new double[grid.Length];
        for (int run = 0; run < runs; run++)
        {
            workers.StopIfCancelled();
            diffusion.Run(run, outcomes.Horizon);
            Dense.AddScaled(fitted, 1.0 / runs, Shares(diffusion.Time));
        }
        Series Seen(string name, double[] times) => new(name, grid, Shares(times)) { Style = SeriesStyle.Dots };
        double[] soonest =
        [
            .. outcomes.Earliest.Select((time, agent) => outcomes.IsInWindow(agent) ? Math.BitIncrement(time) : time),
        ];
        Series[] observed = outcomes.HasWindows
            ? [Seen("observed, at least", outcomes.Time), Seen("observed, at most", soonest)]
            : [Seen("observed", outcomes.Time)];
        return new Plot.Curves(
            "Adoption over time",
            $"The share who had adopted: in the data, and on average in {runs} runs of the fitted model from the start.",
            "Time",
            "Share who have adopted",
            [new Series("fitted", grid, fitted), .. observed]
        );
    }
}
