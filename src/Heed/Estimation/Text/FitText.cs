using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What is said of a fit's convergence and standard errors, and of an earlier fit that a model is bound with.</summary>
internal static class FitText
{
    public static Diagnostic NoIntervals { get; } =
        Diagnostic.Finding(
            "no_intervals",
            "The figures above have no intervals, so none of them shows that an effect or a difference is real."
        );

    public static Diagnostic ProfileNotRobust { get; } =
        Diagnostic.Warning(
            "profile_not_robust",
            "Profile intervals come from the likelihood alone: they are neither robust nor clustered."
        );

    public static Diagnostic EarlierNotConverged { get; } =
        Diagnostic.Serious("not_converged", "The fit did not converge, so results from it are unreliable.");

    public static Diagnostic NotConverged(bool hasCurvature, bool curvesUpward)
    {
        string cause =
            !hasCurvature ? "its curvature could not be measured"
            : curvesUpward ? "the likelihood curves upward in one direction"
            : "the gradient is not zero";
        return Diagnostic.Serious(
            "not_converged",
            $"The search did not reach a maximum: {cause}. The values are where it stopped, and have no standard errors. "
                + "Try more starts, other [parameters], or fewer terms."
        );
    }

    public static Diagnostic ClusterUnused { get; } =
        Diagnostic.Warning(
            "setting_unused",
            "The errors are not clustered, although a cluster is named: set errors = \"cluster\" to use it.",
            ("keys", (string[])["estimation.cluster"])
        );

    public static Diagnostic FewClusters(int clusters) =>
        Diagnostic.Warning(
            "few_clusters",
            $"With only {Words.Count(clusters, "cluster")}, clustered standard errors tend to be too small.",
            ("clusters", clusters)
        );

    public static Diagnostic Lopsided(string parameter, double ratio, double pValue) =>
        Diagnostic.Warning(
            "lopsided_likelihood",
            $"The likelihood is lopsided in {parameter}, so its standard error, z and p mislead. The likelihood ratio against "
                + $"0 is {Words.Number(ratio)} ({JointTest.Describe(pValue)}), and the findings use that. "
                + "Trust its interval only under [estimation] intervals = \"profile\".",
            ("parameter", parameter),
            ("statistic", ratio),
            ("p_value", pValue)
        );

    public static Diagnostic SpecificationDiffers(string key, string? then, string? now) =>
        Diagnostic.Warning(
            "specification_differs",
            $"The fit had {key} = {then ?? "(none)"}, but this model has {now ?? "(none)"}.",
            ("key", key)
        );

    public static Diagnostic EarlierUnidentified(string[] parameters) =>
        Diagnostic.Warning(
            "results_left_blank",
            $"The fit did not identify {Words.List(parameters)}; results that depend on those values are left blank.",
            ("parameters", parameters)
        );
}
