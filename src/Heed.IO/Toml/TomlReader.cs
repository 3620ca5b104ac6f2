using Heed.Data;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Heed.IO.Toml;

/// <summary>Turns TOML into <see cref="Section"/>s that remember the line of every key.</summary>
internal static class TomlReader
{
    public static Section Read(string text, string path)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text, path, validate: true);
        }
        catch (TomlException error)
        {
            throw Invalid(text, path, error.Line, error.Message);
        }
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } first)
            throw Invalid(text, path, first.Span.Start.Line + 1, first.Message);

        var root = new Section(path, "", null);
        AddAll(root, document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            string[] names = Names(table.Name!);
            int line = LineOf(table.Name!);
            Section parent = names[..^1].Aggregate(root, (section, name) => section.Open(name, line));
            AddAll(table is TableArraySyntax ? parent.Append(names[^1], line) : parent.Open(names[^1], line), table.Items);
        }
        return root;
    }

    private static InputException Invalid(string text, string path, int? line, string message)
    {
        bool backslash = line is { } number && (text.Split('\n').ElementAtOrDefault(number - 1)?.Contains('\\') ?? false);
        string remedy = backslash
            ? "Write paths with / or in single quotation marks."
            : "Write each setting once, as key = value, with text in straight quotation marks.";
        return new InputException(path, line, $"This is not valid TOML: {message.ReplaceLineEndings(" ").TrimEnd('.')}.", remedy);
    }

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static string[] Names(KeySyntax key) =>
        [
            .. key
                .DotKeys.Select(dotted => dotted.Key)
                .Prepend(key.Key)
                .Select(part => part is StringValueSyntax quoted ? quoted.Value! : ((BareKeySyntax)part!).Key!.Text!),
        ];

    private static void AddAll(Section section, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string[] names = Names(pair.Key!);
            int line = LineOf(pair.Key!);
            Section parent = names[..^1].Aggregate(section, (outer, name) => outer.Open(name, line));
            parent.Set(names[^1], Value(pair.Value!, parent, names[^1], line), line);
        }
    }

    private static object Value(ValueSyntax syntax, Section parent, string key, int line)
    {
        switch (syntax)
        {
            case InlineTableSyntax table:
                Section section = parent.NewChild(key, line);
                AddAll(section, table.Items.Select(item => item.KeyValue!));
                return section;
            case ArraySyntax array:
                return array.Items.Select(item => Value(item.Value!, parent, key, line)).ToList();
            case DateTimeValueSyntax date when date.Value.Kind != TomlDateTimeKind.LocalTime:
                bool hasZone = date.Value.Kind is TomlDateTimeKind.OffsetDateTimeByZ or TomlDateTimeKind.OffsetDateTimeByNumber;
                return (Moment)(hasZone ? date.Value.DateTime.UtcDateTime : date.Value.DateTime.DateTime);
            default:
                return syntax switch
                {
                    StringValueSyntax text => text.Value!,
                    IntegerValueSyntax whole => (double)whole.Value,
                    FloatValueSyntax number => number.Value,
                    BooleanValueSyntax flag => flag.Value,
                    _ => syntax.ToString().Trim(),
                };
        }
    }
}
