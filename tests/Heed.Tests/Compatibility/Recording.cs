using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Heed.Tests.Compatibility;

/// <summary>
/// What later releases must keep of a printed document. It is the same JSON, but that "*" stands for any value, {"$rows": n,
/// "0": ...} for a list of n items of which some are given, and {"$has": [...]} for a list with these items among others.
/// </summary>
internal static class Recording
{
    private const string Anything = "*";
    private const int MostRowsKeptWhole = 10;

    // Room for another vector width, and for an optimiser that stops elsewhere within its tolerance.
    private const double Relative = 1e-4,
        Absolute = 1e-7;

    // Sentences for people, and the optimiser's account of its path: these need only exist.
    private static readonly string[] Free =
    [
        "findings",
        "warnings",
        "diagnostics",
        "details",
        "data",
        "heading",
        "shown",
        "reason",
        "basis",
        "note",
        "starts",
        "starts_at_best",
        "remaining_step",
        "plausible_points",
    ];

    // These exist only if some start ends on a lower maximum.
    private static readonly string[] Accidents = ["maxima", "maxima_estimates"];

    /// <summary>The text to store, with one field a line.</summary>
    public static string Of(JsonNode printed, bool withFractions = true) =>
        Lines(Cut(withFractions ? printed : WithoutFractions(printed), "")!.AsObject());

    public static string Lines(JsonObject document) =>
        $"{{\n{string.Join(",\n", document.Select(field => $"\"{field.Key}\":{Text(field.Value)}"))}\n}}\n";

    /// <summary>One line for each recorded value that is gone or different.</summary>
    public static IEnumerable<string> Differences(JsonNode? recorded, JsonNode? printed, string path = "$") =>
        (recorded, printed) switch
        {
            (JsonValue any, _) when any.ToString() == Anything => [],
            (JsonObject list, JsonArray rows) when list["$has"] is JsonArray wanted =>
                from item in wanted
                where rows.All(row => Differences(item, row).Any())
                select $"{path} lacks {Text(item)}",
            (JsonObject list, JsonArray rows) when list["$rows"] is { } count => (int)count != rows.Count
                ? [$"{path} had {count} rows, and has {rows.Count}"]
                : list.Where(row => row.Key != "$rows").SelectMany(row =>
                    Differences(row.Value, rows[int.Parse(row.Key, CultureInfo.InvariantCulture)], $"{path}[{row.Key}]")
                ),
            (JsonObject fields, JsonObject now) => fields.SelectMany(field =>
                now.ContainsKey(field.Key)
                    ? Differences(field.Value, now[field.Key], $"{path}.{field.Key}")
                    : [$"{path}.{field.Key} is gone"]
            ),
            (JsonArray items, JsonArray now) => items.Count != now.Count
                ? [$"{path} had {items.Count} rows, and has {now.Count}"]
                : items.SelectMany((item, row) => Differences(item, now[row], $"{path}[{row}]")),
            _ => Agree(recorded, printed) ? [] : [$"{path} was {Text(recorded)}, and is {Text(printed)}"],
        };

    private static bool Agree(JsonNode? recorded, JsonNode? printed) =>
        Number(recorded) is { } before && Number(printed) is { } now
            ? Math.Abs(now - before) <= (IsCount(before, now) ? 0 : Absolute + Relative * Math.Abs(before))
            : JsonNode.DeepEquals(recorded, printed);

    // The tolerance would let a count of over 10,000 be off by one.
    private static bool IsCount(double before, double now) => double.IsInteger(before) && double.IsInteger(now);

    private static JsonNode? Cut(JsonNode? node, string name) =>
        node switch
        {
            _ when Free.Contains(name) => Anything,
            JsonObject fields => new JsonObject(
                from field in fields
                where !Accidents.Contains(field.Key)
                select KeyValuePair.Create(field.Key, Cut(field.Value, field.Key))
            ),
            JsonArray tables when name == "tables" => Among(tables.Where(table => !Accidents.Contains((string?)table!["name"]))),
            JsonArray columns when name == "columns" => Among(columns),
            JsonArray rows when rows.Count > MostRowsKeptWhole && name != "parameters" => Some(rows),
            JsonArray rows => new JsonArray([.. rows.Select(row => Cut(row, ""))]),
            _ when Number(node) is { } value && !double.IsInteger(value) =>
                double.Parse(value.ToString("G7", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
            _ => node?.DeepClone(),
        };

    private static JsonNode? WithoutFractions(JsonNode? node) =>
        node switch
        {
            JsonObject fields => new JsonObject(
                fields.Select(field => KeyValuePair.Create(field.Key, WithoutFractions(field.Value)))
            ),
            JsonArray rows => new JsonArray([.. rows.Select(WithoutFractions)]),
            _ => Number(node) is { } value && !double.IsInteger(value) ? Anything : node?.DeepClone(),
        };

    private static JsonObject Among(IEnumerable<JsonNode?> items) =>
        new() { ["$has"] = new JsonArray([.. items.Select(item => Cut(item, ""))]) };

    // The first rows of a path are at time 0 and say little, so the middle and the end are kept too.
    private static JsonObject Some(JsonArray rows)
    {
        var kept = new JsonObject { ["$rows"] = rows.Count };
        foreach (int row in (int[])[0, 1, rows.Count / 2, rows.Count - 1])
            kept[$"{row}"] = Cut(rows[row], "");
        return kept;
    }

    private static double? Number(JsonNode? node) => node?.GetValueKind() == JsonValueKind.Number ? (double)node : null;

    private static string Text(JsonNode? node) => node?.ToJsonString() ?? "null";
}
