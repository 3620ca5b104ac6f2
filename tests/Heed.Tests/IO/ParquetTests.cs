using Heed.Data;
using Heed.IO;
using Heed.Tests.Mistakes;
using ParquetSharp;

namespace Heed.Tests.IO;

/// <summary>Files written by Apache Arrow's C++ library, in two row groups of many pages.</summary>
public sealed class ParquetTests : IDisposable
{
    private const int Rows = 3000;

    private readonly Sandbox sandbox = new();

    public static IEnumerable<object[]> Layouts =>
        from version in Enum.GetValues<ParquetDataPageVersion>()
        from encoding in new[] { Encoding.Plain, Encoding.Rle }
        from compression in new[]
        {
            Compression.Uncompressed,
            Compression.Snappy,
            Compression.Gzip,
            Compression.Brotli,
            Compression.Zstd,
            Compression.Lz4,
        }
        select new object[] { version, encoding, compression };

    [Theory, MemberData(nameof(Layouts))]
    public void Booleans_are_read_with_and_without_nulls(
        ParquetDataPageVersion version,
        Encoding encoding,
        Compression compression
    )
    {
        static bool Flag(int row) => row / 300 % 3 == 0 || (row / 300 % 3 == 1 && row * row % 7 < 2);
        static bool? Optional(int row) => row % 11 == 3 || row is > 1700 and < 2100 ? null : Flag(row);
        AssertReadBack(Flag, flag => flag ? "TRUE" : "FALSE", version, encoding, compression);
        AssertReadBack(Optional, flag => flag is null ? "" : flag.Value ? "TRUE" : "FALSE", version, encoding, compression);
    }

    [Theory]
    [InlineData(Encoding.Plain)]
    [InlineData(Encoding.RleDictionary)]
    [InlineData(Encoding.DeltaBinaryPacked)]
    [InlineData(Encoding.ByteStreamSplit)]
    [InlineData(Encoding.DeltaByteArray)]
    [InlineData(Encoding.DeltaLengthByteArray)]
    public void Numbers_and_text_are_read_in_each_of_their_encodings(Encoding encoding)
    {
        static int? Value(int row) => row % 11 == 3 || row is > 1700 and < 2100 ? null : row * row % 1013 - 500;
        static string Text(double? value) => value is null ? "" : Specimen.Text(value.Value);
        bool isForText = encoding is Encoding.DeltaByteArray or Encoding.DeltaLengthByteArray;
        foreach (ParquetDataPageVersion version in Enum.GetValues<ParquetDataPageVersion>())
        {
            void Check<T>(Func<int, T> value, Func<T, string> text) =>
                AssertReadBack(value, text, version, encoding, Compression.Snappy);
            if (!isForText)
            {
                Check(Value, value => Text(value));
                Check(row => (short?)Value(row), value => Text(value));
                Check(row => Value(row) * 10_000_000_000L, value => Text(value));
            }
            if (!isForText && encoding != Encoding.DeltaBinaryPacked)
            {
                Check(row => Value(row) / 8.0, Text);
                Check(row => Value(row) / 8f, value => Text(value));
            }
            if (encoding is not (Encoding.DeltaBinaryPacked or Encoding.ByteStreamSplit))
                Check(row => Value(row) is { } value ? $"name {Text(value)}" : null, text => text ?? "");
        }
    }

    [Fact]
    public void Every_other_type_is_read_with_and_without_nulls()
    {
        void Check<T>(Func<int, T> value, Func<int, string> text, LogicalType? type = null)
            where T : struct
        {
            var texts = Enumerable.Range(0, 100).ToDictionary(value, text);
            const ParquetDataPageVersion Version = ParquetDataPageVersion.V1;
            AssertReadBack(row => value(row % 100), one => texts[one], Version, Encoding.Plain, Compression.Zstd, type);
            AssertReadBack<T?>(
                row => row % 7 == 3 ? null : value(row % 100),
                one => one is { } known ? texts[known] : "",
                Version,
                Encoding.Plain,
                Compression.Zstd,
                type
            );
        }
        static string Whole(int row) => Specimen.Text(row);
        static string Day(int row) => FormattableString.Invariant($"{1950 + row}-03-04");
        Check(row => (sbyte)row, Whole);
        Check(row => (byte)row, Whole);
        Check(row => (short)row, Whole);
        Check(row => (ushort)row, Whole);
        Check(row => (uint)row, Whole);
        Check(row => (long)row, Whole);
        Check(row => (ulong)row, Whole);
        Check(row => row / 4f, row => Specimen.Text(row / 4.0));
        Check(row => row / 4.0, row => Specimen.Text(row / 4.0));
        using (LogicalType cents = LogicalType.Decimal(precision: 29, scale: 2))
            Check(row => row / 4m, row => Specimen.Text(row / 4.0), cents);
        Check(row => new DateTime(1950 + row, 3, 4), Day);
        Check(row => new Date(1950 + row, 3, 4), Day);
    }

    public void Dispose() => sandbox.Dispose();

    private void AssertReadBack<T>(
        Func<int, T> value,
        Func<T, string> text,
        ParquetDataPageVersion version,
        Encoding encoding,
        Compression compression,
        LogicalType? type = null
    )
    {
        T[] values = [.. Enumerable.Range(0, Rows).Select(value)];
        using var builder = new WriterPropertiesBuilder();
        builder.DataPageVersion(version).Compression(compression).DataPagesize(8).WriteBatchSize(101);
        if (encoding != Encoding.RleDictionary)
            builder.DisableDictionary().Encoding("x", encoding);
        using WriterProperties properties = builder.Build();
        using (
            var writer = new ParquetFileWriter(
                sandbox["t.parquet"],
                [new Column<int>("id"), new Column<T>("x", type)],
                properties
            )
        )
        {
            foreach (int[] rows in Enumerable.Range(0, Rows).Chunk(Rows / 2))
            {
                using RowGroupWriter group = writer.AppendRowGroup();
                using (LogicalColumnWriter<int> identifiers = group.NextColumn().LogicalWriter<int>())
                    identifiers.WriteBatch(rows);
                using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
                column.WriteBatch(Array.ConvertAll(rows, row => values[row]));
            }
            writer.Close();
        }
        Table table = TableFile.Read(sandbox["t.parquet"]);
        Assert.Equal(values.Select(text), table.Text("x"));
        OtherBinary.AssertReadsAlike(sandbox["t.parquet"], "id");
    }
}
