using Heed.Estimation;
using Heed.Reporting.Documents;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Heed.Reporting.Charts;

/// <summary>Estimates as dots, with their intervals.</summary>
internal static class CoefficientChart
{
    private const int LongestLabel = 44;

    public static string Draw(IReadOnlyList<ParameterEstimate> rows)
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
            rows.Select(row => PlainText.Safe(row.Name.Length > LongestLabel ? row.Name[..LongestLabel] + "..." : row.Name))
        );
        (names.Minimum, names.Maximum) = (-0.6, rows.Count - 0.4);
        LinearAxis values = Chart.NumberAxis(AxisPosition.Bottom, "Estimate");
        (double low, double high) = (
            Math.Min(0, rows.Min(row => row.Lower!.Value)),
            Math.Max(0, rows.Max(row => row.Upper!.Value))
        );
        (values.Minimum, values.Maximum) = (low - 0.04 * (high - low), high + 0.04 * (high - low));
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
        foreach ((int position, ParameterEstimate row) in rows.Index())
        {
            plot.Series.Add(
                new LineSeries
                {
                    Color = Chart.Ink,
                    Points = { new(row.Lower!.Value, position), new(row.Upper!.Value, position) },
                }
            );
            dots.Points.Add(new ScatterPoint(row.Estimate, position));
        }
        plot.Series.Add(dots);
        return Chart.ToSvg(plot, 70 + 24 * rows.Count);
    }
}
