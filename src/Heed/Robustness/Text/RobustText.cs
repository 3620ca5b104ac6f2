using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Robustness;

/// <summary>What heed robust says.</summary>
internal static class RobustText
{
    public const string Given = "as given",
        Periods = "period effects",
        Groups = "group effects",
        Agents = "agent effects",
        Degrees = "number of peers",
        All = "effects combined",
        PlaceboWithin = "placebo within groups",
        PlaceboAcross = "placebo among everyone";

    public const string Caption =
        "Estimates with 95% intervals. For placebo networks, the dot is the median of their estimates and the line their range. "
        + "Influence should stay as effects are added, and be near 0 on placebos.";

    public static Diagnostic NoBootstrap { get; } =
        Diagnostic.Warning(
            "robust_without_bootstrap",
            "These intervals are from the Hessian or the clusters, not from the bootstrap."
        );

    public static Diagnostic NoSensitivity { get; } =
        Diagnostic.Finding(
            "undetermined_quantity",
            "These data do not determine the size of the effect well enough to say what would explain it away.",
            ("quantity", "sensitivity")
        );

    public static Diagnostic NotFitted(string model, string problem) =>
        Diagnostic.Warning("robust_model_left_out", $"The row {Words.Quote(model)} is left out. {problem}", ("model", model));

    public static Diagnostic TooFewStrangers(string model, double real) =>
        NotFitted(model, $"There are so few strangers that {Words.Percent(real)} of its links would be real.");

    public static string OfPlacebos(string model, int networks, double real) =>
        $"the model as given on {Words.Count(networks, "network")}, with each peer replaced by a stranger from "
        + (model == PlaceboWithin ? "her group" : "anywhere")
        + (real > 0 ? $"; for lack of strangers, {Words.Percent(real)} of the links stay real" : "");

    public static string NoteOn(bool converged, ParameterEstimate? row) =>
        !converged ? "not converged"
        : row?.Status switch
        {
            null or ParameterStatus.Unidentified => "not identified",
            ParameterStatus.PlusInfinity => "+infinity",
            ParameterStatus.MinusInfinity => "-infinity",
            ParameterStatus.AtBound => "on a bound",
            _ => "",
        };

    public static string NoteOnPlacebos(int estimates) => $"median, range of {Words.Count(estimates)}";

    public static Diagnostic Change(string term, Interval given, string model, Interval allowed)
    {
        static string Told(Interval estimate) =>
            estimate.IsDetermined ? estimate.Describe(value => Words.Number(value)) : "not determined";
        return Diagnostic.Finding(
            "robust_estimate",
            $"{term} is {Told(given)} as given, and {Told(allowed)} with {model}"
                + (allowed.IncludesZero ? ", which is not distinguishable from zero." : "."),
            ("parameter", term),
            ("given", given),
            ("model", model),
            ("estimate", allowed)
        );
    }

    /// <summary>The placebos' estimates are in rising order.</summary>
    public static Diagnostic Placebo(string term, double real, string model, double[] placebos)
    {
        static string Told(double value) => double.IsFinite(value) ? Words.Number(value) : value > 0 ? "+infinity" : "-infinity";
        int asLarge = placebos.Count(placebo => real >= 0 ? placebo >= real : placebo <= real);
        bool keepsSign = placebos.Length >= 19 && (real >= 0 ? placebos[0] > 0 : placebos[^1] < 0);
        return Diagnostic.Finding(
            "placebo_estimate",
            $"With strangers {(model == PlaceboWithin ? "from the same group" : "from anywhere")} in place of peers, {term} is "
                + $"{Told(placebos[0])} to {Told(placebos[^1])}, and {Words.Count(asLarge)} of {Words.Count(placebos.Length)} "
                + "reach "
                + $"the real peers' {Words.Number(real)}."
                + (keepsSign ? " All have its sign, so the model as given also finds an effect where there is no link." : ""),
            ("parameter", term),
            ("model", model),
            ("lowest", placebos[0]),
            ("highest", placebos[^1]),
            ("networks", placebos.Length),
            ("as_large", asLarge)
        );
    }

    public static Diagnostic Sensitivity(string model, string name, Interval ratio, double ofEstimate, double ofInterval) =>
        Diagnostic.Finding(
            "sensitivity",
            $"{(model == Given ? "As given" : $"With {model}")}, each peer on {Words.Quote(name)} goes on average with a "
                + "factor of "
                + $"{ratio.Describe(value => Words.Number(value))} in the chance of that choice. "
                + (
                    ofInterval == 1
                        ? "The interval includes 1, so it takes no hidden trait to explain that."
                        : "A hidden trait could explain that away if it changed the chance by a factor of "
                            + $"{Words.Number(ofEstimate)}, "
                            + "and each such peer changed how common it is by as much. Weaker ties on both sides would not; "
                            + $"{Words.Number(ofInterval)} could bring the interval to 1."
                ),
            ("model", model),
            ("peer_on", name),
            ("ratio", ratio),
            ("e_value", ofEstimate),
            ("e_value_of_interval", ofInterval)
        );
}
