using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>A parameter at another maximum and at the best, each as <see cref="MaximaText.Size"/> words it.</summary>
internal sealed record RivalValue(string Parameter, string There, string Here);

/// <summary>What is said where a likelihood has several maxima.</summary>
internal static class MaximaText
{
    private const int MostNamed = 3;

    public static Diagnostic StillAppearing(int starts) =>
        BetterMayExist($"New maxima were still appearing after {Words.Count(starts, "start")}", starts, null);

    public static Diagnostic SeldomReached(int starts, int atBest) =>
        BetterMayExist(
            $"{(atBest == 0 ? "None" : "Only 1")} of {Words.Count(starts)} starts reached the best value"
                + (atBest == 0 ? " by itself" : ""),
            starts,
            atBest
        );

    public static Diagnostic AnotherStory(double logLikelihood, double behind, RivalValue[] changes, bool isRough) =>
        Diagnostic.Warning(
            "rival_maximum",
            $"{(isRough ? "The end of another start" : "Another maximum")}, {Words.Number(behind)} log points lower at "
                + $"{Words.Decimals(logLikelihood, isRough ? 1 : 3)}, tells another story: there "
                + Words.List(changes.Select(one => $"{one.Parameter} is {one.There} (here {one.Here})"), most: MostNamed)
                + ". The table's intervals describe the best maximum alone; see maxima_estimates.",
            ("log_likelihood", logLikelihood),
            ("behind", behind),
            ("parameters", changes.Select(one => one.Parameter))
        );

    /// <summary>A value, or only its sign where it is large enough to decide choices.</summary>
    public static string Size(double value, bool isDecisive) =>
        !isDecisive ? Words.Number(value)
        : value > 0 ? "large and positive"
        : "large and negative";

    private static Diagnostic BetterMayExist(string evidence, int starts, int? atBest) =>
        Diagnostic.Serious(
            "better_maximum_possible",
            $"{evidence}, so a better one may exist. Set [estimation] starts above {Words.Count(starts)} to search further.",
            ("starts", starts),
            ("starts_at_best", atBest)
        );
}
