using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace Heed.Reporting.Charts;

/// <summary>The look that all charts share, and their export as SVG that scales with the page.</summary>
internal static class Chart
{
    public const int Width = 760;

    public static readonly OxyColor Ink = OxyColor.FromRgb(0x1F, 0x5F, 0xA8);
    public static readonly OxyColor Grid = OxyColor.FromRgb(0xE3, 0xE7, 0xEC);
    public static readonly OxyColor Muted = OxyColor.FromRgb(0x56, 0x60, 0x6E);

    public static PlotModel New() =>
        new()
        {
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Helvetica, Arial, sans-serif",
            PlotAreaBorderColor = Grid,
        };

    public static LinearAxis NumberAxis(AxisPosition position, string title) =>
        new()
        {
            Position = position,
            Title = title,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = Grid,
            MinorTickSize = 0,
            TicklineColor = Grid,
            MinimumPadding = 0.04,
            MaximumPadding = 0.04,
            LabelFormatter = value => Words.Number(value, 6),
        };

    public static string ToSvg(PlotModel plot, int height)
    {
        string svg = SvgExporter.ExportToString(plot, Width, height, isDocument: false);
        string body = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..];
        return $"<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{Width}\" height=\"{height}\" viewBox=\"0 0 {Width} {height}\">{body}";
    }
}
