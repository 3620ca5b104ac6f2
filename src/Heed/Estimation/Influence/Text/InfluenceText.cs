using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What is said of the check of influence.</summary>
internal static class InfluenceText
{
    public const string SearchedLinks = "the links were chosen for how well they predict these same choices",
        NotConverged = "the fit has not converged",
        NoVariation = "exposure to peers does not vary once time, the group and the other terms are held constant",
        NoDates = "the data do not say who adopted before whom",
        OneGap = "nobody is seen three times, so that nobody can be compared with herself";

    /// <summary>For a fit, and for whatever is computed from it.</summary>
    public static Diagnostic[] WarningsOf(InfluenceResult? result) =>
        result switch
        {
            { Verdict: InfluenceVerdict.Confounded } =>
            [
                Diagnostic.Serious(
                    "influence_confounded",
                    "The fitted peer effect fails the check for look-alikes, and should not be reported as influence. The fit's "
                        + "first finding says what to try next."
                ),
            ],
            { IsOverstated: true } =>
            [
                Diagnostic.Serious(
                    "influence_overstated",
                    "The fitted peer effect is larger than the check for look-alikes supports, and its size should not be "
                        + "reported as influence. The fit's first finding says what to try next."
                ),
            ],
            _ => [],
        };

    public static string NameOf(InfluenceVerdict verdict) =>
        verdict switch
        {
            InfluenceVerdict.Supported => "supported",
            InfluenceVerdict.Confounded => "confounded",
            InfluenceVerdict.NoEffect => "no_effect",
            _ => "inconclusive",
        };

    public static Diagnostic Finding(InfluenceResult result) =>
        Diagnostic.Finding(
            "influence",
            result.Message,
            ("verdict", NameOf(result.Verdict)),
            ("statistic", result.Statistic),
            ("p_value", result.PValue)
        );

    public static InfluenceResult NoEstimate { get; } =
        new(InfluenceVerdict.NoEffect) { Message = "Influence: the fit has no estimate of a peer effect to check." };

    public static InfluenceResult NoEffect(double pValue) =>
        new(InfluenceVerdict.NoEffect)
        {
            Message =
                $"Influence: the fit finds no peer effect to check ({JointTest.Describe(pValue)}). That does not show that there "
                + "is none.",
        };

    /// <summary>The obstacle is a clause.</summary>
    public static InfluenceResult Untested(string obstacle, IReadOnlyList<Setting> next) =>
        new(InfluenceVerdict.Inconclusive)
        {
            NotExcluded = ["trends", "differences between groups", "traits that peers share"],
            Suggestion = ByKey(next),
            Message =
                $"Influence is not established: it cannot be checked, since {obstacle}. Trends, differences between groups and "
                + $"traits that peers share could each give the same fit.{Try(next)}",
        };

    /// <summary>The result with its message and suggestion.</summary>
    public static InfluenceResult Tested(InfluenceResult result, IReadOnlyList<Setting> next)
    {
        IEnumerable<string> held = result.HeldConstant.Select(what => what == "time" ? what : $"the {what}");
        string comparisons = $"comparisons that hold {Words.List(held)} constant",
            evidence = $"z = {Words.Decimals(result.Statistic!.Value, 2)}, {JointTest.Describe(result.PValue!.Value)}",
            samples =
                $"{Words.Count(result.SimulationsAbove)} of {Words.Count(result.Simulations)} samples simulated from the fit";
        string message = result.Verdict switch
        {
            InfluenceVerdict.Supported =>
                $"Influence is supported{(result.IsOverstated ? ", but the fit overstates it" : "")}: peers predict choices "
                    + "in the "
                    + $"fitted direction even in {comparisons} "
                    + $"({evidence}){(result.IsOverstated ? $", though {samples} give a larger z" : "")}. "
                    + $"No test on these data can exclude {string.Join("; or ", result.NotExcluded)}."
                    + (result.IsOverstated ? Try(next) : " For whether its size holds up, run heed robust."),
            InfluenceVerdict.Confounded =>
                $"The peer effect is confounded: {comparisons} do not show it ({evidence}), and would have, since {samples} "
                    + "give a "
                    + $"larger z. A smaller effect is not ruled out.{Try(next)}",
            _ => $"Influence is not established: {comparisons} do not show the fitted effect ({evidence}), "
                + (
                    result.Simulations == 0
                        ? "and the fit cannot be simulated to see whether they would have."
                        : $"but are too weak to rule it out, since only {samples} give a larger z."
                )
                + Try(next),
        };
        return result with { Message = message, Suggestion = ByKey(next) };
    }

    /// <summary>What a counterfactual says first. The verdict is null for a fit that was not checked.</summary>
    public static Diagnostic OfScenarios(InfluenceResult? result) =>
        result is { AllowsCausalWords: true }
            ? Diagnostic.Finding(
                "influence",
                "The fit's check supports influence. These results assume that it has the fitted size, and that it is not "
                    + "due to "
                    + $"{string.Join("; or ", result.NotExcluded)}.",
                ("verdict", NameOf(result.Verdict))
            )
            : Diagnostic.Finding(
                "influence",
                result?.Verdict switch
                {
                    InfluenceVerdict.Supported => "The fit's peer effect is larger than its check supports.",
                    InfluenceVerdict.Confounded => "The fit's peer effect is confounded.",
                    InfluenceVerdict.NoEffect => "The fit's peer effect is not distinguishable from zero.",
                    InfluenceVerdict.Inconclusive => "The fit does not establish that its peer effect is influence.",
                    _ => "The fit's peer effect was not checked against its look-alikes.",
                }
                    + " These results take it for influence all the same, so they describe the fitted model and may not hold "
                    + "in fact.",
                ("verdict", result is null ? null : NameOf(result.Verdict))
            );

    public static Diagnostic InModelOnly(Diagnostic finding) =>
        finding.About("In the fitted model only: ", "influence", "assumed");

    /// <summary>The settings as they are written in a model file.</summary>
    public static string Describe(IEnumerable<Setting> settings) =>
        string.Join(
            "; ",
            settings
                .GroupBy(setting => setting.Key.Contains('.') ? setting.Key[..setting.Key.IndexOf('.')] : "")
                .Select(section =>
                    (section.Key == "" ? "" : $"[{section.Key}] ")
                    + string.Join(
                        ", ",
                        section.Select(setting => $"{setting.Key[(setting.Key.IndexOf('.') + 1)..]} = {setting.Value}")
                    )
                )
        );

    private static string Try(IReadOnlyList<Setting> next) =>
        next.Count == 0 ? ""
        : next.Any(setting => setting.Value.Contains("usual_", StringComparison.Ordinal)) ? $" Try next: {Describe(next)}."
        : $" Try next: {Describe(next)}. Traits that peers share could still inflate that estimate.";

    private static OrderedDictionary<string, string> ByKey(IReadOnlyList<Setting> settings) =>
        new(settings.Select(setting => KeyValuePair.Create(setting.Key, setting.Value)));
}
