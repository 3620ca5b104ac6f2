using Heed.Diagnostics;

namespace Heed.Menu;

/// <summary>What the bounds on attention show, and what they assume.</summary>
internal static class BoundsText
{
    public static OrderedDictionary<string, string> Details(MenuIdentification question, bool isExact, bool isAmongBuyers)
    {
        static string Listed(IReadOnlyList<string> names) => Words.List(names.Select(Words.Quote));
        var details = new OrderedDictionary<string, string>
        {
            ["source"] = isExact
                ? "the model's exact probabilities, on each menu with and without each product"
                : "the choices, on menus that differ by one product; no formula",
            ["bounded"] = isAmongBuyers
                ? "the chance that a buyer considered the product, on the menu where that is highest"
                : "the chance that a visitor considers the product",
            ["assumed"] =
                "attention to a product is independent of tastes and of attention to the others; offering it changes neither; "
                + "and whether it is offered is unrelated to who comes, and to the columns that are not matched",
        };
        if (question.UtilityOnly.Count > 0)
            details["utility only"] = $"{Listed(question.UtilityOnly)}: assumed unrelated to attention";
        if (question.AttentionOnly.Count > 0)
            details["attention only"] =
                $"{Listed(question.AttentionOnly)}: assumed to move the product's own attention, and to be unrelated to all else";
        if (question.Attained)
            details["attained"] = "assumed: in one of the comparisons, nobody who considers the product keeps the other option";
        if (!isExact)
            details["intervals"] =
                "95% for each row's attention, allowing for the choice of its best comparison; at_least and at_most are "
                + "corrected for that choice too";
        return details;
    }

    public static Diagnostic Range((double Least, double Most) bounds, bool isExact, bool isAmongBuyers)
    {
        string least = Words.Percent(bounds.Least), most = Words.Percent(bounds.Most);
        return Diagnostic.Finding(
            "attention_lower_bounds",
            $"The {(isExact ? "lower bounds" : "lower ends of the 95% intervals")} for the chance of being considered "
                + (isAmongBuyers ? "by a buyer " : "")
                + (least == most ? $"are {least}." : $"run from {least} to {most}."),
            ("least", bounds.Least),
            ("most", bounds.Most)
        );
    }

    public static Diagnostic Above(string[] limited, int rows, MenuIdentification question, bool isExact, bool isAmongBuyers) =>
        Diagnostic.Finding(
            "attention_upper_bounds",
            limited.Length > 0
                ? $"Under the assumptions, attention is below 100% in {Words.Count(limited.Length)} of {Words.Count(rows, "row")}"
                    + $"{(isExact ? "" : ", each by its own 95% interval")}: {Words.List(limited, most: 6)}."
            : question.AttentionOnly.Count > 0 || question.Attained ? "No row shows that attention is below 100%."
            : "Menus alone give no upper bound: a product that is overlooked looks like one that is seen and not wanted."
                + (isAmongBuyers ? "" : " [identify] attention_only or attained gives one, by an assumption."),
            ("rows", limited)
        );

    public static Diagnostic NoPairs(string[] rows, bool isAll) =>
        Diagnostic.Finding(
            "no_menus_to_compare",
            $"Too few menus differ by {(isAll ? "one product" : "the product")} alone"
                + (isAll ? "" : $" for {Words.List(rows, most: 6)}")
                + ", so the lower bound rests on own sales at most. A comparison needs 10 independent occasions or consumers "
                + "on each side.",
            ("rows", rows)
        );

    public static Diagnostic Gain(string product, string option, double without, double with, bool isExact) =>
        Diagnostic.Warning(
            "added_product_raises_share",
            $"The share of {Words.Quote(option)} is {Words.Percent(without)} without {product}, "
                + $"and {Words.Percent(with)} with it. "
                + (isExact ? "No share can rise under" : "That is beyond chance at 5% over all comparisons, and contradicts")
                + " the assumptions, so the bounds may not hold."
                + (isExact ? "" : " Hold what differs between these menus constant, with [identify] by or match."),
            ("product", product),
            ("option", option),
            ("without", without),
            ("with", with)
        );

    public static Diagnostic Crossed(string[] rows) =>
        Diagnostic.Warning(
            "attention_bounds_cross",
            $"The lower bound lies above the upper for {Words.List(rows, most: 6)}, which speaks against the assumptions.",
            ("rows", rows)
        );

    public static Diagnostic MissTruth(string[] rows) =>
        Diagnostic.Warning(
            "bounds_miss_truth",
            $"The model's own attention lies outside the bounds for {Words.List(rows, most: 6)}, so this model breaks an "
                + "assumption. If a column moves attention, list it under [identify] by.",
            ("rows", rows)
        );

    public static Diagnostic ModelConflicts(string[] features) =>
        Diagnostic.Warning(
            "model_breaks_bounds",
            $"The model in this file has {Words.List(features)}, against what the bounds assume. If that model is right, they "
                + "may not hold.",
            ("features", features)
        );
}
