using Heed.Diagnostics;

namespace Heed.Identify;

/// <summary>The limits of choice probabilities that are read from a generator or from the long-run distribution.</summary>
internal static class SourceWarnings
{
    public static Diagnostic Approximate() =>
        Diagnostic.Warning(
            "snapshot_tests_approximate",
            "From snapshots, tests and intervals are approximate: they allow for the unseen revisions by one factor, measured "
                + "between the two halves of the data."
        );

    public static Diagnostic GeneratorUnsettled() =>
        Diagnostic.Serious(
            "not_converged",
            "The generator's estimate had not settled. The snapshots are probably too far apart to tell much."
        );

    public static Diagnostic RatesAtLimit(double share) =>
        Diagnostic.Warning(
            "rates_held_at_limit",
            $"{Words.Percent(share)} of the changes come at rates too fast for these snapshots to measure. "
                + "Those rates are held at a limit, which biases the results.",
            ("share", share)
        );

    public static Diagnostic PairsLeftOut(int pairs, int used) =>
        Diagnostic.Warning(
            "wave_pairs_left_out",
            $"Of {Words.Count(pairs, "pair")} of successive waves, only {Words.Count(used)} are used: "
                + "those that show everyone twice, at least 0.5% of the usual gap apart.",
            ("pairs", pairs),
            ("used", used)
        );

    public static Diagnostic WavesLeftOut(int waves, int used) =>
        Diagnostic.Warning(
            "waves_left_out",
            $"Of {Words.Count(waves, "wave")}, the {Words.Count(used)} that show everyone are used.",
            ("waves", waves),
            ("used", used)
        );

    public static Diagnostic DependentWaves(int lag) =>
        Diagnostic.Warning(
            "waves_not_independent",
            $"Even snapshots {Words.Count(lag, "wave")} apart may not be independent, so the series is too short to show "
                + "the long run. Tests and intervals overstate the evidence.",
            ("lag", lag)
        );

    public static Diagnostic Irreversible() =>
        Diagnostic.Serious(
            "snapshots_not_reversible",
            "The snapshots do not look the same run backward. Either the choice probabilities are not compatible or the "
                + "long run has not been reached, and these results are then NOT the agents' behaviour."
        );

    public static Diagnostic LongRunAssumed() =>
        Diagnostic.Warning(
            "long_run_assumed",
            "The results assume that the long run has been reached, and compatible choice probabilities, which makes every "
                + "link mutual. Waves far apart cannot show that this fails."
        );

    public static Diagnostic Incompatible(double gap) =>
        Diagnostic.Serious(
            "probabilities_not_compatible",
            $"The choice probabilities are not compatible: the long-run conditionals miss them by up to {Words.Number(gap)}, "
                + "so these results are NOT the agents' behaviour.",
            ("gap", gap)
        );
}
