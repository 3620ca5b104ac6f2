using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Numerics;
using Heed.Results;
using static Heed.IO.Results.Json;

namespace Heed.IO.Results;

/// <summary>The data of a fit's charts, which a shard keeps so that a merge can draw them.</summary>
internal static class PlotJson
{
    public static JsonObject Write(Plot plot)
    {
        JsonObject json = plot switch
        {
            Plot.Curves curves => new()
            {
                ["x_title"] = curves.XTitle,
                ["y_title"] = curves.YTitle,
                ["are_dates"] = curves.AreDates,
                ["lines"] = Json.Array(curves.Lines, Write),
            },
            Plot.Links links => Write(links),
            _ => Write((Plot.Intervals)plot),
        };
        (json["heading"], json["caption"]) = (plot.Heading, plot.Caption);
        return json;
    }

    public static Plot Read(JsonNode json)
    {
        (string heading, string caption) = (Text(Field(json, "heading")), Text(Field(json, "caption")));
        if (json["lines"] is { } lines)
        {
            (string x, string y) = (Text(Field(json, "x_title")), Text(Field(json, "y_title")));
            return new Plot.Curves(heading, caption, x, y, List(lines, ReadSeries)) { AreDates = (bool)Field(json, "are_dates") };
        }
        if (json["agents"] is { } agents)
        {
            var labels = new Labels(List(agents, Text));
            var network = new Network(labels.Count, List(Field(json, "edges"), edge => ReadEdge(edge, labels.Count)));
            return new Plot.Links(heading, caption, network, labels, [.. Enumerable.Range(0, labels.Count)]);
        }
        return new Plot.Intervals(heading, caption, Text(Field(json, "x_title")), List(Field(json, "rows"), ReadRow));
    }

    private static JsonObject Write(Plot.Intervals plot) =>
        new()
        {
            ["x_title"] = plot.XTitle,
            ["rows"] = Json.Array(plot.Rows, row => new JsonObject
            {
                ["label"] = row.Label,
                ["interval"] = Numbers([row.Value.Value, row.Value.Lower, row.Value.Upper]),
            }),
        };

    // Only the agents that are drawn are kept, numbered anew.
    private static JsonObject Write(Plot.Links plot)
    {
        Dictionary<int, int> position = plot.Agents.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        return new()
        {
            ["agents"] = Texts(plot.Agents.Select(agent => plot.Labels[agent])),
            ["edges"] = Json.Array(
                plot.Network.Edges.Where(edge => position.ContainsKey(edge.Agent) && position.ContainsKey(edge.Peer)),
                edge => new JsonArray(position[edge.Agent], position[edge.Peer], (int)edge.Channels)
            ),
        };
    }

    private static JsonObject Write(Series series) =>
        new()
        {
            ["name"] = series.Name,
            ["style"] = NameOf(series.Style),
            ["colour"] = series.Colour,
            ["x"] = Numbers(series.X),
            ["y"] = Numbers(series.Y),
            ["lower"] = Numbers(series.Lower),
            ["upper"] = Numbers(series.Upper),
        };

    private static Series ReadSeries(JsonNode json)
    {
        double[] x = ReadNumbers(Field(json, "x"));
        double[]? Along(JsonNode? values) =>
            values is null ? null
            : values.AsArray().Count == x.Length ? ReadNumbers(values)
            : throw new FormatException("a chart's series differ in length.");
        return new Series(Text(Field(json, "name")), x, Along(Field(json, "y"))!, Along(json["lower"]), Along(json["upper"]))
        {
            Style = Parse<SeriesStyle>(Text(Field(json, "style"))),
            Colour = (int?)json["colour"],
        };
    }

    private static Edge ReadEdge(JsonNode json, int agents) =>
        List(json, entry => (int)entry) is [>= 0 and var agent, >= 0 and var peer, >= 1 and <= 3 and var channels]
        && Math.Max(agent, peer) < agents
            ? new Edge(agent, peer, (Channels)channels)
            : throw new FormatException("a chart has a link between unknown agents.");

    private static (string, Interval) ReadRow(JsonNode json) =>
        ReadNumbers(Field(json, "interval")) is [var value, var lower, var upper]
            ? (Text(Field(json, "label")), new Interval(value, lower, upper))
            : throw new FormatException("a chart's interval does not have three numbers.");

    private static JsonArray? Numbers(double[]? values) => values is null ? null : Json.Array(values, value => Number(value));

    private static double[] ReadNumbers(JsonNode json) => [.. json.AsArray().Select(value => (double?)value ?? double.NaN)];
}
