using Heed.Data;
using Heed.Diagnostics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>Compares fits of the same data.</summary>
public static class Comparison
{
    private const double NegligibleNoise = 0.25;

    private static readonly string[] OutcomeTopics =
    [
        "events",
        "snapshots",
        "choices",
        "purchases",
        "adopters",
        "timing",
        "weights",
        "entries and exits",
    ];

    // Fits that differ in one of these are different models, whatever their parameters are called.
    private static readonly string[] RuleKeys =
    [
        "utility.rule",
        "utility.default",
        "utility.space",
        "class.attentive",
        "alternatives",
        "forbid",
        "available",
    ];
    private static readonly string[] SharedKeys =
    [
        "clock.rate",
        "always",
        "attention.default",
        "utility.nests",
        .. ((string[])["attention", "selection", "utility", "clock", "rate"]).Select(equation => $"{equation}.random_by"),
    ];

    /// <summary>
    /// AIC and BIC of each fit, and a likelihood-ratio test for each pair in which one fit's free parameters are among the
    /// other's.
    /// </summary>
    /// <param name="fits">The fits, by the names to show.</param>
    /// <exception cref="InputException">There are fewer than two, or they are not of the same data.</exception>
    public static Analysis Of(IReadOnlyDictionary<string, FitResult> fits)
    {
        if (fits.Count < 2)
            throw new InputException(null, null, "A comparison needs two or more fits.", "Name more.");
        foreach ((string name, _) in fits.Where(entry => entry.Value.Specification.ContainsKey("estimation.method")))
            throw new InputException(
                name,
                null,
                "This fit is by minimum distance, so its log-likelihood is no maximum and cannot be compared.",
                "Refit it by maximum likelihood."
            );
        foreach ((string name, _) in fits.Where(entry => entry.Value.CodedWarnings.Any(one => one.Code == "pseudo_likelihood")))
            throw new InputException(
                name,
                null,
                "This fit is by pseudo-likelihood, so it has no log-likelihood to compare.",
                "Test the terms that one model adds under [tests], or raise [estimation] exact_states."
            );
        (string firstName, FitResult first) = fits.First();
        foreach ((string name, FitResult fit) in fits.Where(entry => Sample(entry.Value) != Sample(first)))
            throw new InputException(
                name,
                null,
                $"This fit is not of the same data as {firstName}, so their likelihoods cannot be compared.",
                "Fit both to the same choices, observed in the same way."
            );

        Table criteria = new Table()
            .With("fit", fits.Keys)
            .With("log_likelihood", fits.Values.Select(fit => fit.LogLikelihood))
            .With("parameters", fits.Values.Select(fit => fit.DegreesOfFreedom))
            .With("aic", fits.Values.Select(fit => fit.Aic))
            .With("bic", fits.Values.Select(fit => fit.Bic));
        (string Name, FitResult Fit)[] scored =
        [
            .. fits.Where(entry => !double.IsNaN(HeldOut.ScoreOf(entry.Value))).Select(entry => (entry.Key, entry.Value)),
        ];
        bool shareFolds = scored.DistinctBy(one => HeldOut.FoldsOf(one.Fit)).Count() == 1;
        criteria = scored.Length > 0 ? criteria.With("log_score", fits.Values.Select(HeldOut.ScoreOf)) : criteria;
        Diagnostic[] ofScores =
            scored.Length < 2
                ? []
                :
                [
                    ComparisonText.BestPrediction(
                        shareFolds ? [.. scored.Select(one => (one.Name, HeldOut.ScoreOf(one.Fit)))] : null
                    ),
                ];
        Nesting[] tests =
        [
            .. from small in fits
            from large in fits
            where IsNested(small.Value, large.Value)
            select new Nesting(small.Key, small.Value, large.Key, large.Value),
        ];
        Table ratios = new Table()
            .With("restricted", tests.Select(test => test.SmallName))
            .With("general", tests.Select(test => test.LargeName))
            .With("statistic", tests.Select(test => test.IsNoise ? double.NaN : test.Statistic))
            .With("df", tests.Select(test => test.Freedom))
            .With("p_value", tests.Select(test => test.PValue));
        return new Analysis(first.Model, $"Comparison of {Words.Count(fits.Count, "fit")}")
        {
            Parts =
            [
                new ResultTable("fits", "Criteria", criteria) { Shown = 0 },
                new ResultTable("tests", "Likelihood-ratio tests", ratios),
            ],
            CodedFindings =
            [
                ComparisonText.Criteria(Preferred(fits, fit => fit.Aic), Preferred(fits, fit => fit.Bic)),
                .. ofScores,
                .. tests
                    .Where(test => double.IsFinite(test.PValue))
                    .Select(test => ComparisonText.RatioTest(test.SmallName, test.LargeName, test.PValue)),
            ],
            CodedWarnings = [.. WarningsOf(fits, tests)],
        };
    }

    private static PreferredFits Preferred(IReadOnlyDictionary<string, FitResult> fits, Func<FitResult, double> value)
    {
        FitResult least = fits.Values.MinBy(value)!;
        string[] Within(Func<FitResult, double> margin) =>
            [
                .. fits.Where(entry => !(value(entry.Value) > value(least) + 0.005 + margin(entry.Value)))
                    .Select(entry => entry.Key),
            ];
        return new PreferredFits(Within(_ => 0), Within(fit => fit == least ? 0 : 3 * SimulatedFits.Noise(least, fit)));
    }

    // Peers and selection explain the same kind of data, so those two may be compared.
    private static string Sample(FitResult fit) =>
        string.Join(
            '|',
            [
                fit.Model == "selection" ? "peers" : fit.Model,
                Words.Count(fit.Observations),
                .. OutcomeTopics.Select(topic => fit.Data.GetValueOrDefault(topic)),
                .. ((string[])["outside", "clock.kind"]).Select(key => fit.Specification.GetValueOrDefault(key)),
            ]
        );

    private static HashSet<string> Free(FitResult fit) =>
        [.. fit.Parameters.Where(row => row.Status != ParameterStatus.Fixed).Select(row => row.Name)];

    private static bool IsNested(FitResult small, FitResult large)
    {
        static bool Agree(string? one, string? other) => one is null || other is null || one == other;
        static HashSet<string> LogNormal(FitResult fit) =>
            [
                .. from equation in (string[])["attention", "utility"]
                from term in fit.Specification.GetValueOrDefault($"{equation}.lognormal")?.Split(", ") ?? []
                let name = $"{equation}.{term.Replace(" ", "", StringComparison.Ordinal)}"
                from parameter in fit.Values.Keys
                where parameter == name || parameter.StartsWith(name + "@", StringComparison.Ordinal)
                select parameter,
            ];
        bool SameFixed(ParameterEstimate row) =>
            large.Parameters.FirstOrDefault(other => other.Name == row.Name) is { } other
                ? other.Status != ParameterStatus.Fixed || other.Estimate == row.Estimate
                : row.Estimate == 0;
        return small.Model == large.Model
            && small.Converged
            && large.Converged
            && small.DegreesOfFreedom < large.DegreesOfFreedom
            && Free(small).IsProperSubsetOf(Free(large))
            && RuleKeys.All(key => small.Specification.GetValueOrDefault(key) == large.Specification.GetValueOrDefault(key))
            && SharedKeys.All(key =>
                Agree(small.Specification.GetValueOrDefault(key), large.Specification.GetValueOrDefault(key))
            )
            && HasPeriodsOf(small, large)
            && LogNormal(small).SetEquals(LogNormal(large).Where(Free(small).Contains))
            && small.Data.GetValueOrDefault("links") == large.Data.GetValueOrDefault("links")
            && small.Parameters.Where(row => row.Status == ParameterStatus.Fixed).All(SameFixed)
            && large
                .Parameters.Where(row => row.Status == ParameterStatus.Fixed)
                .All(row => row.Estimate == small.Values.GetValueOrDefault(row.Name));
    }

    // period[2] of two periods is not that of three, though four halve each of the two. Finer periods move elapsed, too.
    private static bool HasPeriodsOf(FitResult small, FitResult large)
    {
        if (small.Levels.GetValueOrDefault(Calendar.Key) is not { } bounds)
            return true;
        IReadOnlyList<string> finer = large.Levels.GetValueOrDefault(Calendar.Key) ?? [];
        static bool DependsOnCuts(ParameterEstimate row) =>
            row.Name.Contains("period[", StringComparison.Ordinal)
                ? row.Status == ParameterStatus.Fixed
                : row.Name.Contains("period", StringComparison.Ordinal) || row.Name.Contains("elapsed", StringComparison.Ordinal);
        return bounds.SequenceEqual(finer)
            || (!bounds.Except(finer).Any() && !small.Parameters.Concat(large.Parameters).Any(DependsOnCuts));
    }

    private static IEnumerable<Diagnostic> WarningsOf(IReadOnlyDictionary<string, FitResult> fits, Nesting[] tests)
    {
        foreach (Nesting test in tests.Where(test => test.Obstacle is not null))
            yield return ComparisonText.NoPValue(test.SmallName, test.LargeName, test.Obstacle!.Value, test.Noise);
        if (tests.Length > 0 && fits.Values.Any(fit => fit.Cluster is not null || fit.Errors == StandardErrors.Robust))
            yield return ComparisonText.RatiosNotRobust;
        if (fits.Values.Any(fit => fit.Tables.ContainsKey("links")))
            yield return ComparisonText.CriteriaFavourSearch;
        foreach (string name in fits.Where(entry => !entry.Value.Converged).Select(entry => entry.Key))
            yield return ComparisonText.NotConverged(name);
    }

    private sealed record Nesting(string SmallName, FitResult Small, string LargeName, FitResult Large)
    {
        public double Statistic => 2 * (Large.LogLikelihood - Small.LogLikelihood);

        public double Noise => SimulatedFits.Noise(Small, Large);

        /// <summary>Whether simulation error could decide the test.</summary>
        public bool IsNoise =>
            SimulatedFits.DifferInDraws(Small, Large)
            || (Noise > NegligibleNoise && JointTest.Tail(Statistic - 4 * Noise, Freedom) > 0.001);

        public int Freedom => Large.DegreesOfFreedom - Small.DegreesOfFreedom;

        public double PValue => Obstacle is null ? JointTest.Tail(Statistic, Freedom) : double.NaN;

        /// <summary>Why the statistic is not chi-squared, if it is not.</summary>
        public RatioObstacle? Obstacle
        {
            get
            {
                static IEnumerable<string> Equations(FitResult fit) => fit.Parameters.Select(row => row.Name.Split('.')[0]);
                return SimulatedFits.DifferInDraws(Small, Large) ? RatioObstacle.DifferentDraws
                    : IsNoise ? RatioObstacle.SimulationError
                    : Statistic < -0.02 ? RatioObstacle.LargerFitsWorse
                    : Large.Tables.ContainsKey("links") || Small.Tables.ContainsKey("links") ? RatioObstacle.SearchedLinks
                    : Equations(Large).Except(Equations(Small)).Any(equation => equation is "attention" or "selection")
                    || Small.Specification.GetValueOrDefault("classes") != Large.Specification.GetValueOrDefault("classes")
                    || Free(Large).Except(Free(Small)).Any(name => name.Contains(".sd(", StringComparison.Ordinal))
                        ? RatioObstacle.Boundary
                    : null;
            }
        }
    }
}
