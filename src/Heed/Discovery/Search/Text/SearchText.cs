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
                ? "The search finds no link: no peer improves the fit by more than the penalty."
                : $"The search finds {Words.Count(links, "link")}{split}.",
            ("links", links),
            ("attention_only", byChannel?.Attention),
            ("preference_only", byChannel?.Preference),
            ("both", byChannel?.Both)
        );
    }

    /// <summary>The gap is the log-likelihood that the mirror loses.</summary>
    public static Diagnostic Mirror(double gap) =>
        Diagnostic.Finding(
            "mirror_network",
            "The mirror network, with attention-only and preference-only links exchanged, fits "
                + $"{Words.Number(Math.Abs(gap))} log points {(gap >= 0 ? "worse" : "better, but costs more parameters")}. "
                + "That gap is the evidence that the channels are the right way round.",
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
