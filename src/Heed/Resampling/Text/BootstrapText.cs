using Heed.Diagnostics;

namespace Heed.Resampling;

/// <summary>What is said of a bootstrap.</summary>
internal static class BootstrapText
{
    public static Diagnostic MissedLinks { get; } =
        Diagnostic.Warning(
            "missed_links_not_covered",
            "The intervals allow for the search among links like those found, but not for true links that it missed."
        );

    public static Diagnostic AfterSearch(bool repeatsSearch) =>
        repeatsSearch
            ? Diagnostic.Warning(
                "links_chosen_to_fit",
                "The links were chosen to fit these data, which tends to exaggerate their effects, and AIC and BIC do not count "
                    + "them. The bootstrap takes those effects for the truth, so its z and p do not test whether there are any."
            )
            : Diagnostic.Warning(
                "network_taken_as_given",
                "This bootstrap does not repeat the search. It takes links that were chosen to fit these data as given, so its "
                    + "standard errors, z, p-values and intervals are not valid."
            );

    public static Diagnostic ExcludeZero(string[] parameters) =>
        Diagnostic.Finding(
            "bootstrap_excludes_zero",
            parameters.Length == 0
                ? "Every bootstrap interval includes 0."
                : $"The bootstrap intervals exclude 0 for {Words.List(parameters)}.",
            ("parameters", parameters)
        );

    public static Diagnostic FewReplicates(int replicates) =>
        Diagnostic.Warning(
            "few_replicates",
            $"With only {Words.Count(replicates, "replicate")}, the ends of the intervals are rough. Use 199 or more.",
            ("replicates", replicates)
        );

    public static Diagnostic OpenIntervals(string[] parameters) =>
        Diagnostic.Warning(
            "open_interval",
            $"In over 2.5% of the replicates {Words.List(parameters)} had no finite estimate, so there is no standard error "
                + "and the interval is open.",
            ("parameters", parameters)
        );
}
