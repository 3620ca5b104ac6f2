using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A model bound to its data. Every model answers these same verbs.</summary>
public abstract class Problem
{
    private protected Problem(string model) => Model = model;

    /// <summary>The model's name, such as "peers".</summary>
    public string Model { get; }

    /// <summary>The names of the parameters, as <c>equation.term</c>.</summary>
    public IReadOnlyList<string> ParameterNames => [.. Parameters.Select(parameter => parameter.Name)];

    internal Description Description { get; } = new();

    internal abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>Says what the data hold and what they cannot identify. Fits nothing.</summary>
    /// <exception cref="InputException">The options do not suit the model, or an observation is impossible under it.</exception>
    public DataCheck Check(FitOptions? options = null)
    {
        options ??= new FitOptions();
        var workers = new Workers(options);
        ILikelihood likelihood = Likelihood(options, workers);
        List<string> warnings = [.. Description.Warnings];
        Covariance.Validate(likelihood, options, warnings);
        ParameterSettings.Partial(Parameters, options.Start);
        List<int[]> flat = Identification.BeforeFitting(
            new Surface(likelihood, ParameterSettings.Restrict(Parameters, options), workers),
            options.Seed
        );
        return new DataCheck(
            Description.Data,
            [.. flat.SelectMany(direction => direction).Distinct().Order().Select(index => Parameters[index].Name)],
            [.. warnings, .. Identification.Describe(flat, Parameters)]
        );
    }

    /// <summary>Estimates the parameters.</summary>
    /// <exception cref="InputException">The options do not suit the model, or an observation is impossible under it.</exception>
    public FitResult Fit(FitOptions? options = null) =>
        options?.Errors == StandardErrors.Bootstrap
            ? throw InputException.AtKey(
                "estimation.errors",
                "A bootstrap needs a source of new data.",
                "Fit first, then call Bootstrap.Run."
            )
            : Run(options ??= new FitOptions()) with { Seed = options.Seed };

    /// <summary>A whole fit. A problem that only chooses another problem to fit replaces it.</summary>
    internal virtual FitResult Run(FitOptions options)
    {
        FitResult fit = Estimate(options, new Workers(options));
        fit = fit with
        {
            Model = Model,
            Data = Description.Data,
            Specification = Description.Specification,
            Levels = Description.Levels,
            Warnings = [.. Description.Warnings, .. fit.Warnings],
        };
        return fit.Converged ? fit with { Findings = [.. Findings(fit), .. fit.Findings, .. BoundaryFindings(fit)] } : fit;
    }

    /// <summary>The log-likelihood and its gradient at the given parameters.</summary>
    /// <exception cref="InputException">A parameter is unknown or missing, or an observation is impossible at these values.</exception>
    public virtual Evaluation Evaluate(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null)
    {
        options ??= new RunOptions();
        var workers = new Workers(options);
        double[] point = ParameterSettings.Complete(Parameters, parameters);
        ILikelihood likelihood = Likelihood(options, workers);
        Probe probe = Probe.At((values, gradient) => likelihood.Evaluate(values, gradient, workers), point);
        if (!probe.IsFinite)
        {
            throw likelihood.FindImpossible(point, workers)
                ?? InputException.AtKey(
                    "parameters",
                    "The log-likelihood overflows at these values.",
                    "Check them against the units of the data."
                );
        }
        return new Evaluation(
            probe.Value,
            new OrderedDictionary<string, double>(ParameterNames.Zip(probe.Gradient, KeyValuePair.Create))
        )
        {
            SimulationError = likelihood.SimulationError(point, workers),
        };
    }

    /// <summary>Attention and choice probabilities at the given parameters. Each model's page in the docs lists the columns.</summary>
    /// <exception cref="InputException">A parameter is unknown or missing.</exception>
    public Table Predict(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null) =>
        Predictions(ParameterSettings.Complete(Parameters, parameters), options ?? new RunOptions());

    /// <summary>The likelihood. Throws an <see cref="InputException"/> where the data hold no choices.</summary>
    internal abstract ILikelihood Likelihood(RunOptions options, Workers workers);

    private protected abstract Table Predictions(double[] parameters, RunOptions options);

    /// <summary>Maximum likelihood, unless a model has more to do around it.</summary>
    private protected virtual FitResult Estimate(FitOptions options, Workers workers) =>
        Estimator.Fit(Likelihood(options, workers), Parameters, options, workers);

    /// <summary>What a converged fit shows, in plain sentences.</summary>
    private protected abstract IEnumerable<string> Findings(FitResult fit);

    /// <summary>What it means for one parameter to be on a boundary, as a clause such as "X is always considered".</summary>
    private protected abstract string? MeaningOfBoundary(int parameter, ParameterEstimate estimate);

    private IEnumerable<string> BoundaryFindings(FitResult fit)
    {
        var together = new List<string>();
        foreach ((int index, ParameterEstimate row) in fit.Parameters.Index().Where(entry => entry.Item.AtBoundary))
        {
            string where = row.Status switch
            {
                ParameterStatus.PlusInfinity => "goes to +infinity",
                ParameterStatus.MinusInfinity => "goes to -infinity",
                _ => $"is on its bound of {Words.Number(row.Estimate)}",
            };
            string bound =
                row.Lower < row.Estimate ? $"; it is at least {Words.Number(row.Lower.Value)} with 95% confidence"
                : row.Upper > row.Estimate ? $"; it is at most {Words.Number(row.Upper.Value)} with 95% confidence"
                : !row.IsProfiled ? ""
                : "; the data put no bound on it from the other side";
            string fact = $"{row.Name} {where}{bound}.";
            if (row.MovesAlone)
                yield return $"{MeaningOfBoundary(index, row) ?? "The likelihood is highest on a boundary"}: {fact}";
            else
                together.Add(fact);
        }
        if (together.Count > 0)
            yield return "Some outcomes are predicted with certainty as several terms run off together. "
                + string.Join(' ', together);
    }
}
