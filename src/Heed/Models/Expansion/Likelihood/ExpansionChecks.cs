using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics.Statistics;

namespace Heed.Expansion;

/// <summary>Checks of a specification, and of how a fit sits with the clock.</summary>
internal static class ExpansionChecks
{
    private const double Pressing = 0.9;
    private const double Understated = 1.3;

    /// <summary>What can be seen from the formulas and the data alone.</summary>
    public static IEnumerable<Diagnostic> BeforeFitting(ExpansionSystem system, ExpansionModel model, int links)
    {
        if (system.UsesNeighbors && links == 0)
            yield return ExpansionWarnings.NoLinks();
        if (!model.Search && (model.Penalty != 0 || model.AddBack || SetsTest(model)))
            yield return ExpansionWarnings.SearchSettingsUnused();
        if (system.Attention?.Variables.All(own => system.Utility.Variables.Any(other => other.Name == own.Name)) == true)
            yield return ExpansionWarnings.NoOwnVariable();
        string[] idle =
        [
            .. from equation in system.Equations
            from index in equation.SelfRivalParameters.Order()
            select $"{equation.Name}.{equation.Design.Columns[index - equation.FirstParameter]}",
        ];
        if (idle.Length > 0)
            yield return ExpansionWarnings.NotOwnRival(idle);
        int surplus = system.Industry.Openings.Sum(change => change.Opened - 1);
        if (surplus > 0 && system.IsShared)
            yield return ExpansionWarnings.FurtherStores(surplus);
    }

    private static bool SetsTest(ExpansionModel model) =>
        model.Procedure != SearchProcedure.Tested || model.TestDraws != NoNetworkTest.DefaultDraws;

    /// <summary>Warns where a history goes on past the last period, since time then stands still in the formulas.</summary>
    public static IEnumerable<Diagnostic> OfHorizon(ExpansionSystem system, double end) =>
        system.UsedCalendar is { } calendar && end > calendar.Bounds[^1]
            ? [ExpansionWarnings.LastPeriodHolds(calendar.Describe(calendar.Count - 1, system.Timeline.Scale))]
            : [];

    /// <summary>Warns where the fitted probabilities leave the clock no room.</summary>
    public static IEnumerable<Diagnostic> OfClock(OpeningLikelihood likelihood, double[] parameters, Workers workers)
    {
        double[] buffer = likelihood.Chances(parameters, workers);
        double pressed = 0;
        foreach ((int agent, AgentSpells spells) in likelihood.Agents.Index())
        {
            for (int spell = 0; spell < spells.Count; spell++)
                pressed += likelihood.ChancesOf(agent, buffer).Opening[spell] > Pressing ? spells.Events[spell] : 0;
        }
        if (pressed > 0)
            return [ExpansionWarnings.PressedOpenings((long)pressed, Pressing, likelihood.System.Rate)];
        if (!likelihood.System.IsShared)
            return [];

        // One clock for all can be too slow although no single agent's probability is high.
        int crowded = likelihood
            .LogQuiet(buffer)
            .Where((logQuiet, cell) => likelihood.Grid.HasOpening[cell] && 1 - Math.Exp(logQuiet) > Pressing)
            .Count();
        return crowded > 0.1 * likelihood.Observations
            ? [ExpansionWarnings.PressedDates(crowded, Pressing, likelihood.System.Rate)]
            : [];
    }

    /// <summary>Warns where openings come in batches, for then the Hessian takes them for more evidence than they are.</summary>
    public static IEnumerable<Diagnostic> OfBatches(
        OpeningLikelihood likelihood,
        FitResult fit,
        double[] parameters,
        Workers workers
    ) => Bunching(likelihood, fit, parameters, workers) is { } ratio ? [ExpansionWarnings.Batches(ratio)] : [];

    /// <summary>How many stores a store's firm opens in its market on its date, on average, where each is an event.</summary>
    public static double BatchSize(ExpansionSystem system)
    {
        double[] sizes = [.. system.Industry.Openings.Select(change => system.IsShared ? 1.0 : change.Opened)];
        return sizes.Sum(size => size * size) / sizes.Sum();
    }

    /// <summary>Whether the data show batches, or a fit to them has warned of any.</summary>
    public static bool HasBatches(ExpansionSystem system, FitResult? fit) =>
        BatchSize(system) > Understated || fit?.CodedWarnings.Any(warning => warning.Code == "openings_bunch") == true;

    /// <summary>The median of robust standard errors over the Hessian's, if that is clearly above 1.</summary>
    public static double? Bunching(OpeningLikelihood likelihood, FitResult fit, double[] parameters, Workers workers)
    {
        if (fit.Errors != StandardErrors.Hessian || fit.Covariance is null)
            return null;
        double[][] covariance = [.. fit.Covariance.Select(row => row.ToArray())];
        var robust = new double[parameters.Length];
        foreach (double[] score in new OpeningScores(likelihood, parameters, workers).ByDate())
            Dense.AddScaled(robust, 1, [.. Dense.Apply(covariance, score).Select(change => change * change)]);
        double ratio = robust
            .Zip(fit.Parameters, (variance, row) => Math.Sqrt(variance) / row.StdError)
            .OfType<double>()
            .Median();
        return ratio > Understated ? ratio : null;
    }
}
