using Heed.Data;
using Heed.Reporting.Charts;
using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Reporting;

/// <summary>Tables and plots of results, as blocks of a document.</summary>
internal static class ResultBlocks
{
    public static Block.Grid Of(ResultTable part)
    {
        Table table = new(part.Table.Origin, part.ShownColumns.Select(name => part.Table.Named(name)!));
        int shown = Math.Min(part.Shown, table.RowCount);
        string heading =
            shown < table.RowCount
                ? $"{part.Heading} (the first {Words.Count(shown)} of {Words.Count(table.RowCount, "row")})"
                : part.Heading;
        string[][] cells = [.. table.Columns.Select(column => Cells(column, shown))];
        return new Block.Grid(
            heading,
            [.. table.ColumnNames],
            [.. Enumerable.Range(0, shown).Select(row => Array.ConvertAll(cells, column => column[row]))],
            LabelColumns: table.Columns.TakeWhile(column => column.Values is null).Count()
        );
    }

    public static Block.Figure Of(Plot plot)
    {
        // A chart goes into the report and into a file of its own, and is drawn once, if at all.
        var svg = new Lazy<string>(() =>
            plot switch
            {
                Plot.Curves curves => CurveChart.Draw(curves),
                Plot.Links links => NetworkChart.Draw(links),
                Plot.Matrix matrix => MatrixChart.Draw(matrix),
                _ => IntervalChart.Draw((Plot.Intervals)plot),
            }
        );
        return new Block.Figure(plot.Heading, () => svg.Value, plot.Caption);
    }

    // One number of decimals for the whole column, enough for three digits of a middling entry.
    private static string[] Cells(Column column, int rows)
    {
        if (column.Values is null)
            return [.. Enumerable.Range(0, rows).Select(column.Text)];
        double[] values = column.Values[..rows];
        if (column.Name.EndsWith("p_value", StringComparison.Ordinal))
            return [.. values.Select(CoefficientTable.PValue)];
        if (column.Name == "log_likelihood")
            return [.. values.Select(value => double.IsNaN(value) ? "" : Words.Decimals(value, 3))];
        double[] sizes = [.. values.Where(value => double.IsFinite(value) && Math.Abs(value) > 1e-12).Select(Math.Abs).Order()];
        int decimals = sizes.All(double.IsInteger) ? 0 : Math.Max(1, 2 - (int)Math.Floor(Math.Log10(sizes[sizes.Length / 2])));
        return
        [
            .. values.Select(value =>
                double.IsNaN(value) ? ""
                : decimals > 7 ? Words.Number(value)
                : Words.Decimals(Math.Round(value, decimals) + 0.0, decimals)
            ),
        ];
    }
}
