namespace Heed.Identify;

/// <summary>What is not identified for an agent, and why: the reasons in the table "unidentified".</summary>
internal static class GapReasons
{
    public const string Crowded = "Nothing beyond her peers: they have too many configurations.";

    public const string Conflict =
        "Her channels are doubtful: some differences contradict the others, or what was given as known.";

    public const string ExclusionFails =
        "What rests on [identify] exclusion: it fails for her, since every peer has both channels.";

    public const string NoKnownProbability =
        "Levels of attention, and choice rules: no probability is given as known under [identify] normalize.";

    public const string NoPeersToNormalize =
        "Levels of attention, and choice rules: she lacks the peers that the normalisation needs, or their cells are empty.";

    public const string SomeHistories =
        "Some results after some histories: a peer's choice cannot vary after them, or their cells are empty or thin.";

    /// <summary>Why no step that needs a peer on the default can work where the default is never logged.</summary>
    public const string NoReturnToDefault =
        "that takes peers on the default, and with observed = \"nondefault\" nobody returns to it. A longer log cannot help.";

    private const string EmptyCells = "cells are empty";

    public static string WhyUntested(bool needsDefault, bool isExact) =>
        needsDefault ? NoReturnToDefault
        : isExact ? "the peers have too many configurations, or some choices never occur."
        : "the cells are empty or too thin.";

    public static string Untested(int others, string cause) =>
        $"The influence on her of {Words.Count(others, "other agent")}: {cause}";

    public static string HiddenDefault(bool channelsToo) =>
        $"{(channelsToo ? "Channels, attention" : "Attention")} and choice rules: {NoReturnToDefault}";

    public static string NoAttentionPeer(bool isExact) =>
        $"Attention and choice rules: no peer {(isExact ? "moves" : "is seen to move")} her attention.";

    public static string AmbiguousChannels(int nonDefault, int peers, bool isExact, bool allMayHaveBoth, bool assumesExclusion)
    {
        string cause =
            nonDefault == 1 ? "there is one non-default alternative"
            : peers == 1 ? "she has one peer"
            : !isExact ? "the cells that would tell are empty or thin, or she has too few or too similar peers"
            : allMayHaveBoth ? "her peers act alike, and may all have both channels"
            : "she has too few peers to tell them apart";
        string remedy =
            allMayHaveBoth && !assumesExclusion
                ? "Known links, the signs of the effects, or [identify] exclusion may settle it."
                : "Known links, or the signs of the effects, may settle it.";
        return $"Some channels, and so attention and choice rules: {cause}. {remedy}";
    }

    public static string TooManyAlternatives(int most) =>
        $"Attention and choice rules: they are computed for at most {most} non-default alternatives.";

    public static string Ranking(bool hasPeers) =>
        $"Her ranking, and so attention: {(hasPeers ? "another order fits about as well" : "she has no peer")}.";

    public static string Ratios(bool allHaveBoth) =>
        $"Some ratios of attention, and what rests on them: {(allHaveBoth ? "every peer has both channels" : EmptyCells)}.";

    public static string ChoiceRules(int attentionOnly, int needed) =>
        "Some choice rules: "
        + (attentionOnly < needed ? $"they need {Words.Count(needed, "attention-only peer")}." : $"{EmptyCells}.");
}
