using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>What the estimates of an adoption model show.</summary>
internal static class AdoptionFitText
{
    /// <summary>The alternative is null where there is only one to adopt.</summary>
    public static Diagnostic PeerEffect(string? alternative, double time, Interval alone, Interval byOne, Interval byAll) =>
        Diagnostic.Finding(
            "adoption_chance",
            $"If no peer ever adopts, a person with peers has on average a {alone.Describe(Words.Percent, " chance")} of "
                + $"{Adopting(alternative)} by time {Words.Exact(time)}. "
                + $"One peer adopting first changes it by {byOne.InPoints()}, and all her peers by {byAll.InPoints()}.",
            ("alternative", alternative),
            ("time", time),
            ("chance_alone", alone),
            ("change_one_peer", byOne),
            ("change_all_peers", byAll)
        ).Otherwise(
            "With no adopter among her peers, a person with peers has on average a fitted "
                + $"{alone.Describe(Words.Percent, " chance")} "
                + $"of {Adopting(alternative)} by time {Words.Exact(time)}. With one from the start it differs by "
                + $"{byOne.InPoints()}, and with all her peers by {byAll.InPoints()}."
        );

    public static Diagnostic PeerEffectUndetermined(string? alternative) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"These data do not determine in full how the chance of {Adopting(alternative)} goes with peers.",
            ("quantity", "adoption_chance"),
            ("alternative", alternative)
        );

    /// <summary>The coefficients of the peers' mean, by estimator.</summary>
    public static Diagnostic LinearModels((string Estimator, double Estimate, double Error)[] rows) =>
        Diagnostic.Finding(
            "linear_comparison",
            "Linear models put the effect of the peers' mean at "
                + Words.List(
                    rows.Select(row => $"{Words.Number(row.Estimate)} (s.e. {Words.Number(row.Error, 2)}) by {row.Estimator}")
                )
                + ". They are on another scale than the rate, and do not estimate its peer effect.",
            [
                .. from row in rows
                let name = row.Estimator.Replace(' ', '_')
                from value in new (string, object?)[] { (name, row.Estimate), ($"{name}_std_error", row.Error) }
                select value,
            ]
        );

    /// <summary>What it means for the coefficient of a column to be on a boundary.</summary>
    public static string? OfBoundary(ParameterStatus status, string column, bool isPeerEffect) =>
        (status, column == Design.Intercept, isPeerEffect) switch
        {
            (ParameterStatus.PlusInfinity, true, _) => "Everyone adopts",
            (ParameterStatus.MinusInfinity, true, _) => "Nobody adopts",
            (ParameterStatus.PlusInfinity, _, true) => $"People adopt at once after their peers, through {column}",
            (ParameterStatus.MinusInfinity, _, true) => $"Nobody adopts once peers have, through {column}",
            (ParameterStatus.PlusInfinity or ParameterStatus.MinusInfinity, _, _) =>
                $"The term {column} alone settles whether some people adopt",
            _ => null,
        };

    public static string Adopting(string? alternative) => alternative is null ? "adopting" : $"adopting {alternative}";
}
