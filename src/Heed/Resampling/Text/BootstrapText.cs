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
