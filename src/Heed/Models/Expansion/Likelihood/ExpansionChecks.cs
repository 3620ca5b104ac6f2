using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics.Statistics;

namespace Heed.Expansion;

/// <summary>Warnings about a specification, and about how a fit sits with the clock.</summary>
internal static class ExpansionChecks
{
    private const double Pressing = 0.9;
    private const double Understated = 1.3;

    /// <summary>What can be seen from the formulas and the data alone.</summary>
    public static IEnumerable<Diagnostic> BeforeFitting(ExpansionSystem system, ExpansionModel model, int links)
    {
        if (system.UsesNeighbors && links == 0)
            yield return "There are no links between markets, so 'own_near' and 'rival_near' are always 0.";
        if (!model.Search && (model.Penalty != 0 || model.AddBack))
            yield return "[network] penalty and add_back have no effect without search = true.";
        if (system.Attention is { } attention && attention.Variables.All(own => system.Utility.Variables.Any(other => other.Name == own.Name)))
        {
            yield return "Attention has no variable that utility lacks, so only functional form tells the two apart, and they may "
                + "have changed places. Give attention a variable of its own, such as rival_near.";
        }
        int surplus = system.Industry.Openings.Sum(change => change.Opened - 1);
        if (surplus > 0 && system.IsShared)
        {
            yield return $"The shared clock explains whether a firm opens in a market on a date, not how many stores: "
                + $"{Words.Count(surplus, "further store")} only raise the counts, and simulated histories have none of the kind.";
        }
    }

    /// <summary>Warns where the fitted probabilities leave the clock no room.</summary>
    public static IEnumerable<Diagnostic> OfClock(OpeningLikelihood likelihood, double[] parameters, Workers workers)
    {
        double[] buffer = likelihood.Chances(parameters, workers);
        string remedy =
            $"The clock rate of {Words.Number(likelihood.System.Rate)} is too low for these data: raise [clock] rate.";
        double pressed = 0;
        foreach ((int agent, AgentSpells spells) in likelihood.Agents.Index())
        {
            for (int spell = 0; spell < spells.Count; spell++)
                pressed += likelihood.ChancesOf(agent, buffer).Opening[spell] > Pressing ? spells.Events[spell] : 0;
        }
        if (pressed > 0)
            return
            [
                $"At {Words.Count((long)pressed, "opening")} the fitted probability presses against 1 (above {Words.Exact(Pressing)}). {remedy}",
            ];
        if (!likelihood.System.IsShared)
            return [];

        // One clock for all can be too slow although no single agent's probability is high.
        int crowded = likelihood
            .LogQuiet(buffer)
            .Where((logQuiet, cell) => likelihood.Grid.HasOpening[cell] && 1 - Math.Exp(logQuiet) > Pressing)
            .Count();
        return crowded > 0.1 * likelihood.Observations
            ?
            [
                $"On {Words.Count(crowded, "date")} the fitted probability that a ring brings some opening presses against 1 "
                    + $"(above {Words.Exact(Pressing)}). {remedy}",
            ]
            : [];
    }

    /// <summary>Warns where openings come in batches, for then the Hessian takes them for more evidence than they are.</summary>
    public static IEnumerable<Diagnostic> OfBatches(OpeningLikelihood likelihood, FitResult fit, double[] parameters, Workers workers)
    {
        if (fit.Errors != StandardErrors.Hessian || fit.Covariance is null)
            return [];
        double[][] covariance = [.. fit.Covariance.Select(row => row.ToArray())];
        var robust = new double[parameters.Length];
        foreach (double[] score in new OpeningScores(likelihood, parameters, workers).ByDate())
            Dense.AddScaled(robust, 1, [.. Dense.Apply(covariance, score).Select(change => change * change)]);
        double ratio = robust
            .Zip(fit.Parameters, (variance, row) => Math.Sqrt(variance) / row.StdError)
            .OfType<double>()
            .Median();
        return ratio > Understated
            ?
            [
                $"Openings bunch on dates more than the model allows: robust standard errors are typically {Words.Number(ratio, 2)} times "
                    + "these, and differences of log-likelihood overstate the evidence too. Set [estimation] errors = \"robust\".",
            ]
            : [];
    }
}
