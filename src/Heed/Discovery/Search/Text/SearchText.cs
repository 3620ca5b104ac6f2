using Heed.Diagnostics;

namespace Heed.Search;

/// <summary>What a search for the network found, and how far it can be trusted.</summary>
internal static class SearchText
{
    /// <summary>The links by channel are null where the model has only one.</summary>
    public static Diagnostic Links(int links, (int Attention, int Preference, int Both)? byChannel)
    {
        string split = byChannel is var (attention, preference, both)
            ? $": {Words.Count(attention)} through attention only, {Words.Count(preference)} through preference only, "
                + $"and {Words.Count(both)} through both"
            : "";
        return Diagnostic.Finding(
            "links_found",
            links == 0
                ? "The search finds no link that it can report, so the effects of peers are not estimated."
                : $"The search finds {Words.Count(links, "link")}{split}.",
            ("links", links),
            ("attention_only", byChannel?.Attention),
            ("preference_only", byChannel?.Preference),
            ("both", byChannel?.Both)
        );
    }

    /// <summary>The stated channels are null where the model has only one.</summary>
    public static Diagnostic WeighedLinks(int links, int sure, int others, (int Attention, int Preference, int Both)? stated)
    {
        int? open = links - stated?.Attention - stated?.Preference - stated?.Both;
        string more = others == 0
                ? ""
                : $" The table link_probabilities has {Words.Count(others, "further pair")} above one half.",
            channels =
                stated is not var (attention, preference, both) ? ""
                : open == links ? " No channel has that probability, so all are undetermined."
                : $" A channel is stated where it has that probability too: attention only for {Words.Count(attention)}, "
                    + $"preference only for {Words.Count(preference)}, and both for {Words.Count(both)}."
                    + (open > 0 ? $" For {Words.Count(open.Value)} it is undetermined." : "");
        return Diagnostic.Finding(
            "links_found",
            $"The search finds {Words.Count(links, "link")}, {Words.Count(sure)} of them with a probability of 0.9 or more."
                + $"{channels}{more} The probabilities take the formulas to be right.",
            ("links", links),
            ("probable", sure),
            ("attention_only", stated?.Attention),
            ("preference_only", stated?.Preference),
            ("both", stated?.Both),
            ("unknown_channel", open)
        );
    }

    public static Diagnostic ChannelsUndetermined(int open, int total) =>
        Diagnostic.Warning(
            "weak_channel_evidence",
            $"For {Words.Count(open)} of {Words.Count(total, "link")} the channel is undetermined. The estimates and edges.csv "
                + "use fitted_channel, which for those is a guess.",
            ("weak", open),
            ("total", total)
        );

    public static Diagnostic SplitUndetermined(string channel, double chance) =>
        Diagnostic.Serious(
            "channels_undetermined",
            "These data do not say how the effect of peers divides between attention and preference, so do not report either "
                + $"equation's estimates. They rest on fitted_channel, and where that is {Words.Quote(channel)} it is right with "
                + $"a mean probability of only {Words.Decimals(chance, 2)}.",
            ("channel", channel),
            ("probability", chance)
        );

    public static string HowWeighed(bool isSampled) =>
        "posterior, with unknown shares of pairs linked and of each channel; "
        + (
            isSampled
                ? "from a sampler of links and parameters, so another seed moves them a little"
                : "from the likeliest networks and their neighbours, weighed by BIC; in trials, those below 0.9 were too high"
        );

    /// <summary>The gap is the log-likelihood that the mirror loses.</summary>
    public static Diagnostic Mirror(double gap) =>
        Diagnostic.Finding(
            "mirror_network",
            "The mirror network, with attention-only and preference-only links exchanged, fits "
                + $"{Words.Number(Math.Abs(gap))} log points {(gap >= 0 ? "worse" : "better, but costs more parameters")}. "
                + "That compares two networks only, and on a short log both can have the wrong channels.",
            ("gap", gap)
        );

    public static Diagnostic NetworkAsGiven() =>
        Diagnostic.Warning(
            "network_taken_as_given",
            "The standard errors and tests take the network as given. It was estimated from the same data, so they overstate the "
                + "precision."
        );

    /// <summary>The table is "links" or "rankings".</summary>
    public static Diagnostic WeakEvidence(string table, int weak, int total) =>
        Diagnostic.Warning(
            "weak_evidence",
            $"The evidence is weak for {Words.Count(weak)} of the {Words.Count(total)} {table}.",
            ("table", table),
            ("weak", weak),
            ("total", total)
        );

    public static Diagnostic MirrorFitsAsWell() =>
        Diagnostic.Warning(
            "mirror_fits_as_well",
            "The same links with their channels renamed, as in the mirror network, fit about as well. These data do not say "
                + "which links act through attention and which through preference."
        );

    public static Diagnostic WeakChannels(int weak, int total) =>
        Diagnostic.Warning(
            "weak_channel_evidence",
            $"For {Words.Count(weak)} of {Words.Count(total, "link")}, another channel fits about as well; see channel_evidence.",
            ("weak", weak),
            ("total", total)
        );

    public static Diagnostic OneChannel() =>
        Diagnostic.Warning(
            "all_links_one_channel",
            "Every link has the same channel. A short log gives that even where peers act through both, "
                + "since one channel then stands in for the other."
        );
}
