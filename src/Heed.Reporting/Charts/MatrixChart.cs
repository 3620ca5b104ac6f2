using Heed.Numerics;
using Heed.Reporting.Documents;
using Heed.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace Heed.Reporting.Charts;

/// <summary>A heat map with each value written in its cell, and its interval where there is room.</summary>
internal static class MatrixChart
{
    private const int LongestLabel = 20;
    private const int MostColumnsWithIntervals = 7;

    public static string Draw(Plot.Matrix data)
    {
        PlotModel plot = Chart.New();
        bool isRoomy = data.Columns.Length <= MostColumnsWithIntervals,
            isSlanted = data.Columns.Max(label => Math.Min(label.Length, LongestLabel)) * data.Columns.Length > 75;
        plot.Axes.Add(Axis(AxisPosition.Left, data.RowTitle, data.Rows, 0));
        plot.Axes.Add(Axis(AxisPosition.Top, data.ColumnTitle, data.Columns, isSlanted ? -45 : 0));
        double largest = data.Cells.SelectMany(row => row).Where(cell => cell.IsDetermined).Max(cell => Math.Abs(cell.Value));
        foreach ((int row, Interval[] cells) in data.Cells.Index())
        {
            foreach ((int column, Interval cell) in cells.Index().Where(entry => entry.Item.IsDetermined))
            {
                // The root keeps small cross effects visible beside large own ones.
                double depth = largest > 0 ? 0.55 * Math.Sqrt(Math.Abs(cell.Value) / largest) : 0;
                bool showsEnds = isRoomy && !double.IsNaN(cell.Lower);
                plot.Annotations.Add(
                    new RectangleAnnotation
                    {
                        MinimumX = column - 0.49,
                        MaximumX = column + 0.49,
                        MinimumY = row - 0.48,
                        MaximumY = row + 0.48,
                        Fill = OxyColor.Interpolate(OxyColors.White, Chart.Colour(cell.Value < 0 ? 1 : 0), depth),
                    }
                );
                plot.Annotations.Add(Label(column, row - (showsEnds ? 0.18 : 0), Words.Number(cell.Value, isRoomy ? 3 : 2), 12));
                if (showsEnds)
                    plot.Annotations.Add(
                        Label(column, row + 0.2, $"{Words.Number(cell.Lower, 2)} to {Words.Number(cell.Upper, 2)}", 10)
                    );
            }
        }
        return Chart.ToSvg(plot, (isSlanted ? 150 : 70) + (isRoomy ? 44 : 30) * data.Rows.Length);
    }

    private static TextAnnotation Label(double x, double y, string text, double size) =>
        new()
        {
            TextPosition = new DataPoint(x, y),
            Text = text,
            FontSize = size,
            TextVerticalAlignment = VerticalAlignment.Middle,
            StrokeThickness = 0,
        };

    private static CategoryAxis Axis(AxisPosition position, string title, string[] labels, double angle)
    {
        bool runsDown = position == AxisPosition.Left;
        var axis = new CategoryAxis
        {
            Position = position,
            Title = PlainText.Safe(title),
            StartPosition = runsDown ? 1 : 0,
            EndPosition = runsDown ? 0 : 1,
            Minimum = -0.5,
            Maximum = labels.Length - 0.5,
            TickStyle = TickStyle.None,
            Angle = angle,
        };
        axis.Labels.AddRange(
            labels.Select(label => PlainText.Safe(label.Length > LongestLabel ? label[..LongestLabel] + "..." : label))
        );
        return axis;
    }
}
