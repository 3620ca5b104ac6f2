using System.Buffers;
using System.Globalization;
using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Writes CSV with numbers that read back exactly, and text that a spreadsheet will not run as a formula.</summary>
internal static class CsvWriter
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    public static void Write(Table table, TextWriter writer, CancellationToken cancellation)
    {
        Column[] columns = [.. table.Columns];
        Span<char> digits = stackalloc char[32];
        for (int row = -1; row < table.RowCount; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int index = 0; index < columns.Length; index++)
            {
                if (index > 0)
                    writer.Write(',');
                if (row < 0 || columns[index].Values is not { } numbers)
                    WriteText(row < 0 ? columns[index].Name : columns[index].Text(row), writer);
                else if (
                    double.IsFinite(numbers[row])
                    && (numbers[row] + 0.0).TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture)
                )
                    writer.Write(digits[..length]);
            }
            writer.Write('\n');
        }
    }

    /// <summary>Takes off the apostrophe that <see cref="Write"/> puts before text that looks like a formula.</summary>
    public static ReadOnlySpan<char> Unguard(ReadOnlySpan<char> cell) =>
        cell is ['\'', ..] && LooksLikeFormula(cell) ? cell[1..] : cell;

    // Leading apostrophes are skipped, so that text which already has one gets another and reads back unchanged.
    private static bool LooksLikeFormula(ReadOnlySpan<char> text) =>
        text.TrimStart('\'') is ['=' or '+' or '-' or '@', ..] bare
        && !double.TryParse(bare, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    private static void WriteText(string text, TextWriter writer)
    {
        text = LooksLikeFormula(text) ? "'" + text : text;
        writer.Write(
            text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text
        );
    }
}
