using Heed.Data;
using Heed.Reporting.Documents;
using Heed.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Heed.Reporting.Charts;

/// <summary>A network, coloured by channel. A small one gets arrows and labels.</summary>
internal static class NetworkChart
{
    private const int MostLabelled = 25;
    private const int LongestLabel = 12;
    private const int Rounds = 250;

    public static string Draw(Plot.Links data)
    {
        int[] nodes = data.Agents;
        bool small = nodes.Length <= MostLabelled;
        int height = small ? 260 + 12 * nodes.Length : 620;
        Edge[] edges = [.. data.Network.Edges.Where(edge => nodes.Contains(edge.Agent) && nodes.Contains(edge.Peer))];
        (int From, int To)[] ends =
        [
            .. edges.Select(edge => (Array.IndexOf(nodes, edge.Peer), Array.IndexOf(nodes, edge.Agent))),
        ];
        DataPoint[] at = small ? OnCircle(nodes.Length) : Springs(nodes.Length, ends);

        PlotModel plot = Chart.New();
        double reach = small ? 1.35 : 1.05;
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                IsAxisVisible = false,
                Minimum = -reach,
                Maximum = reach,
            }
        );
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                IsAxisVisible = false,
                Minimum = -reach,
                Maximum = reach,
            }
        );
        plot.Legends.Add(Chart.Legend());
        plot.IsLegendVisible = edges.Any(edge => edge.Channels != Channels.Both);
        foreach (var kind in edges.Zip(ends).GroupBy(link => link.First.Channels, link => link.Second).OrderBy(kind => kind.Key))
        {
            OxyColor colour = Chart.Colour((int)kind.Key - 1);
            var lines = new LineSeries
            {
                Title = EdgeList.NameOf(kind.Key),
                Color = colour,
                StrokeThickness = small ? 2 : 0.7,
            };
            foreach ((int from, int to) in kind)
            {
                if (small)
                    plot.Annotations.Add(Arrow(at[from], at[to], colour));
                else
                    lines.Points.AddRange([at[from], at[to], DataPoint.Undefined]);
            }
            plot.Series.Add(lines);
        }
        var dots = new ScatterSeries
        {
            MarkerType = MarkerType.Circle,
            MarkerSize = small ? 5 : 2.5,
            MarkerFill = Chart.Muted,
        };
        dots.Points.AddRange(at.Select(point => new ScatterPoint(point.X, point.Y)));
        plot.Series.Add(dots);
        foreach ((int node, DataPoint point) in small ? nodes.Zip(at) : [])
        {
            string label = data.Labels[node];
            plot.Annotations.Add(
                new TextAnnotation
                {
                    Text = PlainText.Safe(label.Length > LongestLabel ? label[..LongestLabel] + "..." : label),
                    TextPosition = new DataPoint(1.15 * point.X, 1.15 * point.Y),
                    TextVerticalAlignment = VerticalAlignment.Middle,
                    StrokeThickness = 0,
                }
            );
        }
        return Chart.ToSvg(plot, height);
    }

    // Set a little to one side, so that the two directions of a mutual link are both seen.
    private static ArrowAnnotation Arrow(DataPoint from, DataPoint to, OxyColor colour)
    {
        DataVector along = to - from,
            unit = along * (1 / along.Length),
            aside = new DataVector(unit.Y, -unit.X) * 0.02;
        return new ArrowAnnotation
        {
            StartPoint = from + unit * 0.05 + aside,
            EndPoint = to - unit * 0.05 + aside,
            Color = colour,
            StrokeThickness = 1.5,
            HeadLength = 7,
            HeadWidth = 2.5,
        };
    }

    private static DataPoint[] OnCircle(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(node => new DataPoint(double.SinPi(2.0 * node / count), double.CosPi(2.0 * node / count))),
        ];

    /// <summary>The layout of Fruchterman and Reingold, with a pull to the centre that keeps separate groups in view.</summary>
    private static DataPoint[] Springs(int count, (int From, int To)[] links)
    {
        DataPoint[] at = OnCircle(count);
        double spacing = 2 / Math.Sqrt(count);
        for (int round = 0; round < Rounds; round++)
        {
            DataVector[] force = [.. at.Select(point => new DataVector(-point.X, -point.Y))];
            for (int node = 0; node < count; node++)
            {
                foreach (DataPoint other in at)
                    force[node] += (at[node] - other) * (spacing * spacing / Math.Max(1e-9, (at[node] - other).LengthSquared));
            }
            foreach ((int from, int to) in links)
            {
                DataVector pull = (at[to] - at[from]) * ((at[to] - at[from]).Length / spacing);
                (force[from], force[to]) = (force[from] + pull, force[to] - pull);
            }
            double longestStep = 0.15 * (1 - (double)round / Rounds);
            at = [.. at.Zip(force, (point, push) => point + push * Math.Min(1, longestStep / Math.Max(1e-12, push.Length)))];
        }
        (double left, double right, double low, double high) = (
            at.Min(p => p.X),
            at.Max(p => p.X),
            at.Min(p => p.Y),
            at.Max(p => p.Y)
        );
        return
        [
            .. at.Select(point => new DataPoint(
                2 * (point.X - left) / (right - left) - 1,
                2 * (point.Y - low) / (high - low) - 1
            )),
        ];
    }
}
