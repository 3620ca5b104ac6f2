using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A model bound to its data. Every model answers these same verbs.</summary>
public abstract class Problem
{
    private protected Problem(string model, FitResult? earlier = null) =>
        (Model, Description) = (model, new Description(earlier));

    /// <summary>The model's name, such as "peers".</summary>
    public string Model { get; }

    /// <summary>The names of the parameters, as <c>equation.term</c>.</summary>
    public IReadOnlyList<string> ParameterNames => [.. Parameters.Select(parameter => parameter.Name)];

    internal Description Description { get; }

    internal abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>What to say beside the table of <see cref="Predict"/>.</summary>
    internal virtual IEnumerable<Diagnostic> PredictionNotes => [];

    /// <summary>Null where no formula reads what peers do.</summary>
    internal virtual IInfluenceModel? InfluenceModel => null;

    /// <summary>Says what the data hold and what they cannot identify. Fits nothing.</summary>
    /// <exception cref="InputException">The options do not suit the model, or an observation is impossible under it.</exception>
    public DataCheck Check(FitOptions? options = null)
    {
        options ??= new FitOptions();
        var workers = new Workers(options);
        ILikelihood likelihood = Likelihood(options, workers);
        RefuseInestimable(options);
        NewInfluenceCheck(options);
        _ = new Hypotheses(options.Tests, ParameterNames);
        List<Diagnostic> warnings = [.. Description.Warnings];
        Covariance.Validate(likelihood, options, warnings);
        ParameterSettings.Partial(Parameters, options.Start);
        Parameter[] restricted = ParameterSettings.Restrict(Parameters, options);
        List<SparseDirection> flat = Identification.BeforeFitting(new Surface(likelihood, restricted, workers), options.Seed);
        IEnumerable<int> involved = flat.SelectMany(direction => direction.Parameters).Distinct().Order();
        return new DataCheck(Model)
        {
            Data = Description.Data,
            Parameters = restricted,
            Unidentified = [.. involved.Select(index => Parameters[index].Name)],
            Diagnostics = [.. warnings, .. Identification.Describe(flat, Parameters)],
        };
    }

    /// <summary>Estimates the parameters.</summary>
    /// <exception cref="InputException">The options do not suit the model, or an observation is impossible under it.</exception>
    public FitResult Fit(FitOptions? options = null)
    {
        options ??= new FitOptions();
        if (options.Errors == StandardErrors.Bootstrap)
            throw InputException.AtKey(
                "estimation.errors",
                "A bootstrap needs a source of new data.",
                "Fit first, then call Bootstrap.Run."
            );
        Hypotheses? tests = options.EstimatesOnly ? null : new Hypotheses(options.Tests, ParameterNames);
        FitResult fit = Run(options with { Tests = new FitOptions().Tests }) with { Seed = options.Seed };
        return tests?.AddTo(fit) ?? fit;
    }

    /// <summary>A whole fit. A problem that only chooses another problem to fit replaces it.</summary>
    internal virtual FitResult Run(FitOptions options)
    {
        InfluenceCheck? influence = NewInfluenceCheck(options);
        FitResult fit = Estimate(options, new Workers(options));
        fit = fit with
        {
            Model = Model,
            Data = Description.Data,
            Specification = Description.Specification,
            Levels = Description.Levels,
            CodedWarnings = [.. Description.Warnings, .. fit.CodedWarnings],
        };
        fit = fit.Converged ? WithFindings(fit) : fit;
        fit = options.EstimatesOnly ? fit : NullModelOf(fit, new Workers(options))?.AddTo(fit) ?? fit;
        return influence?.AddTo(fit) ?? fit;
    }

    /// <summary>Null for a model without peer terms, and for one fit among many.</summary>
    internal InfluenceCheck? NewInfluenceCheck(FitOptions options) =>
        options.EstimatesOnly || InfluenceModel is not { } model
            ? null
            : new InfluenceCheck(
                model,
                InfluenceGroups.Of(model.Agents, model.Network, options),
                options,
                other => Estimate(other, new Workers(other))
            );

    private FitResult WithFindings(FitResult fit)
    {
        List<Diagnostic> findings = [.. Findings(fit), .. fit.CodedFindings];
        static bool HasFigures(Diagnostic finding) =>
            finding.Values.Values.Any(value => value is double) || finding.Message.Any(char.IsAsciiDigit);
        if (fit.Covariance is null && findings.Exists(HasFigures))
            findings.Add(FitText.NoIntervals);
        string? Meaning(int index, ParameterEstimate row) =>
            !Parameters[index].IsSpread ? MeaningOfBoundary(index, row)
            : row.Estimate == 0 ? EffectsText.AtZero
            : null;
        return fit with { CodedFindings = [.. findings, .. BoundaryText.Of(fit, Meaning)] };
    }

    /// <summary>The log-likelihood and its gradient at the given parameters.</summary>
    /// <exception cref="InputException">A parameter is unknown or missing, or an observation is impossible at these
    /// values.</exception>
    public virtual Evaluation Evaluate(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null)
    {
        options ??= new RunOptions();
        var workers = new Workers(options);
        double[] point = ParameterSettings.Complete(Parameters, parameters);
        ILikelihood likelihood = Likelihood(options, workers);
        EvaluatedPoint probe = EvaluatedPoint.At((values, gradient) => likelihood.Evaluate(values, gradient, workers), point);
        if (!probe.IsFinite)
        {
            throw likelihood.FindImpossible(point, workers) ?? LikelihoodErrors.Overflow();
        }
        return new Evaluation(
            probe.Value,
            new OrderedDictionary<string, double>(ParameterNames.Zip(probe.Gradient, KeyValuePair.Create))
        )
        {
            SimulationError = likelihood.SimulationError(point, workers),
        }.Of(Model, point, Description.Warnings);
    }

    /// <summary>
    /// Attention and choice probabilities at the given parameters. Each model's page in the docs lists the columns.
    /// </summary>
    /// <exception cref="InputException">A parameter is unknown or missing.</exception>
    /// <remarks>At the estimates of the fit that the model was bound with, what that fit does not determine is missing.</remarks>
    public Table Predict(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null) =>
        Predictions(PointOf(parameters), options ?? new RunOptions());

    /// <summary>
    /// Parameters without intervals. The estimates of the fit that the model was bound with keep its flat directions.
    /// </summary>
    internal Uncertainty PointOf(IReadOnlyDictionary<string, double> values) =>
        UncertaintyOf(
            values,
            Description.Earlier is { } fit && fit.Values.All(values.Contains) ? fit with { Covariance = null } : null
        );

    /// <summary>The parameters with what a fit leaves open about them.</summary>
    internal Uncertainty UncertaintyOf(IReadOnlyDictionary<string, double> values, FitResult? fit) =>
        new(
            Parameters,
            ParameterSettings.Complete(Parameters, values),
            fit is null ? null : FlatDirections.Recover(fit, Parameters, workers => Likelihood(new FitOptions(), workers))
        );

    /// <summary>Refuses data that can be evaluated but not fitted. A check calls it, and so does a model's fit.</summary>
    internal virtual void RefuseInestimable(FitOptions options) { }

    /// <summary>The likelihood. Throws an <see cref="InputException"/> where the data hold no choices.</summary>
    internal abstract ILikelihood Likelihood(RunOptions options, Workers workers);

    private protected abstract Table Predictions(Uncertainty parameters, RunOptions options);

    /// <summary>Maximum likelihood, unless a model has more to do around it.</summary>
    private protected virtual FitResult Estimate(FitOptions options, Workers workers) =>
        Estimator.Fit(Likelihood(options, workers), Parameters, options, workers);

    /// <summary>The maximum of a problem whose only parameter is a constant.</summary>
    private protected static double MaximumOf(Problem constant, Workers workers) =>
        constant
            .Run(new FitOptions { Starts = 1, Errors = StandardErrors.None, EstimatesOnly = true, Threads = workers.Threads })
            .LogLikelihood;

    /// <summary>The model without variables on the same observations as a fit; null where there is none.</summary>
    private protected virtual NullModel? NullModelOf(FitResult fit, Workers workers) => null;

    /// <summary>What a converged fit shows.</summary>
    private protected abstract IEnumerable<Diagnostic> Findings(FitResult fit);

    /// <summary>What it means for one parameter to be on a boundary, as a clause such as "X is always considered".</summary>
    private protected abstract string? MeaningOfBoundary(int parameter, ParameterEstimate estimate);
}
