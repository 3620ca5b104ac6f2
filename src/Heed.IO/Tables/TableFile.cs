using System.IO.Compression;
using Heed.Data;
using Heed.IO.Tables;

namespace Heed.IO;

/// <summary>Reads and writes tables.</summary>
public static class TableFile
{
    /// <summary>
    /// Reads delimited text, an Excel workbook, a Parquet file or a Stata file, gzipped or not. The content tells which.
    /// Errors in the table will name this file and its lines.
    /// </summary>
    /// <exception cref="InputException">The file is missing, malformed or ambiguous.</exception>
    public static Table Read(string path, ReadOptions? options = null, CancellationToken cancellation = default) =>
        Read(new Reading(path, options ?? new ReadOptions(), cancellation));

    /// <summary>Writes a table as CSV in UTF-8. An existing file is replaced whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(Table table, string path, CancellationToken cancellation = default) =>
        OutputFiles.Write([new OutputFile(path, writer => CsvWriter.Write(table, writer, cancellation))], cancellation);

    internal static Table Read(Reading reading) => Read(TextFile.ReadBytes(reading.Path), reading);

    internal static Table Read(byte[] bytes, Reading reading)
    {
        if (bytes is [0x1F, 0x8B, ..])
            bytes = Unzip(bytes, reading);
        Table table = bytes switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => WorkbookReader.Read(bytes, reading),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32, ..] => ParquetFileReader.Read(bytes, reading),
            _ when bytes.AsSpan().StartsWith("<stata_dta>"u8) => StataReader.Read(bytes, reading),
            [>= 102 and <= 115, 1 or 2, 1, ..] => throw reading.Error(
                "This file is in the format of Stata 12 or earlier.",
                "Save it again with Stata 13 or later; from pandas, with version=118."
            ),
            _ => DelimitedReader.Read(TextFile.Decode(bytes, reading.Path, reading.Legacy, Reading.EncodingRemedy), reading),
        };
        table = Margins.WithoutTotals(HeaderRows.Without(table, reading), reading);
        return new Table(table.Origin, table.Columns.Select(column => Spellings.SettleDates(column, reading.Options.DateOrder)));
    }

    private static byte[] Unzip(byte[] bytes, Reading reading)
    {
        InputException Damaged() => reading.Error("The gzip file is damaged or cut short.", "Copy or compress it again.");
        // A download that broke off unzips without complaint, but ends in data where the length belongs.
        uint declared = bytes.Length < 18 ? throw Damaged() : BitConverter.ToUInt32(bytes, bytes.Length - 4);
        using var zipped = new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        var block = new byte[1 << 16];
        try
        {
            for (int read; (read = zipped.Read(block)) > 0; plain.Write(block, 0, read))
            {
                reading.Cancellation.ThrowIfCancellationRequested();
                if (plain.Length > TextFile.LargestText)
                    throw reading.Error("The file unzips to more than 1 GB.", "Remove unused columns, or save it as Parquet.");
            }
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
        return declared == plain.Length || EndsWithMember(bytes, declared) ? plain.ToArray() : throw Damaged();
    }

    // Files that were joined, or zipped in blocks, declare the length of their last member only.
    private static bool EndsWithMember(byte[] bytes, uint declared)
    {
        int start = bytes.AsSpan().LastIndexOf([(byte)0x1F, (byte)0x8B, (byte)8]);
        if (start <= 0)
            return false;
        using var member = new GZipStream(new MemoryStream(bytes, start, bytes.Length - start), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        try
        {
            member.CopyTo(plain);
            return plain.Length == declared;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }
}
