using Heed.Diagnostics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>Lets a counterfactual claim no more than its fit's verdict on influence allows.</summary>
internal static class ScenarioWording
{
    private static readonly string[] Claims = ["scenario_effect", "best_seeds"];

    /// <summary>Parameters that the user gave, and a fit without estimated peer terms, make no claim to check.</summary>
    public static Analysis Under(this Analysis analysis, FitResult? fit, IInfluenceModel? model)
    {
        if (fit is null || model is null || !new FittedPeerEffect(fit, model.Terms).IsEstimated)
            return analysis;
        Diagnostic Worded(Diagnostic finding) =>
            fit.Influence is not { AllowsCausalWords: true } && Claims.Contains(finding.Code)
                ? InfluenceText.InModelOnly(finding.AsAssociation)
                : finding;
        return analysis with
        {
            CodedFindings = [InfluenceText.OfScenarios(fit.Influence), .. analysis.CodedFindings.Select(Worded)],
            CodedWarnings = [.. analysis.CodedWarnings, .. InfluenceText.WarningsOf(fit.Influence)],
        };
    }
}
