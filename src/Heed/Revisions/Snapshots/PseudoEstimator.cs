using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Evaluates and fits draws from the long run of groups that are too large for the exact likelihood.</summary>
internal sealed class PseudoEstimator
{
    private readonly ObservedSituations observed;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly int[] largest;
    private readonly int limit;
    private readonly Workers workers;
    private readonly PseudoLikelihood terms;

    public PseudoEstimator(ObservedSituations observed, IReadOnlyList<Parameter> parameters, int limit, Workers workers)
    {
        (this.observed, this.parameters, this.limit, this.workers) = (observed, parameters, limit, workers);
        int[][] groups = Components.Of(observed.System.Influence);
        (largest, terms) = (groups.MaxBy(group => group.Length)!, new PseudoLikelihood(observed.System, observed.Panel, groups));
        Likelihood = new SnapshotLikelihood(observed, [terms]) { Observations = terms.Cells };
    }

    public SnapshotLikelihood Likelihood { get; }

    /// <summary>Refuses a model whose conditionals are not compatible, and settings that need a likelihood.</summary>
    public void Validate(FitOptions options)
    {
        var surface = new Surface(Likelihood, ParameterSettings.Restrict(parameters, options), workers);
        RefuseIncompatible(Compatibility.ArbitraryPoint(surface));
        if (options.ProfileIntervals)
            throw InputException.AtKey(
                "estimation.intervals",
                "The groups are too large for the exact likelihood, and the profile of a pseudo-likelihood gives no interval.",
                "Remove the key, or use errors = \"bootstrap\"."
            );
        if (options.ErrorKind == StandardErrors.Robust && terms.EffectiveDraws < EquilibriumChecks.Enough(parameters.Count))
            throw InputException.AtKey(
                "estimation.errors",
                "Robust errors need many independent groups, but given their sizes these waves are worth "
                    + $"{Words.Number(terms.EffectiveDraws, 2)}.",
                "Remove the key: the usual errors allow for the dependence between peers."
            );
    }

    public void RefuseIncompatible(double[] point)
    {
        if (Compatibility.Obstacle(observed.System, point, workers) is not { } obstacle)
            return;
        double states = GroupStates.States(largest, observed.System.Community);
        bool isSolvable = states <= SnapshotSettings.MostStates;
        throw InputException.AtKey(
            RevisionData.EquilibriumKey,
            $"{EquilibriumRules.TooLarge(largest, observed.System.Community, limit)} The pseudo-likelihood would be biased, "
                + $"since the agents' choice probabilities are not compatible: {obstacle}.",
            (isSolvable ? $"Raise [estimation] exact_states to {Words.Exact(states)}; or use" : "Use")
                + " mutual links and a logit in the number of peers, as in [utility] formula = \"0 + alternative + peers\" with "
                + "no [attention] or [selection]; or give waves close enough to link, and remove this key."
        );
    }

    public FitResult Fit(FitOptions options)
    {
        FitResult fit = Estimator.Fit(Likelihood, parameters, options, workers);
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        var details = new OrderedDictionary<string, string>(fit.Details)
        {
            ["log-likelihood"] = "not known: the fit is by pseudo-likelihood",
            ["AIC, BIC"] = "do not apply to a pseudo-likelihood",
            ["log pseudo-likelihood"] =
                $"{Words.Decimals(fit.LogLikelihood, 3)}, with {Words.Count(fit.DegreesOfFreedom, "parameter")} and "
                + $"{Words.Count(terms.Cells, "choice")}, each given the peers'",
        };
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        if (observed.Panel.Observations - terms.Cells is var unused and > 0)
            warnings.Add(CrossSectionText.PeersUnseen(unused, observed.Panel.Observations));
        if (terms.Circles < EquilibriumChecks.Enough(fit.DegreesOfFreedom))
            warnings.Add(CrossSectionText.FewDraws(terms.Circles, arePseudo: true));
        if (fit is { Errors: StandardErrors.Hessian, Covariance: not null })
        {
            fit = WithSandwich(fit, terms.ScoreVariance(point, workers), ParameterSettings.Restrict(parameters, options));
            details["standard errors"] =
                fit.Covariance is null ? "none" : "a sandwich that allows for the dependence between peers";
            warnings.AddRange(fit.Covariance is null ? [CrossSectionText.NoVariance] : []);
        }
        if (fit.Converged && !options.EstimatesOnly && options.ClusterInUse is null && observed.Panel.Gaps.Length > 0)
            warnings.AddRange(EquilibriumChecks.OfIndependence(terms.ByAgent(point), fit));

        // Without a log-likelihood, nothing downstream can make a criterion or a ratio test of it.
        return fit with { LogLikelihood = double.NaN, Details = details, CodedWarnings = warnings };
    }

    /// <summary>The inverse Hessian on both sides of the scores' variance; no errors where that is no covariance.</summary>
    private static FitResult WithSandwich(FitResult fit, double[][] variance, Parameter[] limits)
    {
        double[][] bread = [.. fit.Covariance!.Select(row => row.ToArray())],
            half = Array.ConvertAll(bread, row => Dense.Apply(variance, row));
        double Entry(int i, int j) => (Dense.Dot(half[i], bread[j]) + Dense.Dot(half[j], bread[i])) / 2;
        double[][] covariance = [.. bread.Select((row, i) => row.Select((_, j) => Entry(i, j)).ToArray())];
        int[] free = [.. Enumerable.Range(0, bread.Length).Where(index => fit.Parameters[index].StdError > 0)];
        double Scaled(int i, int j) => covariance[i][j] / Math.Sqrt(bread[i][i] * bread[j][j]);
        double[][] scaled = [.. free.Select(i => free.Select(j => Scaled(i, j)).ToArray())];
        bool isValid = scaled.All(row => row.All(double.IsFinite)) && Dense.Eigen(scaled).All(pair => pair.Value > 0);
        ParameterEstimate Row(ParameterEstimate row, int index)
        {
            double error = Math.Sqrt(covariance[index][index]);
            return row.StdError is null ? row
                : !isValid ? row with { StdError = null, Lower = null, Upper = null }
                : row with
                {
                    StdError = error,
                    Lower = Math.Max(limits[index].Lower, row.Estimate - Confidence.NormalQuantile * error),
                    Upper = Math.Min(limits[index].Upper, row.Estimate + Confidence.NormalQuantile * error),
                };
        }
        return fit with
        {
            Parameters = [.. fit.Parameters.Select(Row)],
            Covariance = isValid ? covariance : null,
            Errors = isValid ? StandardErrors.Robust : StandardErrors.None,
        };
    }
}
