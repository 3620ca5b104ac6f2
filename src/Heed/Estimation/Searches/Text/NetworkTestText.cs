using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What every search says of the test of no network, and of what it withholds.</summary>
internal static class NetworkTestText
{
    public static Diagnostic NoErrors { get; } =
        Diagnostic.Warning(
            "no_errors_after_search",
            "The links were chosen to fit these data, which tends to exaggerate their effects, and AIC and BIC do not count "
                + "them. Standard errors, tests and intervals that took the links as given would be too sure, so none is shown. "
                + "[network] procedure = \"paper\" prints them; [estimation] errors = \"bootstrap\" repeats the search."
        );

    public static Diagnostic NoIntervals { get; } =
        Diagnostic.Finding(
            "no_intervals",
            "The estimates, and the figures computed from them, have no intervals, so none of them shows that an effect or a "
                + "difference is real."
        );

    public static Diagnostic PaperProcedure { get; } =
        Diagnostic.Warning(
            "search_untested",
            "This is the papers' procedure: nothing tests whether there is any network, and a search can find links where there "
                + "are none. Its z, p-values and intervals are not valid. Remove [network] procedure to have the test."
        );

    public static string Method(int draws, int asGood) =>
        draws == 0
            ? "the likelihood ratio against no links, with Bonferroni's correction for every network that could have been chosen"
            : $"the search was repeated on {Words.Count(draws, "sample")} simulated without such links, and gained as much in "
                + $"{Words.Count(asGood)}; the p-value includes 0.01 for a bound that was tried first";

    /// <summary>The effects of time are null where drift was not checked.</summary>
    public static Diagnostic Rejected(double pValue, int draws, int asGood, bool hasKnown, string? effects, bool? mayBeDrift)
    {
        string proviso =
            effects is null ? "A trend, shared shocks or differences that the formulas lack could give the same result."
            : mayBeDrift == true ? "A trend or a shared shock may be all there is to it: see the warning."
            : $"A refit with {effects} gives no sign that a shared trend is all there is to it; briefer or local shocks, or "
                + "differences that the formulas lack, could be.";
        return Verdict(
            $"The data reject the model with no links{Beyond(hasKnown)} ({JointTest.Describe(pValue)}, allowing for the search). "
                + $"{proviso} The test does not say that any one link is real.",
            (true, pValue, draws, asGood)
        );
    }

    public static Diagnostic NotRejected(double pValue, int draws, int asGood, bool hasKnown, int kept) =>
        Verdict(
            $"These data give no evidence of any link{Beyond(hasKnown)}. "
                + (
                    kept == 0
                        ? "The search kept none"
                        : $"The search ended on {Words.Count(kept, "link")}, but it did as well in {Words.Count(asGood)} of "
                            + $"{Words.Count(draws, "sample")} simulated without any ({JointTest.Describe(pValue)}). So none of "
                            + "them is reported"
                )
                + ", and the estimates are those of the model without them. Links too weak for these data may still exist.",
            (false, pValue, draws, asGood)
        );

    public static Diagnostic SamplesFailed(string reason) =>
        Diagnostic.Warning(
            "network_test_failed",
            "The test of no network could not simulate or search some of its samples, and counts them against the links. "
                + $"The first failure: {reason}"
        );

    public static Diagnostic MayBeDrift(string effects, double gain, double besideTime, string remedy) =>
        Diagnostic.Serious(
            "network_may_be_trend",
            $"The links may only stand in for a trend, a shared shock or another term that the formulas lack. With {effects}, "
                + $"the model fits significantly better, and the links add {Words.Decimals(besideTime, 1)} to the log-likelihood "
                + $"in place of {Words.Decimals(gain, 1)}. That is not clearly more than a search gains by luck. {remedy}, and "
                + "search again.",
            ("gain", gain),
            ("gain_beside_time", besideTime)
        );

    public static Diagnostic DriftRemains(string effects, string remedy) =>
        Diagnostic.Warning(
            "trend_beside_links",
            $"Even with the links, {effects} clearly improves the fit. Some links may only stand in for a trend, a shared shock "
                + $"or another term that the formulas lack, though links that the search missed have that result too. {remedy}, "
                + "and search again."
        );

    private static string Beyond(bool hasKnown) => hasKnown ? " beyond the known ones" : "";

    private static Diagnostic Verdict(string message, (bool Rejected, double PValue, int Draws, int AsGood) test) =>
        Diagnostic.Finding(
            "network_test",
            message,
            ("rejected", test.Rejected),
            ("p_value", test.PValue),
            ("draws", test.Draws),
            ("as_good", test.AsGood)
        );
}
