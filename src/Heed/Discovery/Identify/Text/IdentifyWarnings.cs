using Heed.Diagnostics;

namespace Heed.Identify;

/// <summary>What an identification assumes or leaves unused, and the signs that an assumption fails.</summary>
internal static class IdentifyWarnings
{
    private const string AllowOwn = "set [identify] condition_on_own = true";

    public static Diagnostic HistoryTerms(string term, string? keys) =>
        Diagnostic.Warning(
            "history_terms_ignored",
            $"The formulas have {Words.Quote(term)}, which looks beyond the choices that identification holds constant. If it "
                + "matters, these results are not the agents' behaviour."
                + (keys is null ? "" : $" To allow for it, set [identify] {keys}.")
        );

    public static Diagnostic OwnChoiceUntested() =>
        Diagnostic.Warning(
            "own_choice_untested",
            "The results assume that an agent's own current choice does not matter. These data do not show "
                + $"revisions that keep it, so that is not tested. To allow for it, {AllowOwn} with a fixed [clock] rate."
        );

    public static Diagnostic OwnChoiceIgnored(string variable) =>
        Diagnostic.Warning(
            "own_choice_ignored",
            $"The formulas have {Words.Quote(variable)}, but the results assume that an agent's own current choice does not "
                + $"matter. To allow for it, {AllowOwn}."
        );

    public static Diagnostic OwnChoiceMatters(int agents) =>
        Diagnostic.Warning(
            "own_choice_matters",
            $"For {Words.Count(agents, "agent")}, choices depend on the agent's own current choice, which the "
                + "results assume they do not. Set [identify] condition_on_own = true.",
            ("agents_affected", agents)
        );

    public static Diagnostic NormalizeUnused() =>
        Unused(
            "[identify] normalize is not used: with the default last, the levels of attention need no known value.",
            "identify.normalize"
        );

    public static Diagnostic NormalizeMissing() =>
        Unused(
            "[identify] normalize_value and normalize_peers are not used without normalize.",
            "identify.normalize_value",
            "identify.normalize_peers"
        );

    public static Diagnostic LinksAsGiven(bool withRankings) =>
        Diagnostic.Warning(
            "network_taken_as_given",
            $"Estimates and intervals take the links{(withRankings ? " and rankings" : "")} "
                + "as given. A missed peer, or a wrong channel, biases them."
        );

    public static Diagnostic DegreesAsGiven() =>
        Diagnostic.Warning(
            "network_taken_as_given",
            "Intervals take the links as given. A missed or false link changes an agent's degree, on which all else rests."
        );

    public static Diagnostic MisreadChannels((string Agent, string Peer)[] links) =>
        Diagnostic.Warning(
            "channel_misread",
            "The model has another channel for "
                + Words.List(links.Select(link => $"peer {link.Peer} of agent {link.Agent}"), most: 6)
                + ". Either a channel has no effect at these parameters, or they make an exact tie that the steps rule out, "
                + "such as attention that grows by the same factor with each peer. An endless log would then mislead.",
            ("agents", links.Select(link => link.Agent)),
            ("peers", links.Select(link => link.Peer))
        );

    public static Diagnostic TentativeChannels() =>
        Diagnostic.Warning(
            "channel_tests_lack_power",
            "A tentative channel rests on a test that found no difference. These tests need very long logs, and on a "
                + "short one call nearly every link attention-only. Compare with [network] search, which needs far less data."
        );

    public static Diagnostic Exclusion() =>
        Diagnostic.Warning(
            "channels_rest_on_exclusion",
            "Some channels rest on the assumption that an agent with two-channel peers also has one with a single channel; "
                + "see the column basis."
        );

    public static Diagnostic PeersOutOfRange(bool isExact) =>
        OutOfRange($"{(isExact ? "The" : "Unless that is noise, the")} normalisation or a channel is wrong.");

    public static Diagnostic SelectionOutOfRange() =>
        OutOfRange("Unless that is noise, a link is wrong or the agents of a type differ.");

    private static Diagnostic OutOfRange(string cause) =>
        Diagnostic.Warning("probabilities_out_of_range", $"Some probabilities lie outside 0 to 1, and are left so. {cause}");

    private static Diagnostic Unused(string message, params string[] keys) =>
        Diagnostic.Warning("setting_unused", message, ("keys", keys));
}
