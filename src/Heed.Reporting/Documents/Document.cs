namespace Heed.Reporting.Documents;

/// <summary>A result laid out for people, once, for both the terminal and HTML. All its strings are plain text.</summary>
internal sealed record Document(string Title, IReadOnlyList<Block> Blocks);

/// <summary>One part of a document. A block with nothing in it is left out.</summary>
internal abstract record Block(string Heading)
{
    public abstract bool IsEmpty { get; }

    public sealed record Sentences(string Heading, IReadOnlyList<string> Items, bool IsWarning = false) : Block(Heading)
    {
        public override bool IsEmpty => Items.Count == 0;
    }

    public sealed record Facts(string Heading, IReadOnlyCollection<KeyValuePair<string, string>> Items) : Block(Heading)
    {
        public override bool IsEmpty => Items.Count == 0;
    }

    /// <summary>A table. The first <c>LabelColumns</c> columns and any without a header are text; the rest are numbers.</summary>
    public sealed record Grid(string Heading, string[] Header, IReadOnlyList<string[]> Rows, int LabelColumns = 1)
        : Block(Heading)
    {
        public override bool IsEmpty => Rows.Count == 0;

        public bool IsText(int column) => column < LabelColumns || Header[column] == "";
    }

    /// <summary>A chart, drawn only for HTML.</summary>
    public sealed record Figure(string Heading, Func<string> Svg, string Caption) : Block(Heading)
    {
        public override bool IsEmpty => false;
    }
}
