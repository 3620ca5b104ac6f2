using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>
/// The menu model bound to its data. Beside the verbs of every model, it answers counterfactuals and recommends.
/// </summary>
public sealed class MenuProblem : Problem
{
    private readonly MenuSystem system;
    private readonly Purchases purchases;

    internal MenuProblem(MenuModel model, MenuData data, FitResult? earlier)
        : base("menu", earlier)
    {
        data = OfferedRows.Of(data, model, Description.Warnings);
        system = new MenuSystem(model, data, Description);
        string? weights = data.Weights;
        if (earlier is not null && weights is not null && (data.Choices!.Find("chosen") ?? system.Menus.Find(weights)) is null)
        {
            Description.Warnings.Add(MenuDataText.NoWeights(weights));
            weights = null;
        }
        purchases = new Purchases(system.Menus, model.Outside, weights);
        MenuSummary.RefuseBeyondDistance(system);
        MenuSummary.Describe(system, purchases, weights);
        // What the data can identify is beside the point once a fit supplies the parameters.
        if (earlier is null && purchases.Bought is not null)
            Description.Warnings.AddRange(MenuSummary.WarningsOf(system, purchases));
        Description.CompareWithEarlier();
    }

    internal override IReadOnlyList<Parameter> Parameters => system.Parameters;

    /// <summary>
    /// Compares scenarios with the baseline and computes elasticities, with intervals from the fit's covariance.
    /// </summary>
    /// <exception cref="InputException">The question or the fit does not suit the model.</exception>
    public Analysis WhatIf(FitResult fit, MenuWhatIf question, RunOptions? options = null) =>
        Counterfactuals.Answer(Forecast(fit.Values, fit, options), question);

    /// <summary>Compares scenarios with the baseline and computes elasticities, at given parameters.</summary>
    /// <exception cref="InputException">The question or the parameters do not suit the model.</exception>
    public Analysis WhatIf(IReadOnlyDictionary<string, double> parameters, MenuWhatIf question, RunOptions? options = null) =>
        Counterfactuals.Answer(Forecast(parameters, null, options), question);

    /// <summary>Finds how many products to recommend, and which, with intervals from the fit's covariance.</summary>
    /// <exception cref="InputException">The question or the fit does not suit the model.</exception>
    public Analysis Recommend(FitResult fit, MenuRecommendation question, RunOptions? options = null) =>
        new Recommender(Forecast(fit.Values, fit, options), question).Answer();

    /// <summary>Finds how many products to recommend, and which, at given parameters.</summary>
    /// <exception cref="InputException">The question or the parameters do not suit the model.</exception>
    public Analysis Recommend(
        IReadOnlyDictionary<string, double> parameters,
        MenuRecommendation question,
        RunOptions? options = null
    ) => new Recommender(Forecast(parameters, null, options), question).Answer();

    /// <summary>
    /// What each consumer's own choices say of her class, her random coefficients and her attention. The model's page in the docs
    /// lists the columns. Null where the data hold no such choices, or the model has none of these.
    /// </summary>
    /// <exception cref="InputException">A parameter is unknown or missing.</exception>
    public Table? Consumers(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null)
    {
        options ??= new RunOptions();
        (var workers, Uncertainty point) = (new Workers(options), Valid(PointOf(parameters)));
        return ConsumerPosteriors.Of(system, purchases, () => Criterion(options, workers)) is { } posteriors
            ? point.Blanked(at => posteriors.ToTable(at, workers), workers.Serial)
            : null;
    }

    internal override ILikelihood Likelihood(RunOptions options, Workers workers) => Criterion(options, workers);

    private protected override FitResult Estimate(FitOptions options, Workers workers)
    {
        MenuLikelihood likelihood = Criterion(options, workers);
        MenuSummary.RefuseConstantTerms(system, options);
        FitResult fit = system.Model.MinimumDistance is { } settings
            ? new DistanceEstimator(likelihood, settings, options, workers).Fit()
            : LikelihoodEstimator.Fit(likelihood, options, workers);
        fit = NestScales.Restated(fit, system, options);
        if (fit.Converged && !options.EstimatesOnly)
        {
            MenuAverages averages = Forecast(fit.Values, fit, options);
            fit = new FitOverview(averages).AddTo(fit);
            fit = system.HasClasses ? new ClassOverview(averages).AddTo(fit) : fit;
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings, .. MenuFindings.ScalesAboveOne(system, averages.Point)] };
        }
        return fit.Converged && system.Utility.Money is not null
            ? new WillingnessToPay(system, purchases).AddTo(fit, UncertaintyOf(fit.Values, fit), options.EstimatesOnly, workers)
            : fit;
    }

    private protected override Table Predictions(Uncertainty parameters, RunOptions options)
    {
        var workers = new Workers(options);
        var draws = new SobolTastes(system, options.Seed, workers);
        return Valid(parameters).Blanked(point => new Prediction(system, draws, point, workers).ToTable(), workers.Serial);
    }

    private protected override NullModel NullModelOf(FitResult fit, Workers workers) =>
        MenuSummary.EqualShares(system, purchases);

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) => MenuFindings.Of(system, fit);

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate) =>
        MenuFindings.OfBoundary(system, parameter, estimate);

    private MenuLikelihood Criterion(RunOptions options, Workers workers)
    {
        if (purchases.Bought is null)
            system.Menus.Choices.Require("chosen");
        if (system.Model.MinimumDistance is null && system.RandomTerms.Exists(term => term.Kind == RandomKind.ProductShock))
        {
            throw InputException.AtKey(
                system.Model.Utility.ProductShocks > 0 ? "utility.product_shocks" : "attention.product_shocks",
                "Shocks that all consumers share tie every choice to every other, so the likelihood cannot hold them.",
                "Put 'product' in the formula instead, or set [estimation] method = \"minimum_distance\"."
            );
        }
        return new MenuLikelihood(new CriterionInputs(system, purchases, new SobolTastes(system, options.Seed, workers)));
    }

    private MenuAverages Forecast(IReadOnlyDictionary<string, double> values, FitResult? fit, RunOptions? options)
    {
        (Uncertainty uncertainty, RunOptions run) = (Valid(UncertaintyOf(values, fit)), options ?? new RunOptions());
        return new MenuAverages(system, purchases, uncertainty, run) { NewWalk = () => WalkAround(fit, uncertainty, run) };
    }

    private ProfileWalk? WalkAround(FitResult? fit, Uncertainty uncertainty, RunOptions options)
    {
        if (fit is null || purchases.Bought is null || system.Model.MinimumDistance is not null)
            return null;
        var workers = new Workers(options);
        MenuLikelihood likelihood = Criterion(options with { Seed = fit.Seed ?? options.Seed }, workers);
        double Value(double[] point, double[] gradient) => likelihood.Evaluate(point, gradient, workers);
        return Math.Abs(EvaluatedPoint.At(Value, uncertainty.Point).Value - fit.LogLikelihood) < Maxima.Same
            ? new ProfileWalk(uncertainty, Value, isRobust: fit.Errors != StandardErrors.Hessian)
            : null;
    }

    private Uncertainty Valid(Uncertainty parameters) =>
        system.InvalidCorrelations(parameters.Point) is { } invalid ? throw invalid : parameters;
}
