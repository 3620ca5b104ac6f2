using System.Globalization;
using System.Text;

namespace Heed.Reporting.Documents;

/// <summary>Renders a document for a terminal.</summary>
internal static class PlainText
{
    private const int Width = 100;

    public static string Render(Document document)
    {
        var text = new StringBuilder(Safe(document.Title)).Append('\n');
        foreach (Block block in document.Blocks.Where(block => !block.IsEmpty && block is not Block.Figure))
        {
            text.Append('\n').Append(Safe(block.Heading)).Append('\n');
            foreach (string line in Lines(block))
                text.Append(line.TrimEnd()).Append('\n');
        }
        return text.ToString();
    }

    /// <summary>The text with control characters spelled out, so that a label cannot steer the terminal.</summary>
    public static string Safe(string text) =>
        text.Any(char.IsControl)
            ? string.Concat(
                text.Select(letter =>
                    char.IsControl(letter)
                        ? "\\x" + ((int)letter).ToString("X2", CultureInfo.InvariantCulture)
                        : letter.ToString()
                )
            )
            : text;

    /// <summary>The text after a prefix, broken at spaces, with later lines indented to match.</summary>
    public static IEnumerable<string> Wrap(string prefix, string text)
    {
        var line = new StringBuilder(prefix);
        foreach (string word in Safe(text).Split(' '))
        {
            if (line.Length > prefix.Length && line.Length + word.Length > Width)
            {
                yield return line.ToString().TrimEnd();
                line.Clear().Append(' ', prefix.Length);
            }
            line.Append(word).Append(' ');
        }
        yield return line.ToString().TrimEnd();
    }

    private static IEnumerable<string> Lines(Block block)
    {
        switch (block)
        {
            case Block.Sentences sentences:
                return sentences.Items.SelectMany(item => Wrap("  - ", item));
            case Block.Facts facts:
                int keyWidth = facts.Items.Max(fact => Safe(fact.Key).Length);
                return facts.Items.SelectMany(fact => Wrap($"  {Safe(fact.Key).PadRight(keyWidth)}  ", fact.Value));
            default:
                var grid = (Block.Grid)block;
                string[][] rows = [.. grid.Rows.Prepend(grid.Header).Select(row => Array.ConvertAll(row, Safe))];
                int[] widths = [.. grid.Header.Select((_, column) => rows.Max(row => row[column].Length))];
                return rows.Select(row =>
                    string.Concat(
                        row.Select(
                            (cell, column) =>
                                "  " + (grid.IsText(column) ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]))
                        )
                    )
                );
        }
    }
}
