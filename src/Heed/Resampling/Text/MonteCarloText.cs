using Heed.Diagnostics;

namespace Heed.Resampling;

/// <summary>What is said of many fits to simulated data.</summary>
internal static class MonteCarloText
{
    /// <summary>The first of the failed replicates speaks for all, in a bootstrap too.</summary>
    public static Diagnostic Failures(int failed, int replicates, int first, string reason) =>
        Diagnostic.Warning(
            "failed_replicates",
            $"{Words.Count(failed)} of {Words.Count(replicates)} fits failed, and the figures leave them out. "
                + $"Number {Words.Count(first)}: {reason}",
            ("failed", failed),
            ("replicates", replicates),
            ("first_failed", first)
        );

    public static Diagnostic EstimatesLeftOut(string[] parameters) =>
        Diagnostic.Warning(
            "estimates_left_out",
            $"In some samples {Words.List(parameters)} had no finite, identified estimate. Bias, sd and RMSE leave those out; "
                + "see the column finite.",
            ("parameters", parameters)
        );

    public static Diagnostic Coverage(double lowest, double highest, double luck) =>
        Diagnostic.Finding(
            "coverage",
            "The 95% intervals cover the truth in "
                + string.Join(" to ", new[] { lowest, highest }.Select(Words.Percent).Distinct())
                + $" of samples. By chance alone, one such figure is usually within {Words.Number(100 * luck, 2)} points of 95%.",
            ("lowest", lowest),
            ("highest", highest),
            ("chance_margin", luck)
        );

    public static Diagnostic Bias(string[] biased) =>
        Diagnostic.Finding(
            "bias",
            biased.Length == 0
                ? "No bias exceeds three of its own standard errors."
                : $"The bias of {Words.List(biased)} exceeds three of its own standard errors.",
            ("parameters", biased)
        );

    /// <summary>Of the links found and the real ones, some have the right pair, and some of those the right channel.</summary>
    public static Diagnostic LinkRecovery(double found, double real, double paired, double typed, double wholeNetwork)
    {
        static string Share(double part, double whole) => whole > 0 ? Words.Percent(part / whole) : "none";
        string channels =
            typed == paired
                ? ""
                : $" With the right channel too, the figures are {Share(typed, found)} and {Share(typed, real)}.";
        return Diagnostic.Finding(
            "link_recovery",
            $"Of the links found, {Share(paired, found)} are true; of the true links, {Share(paired, real)} are found.{channels} "
                + $"The whole network is right in {Words.Percent(wholeNetwork)} of samples.",
            ("link_precision", paired / found),
            ("link_recall", paired / real),
            ("typed_link_precision", typed / found),
            ("typed_link_recall", typed / real),
            ("whole_network", wholeNetwork)
        );
    }
}
