namespace Heed.Reporting.Documents;

/// <summary>Renders a table as Markdown, with every label as plain text.</summary>
internal static class Markdown
{
    public static string Render(Block.Grid grid)
    {
        static string Line(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |\n";
        return Line(grid.Header.Select(Escaped))
            + Line(grid.Header.Select((_, column) => grid.IsText(column) ? "---" : "---:"))
            + string.Concat(grid.Rows.Select(row => Line(row.Select(Escaped))));
    }

    private static string Escaped(string text) =>
        string.Concat(
            PlainText.Safe(text).Select(letter => @"\`*_[]<>|&~$^".Contains(letter) ? $"\\{letter}" : letter.ToString())
        );
}
