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
                rows.Select(row => Line(row.Select((cell, column) => grid.IsText(column) ? LatexText.Of(cell) : Number(cell))))
            );
        string columns = string.Concat(grid.Header.Select((_, column) => grid.IsText(column) ? 'l' : 'r'));
        string table =
            $"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{Line(grid.Header.Select(LatexText.Of))}\\midrule\n"
            + $"{Lines(grid.Rows.SkipLast(footerRows))}\\midrule\n{Lines(grid.Rows.TakeLast(footerRows))}"
            + "\\bottomrule\n\\end{tabular}\n";
        return LatexText.DefinitionsFor(table) + table;
    }

    private static string Number(string cell) =>
        Minus()
            .Replace(LatexText.Of(cell), "$$-$$")
            .Replace("infinity", @"$\infty$", StringComparison.Ordinal)
            .Replace("$$", "", StringComparison.Ordinal);

    [GeneratedRegex("(?<![0-9]e)-(?=[0-9i])")]
    private static partial Regex Minus();
}
