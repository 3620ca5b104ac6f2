using System.Text.RegularExpressions;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>Flags counterfactuals that change a column whose coefficient the fit holds only a stand-in for.</summary>
internal static class ChangedColumns
{
    /// <summary>The analysis, with the doubts ahead of its findings and among its warnings.</summary>
    public static Analysis Qualify(Analysis analysis, FitResult? fit, IEnumerable<string> columns)
    {
        string[] doubts =
        [
            .. from column in columns.Distinct()
            from row in fit?.Parameters ?? []
            where Reads(row.Name, column)
            let doubt = Doubt(row)
            where doubt is not null
            select $"Results that change {Words.Quote(column)} {doubt}",
        ];
        return analysis with { Findings = [.. doubts, .. analysis.Findings], Warnings = [.. analysis.Warnings, .. doubts] };
    }

    private static bool Reads(string parameter, string column) =>
        Regex.IsMatch(
            parameter[(parameter.IndexOf('.', StringComparison.Ordinal) + 1)..],
            $@"(?<![\w.\[]){Regex.Escape(column)}(?![\w.(])",
            RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
        );

    private static string? Doubt(ParameterEstimate row) =>
        row.Status switch
        {
            ParameterStatus.Unidentified => $"may be arbitrary, intervals included: the fit did not identify {row.Name}.",
            ParameterStatus.PlusInfinity or ParameterStatus.MinusInfinity =>
                $"take {row.Name} as infinite, intervals included, although the data allow a finite effect. "
                    + "Hold it under [fixed] at its 95% bound to see how much that matters.",
            _ => null,
        };
}
