using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What is said of parameters that the data determine poorly or not at all.</summary>
internal static class IdentificationText
{
    /// <summary>Why a quantity that rests on these parameters has no value, as a clause.</summary>
    public static string Obstacle(string[] parameters) =>
        $"the fit did not identify {Words.List(parameters, most: 4)}, and values that fit as well give other answers";

    public static Diagnostic Vague(string[] parameters) =>
        Diagnostic.Warning(
            "weakly_identified",
            $"The data say very little about {Words.List(parameters)}; symmetric intervals are a poor guide there.",
            ("parameters", parameters)
        );

    public static Diagnostic PerfectSeparation(string strongest) =>
        Diagnostic.Serious(
            "perfect_separation",
            "Every choice is predicted with certainty (perfect separation), so the estimates are not finite. "
                + $"Check whether {strongest} gives the choice away.",
            ("parameter", strongest)
        );

    public static Diagnostic Plateau(string[] parameters) =>
        Diagnostic.Serious(
            "unidentified",
            $"The data give no value for {Words.List(parameters)}: at this maximum some outcomes are certain, so a wide range "
                + "of values fits equally well, though not every value does. "
                + "Keep the coefficients finite under [bounds], or drop terms.",
            ("parameters", parameters)
        );

    public static Diagnostic Silent(string[] parameters, bool saturated) =>
        Diagnostic.Serious(
            "unidentified",
            $"The data say nothing about {Words.List(parameters)}: any value fits as well. "
                + (
                    saturated
                        ? "A term can cease to matter where another goes to infinity; hold that one under [fixed] to see."
                        : "Such a term never occurs, or leaves no trace in these choices; drop it, or hold it under [fixed]."
                ),
            ("parameters", parameters)
        );

    public static Diagnostic Confounded(string[] parameters, int directions) =>
        Diagnostic.Serious(
            "unidentified",
            $"The data cannot tell apart {Words.List(parameters)}: a change in one can be made up by the rest. "
                + $"Drop {Words.Count(directions)} of them, or hold as many under [fixed].",
            ("parameters", parameters),
            ("flat_directions", directions)
        );
}
