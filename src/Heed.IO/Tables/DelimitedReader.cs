using System.Text.RegularExpressions;
using Heed.Data;
using nietras.SeparatedValues;

namespace Heed.IO.Tables;

/// <summary>Reads text separated by commas, semicolons or tabs. Cells stay text; the first row that is not empty is the header.</summary>
internal sealed partial class DelimitedReader
{
    // Sharing equal strings saves most of a log's memory; a column of distinct times would only fill the pool.
    private const int LargestPool = 1 << 17;

    private readonly string path;
    private readonly char separator;
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>>[] pools;
    private readonly List<string?>[] cells;
    private readonly List<int> lines = [];

    private DelimitedReader(string path, char separator, int columns)
    {
        (this.path, this.separator) = (path, separator);
        pools =
        [
            .. Enumerable
                .Range(0, columns)
                .Select(_ => new HashSet<string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>()),
        ];
        cells = [.. pools.Select(_ => new List<string?>())];
    }

    public static Table Read(string text, string path, CancellationToken cancellation)
    {
        char separator = FindSeparator(text);
        using SepReader rows = new Sep(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
            .FromText(text);
        (DelimitedReader? reader, int nextLine) = (null, 1);
        try
        {
            foreach (SepReader.Row row in rows)
            {
                cancellation.ThrowIfCancellationRequested();
                if (row.Span.ContainsAnyExcept([separator, ' ', '\t']))
                    (reader ??= new DelimitedReader(path, separator, row.ColCount)).Add(row, nextLine);
                // Sep's own line numbers are off by one in the first row.
                nextLine += 1 + row.Span.Count('\n');
            }
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException)
        {
            throw new InputException(path, nextLine, "This row does not end.", "Close the quotation mark that it opens.");
        }
        return reader?.ToTable()
            ?? throw new InputException(
                path,
                null,
                "The file is empty.",
                "It needs a header, and one row below it for each record."
            );
    }

    private static char FindSeparator(string text)
    {
        ReadOnlySpan<char> rest = text.AsSpan().TrimStart();
        string header = QuotedCell()
            .Replace((rest.IndexOfAny('\r', '\n') is var end and >= 0 ? rest[..end] : rest).ToString(), "");
        return ",;\t".MaxBy(candidate => header.AsSpan().Count(candidate));
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex QuotedCell();

    [GeneratedRegex(@"^[-+]?[0-9]*,(?<decimals>[0-9]+)([eE][-+]?[0-9]+)?$")]
    private static partial Regex CommaNumber();

    private void Add(SepReader.Row row, int line)
    {
        for (int index = 0; index < row.ColCount; index++)
        {
            ReadOnlySpan<char> cell = Unquote(row[index].Span, line);
            if (index < cells.Length)
                cells[index].Add(Pooled(index, cell));
            else if (!cell.IsEmpty)
                throw WrongWidth(
                    row,
                    line,
                    $"Put quotation marks around any value that contains {Words.Quote(separator.ToString())}."
                );
        }
        for (int index = row.ColCount; index < cells.Length; index++)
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
            $"The row has {Words.Count(row.ColCount, "value")}, but the header on line {lines[0]} has {Words.Count(cells.Length)}.",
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
        if (pools[column].Set.Count >= LargestPool)
            return cell.ToString();
        if (!pools[column].TryGetValue(cell, out string? text))
            pools[column].Set.Add(text = cell.ToString());
        return text;
    }

    private Table ToTable()
    {
        // In a file of tabs, 1,234 alone may be a thousand; it is then refused where it is used as a number.
        bool IsDecimalComma(string? cell) =>
            cell!.Contains(',')
            && CommaNumber().Match(cell) is { Success: true } match
            && (separator == ';' || match.Groups["decimals"].Length != 3);
        bool decimalComma = separator != ',' && cells.Any(column => column.Exists(IsDecimalComma));
        var origin = new Origin(path, [.. lines.Skip(1)], lines[0], decimalComma);
        return new Table(origin, cells.Select(column => new Column(column[0]!, origin, [.. column.Skip(1)], null)));
    }
}
