using System.Text.RegularExpressions;

namespace Heed.Reporting.Documents;

/// <summary>Renders a table as a booktabs tabular, with every label as plain text.</summary>
internal static partial class Latex
{
    /// <summary>The last rows, as many as the footer has, stand under a rule of their own.</summary>
    public static string Render(Block.Grid grid, int footerRows)
    {
        static string Line(IEnumerable<string> cells) => string.Join(" & ", cells) + " \\\\\n";
        string Lines(IEnumerable<string[]> rows) =>
            string.Concat(
                rows.Select(row => Line(row.Select((cell, column) => grid.IsText(column) ? Text(cell) : Number(cell))))
            );
        return $"\\begin{{tabular}}{{{string.Concat(grid.Header.Select((_, column) => grid.IsText(column) ? 'l' : 'r'))}}}\n\\toprule\n"
            + $"{Line(grid.Header.Select(Text))}\\midrule\n{Lines(grid.Rows.SkipLast(footerRows))}\\midrule\n{Lines(grid.Rows.TakeLast(footerRows))}\\bottomrule\n\\end{{tabular}}\n";
    }

    private static string Number(string cell) =>
        Minus()
            .Replace(Text(cell), "$$-$$")
            .Replace("infinity", @"$\infty$", StringComparison.Ordinal)
            .Replace("$$", "", StringComparison.Ordinal);

    // Brackets and stars get braces, or after a line break they would be read as its options.
    private static string Text(string text) =>
        string.Concat(
            PlainText
                .Safe(text)
                .Select(letter =>
                    letter switch
                    {
                        '\\' => @"\textbackslash{}",
                        '^' => @"\textasciicircum{}",
                        '~' => @"\textasciitilde{}",
                        '<' => @"\textless{}",
                        '>' => @"\textgreater{}",
                        '|' => @"\textbar{}",
                        '[' or ']' or '*' => $"{{{letter}}}",
                        '#' or '$' or '%' or '&' or '_' or '{' or '}' => $"\\{letter}",
                        _ => letter.ToString(),
                    }
                )
        );

    [GeneratedRegex("(?<![0-9]e)-(?=[0-9i])")]
    private static partial Regex Minus();
}
