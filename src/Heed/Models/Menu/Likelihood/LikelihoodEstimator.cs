using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Maximum likelihood for the menu model: a cheap first start, the fit, and the evidence around it.</summary>
internal static class LikelihoodEstimator
{
    public static FitResult Fit(MenuLikelihood likelihood, FitOptions options, Workers workers)
    {
        CriterionInputs inputs = likelihood.Inputs;
        Covariance.Validate(likelihood, options, []);
        FitResult fit = Estimator.Fit(likelihood, inputs.System.Parameters, WithFirstStart(inputs, options, workers), workers);
        if (!inputs.Purchases.HasWholeWeights && options.ErrorKind == StandardErrors.Hessian)
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings, MenuEstimationText.WeightsAsCounts()] };
        if (options.EstimatesOnly)
            return fit;
        if (fit.Converged && inputs.UsesAttention)
            fit = FullAttentionTest.AddTo(fit, likelihood, options, workers);
        return fit.Converged && inputs.System.IsMixed ? WithSimulationError(fit, likelihood, options.Seed, workers) : fit;
    }

    /// <summary>
    /// Random terms multiply the cost by the draws, so the many starts go to the model without them. Its best point, with the
    /// standard deviations away from 0, is the first start of the whole model; under attention the neutral point is a second.
    /// </summary>
    public static FitOptions WithFirstStart(CriterionInputs inputs, FitOptions options, Workers workers)
    {
        MenuSystem system = inputs.System;
        int? plainStarts =
            !inputs.UsesAttention ? 1
            : options.EstimatesOnly ? MultiStart.PlainStarts
            : null;
        if (!system.IsMixed)
            return options with { Starts = options.Starts ?? plainStarts };
        options = options with { Starts = options.Starts ?? (inputs.UsesAttention ? 2 : 1) };
        Parameter[] parameters = ParameterSettings.Restrict(system.Parameters, options);
        double?[] given = ParameterSettings.Partial(system.Parameters, options.Start);
        foreach (RandomTerm term in system.RandomTerms.Where(term => term.Spread >= 0))
            parameters[term.Spread] = parameters[term.Spread] with { IsFixed = true };
        if (parameters.Index().All(entry => entry.Item.IsFixed || given[entry.Index] is not null))
            return options;

        var plain = new Surface(new MenuLikelihood(inputs with { Draws = new MedianTastes() }), parameters, workers);
        double[] best = MultiStart.Search(plain, given, plainStarts, options.Seed).Best.Top.Point;
        // A log-normal coefficient that wants the other sign has run off to 0, where no slope leads back.
        foreach (RandomTerm term in system.RandomTerms.Where(term => term.Kind == RandomKind.LogNormal))
            best[term.Mean] = Math.Max(best[term.Mean], parameters[term.Mean].Start - 2);
        return options with
        {
            Start = system.Names.Index().ToDictionary(entry => entry.Item, entry => given[entry.Index] ?? best[entry.Index]),
        };
    }

    // Under other draws the gradient at the estimates is not 0, and one Newton step says how far they would move.
    private static FitResult WithSimulationError(FitResult fit, MenuLikelihood likelihood, long seed, Workers workers)
    {
        workers.Report("Simulation error");
        CriterionInputs other = likelihood.Inputs with
        {
            Draws = new SobolTastes(likelihood.Inputs.System, seed, workers, "other tastes"),
        };
        var gradient = new double[fit.Parameters.Count];
        double value = new MenuLikelihood(other, likelihood.Terms).Evaluate(
            [.. fit.Parameters.Select(row => row.Estimate)],
            gradient,
            workers
        );
        double change = value - fit.LogLikelihood;
        double? shift = null;
        if (fit is { Errors: StandardErrors.Hessian, Covariance: { } covariance })
        {
            shift = fit
                .Parameters.Select(
                    (row, index) =>
                        row.StdError > 0 ? Math.Abs(Dense.Dot([.. covariance[index]], gradient)) / row.StdError.Value : 0
                )
                .Max();
        }
        bool isLarge = shift > 1 || !(Math.Abs(change) < fit.DegreesOfFreedom || fit.Errors == StandardErrors.Hessian);
        return fit with
        {
            SimulationError = Math.Abs(change),
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["simulation error"] = MenuEstimationText.OtherDraws(change, shift),
            },
            CodedWarnings = isLarge
                ? [.. fit.CodedWarnings, MenuEstimationText.SimulationError(change, shift)]
                : fit.CodedWarnings,
        };
    }
}
