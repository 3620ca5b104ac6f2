using Heed.Diagnostics;

namespace Heed.Adoption;

/// <summary>What to know of the data, the fit and the scenarios of an adoption model.</summary>
internal static class AdoptionWarnings
{
    private const string SimulationRemedy = "Compare fits with another --seed, or give the periods of adoption.";

    public static Diagnostic RecordingAssumed { get; } =
        Diagnostic.Note(
            "recording_assumed",
            "An adopter's row says all that is known of her time. If dates are missing because those adoptions came late or "
                + "early, 'earliest' or 'latest' must say so."
        );

    public static Diagnostic LateTimes(string? file, int count, int line) =>
        Diagnostic.Warning(
            "times_past_horizon",
            $"{file}: {Words.Count(count, "time")} past the horizon, the first on line {line}. "
                + "With the timing unknown, times other than 0 are ignored and these people count as adopters.",
            ("file", file),
            ("count", count),
            ("line", line)
        );

    public static Diagnostic PileUp(int count, double time, int mostElsewhere) =>
        Diagnostic.Warning(
            "adoptions_pile_up",
            $"Adoptions pile up at the last time: {Words.Count(count)} at {Words.Exact(time)}, against at most "
                + $"{Words.Count(mostElsewhere)} at any other. If that time stands for \"never\", mark those people as not "
                + "having adopted.",
            ("count", count),
            ("time", time),
            ("most_elsewhere", mostElsewhere)
        );

    public static Diagnostic AdoptersExit(string? file) =>
        Diagnostic.Serious(
            "adopters_exit",
            $"{file}: every adopter exits as she adopts, and so is nobody's peer afterwards. If the column of exits only says "
                + "when each wait ended, leave it empty for adopters.",
            ("file", file)
        );

    public static Diagnostic SharedFirstRank() =>
        Diagnostic.Warning(
            "ranks_may_restart",
            "Unconnected people share the first rank, and ranks are compared across everyone. If they start again in each "
                + "village or class, name its column in [data] ranks_within."
        );

    public static Diagnostic OneSpellEach() =>
        Diagnostic.Warning(
            "effects_from_one_spell",
            "Each person adopts at most once, so only the assumed form of the rate tells her random effect from a rate that "
                + "changes over time. Do not take its standard deviation as measured; it does not allow for friends who are "
                + "alike either. Effects by group, or several diffusions, rest on more."
        );

    public static Diagnostic OneCount() =>
        Diagnostic.Serious(
            "single_count",
            "One complete network with no timing and no covariates cannot identify the peer effect: the data are a single "
                + "count, which a higher base rate explains as well. Add other groups, covariates or times."
        );

    public static Diagnostic RanksTieGroups() =>
        Diagnostic.Warning(
            "ranks_tie_groups",
            "Ranks across everyone tie all groups together, so robust and clustered errors are approximate."
        );

    public static Diagnostic LinksJoinClusters(string[] pair) =>
        Diagnostic.Warning(
            "links_join_clusters",
            $"Some links join clusters, such as that of {Words.List(pair.Select(Words.Quote))}. The clustered errors ignore the "
                + "dependence that they carry.",
            ("agents", pair)
        );

    public static Diagnostic FewGroups(int groups) =>
        Diagnostic.Warning(
            "few_clusters",
            "Robust errors count each connected group once. With so few groups they tend to be too small.",
            ("clusters", groups)
        );

    public static Diagnostic FewEffectiveDraws(double draws) =>
        Diagnostic.Serious(
            "few_effective_draws",
            "A few draws carry nearly all the weight in one group, so the estimates, their standard errors and the stated "
                + $"simulation error may all be off. {SimulationRemedy}",
            ("effective_draws", draws)
        );

    public static Diagnostic SimulationError(double inErrors) =>
        Diagnostic.Warning(
            "simulation_error",
            $"The simulation error is still {Words.Number(inErrors, 2)} standard errors, and the intervals leave it out. "
                + SimulationRemedy,
            ("in_std_errors", inErrors)
        );

    public static Diagnostic NoComparison() =>
        Diagnostic.Warning(
            "no_linear_comparison",
            "There is no comparison: adoption or the peers' mean does not vary beyond the covariates."
        );

    public static Diagnostic NoComparisonOfChanges() =>
        Diagnostic.Warning(
            "no_linear_comparison",
            "There is no comparison: the linear models take one value of each covariate a person, and one unchanging network in "
                + "which all links count alike."
        );

    /// <summary>The limit is given where a group exceeds it; otherwise there was no maximum.</summary>
    public static Diagnostic NoAutoregression(int? groupLimit) =>
        Diagnostic.Warning(
            "no_spatial_autoregression",
            "The spatial autoregression is left out: "
                + (
                    groupLimit is { } limit
                        ? $"a connected group has more than {Words.Count(limit)} people."
                        : "its likelihood has no maximum between -1 and 1."
                ),
            ("group_limit", groupLimit)
        );

    public static Diagnostic SpentSeeds(string scenario, string[] seeds) =>
        Diagnostic.Warning(
            "seeds_already_adopted",
            $"In {Words.Quote(scenario)}, {Words.List(seeds)} had already adopted at the start.",
            ("scenario", scenario),
            ("agents", seeds)
        );
}
