using Heed.Data;
using Heed.Numerics;

namespace Heed.Results;

/// <summary>The data of a chart. Models say what to show; the reporting layer says how.</summary>
internal abstract record Plot(string Heading, string Caption)
{
    /// <summary>The charts that have something to show, each without the series that the data do not determine.</summary>
    public static Plot[] Drawable(IEnumerable<Plot> plots) =>
        [
            .. plots
                .Select(plot =>
                    plot is Curves curves
                        ? curves with
                        {
                            Lines = [.. curves.Lines.Where(line => line.Y.Any(double.IsFinite))],
                        }
                        : plot
                )
                .Where(plot =>
                    plot switch
                    {
                        Curves curves => curves.Lines.Count > 0,
                        Intervals intervals => intervals.Rows.Any(row => row.Value.IsDetermined),
                        Matrix matrix => matrix.Cells.Any(row => row.Any(cell => cell.IsDetermined)),
                        _ => true,
                    }
                ),
        ];

    /// <summary>A few series against one number. With <see cref="AreDates"/>, x is in days since 1970.</summary>
    public sealed record Curves(string Heading, string Caption, string XTitle, string YTitle, IReadOnlyList<Series> Lines)
        : Plot(Heading, Caption)
    {
        public bool AreDates { get; init; }
    }

    /// <summary>A grid of values, each with its interval, by two sets of labels.</summary>
    public sealed record Matrix(
        string Heading,
        string Caption,
        string RowTitle,
        string ColumnTitle,
        string[] Rows,
        string[] Columns,
        Interval[][] Cells
    ) : Plot(Heading, Caption);

    /// <summary>The links among some of a network's agents.</summary>
    public sealed record Links(string Heading, string Caption, Network Network, Labels Labels, int[] Agents)
        : Plot(Heading, Caption)
    {
        private const int MostAgents = 200;

        /// <summary>
        /// The agents who have links or, of too many, those nearest to the best connected one. Null without links.
        /// </summary>
        public static Links? Of(Network network, Labels labels)
        {
            var neighbours = new Network(
                network.Agents,
                network.Edges.SelectMany(edge => new[] { edge, new Edge(edge.Peer, edge.Agent) })
            );
            int[] linked =
            [
                .. Enumerable
                    .Range(0, network.Agents)
                    .Where(agent => neighbours.Degree(agent) > 0)
                    .OrderByDescending(neighbours.Degree),
            ];
            var shown = new List<int>();
            for (int next = 0, visited = 0; shown.Count < Math.Min(MostAgents, linked.Length);)
            {
                int[] found = visited < shown.Count ? neighbours.PeersOf(shown[visited++]).ToArray() : [linked[next++]];
                shown.AddRange([.. found.Except(shown).Take(MostAgents - shown.Count)]);
            }
            string caption =
                "Links run from a peer to the agent whom she influences. Agents without links are left out."
                + (
                    shown.Count < linked.Length
                        ? $" Of {Words.Count(linked.Length)} agents, the {MostAgents} nearest to the best connected are drawn."
                        : ""
                );
            return shown.Count == 0 ? null : new Links("The network", caption, network, labels, [.. shown.Order()]);
        }
    }

    /// <summary>
    /// Labelled values with intervals, beside a line at 0. One with NaN is not drawn; an open one meets the edge.
    /// </summary>
    public sealed record Intervals(
        string Heading,
        string Caption,
        string XTitle,
        IReadOnlyList<(string Label, Interval Value)> Rows
    ) : Plot(Heading, Caption);
}

internal enum SeriesStyle
{
    Line,
    Dashed,
    Dots,
}

/// <summary>One series of a chart, with a band where it has lower and upper values.</summary>
internal sealed record Series(string Name, double[] X, double[] Y, double[]? Lower = null, double[]? Upper = null)
{
    public SeriesStyle Style { get; init; }

    /// <summary>
    /// The position of its colour in the palette, for series that share one. A series without a name has no legend.
    /// </summary>
    public int? Colour { get; init; }

    /// <summary>The values as a line, with a band where they all have intervals.</summary>
    public static Series WithBand(string name, double[] x, IReadOnlyList<Interval> values)
    {
        var line = new Series(name, x, [.. values.Select(value => value.Value)]);
        return values.Any(value => double.IsNaN(value.Lower))
            ? line
            : line with
            {
                Lower = [.. values.Select(value => value.Lower)],
                Upper = [.. values.Select(value => value.Upper)],
            };
    }
}
