using Heed.Data;
using Heed.Estimation;
using Heed.Reporting.Documents;

namespace Heed.Reporting;

/// <summary>Coefficient tables for papers: one column a fit, with standard errors in parentheses.</summary>
public static class EstimateTables
{
    /// <summary>A Markdown table of the fits, by the names to show.</summary>
    public static string ToMarkdown(IReadOnlyDictionary<string, FitResult> fits) => Markdown.Render(SideBySide(fits));

    /// <summary>A LaTeX tabular of the fits, by the names to show. It needs the package booktabs.</summary>
    public static string ToLatex(IReadOnlyDictionary<string, FitResult> fits) => Latex.Render(SideBySide(fits), FooterRows);

    private const int FooterRows = 4;

    internal static Block.Grid SideBySide(IReadOnlyDictionary<string, FitResult> fits)
    {
        string[] Row(string label, Func<FitResult, string> cell) => [label, .. fits.Values.Select(cell)];
        string[] Parameter(string name) =>
            Row(name, fit =>
                fit.Parameters.FirstOrDefault(row => row.Name == name) is { } row ? CoefficientTable.Compact(row) : ""
            );
        static string IfKnown(double value) => double.IsNaN(value) ? "" : Words.Decimals(value, 2);
        return new Block.Grid(
            "Estimates, with standard errors in parentheses",
            ["parameter", .. fits.Keys],
            [
                .. fits
                    .Values.SelectMany(fit => fit.Parameters)
                    .Select(row => row.Name)
                    .Distinct()
                    .GroupBy(name => name.Split('.')[0])
                    .SelectMany(equation => equation)
                    .Select(Parameter),
                Row("log-likelihood", fit => IfKnown(fit.LogLikelihood) + (fit.Converged ? "" : " (not converged)")),
                Row("AIC", fit => IfKnown(fit.Aic)),
                Row("BIC", fit => IfKnown(fit.Bic)),
                Row("observations", fit => Words.Count(fit.Observations)),
            ]
        );
    }

    /// <summary>The full-precision table. A value that means nothing alone is left empty.</summary>
    internal static Table ToTable(FitResult fit, Func<ParameterStatus, string> statusName) =>
        new Table()
            .With("name", fit.Parameters.Select(row => row.Name))
            .With("status", fit.Parameters.Select(row => statusName(row.Status)))
            .With("estimate", fit.Parameters.Select(row => row.IsStandIn ? double.NaN : row.Estimate))
            .With("std_error", fit.Parameters.Select(row => row.StdError ?? double.NaN))
            .With("p_value", fit.Parameters.Select(row => row.PValue ?? double.NaN))
            .With("lower", fit.Parameters.Select(row => row.Lower ?? double.NaN))
            .With("upper", fit.Parameters.Select(row => row.Upper ?? double.NaN));
}
