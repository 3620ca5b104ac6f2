using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What scenarios and elasticities of the menu model show.</summary>
internal static class CounterfactualText
{
    public static Diagnostic AddedNowhere(string scenario, string product, string like) =>
        Diagnostic.Warning(
            "product_added_nowhere",
            $"The scenario {Words.Quote(scenario)} adds {Words.Quote(product)} nowhere: "
                + $"no menu has {Words.Quote(like)} without it.",
            ("scenario", scenario),
            ("product", product),
            ("like", like)
        );

    /// <summary>The share that moves most, and the relative change of total sales where there is one.</summary>
    public static Diagnostic Scenario(
        string scenario,
        string product,
        double baseline,
        double value,
        Interval change,
        Interval? sales
    ) =>
        Diagnostic.Finding(
            "scenario_effect",
            $"Under {Words.Quote(scenario)} {(sales is { } total ? $"{Sales(total)}, and " : "")}the share that moves most is "
                + $"that of {Words.Quote(product)}, from {Words.Percent(baseline)} to {Words.Percent(value)}: "
                + $"{change.InPoints()}.",
            ("scenario", scenario),
            ("product", product),
            ("baseline", baseline),
            ("value", value),
            ("change", change),
            ("sales_change", sales)
        );

    public static Diagnostic SalesOnly(string scenario, Interval sales, string obstacle) =>
        Diagnostic.Finding(
            "scenario_effect",
            $"Under {Words.Quote(scenario)} {Sales(sales)}. The data do not determine every share: {obstacle}.",
            ("scenario", scenario),
            ("sales_change", sales)
        );

    public static Diagnostic NoChange(string scenario) =>
        Diagnostic.Finding(
            "scenario_effect",
            $"Under {Words.Quote(scenario)} no share changes.",
            ("scenario", scenario),
            ("change", 0)
        );

    /// <summary>The total is null without an outside option, and the split where only one equation has the variable.</summary>
    public static Diagnostic Elasticity(
        string variable,
        bool isBinary,
        Interval own,
        Interval bySales,
        Interval? total,
        (Interval Attention, Interval Utility)? split
    )
    {
        string Format(double value) => isBinary ? Words.Percent(value) : Words.Number(value) + "%";
        string Amount(Interval mean) => mean.IsDetermined ? mean.DescribeChange(Format) : "an amount that is not determined";
        string change = isBinary
            ? $"Switching {Words.Quote(variable)} on for one product, from none,"
            : $"Raising one product's {Words.Quote(variable)} by 1%";
        return Diagnostic.Finding(
            "elasticity",
            $"{change} changes its chance of being chosen by {Amount(own)}"
                + (total is { } any ? $", and that of any purchase by {Amount(any)}" : "")
                + $", on average over products and people. Weighted by sales, its own change is {Amount(bySales)}."
                + (
                    split is { } parts
                        ? $" Through attention alone the average change is {Amount(parts.Attention)}, "
                            + $"and through utility alone {Amount(parts.Utility)}."
                        : ""
                ),
            ("variable", variable),
            ("binary", isBinary),
            ("own", own),
            ("total", total),
            ("own_by_sales", bySales),
            ("through_attention", split?.Attention),
            ("through_utility", split?.Utility)
        );
    }

    public static Diagnostic ChannelsNotProfiled(string variable, bool hasShocks) =>
        Diagnostic.Warning(
            "channels_not_profiled",
            $"The intervals that split the effect of {Words.Quote(variable)} between attention and utility may be too "
                + "narrow. Better ones need a fit by maximum likelihood"
                + (hasShocks ? " without product shocks." : ", and the choices that it was fitted to."),
            ("variable", variable)
        );

    public static Diagnostic ElasticityUndetermined(string variable, string obstacle) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"The data do not determine the elasticities to {Words.Quote(variable)}: {obstacle}.",
            ("quantity", "elasticity"),
            ("variable", variable)
        );

    private static string Sales(Interval change) => $"total sales change by {change.DescribeChange(Words.Percent)}";
}
