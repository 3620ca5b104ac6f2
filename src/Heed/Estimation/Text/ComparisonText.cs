using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>The fits that a criterion prefers, and those that it cannot tell from them for simulation error.</summary>
internal sealed record PreferredFits(string[] Best, string[] Close)
{
    public bool IsUnranked => Close.Length > Best.Length;

    public string[] Named => IsUnranked ? Close : Best;
}

/// <summary>Why a likelihood ratio is not chi-squared.</summary>
internal enum RatioObstacle
{
    DifferentDraws,
    SimulationError,
    LargerFitsWorse,
    SearchedLinks,
    Boundary,
}

/// <summary>What is said when fits are set beside each other.</summary>
internal static class ComparisonText
{
    public static Diagnostic RatiosNotRobust { get; } =
        Diagnostic.Warning(
            "ratio_test_not_robust",
            "Likelihood-ratio tests assume independent observations and a correct model, whatever the kind of standard errors."
        );

    public static Diagnostic CriteriaFavourSearch { get; } =
        Diagnostic.Warning(
            "criteria_ignore_search",
            "AIC and BIC do not count the links that a search chose, and so favour a fit with a search."
        );

    public static Diagnostic NotConverged(string fit) =>
        Diagnostic.Serious("not_converged", $"{fit} did not converge, so its log-likelihood is too low.", ("fit", fit));

    public static Diagnostic Criteria(PreferredFits aic, PreferredFits bic)
    {
        static string Clause(PreferredFits fits) =>
            fits.IsUnranked
                ? $"cannot rank {Words.List(fits.Close)} within their simulation error"
                : $"prefers {Words.List(fits.Best)}{(fits.Best.Length == 1 ? "" : " equally")}";
        return Diagnostic.Finding(
            "preferred_fit",
            $"AIC {Clause(aic)}, and BIC {Clause(bic)}.",
            ("by_aic", aic.Named),
            ("by_bic", bic.Named)
        );
    }

    /// <summary>The fit with the best log score. The scores are null where the fits held out different folds.</summary>
    public static Diagnostic BestPrediction((string Name, double Score)[]? scores)
    {
        (string Name, double Score)[] ranked = [.. scores?.OrderByDescending(one => one.Score).ToArray() ?? []];
        return Diagnostic.Finding(
            "best_prediction",
            ranked is [var best, var next, ..]
                ? $"On held-out choices {best.Name} has the best log score, {Words.Decimals(best.Score - next.Score, 1)} above "
                    + $"{next.Name}. That is a ranking, not a test."
                : "The log scores are of different folds, and are not ranked. Give the fits the same folds, cluster and seed.",
            ("fit", ranked.Length > 0 ? ranked[0].Name : null),
            ("lead", ranked.Length > 0 ? ranked[0].Score - ranked[1].Score : null)
        );
    }

    public static Diagnostic RatioTest(string restricted, string general, double pValue) =>
        Diagnostic.Finding(
            "likelihood_ratio_test",
            $"{general} {(pValue < 0.05 ? "fits" : "does not fit")} significantly better than {restricted} "
                + $"({JointTest.Describe(pValue)}).",
            ("restricted", restricted),
            ("general", general),
            ("p_value", pValue),
            ("significant", pValue < 0.05)
        );

    public static Diagnostic NoPValue(string restricted, string general, RatioObstacle obstacle, double noise)
    {
        string reason = obstacle switch
        {
            RatioObstacle.DifferentDraws =>
                "the fits were simulated with different draws, so their difference holds simulation error. Give both the same "
                    + "[estimation] draws, --seed and random terms.",
            RatioObstacle.SimulationError =>
                $"the statistic has a simulation error of about {Words.Number(noise, 2)}. Raise [estimation] draws.",
            RatioObstacle.LargerFitsWorse =>
                "the larger model fits worse, so it missed its maximum or does not contain the other.",
            RatioObstacle.SearchedLinks => "a search chose the links.",
            _ => "the restriction puts a parameter on a boundary, where the statistic is not chi-squared.",
        };
        return Diagnostic.Warning(
            "no_p_value",
            $"There is no p-value for {restricted} against {general}: {reason}",
            ("restricted", restricted),
            ("general", general),
            ("simulation_error", obstacle == RatioObstacle.SimulationError ? noise : null)
        );
    }

    public static Diagnostic FullAttentionWins(string terms) =>
        Diagnostic.Serious(
            "full_attention_fits_better",
            $"Full attention with {terms} in utility beats this model, so what it says of attention may be preference. "
                + "Let utility have those terms too, and fit again."
        );

    /// <summary>Sets a fit beside its rival with full attention, which has these terms in utility.</summary>
    public static Diagnostic AttentionInUtility(
        string rival,
        string terms,
        double logLikelihood,
        int parameters,
        FitResult fit,
        bool wins
    )
    {
        string figures =
            $"a log-likelihood of {Words.Decimals(logLikelihood, 3)} with {Words.Count(parameters, "parameter")}, against "
            + $"{Words.Decimals(fit.LogLikelihood, 3)} with {Words.Count(fit.DegreesOfFreedom)}";
        string verdict = wins
            ? $"better{(logLikelihood > fit.LogLikelihood ? "" : " by AIC")} than this model: it has {figures}. "
                + "So this fit is no evidence of limited attention."
            : $"worse by AIC: it has {figures}. Neither contains the other, so that is no test.";
        return Diagnostic.Finding(
            "attention_as_utility",
            $"{rival} with {terms} in utility fits {verdict}",
            ("rival_wins", wins),
            ("rival_log_likelihood", logLikelihood),
            ("rival_parameters", parameters)
        );
    }
}
