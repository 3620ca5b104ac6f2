using Heed.Diagnostics;
using Heed.Estimation;

namespace Heed.Menu;

/// <summary>How the test against full attention ends. In lower case, these are the finding's value "verdict".</summary>
internal enum AttentionVerdict
{
    Untestable,

    /// <summary>Rejected, but a logit with the attention's terms in utility beats the fit.</summary>
    Confounded,
    Rejected,
    Inconclusive,
    Compatible,
}

/// <summary>What the estimators say of their errors, and of the comparison with full attention.</summary>
internal static class MenuEstimationText
{
    // Why a likelihood ratio against full attention has no p-value.
    public const string NoFreeIntercept = "the attention equation has no free intercept to reach it";
    public const string FitsBetter = "full attention fits better";
    public const string ClassesVanish = "the classes differ in attention alone, and vanish without it";

    public static Diagnostic WeightsAsCounts() =>
        Diagnostic.Warning(
            "weights_taken_as_counts",
            "Errors from the Hessian take the weights for counts of occasions. For sampling weights, set errors = \"robust\"."
        );

    /// <summary>The change of the log-likelihood, and where it is known, the largest shift in standard errors.</summary>
    public static string OtherDraws(double change, double? shift) =>
        $"other draws change the log-likelihood at these estimates by {Words.Number(change, 2)}"
        + (shift is { } size ? $", and would move them by up to {Words.Number(size, 2)} standard errors" : "");

    public static Diagnostic SimulationError(double change, double? shift) =>
        Diagnostic.Warning(
            "simulation_error",
            $"Standard errors and tests leave out simulation error, which is not small: {OtherDraws(change, shift)}. "
                + "Raise [estimation] draws.",
            ("log_likelihood_change", change),
            ("in_std_errors", shift)
        );

    public static Diagnostic WildSubsamples(string[] parameters) =>
        Diagnostic.Warning(
            "unstable_subsamples",
            $"In some subsamples {Words.List(parameters)} ran far off, which inflates the standard errors. "
                + "Raise [estimation] subsample_size, or use maximum likelihood.",
            ("parameters", parameters)
        );

    public static Diagnostic SharedShocks() =>
        Diagnostic.Warning(
            "intervals_omit_product_shocks",
            "Every subsample shares the same product shocks, so the intervals leave out their effect. "
                + "They are too narrow for terms that vary mainly across products."
        );

    public static Diagnostic LocalMaximum() =>
        Diagnostic.Serious(
            "local_maximum",
            "Full attention fits better than these estimates, so they are only a local maximum. "
                + "Drop [attention], or raise [estimation] starts."
        );

    /// <summary>The rival's terms are a phrase, as <see cref="AttentionAsUtility.Terms"/> gives it.</summary>
    public static Diagnostic FullAttention(
        AttentionVerdict verdict,
        (double Statistic, double DesignEffect, double Nominal, double PValue) test,
        string obstacle,
        bool isClustered,
        string? rivalTerms
    )
    {
        string evidence =
            $"likelihood ratio {Words.Number(test.Statistic)}"
            + (
                test.DesignEffect != 1
                    ? $", divided by {Words.Number(test.DesignEffect)} for the {(isClustered ? "clusters" : "weights")}"
                    : ""
            );
        string pValue = JointTest.Describe(test.PValue);
        string message = verdict switch
        {
            AttentionVerdict.Untestable => $"Against full attention the {evidence} has no p-value, because {obstacle}.",
            AttentionVerdict.Confounded => $"The test against the logit without {rivalTerms} ({evidence}; {pValue}) shows "
                + "only that this logit lacks something, not that it lacks attention.",
            AttentionVerdict.Rejected => $"Full attention is rejected ({evidence}; {pValue}), if the utility is as specified"
                + (rivalTerms is null ? "" : $", without {rivalTerms}")
                + ": tastes that it leaves out can pass for inattention.",
            AttentionVerdict.Inconclusive => $"The evidence against full attention is inconclusive ({evidence}): the usual "
                + $"{JointTest.Describe(test.Nominal)} is too small when attention has slopes, "
                + $"and the conservative {pValue} too large.",
            _ => $"The data are compatible with full attention ({evidence}; {pValue}).",
        };
        return Diagnostic.Finding(
            "full_attention_test",
            message,
            ("verdict", verdict.ToString().ToLowerInvariant()),
            ("statistic", test.Statistic),
            ("design_effect", test.DesignEffect),
            ("p_value", test.PValue),
            ("nominal_p_value", test.Nominal)
        );
    }
}
