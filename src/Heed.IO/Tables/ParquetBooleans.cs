using System.IO.Compression;
using K4os.Compression.LZ4;
using Parquet.Meta;

namespace Heed.IO.Tables;

/// <summary>Decodes a flat column of booleans from its pages, since Parquet.Net reads run-length encoded ones as false.</summary>
internal static class ParquetBooleans
{
    /// <summary>The values in one row group.</summary>
    public static List<bool?> Read(byte[] file, ColumnMetaData chunk, int rows, bool isNullable)
    {
        using var input = new BinaryReader(new MemoryStream(file));
        input.BaseStream.Position = chunk.DataPageOffset;
        var cells = new List<bool?>();
        while (cells.Count < rows)
        {
            Page page = ReadPage(input, chunk.Codec, isNullable);
            if (page.Count < 0 || page.Count > rows - cells.Count)
                throw Damaged();
            bool[] present = isNullable ? Runs(page.Levels, page.Count) : [.. Enumerable.Repeat(true, page.Count)];
            bool[] values = Values(page, present.Count(isPresent => isPresent));
            int next = 0;
            foreach (bool isPresent in present)
                cells.Add(isPresent ? values[next++] : null);
        }
        return cells;
    }

    // The field numbers are those of PageHeader, DataPageHeader and DataPageHeaderV2 in Parquet's specification.
    private static Page ReadPage(BinaryReader input, CompressionCodec codec, bool isNullable)
    {
        ThriftStruct header = ThriftStruct.Read(input);
        (var type, int size, byte[] body) = ((PageType)header.Number(1), header.Number(2), Take(input, header.Number(3)));
        if (type == PageType.DATA_PAGE_V2)
        {
            ThriftStruct second = header.Child(8);
            (int start, int end) = (second.Number(6), second.Number(6) + second.Number(5));
            bool isCompressed = second.Number(7, absent: 1) == 1 && end < body.Length;
            byte[] values = isCompressed ? Decompress(body[end..], codec, size - end) : body[end..];
            return new Page(second.Number(1), (Encoding)second.Number(4), body[start..end], values);
        }
        ThriftStruct first = header.Child(5);
        if (isNullable && (Encoding)first.Number(3) != Encoding.RLE)
            throw new NotSupportedException("a column of booleans marks its missing values in an obsolete way");
        byte[] plain = Decompress(body, codec, size);
        int levelsEnd = isNullable ? sizeof(int) + BitConverter.ToInt32(plain) : 0;
        byte[] levels = isNullable ? plain[sizeof(int)..levelsEnd] : [];
        return new Page(first.Number(1), (Encoding)first.Number(2), levels, plain[levelsEnd..]);
    }

    private static bool[] Values(Page page, int count) =>
        count == 0 ? []
        : page.Encoding == Encoding.PLAIN ? [.. Bits(page.Values).Take(count)]
        : page.Encoding == Encoding.RLE ? Runs(page.Values[sizeof(int)..], count)
        : throw new NotSupportedException($"booleans are in the encoding {page.Encoding}");

    // Each run is either one value repeated, or groups of eight packed into a byte each.
    private static bool[] Runs(byte[] bytes, int count)
    {
        using var input = new BinaryReader(new MemoryStream(bytes));
        var bits = new List<bool>();
        while (bits.Count < count)
        {
            int header = input.Read7BitEncodedInt();
            IEnumerable<bool> run =
                (header & 1) == 1 ? Bits(Take(input, header >>> 1)) : Enumerable.Repeat(input.ReadByte() != 0, header >>> 1);
            bits.AddRange(run.Take(count - bits.Count));
        }
        return [.. bits];
    }

    private static IEnumerable<bool> Bits(byte[] bytes) =>
        bytes.SelectMany(eight => Enumerable.Range(0, 8).Select(bit => (eight >> bit & 1) == 1));

    private static byte[] Take(BinaryReader input, int length) =>
        length <= input.BaseStream.Length - input.BaseStream.Position ? input.ReadBytes(length) : throw Damaged();

    private static byte[] Decompress(byte[] bytes, CompressionCodec codec, int size)
    {
        if (codec == CompressionCodec.UNCOMPRESSED)
            return bytes;
        byte[] plain = size <= TextFile.LargestText ? new byte[size] : throw Damaged();
        int Drain(Stream stream)
        {
            using (stream)
                return stream.ReadAtLeast(plain, size, throwOnEndOfStream: false);
        }
        int length = codec switch
        {
            CompressionCodec.SNAPPY => Snappier.Snappy.Decompress(bytes, plain),
            CompressionCodec.GZIP => Drain(new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress)),
            CompressionCodec.BROTLI => Drain(new BrotliStream(new MemoryStream(bytes), CompressionMode.Decompress)),
            CompressionCodec.ZSTD => Drain(new ZstdSharp.DecompressionStream(new MemoryStream(bytes))),
            CompressionCodec.LZ4 or CompressionCodec.LZ4_RAW => LZ4Codec.Decode(bytes, plain),
            _ => throw new NotSupportedException($"it is compressed with {codec}"),
        };
        return length == size ? plain : throw Damaged();
    }

    private static InvalidDataException Damaged() => new("a page of booleans is damaged");

    /// <summary>One page, decompressed. Its levels say which of its cells have a value.</summary>
    private sealed record Page(int Count, Encoding Encoding, byte[] Levels, byte[] Values);
}
