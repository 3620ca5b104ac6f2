using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Menu;

/// <summary>How the menus were read, and what they cannot tell.</summary>
internal static class MenuDataText
{
    public static string LeftOff(int removed, IEnumerable<string> columns) =>
        $"left {Words.Count(removed, "unavailable product")} off the menus, by {Words.List(columns.Select(Words.Quote))}.";

    public static Diagnostic Unavailable(string? file, int removed, string[] columns, int emptied) =>
        Diagnostic.Warning(
            "unavailable_products",
            $"{file}: {LeftOff(removed, columns)}"
                + (emptied > 0 ? $" That leaves out {Words.Count(emptied, "occasion")} without any product." : ""),
            ("file", file),
            ("count", removed),
            ("columns", columns),
            ("empty_occasions", emptied)
        );

    public static string AvailabilityRemedy(Column column) =>
        "If it marks the menus, set [columns] available to a column that is 1 for each product on offer; "
        + $"if not, {column.AsOrdinary}.";

    public static Diagnostic LikeAvailability(Column column, string level, bool isText) =>
        Diagnostic.Warning(
            "column_like_availability",
            $"{column.Origin.Name}: nothing is chosen where column {Words.Quote(column.Name)} is "
                + $"{(isText ? Words.Quote(level) : level)}, yet those products count as available. {AvailabilityRemedy(column)}",
            ("file", column.Origin.Name),
            ("column", column.Name),
            ("level", level)
        );

    public static Diagnostic FreeAndUnsold(Column column, string product, int row) =>
        Diagnostic.Warning(
            "price_like_unavailable",
            $"{column.Origin.Name}: {Words.Quote(product)} is never chosen where column {Words.Quote(column.Name)} is 0, as on "
                + $"line {column.Origin.LineOf(row)}, yet counts as on offer for free. If it was not there, add a column "
                + $"'available' that is 0 on those rows; if it was, {column.AsOrdinary}.",
            ("file", column.Origin.Name),
            ("column", column.Name),
            ("line", column.Origin.LineOf(row))
        );

    public static Diagnostic NoWeights(string column) =>
        Diagnostic.Warning(
            "weights_missing",
            $"These menus have no column {Words.Quote(column)}, so all count the same.",
            ("column", column)
        );

    public static Diagnostic MarketSizeIgnored() =>
        Diagnostic.Warning(
            "market_size_ignored",
            "The column market_size counts only with outside = \"unobserved\"; here it is an ordinary covariate."
        );

    public static Diagnostic BuyersKept() =>
        Diagnostic.Warning(
            "purchase_counts_kept",
            "The markets name their buyers, so each keeps her number of purchases, and only the products are drawn."
        );

    public static Diagnostic AlwaysBought() =>
        Diagnostic.Warning(
            "outside_never_chosen",
            "Something was bought on every occasion. If only purchases are recorded, "
                + "set outside = \"unobserved\"; if one product had to be chosen, \"none\"."
        );

    public static Diagnostic AlwaysIgnored() =>
        Diagnostic.Warning(
            "setting_unused",
            "Without [attention] every product is considered, so always changes nothing.",
            ("keys", (string[])["always"])
        );

    public static string NeverVary(string[] terms) =>
        $"In the utility, {Words.List(terms.Select(Words.Quote))} never {(terms.Length == 1 ? "varies" : "vary")} within a menu.";

    public static Diagnostic ConstantTerms(string[] terms) =>
        Diagnostic.Warning(
            "constant_within_menus",
            $"{NeverVary(terms)} Only differences between products show in these data.",
            ("terms", terms)
        );

    public static Diagnostic TastesOfBuyers() =>
        Diagnostic.Warning(
            "tastes_from_buyers_only",
            "With only purchases recorded, random terms describe all visitors, but are estimated from those who "
                + "bought every time. In a long panel they are a rare kind, so means and spreads rest on the normal's tail and "
                + "need many draws. Compare with outside = \"none\", which describes the buyers."
        );

    /// <summary>The variables are those that only utility has.</summary>
    public static Diagnostic Inseparable(string[] variables) =>
        Diagnostic.Warning(
            "functional_form",
            (
                variables.Length > 0
                    ? "Every menu has the same products, and no variable moves attention alone. Attention is told from utility "
                        + $"only by the shape of the response to {Words.List(variables.Select(Words.Quote))}, "
                        + "which other tastes could mimic."
                    : "Nothing in the data separates attention from utility: every menu has the same products, "
                        + "and no variable is excluded from either equation. The split rests on functional form alone."
            ) + " Add data in which availability varies, or a variable that moves attention alone.",
            ("quantity", "attention"),
            ("variables", variables)
        );

    public static Diagnostic NoMarketSize() =>
        Diagnostic.Warning(
            "functional_form",
            "Only purchases are recorded, so how many people bought nothing, and with it every change in total sales, "
                + "rests on functional form. Give a market_size to pin it down.",
            ("quantity", "total_sales")
        );
}
