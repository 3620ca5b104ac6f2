using System.Globalization;
using System.Text;
using Heed.Data;

namespace Heed.IO.Toml;

/// <summary>Writes the values that <see cref="Section"/> holds as TOML.</summary>
internal static class TomlWriter
{
    /// <summary>A document: plain keys first, then a [section] for each value that is a section or a list of pairs.</summary>
    public static string Document(IEnumerable<KeyValuePair<string, object>> entries)
    {
        var top = new StringBuilder();
        var sections = new StringBuilder();
        foreach ((string key, object value) in entries)
        {
            if (Pairs(value) is { } pairs)
                sections.Append('\n').Append(Block($"[{Key(key)}]", pairs));
            else if (value is List<object> { Count: > 0 } list && list.TrueForAll(item => item is Section))
                list.ForEach(item => sections.Append('\n').Append(Block($"[[{Key(key)}]]", Pairs(item)!)));
            else
                top.Append(Pair(key, value)).Append('\n');
        }
        return top.Append(sections).ToString();
    }

    private static IEnumerable<KeyValuePair<string, object>>? Pairs(object value) =>
        value is Section section ? section.Entries : value as IEnumerable<KeyValuePair<string, object>>;

    private static string Block(string header, IEnumerable<KeyValuePair<string, object>> pairs) =>
        $"{header}\n{string.Concat(pairs.Select(pair => Pair(pair.Key, pair.Value) + "\n"))}";

    private static string Pair(string key, object value) => $"{Key(key)} = {Value(value)}";

    private static string Key(string key) =>
        key != "" && key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-') ? key : Quoted(key);

    private static string Value(object value) =>
        value switch
        {
            string text => Quoted(text),
            bool flag => flag ? "true" : "false",
            double number when double.IsInfinity(number) => number > 0 ? "inf" : "-inf",
            double number => Words.Exact(number),
            Moment moment => moment.ToString(),
            List<object> list => $"[{string.Join(", ", list.Select(Value))}]",
            _ => $"{{ {string.Join(", ", Pairs(value)!.Select(pair => Pair(pair.Key, pair.Value)))} }}",
        };

    private static string Quoted(string text) =>
        "\""
        + string.Concat(
            text.Select(letter =>
                letter is '"' or '\\' ? $"\\{letter}"
                : char.IsControl(letter) ? "\\u" + ((int)letter).ToString("X4", CultureInfo.InvariantCulture)
                : letter.ToString()
            )
        )
        + "\"";
}
