using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;

namespace Heed.Reporting.Charts;

/// <summary>The look that all charts share, and their export as SVG that scales with the page.</summary>
internal static class Chart
{
    public const int Width = 760;

    public static readonly OxyColor Ink = OxyColor.FromRgb(0x1F, 0x5F, 0xA8);
    public static readonly OxyColor Grid = OxyColor.FromRgb(0xE3, 0xE7, 0xEC);
    public static readonly OxyColor Muted = OxyColor.FromRgb(0x56, 0x60, 0x6E);

    // The colours of Okabe and Ito, which stay apart for colour-blind readers.
    private static readonly OxyColor[] Palette =
    [
        .. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse),
    ];

    public static OxyColor Colour(int position) => Palette[position % Palette.Length];

    public static Legend Legend() =>
        new()
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopLeft,
            LegendOrientation = LegendOrientation.Horizontal,
        };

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
            IntervalLength = position == AxisPosition.Left ? 36 : 60,
            MinorTickSize = 0,
            TicklineColor = Grid,
            MinimumPadding = 0.04,
            MaximumPadding = 0.04,
            // Four digits may be a year, which takes no separator.
            LabelFormatter = value =>
                Math.Abs(value) is >= 1000 and < 10_000 ? Words.Exact(Math.Round(value, 2)) : Words.Number(value, 6),
        };

    public static string ToSvg(PlotModel plot, int height)
    {
        string svg = SvgExporter.ExportToString(plot, Width, height, isDocument: false, new TextMeasurer());
        string body = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..];

        // OxyPlot numbers its clipping paths from 1 in every chart, and a page holds several.
        string unique = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(body)))[..8];
        body = body.Replace("id=\"clipPath", $"id=\"c{unique}-", StringComparison.Ordinal)
            .Replace("=\"url(#clipPath", $"=\"url(#c{unique}-", StringComparison.Ordinal);
        string size = $"width=\"{Width}\" height=\"{height}\" viewBox=\"0 0 {Width} {height}\"";
        return $"<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" {size}>{body}";
    }

    /// <summary>Leaves room enough for any sans-serif font. OxyPlot's own measure is too narrow, and clips labels.</summary>
    private sealed class TextMeasurer() : PdfRenderContext(Width, Width, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(
                fontSize
                    * (text ?? "").Sum(letter =>
                        letter >= 0x2E80 ? 1
                        : char.IsUpper(letter) ? 0.72
                        : 0.6
                    ),
                1.2 * fontSize
            );
    }
}
