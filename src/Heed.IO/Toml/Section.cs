using Heed.Data;

namespace Heed.IO.Toml;

/// <summary>
/// One table of a model file. Asking for a key makes it known; <see cref="RefuseUnknown"/> then rejects all others. Values are
/// text, numbers, flags, moments, lists and sections.
/// </summary>
internal sealed class Section(string file, string path, int? line)
{
    private readonly OrderedDictionary<string, (object Value, int Line)> entries = [];
    private readonly List<string> known = [];

    /// <summary>The dotted path from the top of the file.</summary>
    public string Path => path;

    /// <summary>Whether the file has this section at all.</summary>
    public bool Exists => line is not null;

    public IEnumerable<KeyValuePair<string, object>> Entries =>
        entries.Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Value));

    public string? Text(string key) =>
        Raw(key) is { } value ? AsText(value) ?? throw Expected(key, "text in quotation marks") : null;

    /// <summary>What a scenario sets each column to: text or a number, with true and false as 1 and 0.</summary>
    public OrderedDictionary<string, string> ColumnValues(string key) =>
        Child(key).Map((set, column) =>
            set.Raw(column) is bool flag
                ? Words.Exact(flag ? 1 : 0)
                : AsText(set.Raw(column)!) ?? throw set.Expected(column, "a number, or text in quotation marks")
        );

    public double? Number(string key) => Raw(key) is { } value ? AsNumber(value) ?? throw Expected(key, "a number") : null;

    public bool? Flag(string key) => Raw(key) is { } value ? value as bool? ?? throw Expected(key, "true or false") : null;

    public int? Whole(string key) =>
        Number(key) is { } number
            ? double.IsInteger(number) && Math.Abs(number) <= int.MaxValue
                ? (int)number
                : throw Expected(key, "a whole number")
            : null;

    public Moment? Moment(string key) =>
        Raw(key) is { } value ? AsMoment(value) ?? throw Expected(key, "a number, or a date such as 2020-04-03") : null;

    public Moment[]? Moments(string key) =>
        List(key, "[50, 100]", item =>
            AsMoment(item) ?? throw Expected(key, "a list of numbers, or of dates such as 2020-04-03")
        );

    /// <summary>For a key that takes several kinds of value: whether it holds a list.</summary>
    public bool IsList(string key) => Raw(key) is List<object>;

    public string[]? Texts(string key) =>
        List(key, "[\"a\", \"b\"]", item => AsText(item) ?? throw Expected(key, "a list of texts"));

    public double[]? Numbers(string key) =>
        List(key, "[0.2, 0.5]", item => AsNumber(item) ?? throw Expected(key, "a list of numbers"));

    /// <summary>A list of pairs of labels, such as links.</summary>
    public (string, string)[]? Pairs(string key) =>
        List(key, "[[\"a\", \"b\"]]", item =>
            item is List<object> { Count: 2 } pair && AsText(pair[0]) is { } first && AsText(pair[1]) is { } second
                ? (first, second)
                : throw Expected(key, "a list of pairs, as in [[\"a\", \"b\"]]")
        );

    /// <summary>One of a few named values.</summary>
    public T? Choice<T>(string key, params (string Name, T Value)[] choices)
        where T : struct
    {
        if (Text(key) is not { } text)
            return null;
        return Array.FindIndex(choices, choice => choice.Name == text) is var index and >= 0
            ? choices[index].Value
            : throw Error(
                key,
                $"{PathOf(key)} cannot be {Words.Quote(text)}.",
                Words.Choose(text, choices.Select(choice => choice.Name))
            );
    }

    /// <summary>A section within this one; an empty one where the file has none.</summary>
    public Section Child(string key) =>
        Raw(key) is { } value ? value as Section ?? throw Expected(key, $"a section, [{PathOf(key)}]") : NewChild(key, null);

    /// <summary>The sections written as [[key]].</summary>
    public Section[] Children(string key) =>
        List(key, $"[[{PathOf(key)}]]", item =>
            item as Section ?? throw Expected(key, $"sections, each headed [[{PathOf(key)}]]")
        ) ?? [];

    /// <summary>
    /// Reads a section whose keys are the user's own. Unquoted dots, as in attention.peers = 1, are part of the name.
    /// </summary>
    public OrderedDictionary<string, T> Map<T>(Func<Section, string, T> read)
    {
        var map = new OrderedDictionary<string, T>();
        foreach ((string key, (object value, _)) in entries)
        {
            var pairs =
                value is Section
                    ? Child(key).Map(read).Select(inner => ($"{key}.{inner.Key}", inner.Value))
                    : [(key, read(this, key))];
            foreach ((string name, T item) in pairs)
            {
                if (!map.TryAdd(name, item))
                    throw Error(key, $"{Words.Quote(name)} is given twice.", "Keep one.");
            }
        }
        return map;
    }

    public void RefuseUnknown()
    {
        foreach ((string key, (object value, _)) in entries)
        {
            if (!known.Contains(key))
            {
                string where = path == "" ? "at the top of this model file" : $"in [{path}]";
                throw Error(
                    key,
                    $"There is no {(value is Section ? "section" : "key")} {Words.Quote(key)} {where}.",
                    Words.Choose(key, known)
                );
            }
            foreach (Section inner in (value as List<object> ?? [value]).OfType<Section>())
                inner.RefuseUnknown();
        }
    }

    /// <summary>
    /// The error for a key that must be there. It points at a key that looks like a slip for it, if there is one.
    /// </summary>
    public InputException Missing(string key, string example)
    {
        string? slip = entries.Keys.Except(known).FirstOrDefault(other => Words.Suggest(other, [key]) != "");
        return Error(
            slip ?? key,
            $"{PathOf(key)} is missing.",
            slip is null ? $"Add it, as in {key} = {example}." : $"Did you mean {Words.Quote(key)} for {Words.Quote(slip)}?"
        );
    }

    public InputException Error(string key, string problem, string remedy) => new(file, LineOf(key), problem, remedy);

    /// <summary>The line of a dotted key, or of the nearest section around it that exists.</summary>
    public int? LineOf(string dottedKey)
    {
        if (entries.TryGetValue(dottedKey, out var exact))
            return exact.Line;
        int dot = dottedKey.IndexOf('.');
        if (dot < 0 || !entries.TryGetValue(dottedKey[..dot], out var outer))
            return line;
        return outer.Value is Section inner ? inner.LineOf(dottedKey[(dot + 1)..]) : outer.Line;
    }

    public Section NewChild(string key, int? at) => new(file, PathOf(key), at);

    public void Set(string key, object value, int at) => entries[key] = (value, at);

    public void Remove(string key) => entries.Remove(key);

    /// <summary>While parsing: the section that a header or a dotted key continues, made if it is new.</summary>
    public Section Open(string key, int at)
    {
        if (!entries.ContainsKey(key))
            Set(key, NewChild(key, at), at);
        object value = entries[key].Value;
        return (value is List<object> { Count: > 0 } list ? list[^1] : value) as Section
            ?? throw new InputException(file, at, $"{PathOf(key)} is both a value and a section.", "Keep one.");
    }

    /// <summary>While parsing: one more [[key]].</summary>
    public Section Append(string key, int at)
    {
        Section added = NewChild(key, at);
        if (entries.TryGetValue(key, out var entry) && entry.Value is List<object> list)
            list.Add(added);
        else
            Set(key, new List<object> { added }, at);
        return added;
    }

    // Labels such as alternatives may be written as bare numbers.
    private static string? AsText(object value) => value is double number ? Words.Exact(number) : value as string;

    private static double? AsNumber(object value) => value is double number && !double.IsNaN(number) ? number : null;

    private static Moment? AsMoment(object value) =>
        value switch
        {
            Moment date => date,
            double number => (Moment)number,
            _ => Data.Moment.ParseDate(value as string ?? ""),
        };

    private object? Raw(string key)
    {
        if (!known.Contains(key))
            known.Add(key);
        return entries.TryGetValue(key, out var entry) ? entry.Value : null;
    }

    private T[]? List<T>(string key, string example, Func<object, T> read) =>
        Raw(key) is { } value
            ? [.. (value as List<object> ?? throw Expected(key, $"a list, as in {example}")).Select(read)]
            : null;

    private string PathOf(string key) => path == "" ? key : $"{path}.{key}";

    private InputException Expected(string key, string kind) =>
        Error(key, $"{PathOf(key)} has the wrong kind of value.", $"It must be {kind}.");
}
