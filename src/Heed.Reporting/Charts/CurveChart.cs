using Heed.Data;
using Heed.Reporting.Documents;
using Heed.Results;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Heed.Reporting.Charts;

/// <summary>Series against one number, as lines or dots, with bands.</summary>
internal static class CurveChart
{
    public static string Draw(Plot.Curves data)
    {
        PlotModel plot = Chart.New();
        LinearAxis across = Chart.NumberAxis(AxisPosition.Bottom, data.XTitle);
        double[] xs = [.. data.Lines.SelectMany(line => line.X)];
        if (data.AreDates)
            (across.LabelFormatter, across.IntervalLength) = (day => new Moment(Math.Round(day), true).ToString(), 100);
        if (data.AreDates || xs.All(double.IsInteger))
            across.MinimumMajorStep = 1;
        plot.Axes.Add(across);
        plot.Axes.Add(Chart.NumberAxis(AxisPosition.Left, data.YTitle));
        plot.Legends.Add(Chart.Legend());
        plot.IsLegendVisible = data.Lines.Count > 1;
        foreach ((int index, Results.Series line) in data.Lines.Index())
        {
            OxyColor color = Chart.Colour(line.Colour ?? index);
            if (line is { Lower: { } lower, Upper: { } upper } && lower.Concat(upper).All(double.IsFinite))
            {
                var band = new AreaSeries
                {
                    Color = OxyColors.Transparent,
                    Color2 = OxyColors.Transparent,
                    Fill = OxyColor.FromAColor(40, color),
                };
                band.Points.AddRange(Points(line.X, lower));
                band.Points2.AddRange(Points(line.X, upper));
                plot.Series.Add(band);
            }
            var series = new LineSeries
            {
                Title = PlainText.Safe(line.Name),
                Color = color,
                LineStyle = line.Style switch
                {
                    SeriesStyle.Dots => LineStyle.None,
                    SeriesStyle.Dashed => LineStyle.Dash,
                    _ => LineStyle.Solid,
                },
                MarkerType = line.Style == SeriesStyle.Dots || line.X.Length == 1 ? MarkerType.Circle : MarkerType.None,
                MarkerFill = color,
            };
            series.Points.AddRange(Points(line.X, line.Y));
            plot.Series.Add(series);
        }
        return Chart.ToSvg(plot, 380);
    }

    private static IEnumerable<DataPoint> Points(double[] x, double[] y) => x.Zip(y, (at, value) => new DataPoint(at, value));
}
