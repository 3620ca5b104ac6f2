using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What the recommendation policies gain. The outcome is "sales" or "revenue", and a gain is relative.</summary>
internal static class RecommendationText
{
    public static Diagnostic BestNumber(double observed, int best, string outcome, Interval gain) =>
        Diagnostic.Finding(
            "best_number",
            $"In the data a visitor sees {Words.Number(observed)} recommendations on average. "
                + $"At these parameters the best single number is {Words.Count(best)}, which {Changes(outcome, gain)}.",
            ("observed_number", observed),
            ("number", best),
            ("outcome", outcome),
            ("gain", gain)
        );

    public static Diagnostic BestNumberAt(string context, int best, string outcome, Interval gain) =>
        Diagnostic.Finding(
            "best_number_at",
            $"With {context} on all occasions, the best single number is {Words.Count(best)}. Against the recommendations in "
                + $"the data, it {Changes(outcome, gain)}.",
            ("at", context),
            ("number", best),
            ("outcome", outcome),
            ("gain", gain)
        );

    public static Diagnostic NumberByGroup(string policy, string outcome, Interval gain) =>
        Diagnostic.Finding(
            "best_number_by_group",
            $"Choosing the number {policy} {Changes(outcome, gain)}.",
            ("policy", policy),
            ("outcome", outcome),
            ("gain", gain)
        );

    public static Diagnostic BestProducts(double meanNumber, string outcome, Interval gain) =>
        Diagnostic.Finding(
            "best_products",
            $"Choosing which products to recommend on each occasion {Changes(outcome, gain)}, "
                + $"with {Words.Number(meanNumber)} on average.",
            ("mean_number", meanNumber),
            ("outcome", outcome),
            ("gain", gain)
        );

    public static Diagnostic Undetermined(string obstacle) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"The data do not determine what recommendations bring: {obstacle}.",
            ("quantity", "recommendations")
        );

    public static Diagnostic BeyondData(int advised, int seen) =>
        Diagnostic.Warning(
            "recommendations_beyond_data",
            $"Some policies recommend up to {Words.Count(advised, "product")}, "
                + $"but the data never show more than {Words.Count(seen)}: that rests on the formula alone. "
                + $"Set [recommend] most = {Words.Exact(seen)} to stay within the data.",
            ("most_recommended", advised),
            ("most_observed", seen)
        );

    private static string Changes(string outcome, Interval gain) => $"changes {outcome} by {gain.DescribeChange(Words.Percent)}";
}
