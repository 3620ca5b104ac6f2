using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>What a fit of the expansion model shows of links and of attention.</summary>
internal static class ExpansionFindings
{
    public const string LinksFavourModel = "The links were chosen to suit this model, which tilts the comparison its way.";

    public static Diagnostic Neighbors(bool inUtility, int terms, double pValue, bool significant, bool hasBothChannels)
    {
        string target = inUtility ? "profit" : "attention",
            evidence = $"a test of {Words.Count(terms, "term")} gives {JointTest.Describe(pValue)}";
        string Found(string verb) =>
            $"Stores in neighbouring markets {verb} {target}: {evidence}."
            + (hasBothChannels ? "" : " The model gives them no other channel, so this one is assumed, not found.");
        Diagnostic finding = Diagnostic.Finding(
            "peer_effect",
            significant
                ? Found("act on")
                : $"The effect of stores in neighbouring markets on {target} is not distinguishable from zero: {evidence}.",
            ("channel", inUtility ? "preference" : "attention"),
            ("p_value", pValue),
            ("significant", significant),
            ("terms", terms)
        );
        return significant ? finding.Otherwise(Found("are associated with")) : finding;
    }

    public static Diagnostic LinksKept(int links, int candidates, int notable, double threshold) =>
        Diagnostic.Finding(
            "links_found",
            $"The search kept {Words.Count(links)} of {Words.Count(candidates, "candidate link")}, {Words.Count(notable)} "
                + $"of them with evidence above {Words.Exact(threshold)} log points. Evidence is no test of a link: with few "
                + "openings a market, many links that are kept are false, and many that are dropped are real.",
            ("links", links),
            ("candidates", candidates),
            ("above_threshold", notable),
            ("threshold", threshold)
        );

    public static Diagnostic NoLinksKept(int candidates) =>
        Diagnostic.Finding(
            "links_found",
            $"None of the {Words.Count(candidates, "candidate link")} is kept, so the effects of neighbours are not estimated. "
                + "Without search = true, a fit estimates them with the links as listed.",
            ("links", 0),
            ("candidates", candidates)
        );

    public static Diagnostic Attention(string firm, Interval start, Interval end) =>
        start.IsDetermined && end.IsDetermined
            ? Diagnostic.Finding(
                "firm_attention",
                $"At a ring of the clock, {firm} considers the average market with probability "
                    + $"{start.Describe(Words.Percent)} at the start, and {end.Describe(Words.Percent)} at the end.",
                ("firm", firm),
                ("start", start),
                ("end", end)
            )
            : Diagnostic.Finding(
                "undetermined_quantity",
                $"These data do not determine how often {firm} considers a market.",
                ("quantity", "firm_attention"),
                ("firm", firm)
            );

    /// <summary>The number of firms shown is null where that is all of them, here and in <see cref="FirmsLeftOut"/>.</summary>
    public static Diagnostic Levels(int? firmsShown) =>
        Diagnostic.Finding(
            "levels_rest_on_assumptions",
            "Levels of attention and profitability rest on the clock rate and on the logistic form; comparisons between "
                + $"markets are safer.{FirmsLeftOut(firmsShown)}",
            ("firms_shown", firmsShown)
        );

    public static string FirmsLeftOut(int? firmsShown) =>
        firmsShown is null ? "" : $" Only the first {firmsShown} firms are shown; the tables have all.";

    /// <summary>The intervals are median ratios of the chance of opening under full attention to this model's.</summary>
    public static Diagnostic Misjudgement(Interval start, Interval end, double correlation) =>
        Diagnostic.Finding(
            "profitability_misjudged",
            $"Ignoring attention puts the chance of opening in a considered market at {start.Describe(Words.Percent)} of this "
                + $"model's at the start and {end.Describe(Words.Percent)} at the end, in the median over firms and markets."
                + (
                    double.IsFinite(correlation)
                        ? " At the estimates, the two rankings at the end have a correlation of "
                            + $"{Words.Decimals(correlation, 2)}."
                        : ""
                ),
            ("start", start),
            ("end", end),
            ("correlation", correlation)
        );

    /// <summary>BIC has no verdict after a search, since it does not count the links.</summary>
    public static Diagnostic Gain(double gain, int parameters, bool? bicPrefersAttention) =>
        Diagnostic.Finding(
            "attention_gain",
            $"The attention equation adds {Words.Decimals(gain, 1)} to the log-likelihood with "
                + Words.Count(parameters, "more parameter")
                + (
                    bicPrefersAttention is { } prefers
                        ? $"; BIC prefers {(prefers ? "it to the same utility alone" : "full attention")}."
                        : " and the choice of links."
                ),
            ("log_likelihood_gain", gain),
            ("added_parameters", parameters),
            ("bic_prefers_attention", bicPrefersAttention)
        );
}
