using Heed.Data;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>Functions of the parameters that need the data too, and that a bootstrap therefore takes from each refit.</summary>
internal static class DerivedEstimates
{
    public const string WillingnessToPay = "willingness_to_pay";
    public const string ChartHeading = "Willingness to pay";

    private const string Prefix = WillingnessToPay + ":";

    public static bool IsOne(ParameterEstimate row) => row.Name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>Those of a fit, as if they were parameters.</summary>
    public static ParameterEstimate[] Of(FitResult fit) =>
        fit.Tables.GetValueOrDefault(WillingnessToPay) is { } table
            ? [.. table.Text("term").Zip(table.Named("estimate")!.Values!, Row)]
            : [];

    /// <summary>
    /// The fit with the standard errors and intervals of these rows, which are in the order of <see cref="Of"/>.
    /// </summary>
    public static FitResult With(FitResult fit, ParameterEstimate[] rows)
    {
        Table Updated(Table table) =>
            table
                .With("std_error", rows.Select(row => row.StdError ?? double.NaN))
                .With("lower", rows.Select(row => row.Lower ?? double.NaN))
                .With("upper", rows.Select(row => row.Upper ?? double.NaN));
        Plot Redrawn(Plot plot) =>
            plot is Plot.Intervals { Heading: ChartHeading } chart
                ? chart with
                {
                    Rows = [.. chart.Rows.Zip(rows, (old, row) => (old.Label, row.IsStandIn ? old.Value : row.Interval))],
                }
                : plot;
        return fit with
        {
            Parts =
            [
                .. fit.Parts.Select(part => part.Name == WillingnessToPay ? part with { Table = Updated(part.Table) } : part),
            ],
            Plots = [.. fit.Plots.Select(Redrawn)],
        };
    }

    private static ParameterEstimate Row(string term, double value) =>
        double.IsFinite(value)
            ? new(Prefix + term, value, ParameterStatus.Estimated)
            : new(Prefix + term, 0, ParameterStatus.Unidentified);
}
