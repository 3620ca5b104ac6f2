using Heed.Estimation;
using Heed.Reporting.Documents;

namespace Heed.Reporting;

/// <summary>The coefficient table. A value that means nothing, such as the stand-in for infinity, is never printed.</summary>
internal static class CoefficientTable
{
    public static Block.Grid Of(FitResult fit) =>
        new("Estimates", ["parameter", "estimate", "std. error", "z", "p", "95% interval", ""], [.. fit.Parameters.Select(Row)]);

    /// <summary>An estimate in one cell, with its standard error or its status in parentheses.</summary>
    public static string Compact(ParameterEstimate row) =>
        Row(row) switch
        {
            [_, _, _, _, _, _, "not identified"] => "not identified",
            [_, var estimate, "", _, _, _, ""] => estimate,
            [_, var estimate, "", _, _, _, var status] => $"{estimate} ({status})",
            var cells => $"{cells[1]} ({cells[2]})",
        };

    public static string PValue(double value) =>
        double.IsNaN(value) ? ""
        : value < 0.001 ? "<0.001"
        : Words.Decimals(value, 3);

    private static string[] Row(ParameterEstimate row)
    {
        string Show(double value) => Format(value, row.StdError ?? (value == 0 ? 1 : value));
        string bound =
            row.Lower < row.Estimate ? $"at least {Show(row.Lower.Value)}"
            : row.Upper > row.Estimate ? $"at most {Show(row.Upper.Value)}"
            : "";
        string interval = row is { Lower: { } lower, Upper: { } upper } ? $"{Show(lower)} to {Show(upper)}" : bound;
        return row.Status switch
        {
            ParameterStatus.Fixed => [row.Name, Show(row.Estimate), "", "", "", "", "fixed"],
            ParameterStatus.Unidentified => [row.Name, "?", "", "", "", "", "not identified"],
            ParameterStatus.PlusInfinity => [row.Name, "+infinity", "", "", "", bound, "boundary"],
            ParameterStatus.MinusInfinity => [row.Name, "-infinity", "", "", "", bound, "boundary"],
            ParameterStatus.AtBound => [row.Name, Show(row.Estimate), "", "", "", bound, "boundary"],
            _ when row is { StdError: { } error, PValue: { } p } =>
            [
                row.Name,
                Show(row.Estimate),
                Show(error),
                Words.Decimals(row.Estimate / error, 2),
                PValue(p),
                interval,
                "",
            ],
            _ =>
            [
                row.Name,
                Show(row.Estimate),
                row is { IsSpread: true, StdError: { } size } ? Show(size) : "",
                "",
                "",
                interval,
                "",
            ],
        };
    }

    // Three decimals line up; a row gets more only where its standard error needs them.
    private static string Format(double value, double scale)
    {
        int decimals = Math.Max(3, 1 - (int)Math.Floor(Math.Log10(Math.Abs(scale))));
        return decimals > 7 || Math.Abs(value) >= 1e7 ? Words.Number(value, 4) : Words.Decimals(value, decimals);
    }
}
