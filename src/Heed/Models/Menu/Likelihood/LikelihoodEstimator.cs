using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Maximum likelihood for the menu model: the fit, and the evidence around it.</summary>
internal static class LikelihoodEstimator
{
    public static FitResult Fit(MenuLikelihood likelihood, FitOptions options, Workers workers)
    {
        MenuSystem system = likelihood.Inputs.System;
        Covariance.Validate(likelihood, options, []);
        CriterionInputs inputs = likelihood.Inputs with { IsAngle = CorrelationAngles.For(system, options) };
        var angles = new CorrelationAngles(system, inputs.IsAngle);
        (likelihood, options) = inputs.IsAngle is null
            ? (likelihood, options)
            : (new MenuLikelihood(inputs, likelihood.Terms), angles.Starting(options));
        HeldOutScores? folds =
            system.Model.Folds is null || options.EstimatesOnly ? null : new HeldOutScores(likelihood, options, workers);

        var search = new MenuSearch(inputs, options);
        FitResult fit = Estimator.Fit(likelihood, inputs.Parameters, search.WithFirstStart(workers), workers, search);
        if (!inputs.Purchases.HasWholeWeights && options.ErrorKind == StandardErrors.Hessian)
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings, MenuEstimationText.WeightsAsCounts()] };
        if (fit.Converged && !options.EstimatesOnly)
        {
            fit = inputs.UsesAttention ? FullAttentionTest.AddTo(fit, likelihood, options, workers) : fit;
            fit = system.IsMixed
                ? WithSimulationError(fit, UnderOtherDraws(likelihood, options.Seed, workers), workers)
                : fit;
            fit = folds?.AddTo(fit) ?? fit;
        }
        return angles.Report(fit);
    }

    public static MenuLikelihood UnderOtherDraws(MenuLikelihood likelihood, long seed, Workers workers) =>
        new(
            likelihood.Inputs with { Draws = new SobolTastes(likelihood.Inputs.System, seed, workers, "other tastes") },
            likelihood.Terms
        );

    /// <summary>
    /// How far one Newton step along a gradient would move any estimate, in its standard errors. Null without the Hessian's.
    /// </summary>
    public static double? Shift(FitResult fit, double[] gradient) =>
        fit is { Errors: StandardErrors.Hessian, Covariance: { } covariance }
            ? fit
                .Parameters.Zip(covariance, (row, own) =>
                    row.StdError > 0 ? Math.Abs(Dense.Dot([.. own], gradient)) / row.StdError.Value : 0
                )
                .Max()
            : null;

    /// <summary>Under other draws the gradient at the estimates is not 0, which says how far they would move.</summary>
    public static FitResult WithSimulationError(FitResult fit, ILikelihood other, Workers workers)
    {
        workers.Report("Simulation error");
        var gradient = new double[fit.Parameters.Count];
        double value = other.Evaluate([.. fit.Parameters.Select(row => row.Estimate)], gradient, workers);
        double change = value - fit.LogLikelihood;
        double? shift = Shift(fit, gradient);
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
