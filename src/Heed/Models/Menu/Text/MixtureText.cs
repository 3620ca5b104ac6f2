using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What is said of classes, correlations and nests, and of prediction out of sample.</summary>
internal static class MixtureText
{
    public const string OneTaste = "The two tastes move as one, so one random term would serve";
    public const string NestAtZero = "The nest's scale goes to 0, so within it the best product that is considered always wins";

    public static string EmptyClass(int number, bool isEmpty) =>
        isEmpty ? $"Class {number} has collapsed" : $"Class 1 has collapsed beside class {number}";

    public static string BoundaryOfMembership(string column, int number, bool high) =>
        $"Where {column} {(column.EndsWith(']') ? "holds" : "is positive")}, a consumer is never in class {(high ? 1 : number)}";

    public static Diagnostic ClassesWithoutPanel() =>
        Diagnostic.Warning(
            "classes_without_panel",
            "No consumer is seen twice, so the classes rest on the logit's form alone. Add a column 'consumer' if people "
                + "chose more than once."
        );

    public static Diagnostic Singular(string taste, string[] others) =>
        Diagnostic.Finding(
            "singular_correlations",
            $"The correlations are on a boundary: across consumers, {taste} is an exact combination of {Words.List(others)}. "
                + "The data support fewer random terms than the model has, and the standard errors hold that boundary fixed.",
            ("parameter", taste),
            ("others", others)
        );

    public static Diagnostic Classes(Interval[] shares, Interval[]? attention)
    {
        static string Part(Interval chance) => chance.Lower > 1 - 1e-9 ? "all" : chance.Describe(Words.Percent);
        bool notices = attention is not null && Array.TrueForAll(attention, chance => chance.IsDetermined);
        return Diagnostic.Finding(
            "class_shares",
            $"The classes hold {Words.List(shares.Select(share => share.Describe(Words.Percent)), most: 20)} of the consumers"
                + (notices ? $", and consider {Words.List(attention!.Select(Part), most: 20)} of the products" : "")
                + ". They approximate how consumers differ, and need not be real groups.",
            [
                .. shares.Select((share, one) => ($"share_{one + 1}", (object?)share)),
                .. attention?.Select((chance, one) => ($"attention_{one + 1}", (object?)chance)) ?? [],
            ]
        );
    }

    /// <summary>A class that is empty, or else the same as its twin.</summary>
    public static Diagnostic Collapsed(int number, int? twin) =>
        Diagnostic.Warning(
            "class_collapsed",
            $"Class {number} has collapsed: "
                + (
                    twin is null
                        ? "it holds nobody, so its coefficients mean nothing."
                        : $"it is the same as class {twin}, so only their joint share means anything."
                )
                + " Fit fewer classes.",
            ("class", number),
            ("same_as", twin)
        );

    public static Diagnostic SmallClass(int number, double members) =>
        Diagnostic.Warning(
            "small_class",
            $"Class {number} holds about {Words.Number(members, 2)} consumers. It may fit their quirks, and its standard "
                + "errors are not to be trusted.",
            ("class", number),
            ("consumers", members)
        );

    /// <summary>The p-value is of a scale of 1, which is no nest.</summary>
    public static Diagnostic NestScale(string parameter, Interval scale, double pValue) =>
        Diagnostic.Finding(
            "nest_scale",
            $"{parameter} is {scale.Describe(value => Words.Number(value))}"
                + (
                    pValue >= 0.05 ? $", which is not distinguishable from 1, or no nest ({JointTest.Describe(pValue)})."
                    : scale.Value < 1
                        ? $", below 1 ({JointTest.Describe(pValue)}): products that share a nest are closer substitutes than "
                            + "others."
                    : $", above 1 ({JointTest.Describe(pValue)})."
                ),
            ("parameter", parameter),
            ("scale", scale),
            ("p_value", pValue)
        );

    public static Diagnostic ScaleAboveOne(string parameter, double scale) =>
        Diagnostic.Warning(
            "nest_scale_above_one",
            $"{parameter} is {Words.Number(scale)}. Above 1 the model need not describe people who maximise utility, "
                + "so its welfare figures have no basis. Try other nests, or none.",
            ("parameter", parameter),
            ("scale", scale)
        );

    /// <summary>The added terms are those of attention, which plain logit has in utility.</summary>
    public static Diagnostic HeldOut(string unit, double score, double ofPlainLogit, Interval gain, string? addedTerms)
    {
        static string Rounded(double value) => Words.Decimals(value, 1);
        string rival = "plain logit" + (addedTerms is null ? "" : $" with {addedTerms} in utility");
        string verdict =
            !double.IsFinite(score) ? "It gives some held-out choice no chance at all."
            : gain is { Value: 0, Upper: 0 } ? "The two are the same model."
            : $"Its gain of {gain.DescribeChange(Rounded)} "
                + (
                    gain.IncludesZero
                        ? "is not distinguishable from zero."
                        : $"says that it predicts {(gain.Value > 0 ? "better" : "worse")}."
                );
        return Diagnostic.Finding(
            "held_out_score",
            $"On {unit}s held out of the fit, this model has a log score of {Rounded(score)}, and {rival} "
                + $"{Rounded(ofPlainLogit)}. {verdict}",
            ("log_score", score),
            ("plain_log_score", ofPlainLogit),
            ("gain", gain)
        );
    }
}
