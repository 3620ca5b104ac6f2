using Heed.Numerics;
using Heed.Reporting.Documents;
using Heed.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Heed.Reporting.Charts;

/// <summary>Labelled values as dots, with their intervals.</summary>
internal static class IntervalChart
{
    private const int LongestLabel = 44;

    public static string Draw(Plot.Intervals data)
    {
        PlotModel plot = Chart.New();
        var names = new CategoryAxis
        {
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            TickStyle = TickStyle.None,
        };
        names.Labels.AddRange(
            data.Rows.Select(row =>
                PlainText.Safe(row.Label.Length > LongestLabel ? row.Label[..LongestLabel] + "..." : row.Label)
            )
        );
        (names.Minimum, names.Maximum) = (-0.6, data.Rows.Count - 0.4);
        LinearAxis values = Chart.NumberAxis(AxisPosition.Bottom, data.XTitle);
        double[] extent =
        [
            0,
            .. data.Rows.SelectMany(row => new[] { row.Value.Value, row.Value.Lower, row.Value.Upper }).Where(double.IsFinite),
        ];
        double margin = extent.Max() > extent.Min() ? 0.04 * (extent.Max() - extent.Min()) : 1;
        (values.Minimum, values.Maximum) = (extent.Min() - margin, extent.Max() + margin);
        plot.Axes.Add(names);
        plot.Axes.Add(values);
        plot.Annotations.Add(
            new LineAnnotation
            {
                Type = LineAnnotationType.Vertical,
                X = 0,
                Color = Chart.Muted,
                LineStyle = LineStyle.Dash,
            }
        );

        var dots = new ScatterSeries
        {
            MarkerType = MarkerType.Circle,
            MarkerSize = 3.5,
            MarkerFill = Chart.Ink,
        };
        foreach ((int position, Interval row) in data.Rows.Select(row => row.Value).Index())
        {
            (double lower, double upper) = (Math.Max(row.Lower, values.Minimum), Math.Min(row.Upper, values.Maximum));
            plot.Series.Add(new LineSeries { Color = Chart.Ink, Points = { new(lower, position), new(upper, position) } });
            dots.Points.Add(new ScatterPoint(row.Value, position));
        }
        plot.Series.Add(dots);
        return Chart.ToSvg(plot, 70 + 24 * data.Rows.Count);
    }
}
