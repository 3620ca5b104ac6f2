using Heed.Data;
using Heed.IO.Tables;

namespace Heed.IO;

/// <summary>Reads and writes tables.</summary>
public static class TableFile
{
    /// <summary>Reads a file of delimited text with a header. Errors in the table will name this file and its lines.</summary>
    /// <exception cref="InputException">The file is missing or malformed.</exception>
    public static Table Read(string path, CancellationToken cancellation = default) =>
        DelimitedReader.Read(TextFile.Read(path), path, cancellation);

    /// <summary>Writes a table as CSV in UTF-8. An existing file is replaced whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(Table table, string path, CancellationToken cancellation = default) =>
        OutputFiles.Write([new OutputFile(path, writer => CsvWriter.Write(table, writer, cancellation))], cancellation);
}
