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
        {
            Description.Warnings.AddRange(MenuSummary.WarningsOf(system, purchases));
            Description.Warnings.AddRange(ShockEstimator.WarningsOf(system));
        }

        Description.CompareWithEarlier();
    }

    internal override IReadOnlyList<Parameter> Parameters => system.Parameters;

    internal override IEnumerable<Diagnostic> PredictionNotes
    {
        get
        {
            if (system.ShockedEquations.Length == 0)
                return [];
            if (Description.Earlier is not { } fit)
                return [ShockText.Averaged];
            List<Diagnostic> notes = [];
            Given(PointOf(fit.Values), fit, notes);
            return notes;
        }
    }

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
        RecommendationContexts.Answer(Forecast(fit.Values, fit, options), question);

    /// <summary>Finds how many products to recommend, and which, at given parameters.</summary>
    /// <exception cref="InputException">The question or the parameters do not suit the model.</exception>
    public Analysis Recommend(
        IReadOnlyDictionary<string, double> parameters,
        MenuRecommendation question,
        RunOptions? options = null
    ) => RecommendationContexts.Answer(Forecast(parameters, null, options), question);

    /// <summary>Bounds the attention to each product from the choices on menus with and without it. No formula is used.</summary>
    /// <exception cref="InputException">The data hold no choices, or the question does not suit them.</exception>
    public Analysis Identify(MenuIdentification? question = null, RunOptions? options = null) =>
        new BoundsReport(new CountedEvidence(system, purchases, question ?? new()), new Workers(options)).ToAnalysis();

    /// <summary>The same from the model's exact probabilities, as if each menu were also seen without each product.</summary>
    /// <exception cref="InputException">The question or the parameters do not suit the model.</exception>
    public Analysis IdentifyExact(
        IReadOnlyDictionary<string, double> parameters,
        MenuIdentification? question = null,
        RunOptions? options = null
    )
    {
        (MenuSystem on, Uncertainty point) = GivenEarlier(PointOf(parameters));
        var averages = new MenuAverages(on, purchases, point, options ?? new RunOptions());
        return new BoundsReport(new ExactEvidence(averages, question ?? new()), averages.Workers).ToAnalysis();
    }

    /// <summary>
    /// What each consumer's own choices say of her class, her random coefficients and her attention. The model's page in the docs
    /// lists the columns. Null where the data hold no such choices, or the model has none of these.
    /// </summary>
    /// <exception cref="InputException">A parameter is unknown or missing.</exception>
    public Table? Consumers(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null)
    {
        options ??= new RunOptions();
        (var workers, (MenuSystem on, Uncertainty point)) = (new Workers(options), GivenEarlier(PointOf(parameters)));
        return ConsumerPosteriors.Of(on, purchases, () => Criterion(on, options, workers)) is { } posteriors
            ? point.Blanked(at => posteriors.ToTable(at, workers), workers.Serial)
            : null;
    }

    internal override ILikelihood Likelihood(RunOptions options, Workers workers) =>
        system.HasShockLikelihood ? new LaplaceLikelihood(GivenShocks(options, workers)) : Criterion(system, options, workers);

    internal override void RefuseInestimable(FitOptions options)
    {
        if (system.HasShockLikelihood)
            ShockEstimator.Refuse(system, purchases, options);
    }

    private protected override FitResult Estimate(FitOptions options, Workers workers)
    {
        ILikelihood likelihood = Likelihood(options, workers);
        MenuSummary.RefuseConstantTerms(system, options);
        RefuseInestimable(options);
        FitResult fit = (likelihood, system.Model.MinimumDistance) switch
        {
            (LaplaceLikelihood shocks, _) => new ShockEstimator(shocks.Model, options, workers).Fit(),
            (_, { } settings) => new DistanceEstimator((MenuLikelihood)likelihood, settings, options, workers).Fit(),
            _ => LikelihoodEstimator.Fit((MenuLikelihood)likelihood, options, workers),
        };
        fit = NestScales.Restated(fit, system, options);
        if (!fit.Converged || (options.EstimatesOnly && system.Utility.Money is null))
            return fit;

        (MenuSystem on, Uncertainty uncertainty) = Given(UncertaintyOf(fit.Values, fit), fit, []);
        if (!options.EstimatesOnly)
        {
            var averages = new MenuAverages(on, purchases, uncertainty, options);
            fit = new FitOverview(averages).AddTo(fit);
            fit = system.HasClasses ? new ClassOverview(averages, likelihood.DesignMoments()).AddTo(fit) : fit;
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings, .. MenuFindings.ScalesAboveOne(on, averages.Point)] };
        }

        return system.Utility.Money is null
            ? fit
            : new WillingnessToPay(on, purchases).AddTo(fit, uncertainty, options.EstimatesOnly, workers);
    }

    private protected override Table Predictions(Uncertainty parameters, RunOptions options)
    {
        (var workers, (MenuSystem on, Uncertainty given)) = (new Workers(options), GivenEarlier(parameters));
        var draws = new SobolTastes(on, options.Seed, workers);
        return given.Blanked(point => new Prediction(on, draws, point, workers).ToTable(), workers.Serial);
    }

    private protected override NullModel NullModelOf(FitResult fit, Workers workers) =>
        MenuSummary.EqualShares(system, purchases);

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) => MenuFindings.Of(system, fit);

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate) =>
        MenuFindings.OfBoundary(system, parameter, estimate);

    private MenuLikelihood Criterion(MenuSystem on, RunOptions options, Workers workers)
    {
        if (purchases.Bought is null)
            system.Menus.Choices.Require("chosen");
        return new MenuLikelihood(new CriterionInputs(on, purchases, new SobolTastes(on, options.Seed, workers)));
    }

    private ConditionalLikelihood GivenShocks(RunOptions options, Workers workers) =>
        ShockEstimator.Bind(system, given => Criterion(given, options, workers));

    /// <summary>The model and the parameters to compute with: given the product shocks, where a fit has estimated them.</summary>
    private (MenuSystem On, Uncertainty Parameters) Given(Uncertainty parameters, FitResult? fit, List<Diagnostic> notes)
    {
        if (system.ShockedEquations.Length == 0)
            return (system, parameters);
        notes.Add(FittedShocks.AreIn(fit) ? ShockText.AtEstimates : ShockText.Averaged);
        return FittedShocks.AreIn(fit)
            ? (system.GivenShocks, FittedShocks.Joined(system, parameters.Point, fit!, notes))
            : (system, parameters);
    }

    // The shocks of the fit that the model was bound with belong to that fit's estimates.
    private (MenuSystem On, Uncertainty Parameters) GivenEarlier(Uncertainty parameters)
    {
        FitResult? fit = Description.Earlier;
        bool isOwn = fit?.Values.All(system.Names.Zip(parameters.Point, KeyValuePair.Create).Contains) == true;
        return Given(Valid(parameters), isOwn ? fit! with { Covariance = null } : null, []);
    }

    private MenuAverages Forecast(IReadOnlyDictionary<string, double> values, FitResult? fit, RunOptions? options)
    {
        (List<Diagnostic> notes, RunOptions run) = ([], options ?? new RunOptions());
        (MenuSystem on, Uncertainty uncertainty) = Given(Valid(UncertaintyOf(values, fit)), fit, notes);
        var averages = new MenuAverages(on, purchases, uncertainty, run) { NewWalk = () => WalkAround(fit, uncertainty, run) };
        averages.Warnings.InsertRange(0, [.. Description.Warnings, .. notes]);
        return averages;
    }

    private ProfileWalk? WalkAround(FitResult? fit, Uncertainty uncertainty, RunOptions options)
    {
        if (fit is null || purchases.Bought is null || system.Model.MinimumDistance is not null || system.HasShockLikelihood)
            return null;

        var workers = new Workers(options);
        MenuLikelihood likelihood = Criterion(system, options with { Seed = fit.Seed ?? options.Seed }, workers);
        double Value(double[] point, double[] gradient) => likelihood.Evaluate(point, gradient, workers);
        return Math.Abs(EvaluatedPoint.At(Value, uncertainty.Point).Value - fit.LogLikelihood) < Maxima.Same
            ? new ProfileWalk(uncertainty, Value, isRobust: fit.Errors != StandardErrors.Hessian)
            : null;
    }

    private Uncertainty Valid(Uncertainty parameters) =>
        system.InvalidCorrelations(parameters.Point) is { } invalid ? throw invalid : parameters;
}
