using System.Globalization;
using System.Text;
using ExcelDataReader;
using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Reads one sheet of an Excel workbook. A line is a row of the sheet.</summary>
internal static class WorkbookReader
{
    public static Table Read(byte[] bytes, Reading reading) =>
        reading.Guard(
            () => ReadSheet(bytes, reading),
            "an Excel workbook",
            "Save it as .xlsx without a password, or as CSV; unpack a .zip."
        );

    private static Table ReadSheet(byte[] bytes, Reading reading)
    {
        // The library asks for a legacy code page before it looks at the file.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using IExcelDataReader book = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
        string sheet = ChooseSheet(book, reading);
        book.Reset();
        while (book.Name != sheet && book.NextResult()) { }
        if (book.ResultsCount > 1)
            reading = reading with { Path = $"{reading.Path}, sheet {Words.Quote(sheet)}" };

        List<(string[] Cells, int Line)> rows = [.. Rows(book, reading.Cancellation)];
        rows.RemoveRange(0, Margins.FindHeader([.. rows.Take(Margins.TopRows)], reading));
        var origin = new Origin(reading.Path, [.. rows.Skip(1).Select(row => row.Line)], rows[0].Line);
        Column ColumnAt(int index)
        {
            string[] cells = [.. rows.Select(row => index < row.Cells.Length ? row.Cells[index] : "")];
            // Numbers come with points whatever the setting; commas are only in numbers that were typed as text.
            bool? decimalComma = cells.Skip(1).Any(cell => cell.Contains(',')) ? reading.Options.DecimalComma : null;
            Column column = Spellings.SettleNumbers(
                new Column(cells[0], origin, cells[1..], null),
                decimalComma,
                commaIsUsual: false
            );
            return column.Numerals.DecimalComma ? column with { Numerals = new Numerals(true, Grouped: false) } : column;
        }
        IEnumerable<Column> columns = Enumerable.Range(0, rows.Max(row => row.Cells.Length)).Select(ColumnAt);
        return new Table(origin, columns.SkipWhile(IsBlank));
    }

    private static bool IsBlank(Column column) => column.Name == "" && Array.TrueForAll(column.Texts!, cell => cell == "");

    private static string ChooseSheet(IExcelDataReader book, Reading reading)
    {
        List<string> names = [];
        List<string> filled = [];
        do
        {
            names.Add(book.Name);
            if (book.VisibleState == "visible" && Rows(book, reading.Cancellation).Any())
                filled.Add(book.Name);
        } while (book.NextResult());

        string? Called(string? name) =>
            names.Find(sheet => Accents.Compose(sheet).Equals(name, StringComparison.OrdinalIgnoreCase));
        if (reading.Options.Sheet is { } wanted)
            return Called(wanted)
                ?? throw reading.Error($"There is no sheet {Words.Quote(wanted)}.", Words.Choose(wanted, names));
        if (filled.Count <= 1)
            return filled.FirstOrDefault(names[0]);
        return Called(reading.Key)
            ?? throw reading.Error(
                $"The workbook has the sheets {Words.List(filled.Select(Words.Quote))}.",
                $"Name one beside the file's key, as in sheet = {{ {reading.Key ?? "events"} = \"{filled[0]}\" }}."
            );
    }

    private static IEnumerable<(string[] Cells, int Line)> Rows(IExcelDataReader book, CancellationToken cancellation)
    {
        var cells = new string[book.FieldCount];
        for (int line = 1; book.Read(); line++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int index = 0; index < cells.Length; index++)
                cells[index] = Text(book, index);
            if (Array.FindLastIndex(cells, cell => cell != "") is var last and >= 0)
                yield return (cells[..(last + 1)], line);
        }
    }

    private static string Text(IExcelDataReader book, int index) =>
        book.GetValue(index) switch
        {
            null => book.GetCellError(index) switch
            {
                null => "",
                CellError.NA => "#N/A",
                CellError.DIV0 => "#DIV/0!",
                CellError.VALUE => "#VALUE!",
                CellError.REF => "#REF!",
                CellError.NAME => "#NAME?",
                CellError.NUM => "#NUM!",
                CellError.NULL => "#NULL!",
                _ => "#ERROR!",
            },
            DateTime date => DateText.Write(date),
            TimeSpan span => Words.Exact(span.TotalDays),
            bool flag => flag ? "TRUE" : "FALSE",
            double number => Words.Exact(number),
            var other => Accents.Compose(Convert.ToString(other, CultureInfo.InvariantCulture)!.Trim()),
        };
}
