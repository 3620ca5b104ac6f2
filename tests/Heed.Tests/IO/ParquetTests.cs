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

    public void Dispose() => sandbox.Dispose();

    private void AssertReadBack<T>(
        Func<int, T> value,
        Func<T, string> text,
        ParquetDataPageVersion version,
        Encoding encoding,
        Compression compression
    )
    {
        T[] values = [.. Enumerable.Range(0, Rows).Select(value)];
        using var builder = new WriterPropertiesBuilder();
        builder.DataPageVersion(version).Compression(compression).DataPagesize(8).WriteBatchSize(101);
        if (encoding != Encoding.RleDictionary)
            builder.DisableDictionary().Encoding(encoding);
        using WriterProperties properties = builder.Build();
        using (var writer = new ParquetFileWriter(sandbox["t.parquet"], [new Column<T>("x")], properties))
        {
            foreach (T[] part in values.Chunk(Rows / 2))
            {
                using RowGroupWriter group = writer.AppendRowGroup();
                using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
                column.WriteBatch(part);
            }
            writer.Close();
        }
        Table table = TableFile.Read(sandbox["t.parquet"]);
        Assert.Equal(values.Select(text), table.Text("x"));
    }
}
