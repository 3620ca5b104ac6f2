using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Resampling;

/// <summary>Standard errors and intervals from refitting on resampled or simulated data.</summary>
public static class Bootstrap
{
    /// <summary>
    /// The fit with bootstrap standard errors and 95% intervals, and with each link's frequency after a search.
    /// </summary>
    /// <param name="fit">The fit on the real data.</param>
    /// <param name="sample">Makes new data from a seed, and binds the model. It is called on several threads.</param>
    /// <param name="replications">The number of refits.</param>
    /// <param name="options">
    /// The settings of each refit, and the seed. Set <see cref="FitOptions.Cluster"/> if the data are resampled by cluster, and
    /// leave it out if they are simulated from the fit.
    /// </param>
    public static FitResult Run(FitResult fit, Func<long, Problem> sample, int replications, FitOptions? options = null)
    {
        options ??= new FitOptions();
        Replicate[] replicates = Replicate.RunAll(
            Replicate.Numbers(replications),
            seed => new Sample(() => sample(seed)),
            RefitOptions(fit, options)
        );
        return Apply(fit, replicates, options.Cluster);
    }

    internal static FitOptions RefitOptions(FitResult fit, FitOptions options) =>
        options with
        {
            Errors = StandardErrors.None,
            Cluster = null,
            NumberedLike = fit.Values,
            ProfileIntervals = false,
            Start = fit
                .Parameters.Where(row => row.Status == ParameterStatus.Estimated)
                .ToDictionary(row => row.Name, row => row.Estimate),
        };

    /// <summary>The quantile of sorted values at position (n + 1) p, which is the rule that suits a bootstrap.</summary>
    internal static double Quantile(double[] sorted, double share)
    {
        double position = Math.Clamp((sorted.Length + 1) * share - 1, 0, sorted.Length - 1);
        (double below, double above) = (sorted[(int)Math.Floor(position + 1e-9)], sorted[(int)Math.Ceiling(position - 1e-9)]);
        return double.IsInfinity(below) ? below
            : double.IsInfinity(above) ? above
            : below + (position - Math.Floor(position + 1e-9)) * (above - below);
    }

    internal static FitResult Apply(FitResult fit, IReadOnlyList<Replicate> replicates, string? cluster)
    {
        Replicate[] fitted = [.. replicates.Where(replicate => replicate.Failure is null)];
        double[] Draws(ParameterEstimate row) => Array.ConvertAll(fitted, replicate => ValueIn(replicate, row));
        double[][] draws = [.. fit.Parameters.Select(Draws)];
        fit = DerivedEstimates.With(fit, Array.ConvertAll(DerivedEstimates.Of(fit), row => Row(row, Draws(row))));
        ParameterEstimate[] rows = [.. fit.Parameters.Zip(draws, Row)];
        bool searched = fitted.Any(replicate => replicate.Links is not null);
        var details = new OrderedDictionary<string, string>(fit.Details)
        {
            ["standard errors"] =
                $"{(cluster is null ? "parametric bootstrap" : $"bootstrap by {cluster}")}, "
                + $"{Words.Count(fitted.Length, "replicate")}{(searched ? ", each with its own network search" : "")}; "
                + "intervals are percentiles, while z and p use the standard error",
        };
        if (cluster is null && fit.Data.ContainsKey("weights"))
            details["weights"] = "the bootstrap takes them for counts if all are whole, and otherwise for sampling weights";

        bool IsAnswered(Diagnostic warning) => searched && warning.Code == "network_taken_as_given";
        Diagnostic Updated(Diagnostic warning) =>
            warning == NetworkTestText.NoErrors ? BootstrapText.AfterSearch(searched) : warning;
        fit = fit with
        {
            Parameters = rows,
            Errors = StandardErrors.Bootstrap,
            Cluster = cluster,
            Covariance = CovarianceOf(rows, draws),
            Details = details,
            Parts = searched && cluster is null ? [.. fit.Parts, LinkFrequencies(fitted)] : fit.Parts,
            CodedFindings = [.. fit.CodedFindings, ExcludeZero(rows)],
            CodedWarnings =
            [
                .. fit.CodedWarnings.Where(warning => !IsAnswered(warning)).Select(Updated),
                .. Replicate.DescribeFailures(replicates),
                .. WarningsOf(rows, fitted.Length, searched),
            ],
        };
        return Hypotheses.Renewed(fit);
    }

    private static double ValueIn(Replicate replicate, ParameterEstimate original) =>
        replicate.Estimates.FirstOrDefault(row => row.Name == original.Name) switch
        {
            null or { Status: ParameterStatus.Unidentified } => double.NaN,
            { Status: ParameterStatus.PlusInfinity } => double.PositiveInfinity,
            { Status: ParameterStatus.MinusInfinity } => double.NegativeInfinity,
            var row => row.Estimate,
        };

    // A replicate that says nothing of a parameter could have had any value, so it widens the interval at both ends.
    private static ParameterEstimate Row(ParameterEstimate original, double[] draws)
    {
        if (original.Status != ParameterStatus.Estimated || draws.Length < 2)
            return original;
        double? End(double share, double unknown) =>
            Quantile([.. draws.Select(value => double.IsNaN(value) ? unknown : value).Order()], share) is var end
            && double.IsFinite(end)
                ? end
                : null;
        (double? lower, double? upper) = (End(0.025, double.NegativeInfinity), End(0.975, double.PositiveInfinity));
        double[] finite = Array.FindAll(draws, double.IsFinite);
        return original with
        {
            StdError =
                lower is null || upper is null ? null : MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(finite),
            Lower = lower,
            Upper = upper,
        };
    }

    private static double[][]? CovarianceOf(ParameterEstimate[] rows, double[][] draws)
    {
        if (rows.Any(row => row is { Status: ParameterStatus.Estimated, StdError: null }))
            return null;
        double[][] centred = [.. rows.Zip(draws, (row, values) =>
            {
                double[] finite = Array.FindAll(values, double.IsFinite);
                double mean = finite.DefaultIfEmpty().Average();
                return Array.ConvertAll(values, value =>
                    row.StdError is null || !double.IsFinite(value) ? 0 : (value - mean) / Math.Sqrt(finite.Length - 1)
                );
            })];
        return [.. centred.Select(column => Dense.Apply(centred, column))];
    }

    private static ResultTable LinkFrequencies(Replicate[] fitted)
    {
        var counts = fitted
            .SelectMany(replicate => replicate.Links ?? [])
            .CountBy(link => link)
            .OrderByDescending(entry => entry.Value)
            .ToArray();
        bool hasChannels = counts.Any(entry => entry.Key.Channel != "");
        Table table = new Table()
            .With(hasChannels ? "agent" : "market", counts.Select(entry => entry.Key.From))
            .With(hasChannels ? "peer" : "neighbor", counts.Select(entry => entry.Key.To));
        table = hasChannels ? table.With("channel", counts.Select(entry => entry.Key.Channel)) : table;
        return new ResultTable(
            "link_frequencies",
            "How often the search finds each link, were the fit the truth",
            table.With("frequency", counts.Select(entry => (double)entry.Value / fitted.Length))
        );
    }

    private static Diagnostic ExcludeZero(ParameterEstimate[] rows) =>
        BootstrapText.ExcludeZero([
            .. rows.Where(row => row.Status == ParameterStatus.Estimated && (row.Lower > 0 || row.Upper < 0))
                .Select(row => row.Name),
        ]);

    private static IEnumerable<Diagnostic> WarningsOf(ParameterEstimate[] rows, int replicates, bool searched)
    {
        if (replicates < 99)
            yield return BootstrapText.FewReplicates(replicates);
        string[] open =
        [
            .. rows.Where(row => row is { Status: ParameterStatus.Estimated, StdError: null }).Select(row => row.Name),
        ];
        if (open.Length > 0)
            yield return BootstrapText.OpenIntervals(open);
        if (searched)
            yield return BootstrapText.MissedLinks;
    }
}
