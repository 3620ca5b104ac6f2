using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Heed.IO.Results;

/// <summary>
/// The conventions of every JSON document: a format number, snake_case keys, and numbers that are finite or null.
/// </summary>
internal static class Json
{
    public const int Format = 1;

    private static readonly JsonSerializerOptions Layout = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static JsonObject Document(string model) => new() { ["format"] = Format, ["model"] = model };

    public static JsonNode? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? JsonValue.Create(number + 0.0) : null;

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    public static JsonArray Texts(IEnumerable<string> items) => Array(items, text => text);

    public static JsonObject Object<T>(IEnumerable<KeyValuePair<string, T>> entries, Func<T, JsonNode?> convert) =>
        new(entries.Select(entry => KeyValuePair.Create(entry.Key, convert(entry.Value))));

    public static string NameOf<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    public static T Parse<T>(string name)
        where T : struct, Enum => Enum.GetValues<T>().Single(value => NameOf(value) == name);

    public static string ToText(JsonNode document) => document.ToJsonString(Layout) + "\n";

    public static JsonNode Field(JsonNode node, string name) =>
        node[name] ?? throw new KeyNotFoundException($"it has no '{name}'.");

    public static string Text(JsonNode node) => node.GetValue<string>();

    private static JsonNode Present(JsonNode? node) => node ?? throw new FormatException("a value is null.");

    public static T[] List<T>(JsonNode node, Func<JsonNode, T> read) => [.. node.AsArray().Select(item => read(Present(item)))];

    public static OrderedDictionary<string, T> Map<T>(JsonNode node, Func<JsonNode, T> read) =>
        new(node.AsObject().Select(entry => KeyValuePair.Create(entry.Key, read(Present(entry.Value)))));
}
