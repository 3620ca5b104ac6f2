using Heed.Diagnostics;

namespace Heed.IO.Studies;

/// <summary>What a study says where it simulates from a fit.</summary>
internal static class StudyText
{
    public static Diagnostic NoTruth(string[] parameters) =>
        Diagnostic.Warning(
            "no_true_value",
            $"The fit has no finite, identified value of {Words.List(parameters)}, so there is no truth to compare with.",
            ("parameters", parameters)
        );

    public static Diagnostic LeftOut(string[] parameters) =>
        Diagnostic.Warning(
            "parameters_left_out",
            $"These data have no use for {Words.List(parameters)}, so model.toml leaves that out. If they lack a base "
                + "category, its [parameters] are only a start.",
            ("parameters", parameters)
        );
}
