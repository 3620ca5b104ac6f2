using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Heed.Data;
using nietras.SeparatedValues;

namespace Heed.IO.Tables;

/// <summary>Reads text separated by commas, semicolons or tabs. Cells stay text.</summary>
internal sealed partial class DelimitedReader
{
    // Sharing equal strings saves most of a log's memory; a column of distinct times would only fill the pool.
    private const int LargestPool = 1 << 17;

    // Decimals that have not repeated within so many rows are times or measurements, and are pooled no further.
    private const int DistinctRun = 1 << 14;

    private readonly string path;
    private readonly char separator;
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>>[] pools;
    private readonly List<string?>[] cells;
    private readonly List<int> lines;
    private readonly bool[] isDistinct;

    private DelimitedReader(string path, char separator, int columns, int rows)
    {
        (this.path, this.separator, lines) = (path, separator, new List<int>(rows));
        pools =
        [
            .. Enumerable
                .Range(0, columns)
                .Select(_ => new HashSet<string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>()),
        ];
        isDistinct = new bool[columns];
        cells = [.. pools.Select(_ => new List<string?>(rows))];
    }

    public static Table Read(string text, Reading reading)
    {
        Match declared = text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) ? SeparatorLine().Match(text) : Match.Empty;
        char separator = declared.Success ? declared.Value[4] : FindSeparator(text);
        List<(string[] Cells, int Line)> top = [];
        var quotedFirst = new HashSet<int>();
        Scan(text, separator, declared.Success ? 2 : 1, reading, (row, line) =>
        {
            var cells = new string[row.ColCount];
            for (int index = 0; index < cells.Length; index++)
                cells[index] = row[index].Span.Trim().Trim('"').Trim().ToString();
            top.Add((cells, line));
            if (row.Span is ['"', ..])
                quotedFirst.Add(line);
            return top.Count < Margins.TopRows;
        });
        top.RemoveRange(0, Margins.FindHeader(top, reading));

        // R's write.table gives the row names no header. Beside commas a split number looks the same, but is never quoted.
        int width = top[0].Cells.Length;
        bool hasRowNames =
            top.Count > 1
            && top.Skip(1).All(row => row.Cells.Length == width + 1)
            && top.Skip(1).Any(row => row.Cells[^1] != "")
            && (
                separator != ',' || top.Skip(1).All(row => quotedFirst.Contains(row.Line) && row.Cells[0].All(char.IsAsciiDigit))
            );
        if (hasRowNames)
            reading.Note("row_names", "the rows have one value more than the header, so the first is taken for the row's name.");
        int rows = 1 + Math.Min(text.AsSpan().Count('\n'), text.Length / width);
        var reader = new DelimitedReader(reading.Path, separator, hasRowNames ? width + 1 : width, rows);
        Scan(text, separator, top[0].Line, reading, (row, line) =>
        {
            reader.Add(row, line, skipped: hasRowNames && line == top[0].Line ? 1 : 0);
            return true;
        });
        // Between commas, only a quoted cell can hold one.
        bool isPlain = separator == ',' && reading.Options.DecimalComma != true && !text.Contains('"');
        return reader.ToTable(isPlain, reading.Options.DecimalComma);
    }

    /// <summary>Visits the rows that are not empty, from a line on, until the visitor returns false.</summary>
    private static void Scan(string text, char separator, int firstLine, Reading reading, Func<SepReader.Row, int, bool> visit)
    {
        int line = 1;
        try
        {
            using SepReader rows = new Sep(separator)
                .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
                .FromText(text);
            foreach (SepReader.Row row in rows)
            {
                reading.Cancellation.ThrowIfCancellationRequested();
                if (line >= firstLine && row.Span.ContainsAnyExcept([separator, ' ', '\t', '"']) && !visit(row, line))
                    return;
                // Sep's own line numbers are off by one in the first row.
                line += 1 + row.Span.Count('\n');
            }
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException)
        {
            throw new InputException(reading.Path, line, "This row does not end.", "Close the quotation mark that it opens.");
        }
    }

    // The separator is the one that most of the first lines hold equally often; a title or decimal commas then mislead nobody.
    private static char FindSeparator(string text)
    {
        string[] lines =
        [
            .. QuotedCell()
                .Replace(text[..Math.Min(text.Length, 1 << 16)], "")
                .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Where(line => !string.IsNullOrWhiteSpace(line))
                .Take(2 * Margins.TopRows),
        ];
        int Agreement(char candidate) =>
            lines
                .CountBy(line => line.AsSpan().Count(candidate))
                .Where(count => count.Key > 0)
                .Select(count => count.Value)
                .DefaultIfEmpty()
                .Max();
        char best = "\t;,".MaxBy(Agreement);
        return Agreement(best) == 0 ? ',' : best;
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex QuotedCell();

    [GeneratedRegex(@"^sep=[,;\t|](?=[\r\n])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SeparatorLine();

    private void Add(SepReader.Row row, int line, int skipped)
    {
        if (skipped > 0)
            cells[0].Add("");
        for (int index = skipped; index < row.ColCount + skipped; index++)
        {
            ReadOnlySpan<char> cell = Unquote(row[index - skipped].Span, line);
            if (index < cells.Length)
                cells[index].Add(Pooled(index, cell));
            else if (!cell.IsEmpty)
                throw WrongWidth(
                    row,
                    line,
                    $"Put quotation marks around any value that contains {Words.Quote(separator.ToString())}."
                );
        }
        for (int index = row.ColCount + skipped; index < cells.Length; index++)
            cells[index]
                .Add(
                    cells[index][0] == ""
                        ? ""
                        : throw WrongWidth(row, line, "Give every column a value; an empty one still needs its separator.")
                );
        lines.Add(line);
    }

    private InputException WrongWidth(SepReader.Row row, int line, string remedy) =>
        new(
            path,
            line,
            $"The row has {Words.Count(row.ColCount, "value")}, but the header on line {lines[0]} has "
                + $"{Words.Count(cells.Length)}.",
            remedy
        );

    // A stray quotation mark would swallow the rows after it, so anything but a well-formed cell is refused.
    private ReadOnlySpan<char> Unquote(ReadOnlySpan<char> raw, int line)
    {
        ReadOnlySpan<char> cell = raw.Trim();
        if (!cell.Contains('"'))
            return CsvWriter.Unguard(cell);
        if (cell is ['"', .. var inner, '"'] && inner.Count('"') == 2 * inner.Count("\"\""))
            return CsvWriter.Unguard(
                inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal).Trim() : inner.Trim()
            );
        if (cell.Count('"') % 2 == 0 && !cell.ContainsAny(separator, '\n', '\r'))
            return cell;
        throw new InputException(
            path,
            line,
            "A quotation mark is not closed within its value.",
            "Put the whole value in quotation marks, and double those inside it."
        );
    }

    private string Pooled(int column, ReadOnlySpan<char> cell)
    {
        if (pools[column].Set.Count >= LargestPool || isDistinct[column])
            return cell.ToString();
        if (!pools[column].TryGetValue(cell, out string? text))
        {
            pools[column].Set.Add(text = cell.ToString());
            isDistinct[column] = lines.Count == DistinctRun && pools[column].Set.Count > DistinctRun && cell.Contains('.');
        }
        return text;
    }

    private Table ToTable(bool isPlain, bool? decimalComma)
    {
        var origin = new Origin(path, [.. CollectionsMarshal.AsSpan(lines)[1..]], lines[0]);
        Column[] columns =
        [
            .. cells.Select(column => new Column(column[0]!, origin, [.. CollectionsMarshal.AsSpan(column)[1..]], null)),
        ];
        if (isPlain)
            return new Table(origin, columns);
        Column[] Settled(bool commaIsUsual) =>
            [.. columns.Select(column => Spellings.SettleNumbers(column, decimalComma, commaIsUsual))];
        Column[] settled = Settled(commaIsUsual: separator == ';');
        // Tabs say nothing of the decimal mark, but where one column has decimal commas, 1.234 in another may be a thousand.
        bool inDoubt = separator != ';' && decimalComma is null && settled.Any(column => column.Numerals.DecimalComma);
        return new Table(origin, inDoubt ? settled.Zip(Settled(commaIsUsual: true), Doubting) : settled);
    }

    private static Column Doubting(Column plain, Column byComma) =>
        Array.Exists(plain.Texts!, cell => cell!.Contains(',')) ? plain : byComma;
}
