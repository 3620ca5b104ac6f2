using Heed.Diagnostics;

namespace Heed.Identify;

/// <summary>What an identification found, and what it could not find.</summary>
internal static class IdentifyFindings
{
    /// <summary>The links by channel are null for the selection model, which has no channels.</summary>
    public static Diagnostic Links(int links, (int Attention, int Preference, int Both, int Unknown)? byChannel = null)
    {
        string split = byChannel is var (attention, preference, both, unknown)
            ? $": {Words.Count(attention)} through attention only, {Words.Count(preference)} through preference only, "
                + $"{Words.Count(both)} through both, and {Words.Count(unknown)} whose channel is not identified"
            : "";
        return Diagnostic.Finding(
            "links_found",
            links == 0
                ? "No agent's choices are seen to depend on another's."
                : $"There {(links == 1 ? "is" : "are")} {Words.Count(links, "link")}{split}.",
            ("links", links),
            ("attention_only", byChannel?.Attention),
            ("preference_only", byChannel?.Preference),
            ("both", byChannel?.Both),
            ("unknown_channel", byChannel?.Unknown)
        );
    }

    /// <summary>The level of the threshold rule differs between agents.</summary>
    public static Diagnostic FalsePositives(double lowest, double highest)
    {
        string[] range = [Words.Number(100 * lowest, 2), Words.Number(100 * highest, 2)];
        return Diagnostic.Finding(
            "false_positive_rate",
            $"Of the pairs with no link, the threshold gives one to about {string.Join(" to ", range.Distinct())}%.",
            ("lowest", lowest),
            ("highest", highest)
        );
    }

    public static Diagnostic FalseDiscoveries(double rate) =>
        Diagnostic.Finding(
            "false_discovery_rate",
            $"The test aims at no more than {Words.Percent(rate)} false links among those it finds, on average.",
            ("rate", rate)
        );

    public static Diagnostic WeakLinksMissed() =>
        Diagnostic.Finding("links_may_be_missed", "A link that is not found may be too weak to show in these data.");

    public static Diagnostic Tentative(int links) =>
        Diagnostic.Finding(
            "tentative_channels",
            $"The channel is only tentative for {Words.Count(links, "link")}, and so is all that is computed from it.",
            ("links", links)
        );

    /// <summary>The reason is one of <see cref="GapReasons"/>.</summary>
    public static Diagnostic Gap(string[] agents, string reason) =>
        Diagnostic.Finding(
            "agent_not_identified",
            $"Not identified for agent{(agents.Length == 1 ? "" : "s")} {Words.List(agents, most: 6)}. {reason}",
            ("agents", agents)
        );

    public static Diagnostic NumbersLeftOut(int numbers) =>
        Diagnostic.Finding(
            "numbers_left_out",
            $"The tables leave out {Words.Count(numbers, "number")} with no finite value or no interval.",
            ("numbers", numbers)
        );

    public static Diagnostic PeerOnDefault() =>
        Diagnostic.Finding(
            "peer_on_default_not_identified",
            $"Attending to a peer on the default is not identified: {GapReasons.NoReturnToDefault}"
        );

    public static Diagnostic Crowded(int agents) =>
        Diagnostic.Finding(
            "too_many_peers",
            $"{Words.Count(agents, "agent")} had too many peers to tabulate, and {(agents == 1 ? "was" : "were")} left out.",
            ("agents_left_out", agents)
        );

    /// <summary>The cause is a clause, as <see cref="GapReasons.WhyUntested"/> gives it.</summary>
    public static Diagnostic Untested(int pairs, string cause) =>
        Diagnostic.Finding(
            "pairs_untested",
            $"For {Words.Count(pairs, "pair")} of agents a link is not identified: {cause}",
            ("pairs", pairs)
        );

    /// <summary>Each type goes by the name of its first agent.</summary>
    public static Diagnostic IncompleteTypes(string[] types, bool tooFewDegrees) =>
        Diagnostic.Finding(
            "type_not_identified",
            $"Not all is identified for the type of agent {Words.List(types, "or", most: 6)}: "
                + (
                    tooFewDegrees
                        ? "it needs agents with three different numbers of peers, among the links found."
                        : "cells with all peers on one alternative are empty or too noisy, or peers are always or never "
                            + "attended to."
                ),
            ("types", types),
            ("too_few_degrees", tooFewDegrees)
        );
}
