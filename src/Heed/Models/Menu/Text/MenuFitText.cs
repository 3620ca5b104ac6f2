using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What the estimates of a menu model show.</summary>
internal static class MenuFitText
{
    public const string NoSpread = "Consumers show no differences here";
    public const string LogNormalAtZero =
        "A log-normal coefficient is positive, and the data want this one at 0 or below (negate its variable)";

    /// <summary>What an infinite coefficient of attention means where consumers have a default.</summary>
    public static string BoundaryOfDefault(string term, string column, bool high) =>
        $"{(term == Design.Intercept ? "At the base values" : Where(column))}, "
        + $"consumers {(high ? "always" : "never")} look beyond their default";

    /// <summary>What any other infinite coefficient means.</summary>
    public static string BoundaryOfProduct(string term, string column, bool high, bool inAttention)
    {
        string outcome =
            inAttention ? $"is {(high ? "always" : "never")} considered"
            : high ? "always wins when it is considered"
            : "is never chosen over another";
        return term switch
        {
            Design.Intercept => $"Every product {outcome}",
            "product" => $"The product {Words.Quote(column["product[".Length..^1])} {outcome}",
            _ => $"{Where(column)}, a product {outcome}",
        };
    }

    /// <summary>The tests of a variable in both equations. That of utility is null where there is none.</summary>
    public static Diagnostic Channels(
        string variable,
        (double PValue, bool Significant) attention,
        (double PValue, bool Significant)? utility,
        bool isInUtility
    )
    {
        string name = Words.Quote(variable),
            first = JointTest.Describe(attention.PValue),
            second = utility is { } test ? JointTest.Describe(test.PValue) : "";
        string message = (attention.Significant, utility?.Significant) switch
        {
            (true, null) when isInUtility => $"{name} changes attention ({first}); its effect on utility has no test here.",
            (true, null) => $"{name} changes attention ({first}), if it has no effect on utility, as the model assumes.",
            (false, null) => $"The effect of {name} on attention is not distinguishable from zero ({first}).",
            (true, true) => $"{name} changes both what is noticed ({first}) and what is wanted ({second}).",
            (true, false) => $"{name} changes what is noticed ({first}); an effect on what is wanted is not distinguishable from "
                + $"zero ({second}).",
            (false, true) => $"{name} changes what is wanted ({second}); an effect on what is noticed is not distinguishable "
                + $"from zero ({first}).",
            _ => $"Neither the effect of {name} on attention ({first}) nor that on utility ({second}) is distinguishable "
                + "from zero by itself.",
        };
        return Diagnostic.Finding(
            "variable_channels",
            message,
            ("variable", variable),
            ("attention_p_value", attention.PValue),
            ("attention_significant", attention.Significant),
            ("utility_p_value", utility?.PValue),
            ("utility_significant", utility?.Significant)
        );
    }

    public static Diagnostic LogNormalTaste(string parameter, Interval median, Interval mean) =>
        Diagnostic.Finding(
            "log_normal_taste",
            $"{parameter} is the mean of a logarithm: across consumers the coefficient has median "
                + $"{median.Describe(value => Words.Number(value))} and mean {mean.Describe(value => Words.Number(value))}.",
            ("parameter", parameter),
            ("median", median),
            ("mean", mean)
        );

    public static Diagnostic SignOfTaste(string parameter, bool isNegative, Interval share)
    {
        static string Rounded(double share) => share > 0.99 ? "over 99%" : $"{Words.Decimals(100 * share, 0)}%";
        string sign = isNegative ? "negative" : "positive";
        return Diagnostic.Finding(
            "taste_sign_share",
            $"{parameter} is {sign} for {share.Describe(Rounded, " of consumers")}, if it is normal across them.",
            ("parameter", parameter),
            ("sign", sign),
            ("share", share)
        );
    }

    public static Diagnostic Considered(double considered, double offered, Interval share) =>
        Diagnostic.Finding(
            "products_considered",
            $"On average a consumer considers {Words.Number(considered)} of the {Words.Number(offered)} products on "
                + $"her menu ({Words.Percent(share.Value)}"
                + (
                    double.IsNaN(share.Lower)
                        ? ")."
                        : $"; 95% interval {Words.Percent(share.Lower)} to {Words.Percent(share.Upper)})."
                ),
            ("considered", considered),
            ("offered", offered),
            ("share", share)
        );

    public static Diagnostic ConsideredUndetermined() =>
        Diagnostic.Finding(
            "undetermined_quantity",
            "These data do not determine how many products a consumer considers.",
            ("quantity", "products_considered")
        );

    /// <summary>The chances with a 0/1 variable off and on. The occasions are given where they are only a sample.</summary>
    public static Diagnostic Switch(
        string variable,
        (double Off, double On, Interval Change) attention,
        (double Off, double On, Interval Change) choice,
        int? occasions
    ) =>
        Diagnostic.Finding(
            "switch_effect",
            $"Switching {Words.Quote(variable)} on for one product takes its chance of being considered from "
                + $"{Words.Percent(attention.Off)} to {Words.Percent(attention.On)}, and of being chosen from "
                + $"{Words.Percent(choice.Off)} to {Words.Percent(choice.On)}. That is {attention.Change.InPoints()} and "
                + $"{choice.Change.InPoints()}, on average over products and people"
                + (occasions is { } count ? $", in a random sample of {Words.Count(count, "occasion")}." : "."),
            ("variable", variable),
            ("attention_off", attention.Off),
            ("attention_on", attention.On),
            ("attention_change", attention.Change),
            ("choice_off", choice.Off),
            ("choice_on", choice.On),
            ("choice_change", choice.Change),
            ("sampled_occasions", occasions)
        );

    public static Diagnostic SwitchUndetermined(string variable) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"These data do not determine what switching {Words.Quote(variable)} on does to attention and choice.",
            ("quantity", "switch_effect"),
            ("variable", variable)
        );

    private static string Where(string column) => $"Where {column} {(column.EndsWith(']') ? "holds" : "is positive")}";
}
