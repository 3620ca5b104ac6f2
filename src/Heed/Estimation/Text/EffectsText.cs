using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What is said of random effects, in any model.</summary>
internal static class EffectsText
{
    public const string AtZero = "The likelihood is highest with no variation in this random effect";

    /// <summary>The effect that a standard deviation belongs to: utility.Intercept for utility.sd(Intercept).</summary>
    public static string NameOf(string spread) => spread[..^1].Remove(spread.IndexOf(".sd(", StringComparison.Ordinal) + 1, 3);

    public static string Method(bool areDraws, int size, int dimensions, double gap) =>
        (
            areDraws
                ? $"{Words.Count(size)} adaptive Sobol draws a unit"
                : $"adaptive Gauss-Hermite, {string.Join(" by ", Enumerable.Repeat(Words.Count(size), dimensions))} nodes"
        ) + $"; more move the log-likelihood by {(gap < 1e-6 ? "less than 0.000001" : Words.Number(gap, 1))}";

    public static Diagnostic FewUnits(string noun, int units) =>
        Diagnostic.Warning(
            "few_effect_units",
            $"The random effects are by {noun}, of which there are only {Words.Count(units)}. With so few, their standard "
                + "deviations tend to come out too small, and so do the standard errors of terms that differ only between them.",
            ("units", units)
        );

    public static Diagnostic Imprecise(double gap, double shift) =>
        Diagnostic.Warning(
            "integration_error",
            $"The integral over the random effects is imprecise: a finer rule moves the log-likelihood by {Words.Number(gap, 2)}"
                + (shift > 0 ? $", and an estimate by {Words.Number(shift, 2)} standard errors" : "")
                + ". Use fewer random terms, or limit a very large standard deviation under [bounds].",
            ("log_likelihood", gap),
            ("in_std_errors", shift > 0 ? shift : null)
        );

    public static Diagnostic TestOfNone(string noun, string[] parameters, double statistic, double pValue) =>
        Diagnostic.Finding(
            "random_effects",
            (
                pValue < 0.05
                    ? $"The model fits better with random effects by {noun} than without"
                    : $"The data do not show that the model needs random effects by {noun}"
            )
                + $" (likelihood ratio {Words.Number(statistic)}, {JointTest.Describe(pValue)}, allowing for the bound at 0). "
                + "They are taken to be normal, and independent of each other, the links, the covariates and any state at "
                + "the start that the model takes as given.",
            ("parameters", parameters),
            ("statistic", statistic),
            ("p_value", pValue)
        );

    /// <summary>For results about the agents at hand.</summary>
    public static Diagnostic AtPosteriorMeans(string what, string noun) =>
        Diagnostic.Finding(
            "effects_at_posterior_means",
            $"In {what}, the random effects of each {noun} are at their posterior means. Those use all of these data, later "
                + "events too, so the figures describe the sample and are no forecast.",
            ("by", noun)
        );

    /// <summary>The fit with that among its details, if it has both random effects and a table of events by period.</summary>
    public static FitResult NoteOnPeriods(FitResult fit, string? noun) =>
        noun is null || !fit.Tables.ContainsKey("events_by_period")
            ? fit
            : fit with
            {
                Details = new OrderedDictionary<string, string>(fit.Details)
                {
                    ["events by period"] = $"fitted with the random effects of each {noun} at their posterior means",
                },
            };

    public static Diagnostic AtMedian(string what, string noun) =>
        Diagnostic.Finding(
            "effects_at_zero",
            $"In {what}, the random effects are 0: the figures are for the median {noun}, and are no means over the effects.",
            ("by", noun)
        );

    public static Diagnostic DrawnAfresh(string noun) =>
        Diagnostic.Finding(
            "effects_drawn_afresh",
            $"The random effects of each {noun} are drawn afresh in each run. The results average over the effects, and do "
                + $"not use what the data say of any one {noun}.",
            ("by", noun)
        );

    public static Diagnostic DrawnFromPosterior(string noun) =>
        Diagnostic.Finding(
            "effects_from_posterior",
            $"The random effects of each {noun} are drawn from their posterior at the given parameters, which uses the history "
                + "up to the start of the runs and nothing later.",
            ("by", noun)
        );
}
