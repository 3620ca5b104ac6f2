using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Resampling;

/// <summary>Simulates and fits many times, to measure an estimator's bias, precision and coverage.</summary>
public static class MonteCarlo
{
    /// <summary>Runs a study. Failed fits are counted.</summary>
    /// <param name="sample">Simulates data from a seed, and binds the model to be fitted. It is called on several
    /// threads.</param>
    /// <param name="truth">The true parameters.</param>
    /// <param name="replications">The number of samples.</param>
    /// <param name="options">The settings of each fit, and the seed of the study.</param>
    public static Analysis Run(
        Func<long, Problem> sample,
        IReadOnlyDictionary<string, double> truth,
        int replications,
        FitOptions? options = null
    )
    {
        options = (options ?? new FitOptions()) with { NumberedLike = truth };
        string model = sample(Replicate.SeedOf(options.Seed, 1)).Model;
        return Summarize(
            model,
            Replicate.RunAll(Replicate.Numbers(replications), seed => new Sample(() => sample(seed)), options),
            truth
        );
    }

    internal static Analysis Summarize(
        string model,
        IReadOnlyList<Replicate> replicates,
        IReadOnlyDictionary<string, double> truth
    )
    {
        Replicate[] fitted = [.. replicates.Where(replicate => replicate.Failure is null)];
        // A search withholds intervals with its links, so the samples that have any are those in which it found none.
        bool hasIntervals = !fitted.Any(replicate =>
            replicate.Links is [_, ..] && replicate.Estimates.All(row => row is { StdError: null, Lower: null, Upper: null })
        );
        Performance[] rows =
        [
            .. fitted
                .SelectMany(replicate => replicate.Estimates)
                .Where(row => row.Status != ParameterStatus.Fixed && !DerivedEstimates.IsOne(row))
                .GroupBy(row => row.Name)
                .Select(same =>
                    new Performance(same.Key, truth.GetValueOrDefault(same.Key, double.NaN), [.. same], hasIntervals)
                ),
        ];
        Table table = new Table()
            .With("name", rows.Select(row => row.Name))
            .With("truth", rows.Select(row => row.Truth))
            .With("mean", rows.Select(row => row.Mean))
            .With("bias", rows.Select(row => row.Mean - row.Truth))
            .With("sd", rows.Select(row => row.Spread))
            .With("mean_se", rows.Select(row => Average(row.Estimates.Select(estimate => estimate.StdError).OfType<double>())))
            .With("rmse", rows.Select(row => row.RootMeanSquare))
            .With("coverage", rows.Select(row => row.Coverage))
            .With("finite", rows.Select(row => row.Finite.Length));
        var numbers = new OrderedDictionary<string, double>
        {
            ["replications"] = replicates.Count,
            ["failed"] = replicates.Count - fitted.Length,
        };
        List<Diagnostic> findings = [.. Findings(rows, fitted.Length)];
        AddLinkRecovery(fitted, numbers, findings);
        string[] partial = [.. rows.Where(row => row.Finite.Length < fitted.Length).Select(row => row.Name)];
        List<Diagnostic> warnings = [.. Replicate.DescribeFailures(replicates)];
        if (partial.Length > 0)
            warnings.Add(MonteCarloText.EstimatesLeftOut(partial));
        return new Analysis(model, $"Monte Carlo study of the {model} model")
        {
            Numbers = numbers,
            Details = new OrderedDictionary<string, string>
            {
                ["replications"] =
                    $"{Words.Count(replicates.Count)}, of which {Words.Count(replicates.Count - fitted.Length)} failed",
            },
            Parts = [new ResultTable("parameters", "Parameters", table) { Shown = 60 }],
            Plots = [.. Plots(rows)],
            CodedFindings = findings,
            CodedWarnings = warnings,
        };
    }

    private static double Average(IEnumerable<double> values) => values.DefaultIfEmpty(double.NaN).Average();

    private static IEnumerable<Diagnostic> Findings(Performance[] rows, int samples)
    {
        Performance[] covered = [.. rows.Where(row => double.IsFinite(row.Coverage))];
        double luck = Confidence.NormalQuantile * Math.Sqrt(0.95 * 0.05 / samples);
        if (covered.Length > 0)
            yield return MonteCarloText.Coverage(covered.Min(row => row.Coverage), covered.Max(row => row.Coverage), luck);
        Performance[] judged = [.. rows.Where(row => double.IsFinite(row.Truth + row.Spread))];
        string[] biased =
        [
            .. judged
                .Where(row => Math.Abs(row.Mean - row.Truth) > 3 * row.Spread / Math.Sqrt(row.Finite.Length))
                .Select(row => row.Name),
        ];
        if (judged.Length > 0)
            yield return MonteCarloText.Bias(biased);
    }

    private static void AddLinkRecovery(Replicate[] fitted, OrderedDictionary<string, double> numbers, List<Diagnostic> findings)
    {
        (NamedLink[] Found, NamedLink[] True)[] searches =
        [
            .. fitted
                .Where(replicate => replicate is { Links: not null, TrueLinks: not null })
                .Select(replicate => (replicate.Links!, replicate.TrueLinks!)),
        ];
        if (searches.Length == 0)
            return;
        double typed = searches.Sum(search => search.Found.Intersect(search.True).Count());
        double paired = searches.Sum(search =>
            search.Found.IntersectBy(search.True.Select(link => (link.From, link.To)), link => (link.From, link.To)).Count()
        );
        (double found, double real) = (searches.Sum(search => search.Found.Length), searches.Sum(search => search.True.Length));
        (numbers["link_precision"], numbers["link_recall"]) = (paired / found, paired / real);
        (numbers["typed_link_precision"], numbers["typed_link_recall"]) = (typed / found, typed / real);
        numbers["whole_network"] = searches.Average(search => search.Found.ToHashSet().SetEquals(search.True) ? 1 : 0);
        findings.Add(MonteCarloText.LinkRecovery(found, real, paired, typed, numbers["whole_network"]));
    }

    private static IEnumerable<Plot> Plots(Performance[] rows)
    {
        static Interval Errors(Performance row)
        {
            double[] errors = [.. row.Finite.Select(value => value - row.Truth).Order()];
            return new Interval(row.Mean - row.Truth, Bootstrap.Quantile(errors, 0.025), Bootstrap.Quantile(errors, 0.975));
        }

        (string, Interval)[] drawn =
        [
            .. rows.Where(row => double.IsFinite(row.Mean - row.Truth)).Take(60).Select(row => (row.Name, Errors(row))),
        ];
        if (drawn.Length > 0)
            yield return new Plot.Intervals(
                "Errors of the estimates",
                "The dot is the bias; the line holds the middle 95% of the errors.",
                "Estimate less truth",
                drawn
            );
    }

    private sealed record Performance(string Name, double Truth, ParameterEstimate[] Estimates, bool HasIntervals)
    {
        public double[] Finite { get; } =
        [
            .. Estimates
                .Where(row => row.Status is ParameterStatus.Estimated or ParameterStatus.AtBound)
                .Select(row => row.Estimate),
        ];

        public double Mean => Average(Finite);

        public double Spread => MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(Finite);

        public double RootMeanSquare => Math.Sqrt(Average(Finite.Select(value => (value - Truth) * (value - Truth))));

        /// <summary>Over the samples that give an interval or a one-sided bound.</summary>
        public double Coverage =>
            double.IsNaN(Truth) || !HasIntervals
                ? double.NaN
                : Average(
                    Estimates
                        .Where(row => row.StdError is not null || row.AtBoundary)
                        .Select(row => row.Lower > Truth || row.Upper < Truth ? 0.0 : 1)
                );
    }
}
