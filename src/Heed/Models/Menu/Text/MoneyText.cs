using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What is said of willingness to pay and of welfare.</summary>
internal static class MoneyText
{
    public const string Surplus = "consumer surplus";
    public const string Inattention = "cost of inattention";

    public static string Method(string statistic, bool hasOutside, int? sampled) =>
        $"the {statistic} over visits{(sampled is { } count ? $" in a random sample of {Words.Count(count, "occasion")}" : "")}; "
        + "every term of utility counts as enjoyed"
        + (hasOutside ? "" : "; with no outside option the level of surplus is arbitrary, and only its changes mean anything");

    public static Diagnostic Medians(string price) =>
        Diagnostic.Warning(
            "money_has_no_mean",
            $"The random coefficient of {Words.Quote(price)} is near 0 for some consumers, so values in money have no mean, "
                + "and are given as "
                + $"medians. For means, keep it fixed, or write lognormal = [\"I(-{price})\"] with that term in the formula.",
            ("money", price)
        );

    public static Diagnostic AtMeanTraits(string price) =>
        Diagnostic.Warning(
            "money_at_mean",
            $"The coefficient of {Words.Quote(price)} differs with other columns. Willingness to pay is for a consumer at "
                + "their means, "
                + "which is not the mean over consumers.",
            ("money", price)
        );

    public static Diagnostic WrongSign(string price, int? inClass) =>
        Diagnostic.Serious(
            "money_not_disliked",
            $"A higher {Words.Quote(price)} does not lower utility{In(inClass)}, so values in money mean nothing there. "
                + "Prices may stand for quality that the formula lacks.",
            ("money", price),
            ("class", inClass)
        );

    public static Diagnostic WeakPrice(string price, int? inClass, double z) =>
        Diagnostic.Warning(
            "weak_money_coefficient",
            $"The coefficient of {Words.Quote(price)}{In(inClass)} is too weak (z = {Words.Number(z, 2)}) for the delta method: "
                + "intervals in money may be too narrow on their far side. "
                + "For willingness to pay, errors = \"bootstrap\" gives better ones.",
            ("money", price),
            ("class", inClass),
            ("z", z)
        );

    public static Diagnostic Undetermined(string price) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"Welfare has no value in money: for some consumers a higher {Words.Quote(price)} does not lower utility, or the "
                + "data do not determine it.",
            ("quantity", "welfare")
        );

    public static Diagnostic CostOfInattention(string price, string statistic, Interval cost) =>
        Diagnostic.Finding(
            "cost_of_inattention",
            $"Considering every product would raise the {statistic} surplus of a visit by "
                + $"{cost.Describe(value => Words.Number(value))} "
                + $"in units of {Words.Quote(price)}, if looking cost nothing and overlooked products are liked as the model "
                + "says.",
            ("cost", cost),
            ("statistic", statistic)
        );

    public static Diagnostic SurplusChange(string scenario, string price, string statistic, Interval change) =>
        Diagnostic.Finding(
            "surplus_change",
            $"Under {Words.Quote(scenario)} the {statistic} change in the surplus of a visit is "
                + $"{change.DescribeChange(value => Words.Number(value))}, in units of {Words.Quote(price)}.",
            ("scenario", scenario),
            ("change", change),
            ("statistic", statistic)
        );

    private static string In(int? inClass) => inClass is null ? "" : $" in class {inClass}";
}
