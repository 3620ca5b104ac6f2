using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics.Statistics;

namespace Heed.Menu;

/// <summary>
/// Minimum distance on all the data, with intervals from subsamples. An estimate from b of n units differs from the whole
/// sample's with variance proportional to 1/b - 1/n, so each difference is scaled by the root of b / (n - b).
/// </summary>
internal sealed class DistanceEstimator(MenuLikelihood likelihood, MinimumDistance settings, FitOptions options, Workers workers)
{
    private const int FewestSubsamples = 20;
    private const int MostSubsamples = 10_000;

    private readonly MenuSystem system = likelihood.Inputs.System;
    private readonly MenuDistance distance = new(likelihood.Inputs);

    public FitResult Fit()
    {
        if (options.ProfileIntervals)
            throw InputException.AtKey(
                "estimation.intervals",
                "Minimum distance has no likelihood to profile.",
                "Remove the key: the intervals come from subsamples."
            );
        (CriterionTerm[][] units, string unit) = Units();
        int size = settings.SubsampleSize ?? Math.Min(1000, units.Length / 4);
        bool wantsErrors = options.ErrorKind != StandardErrors.None;
        if (wantsErrors)
            Validate(size, units.Length, unit);
        FitOptions search = new MenuSearch(likelihood.Inputs, options).WithFirstStart(workers) with
        {
            Errors = StandardErrors.None,
            Cluster = null,
        };
        FitResult fit = Estimator.Fit(distance, system.Parameters, search, workers);
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        fit = fit with
        {
            LogLikelihood = likelihood.Evaluate(point, new double[point.Length], workers),
            // A profile of the distance gives no confidence bound.
            Parameters = [.. fit.Parameters.Select(row => row with { Lower = null, Upper = null })],
            Details = new OrderedDictionary<string, string>
            {
                ["AIC, BIC"] = "do not apply to minimum distance",
                ["method"] =
                    $"minimum distance, which is {Words.Decimals(-fit.LogLikelihood, 3)}; "
                    + "the log-likelihood is at these estimates, not at its maximum",
            },
        };
        return fit.Converged && wantsErrors
            ? WithIntervals(fit, Deviations(fit, units, size), $"of {Words.Count(size, unit)}")
            : fit;
    }

    private (CriterionTerm[][] Units, string Name) Units()
    {
        Menus menus = system.Menus;
        if (options.ErrorKind == StandardErrors.Cluster)
        {
            Covariance.Validate(distance, options, []);
            return (distance.Clusters(options.Cluster!), "cluster");
        }
        bool byConsumer = menus.ConsumerNames is not null && likelihood.Inputs.Purchases.MarketSize is null;
        int[] unitOf = byConsumer ? menus.Consumer : menus.Occasion;
        return (
            [.. distance.Terms.GroupBy(term => unitOf[term.Menus[0]]).Select(group => group.ToArray())],
            byConsumer ? "consumer" : "occasion"
        );
    }

    private void Validate(int size, int units, string unit)
    {
        if (settings.Subsamples is < FewestSubsamples or > MostSubsamples)
            throw InputException.AtKey(
                "estimation.subsamples",
                $"There cannot be {Words.Count(settings.Subsamples)} subsamples.",
                $"Give {FewestSubsamples} to {Words.Count(MostSubsamples)}."
            );
        if (size < 2 || size > units / 2)
            throw InputException.AtKey(
                "estimation.subsample_size",
                $"A subsample cannot have {Words.Count(size)} of the {Words.Count(units, unit)}.",
                "Give at least 2 and at most half of them, or set errors = \"none\"."
            );
    }

    private double[][] Deviations(FitResult fit, CriterionTerm[][] units, int size)
    {
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        Parameter[] parameters =
        [
            .. ParameterSettings
                .Restrict(system.Parameters, options)
                .Zip(fit.Parameters, (parameter, row) => row.AtBoundary ? parameter with { IsFixed = true } : parameter),
        ];
        var surface = new Surface(distance, parameters, workers.Serial);
        double[][]? inverse = Curvature
            .Measure(new Surface(distance, parameters, workers), surface.Free, surface.At(point))
            ?.Preconditioner;
        double[][]? steering = inverse?.Select(row => Dense.Scaled(row, (double)units.Length / size)).ToArray();
        var deviations = new double[settings.Subsamples][];
        workers.For(deviations.Length, index =>
        {
            workers.Report($"Subsample {Words.Count(index + 1)} of {Words.Count(deviations.Length)}");
            CriterionTerm[][] shuffled = [.. units];
            new RandomStream(options.Seed, "subsample", index).Shuffle<CriterionTerm[]>(shuffled);
            Surface part = surface.With(distance.Over([.. shuffled.Take(size).SelectMany(terms => terms)]));
            double[] estimate = part.Climb(surface.Free, point, 100 * part.Tolerance, "Subsample", steering).Top.Point;
            deviations[index] = Dense.Scaled(Dense.Step(estimate, -1, point), Math.Sqrt(size / (double)(units.Length - size)));
        });
        return deviations;
    }

    private FitResult WithIntervals(FitResult fit, double[][] deviations, string ofUnits)
    {
        double[][] covariance = Dense.OuterSum(
            deviations.Select(change => Dense.Scaled(change, 1 / Math.Sqrt(deviations.Length))),
            fit.Parameters.Count
        );
        Parameter[] limits = ParameterSettings.Restrict(system.Parameters, options);
        ParameterEstimate Row(ParameterEstimate row, int index)
        {
            double halfWidth = deviations.Select(change => Math.Abs(change[index])).Quantile(0.95);
            return row.Status != ParameterStatus.Estimated
                ? row
                : row with
                {
                    StdError = Math.Sqrt(covariance[index][index]),
                    Lower = Math.Max(limits[index].Lower, row.Estimate - halfWidth),
                    Upper = Math.Min(limits[index].Upper, row.Estimate + halfWidth),
                };
        }

        ParameterEstimate[] rows = [.. fit.Parameters.Select(Row)];
        string[] wild =
        [
            .. rows.Where(
                    (row, index) => row.StdError > 3 * deviations.Select(change => Math.Abs(change[index])).Median() / 0.6745
                )
                .Select(row => row.Name),
        ];
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        if (wild.Length > 0)
            warnings.Add(MenuEstimationText.WildSubsamples(wild));
        if (system.RandomTerms.Exists(term => term.Kind == RandomKind.ProductShock))
            warnings.Add(MenuEstimationText.SharedShocks());
        return fit with
        {
            Parameters = rows,
            Covariance = covariance,
            Errors = StandardErrors.Robust,
            CodedWarnings = warnings,
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["standard errors"] = $"from {Words.Count(deviations.Length, "subsample")} {ofUnits}, scaled to the whole sample",
            },
        };
    }
}
