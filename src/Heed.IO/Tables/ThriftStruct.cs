namespace Heed.IO.Tables;

/// <summary>The whole numbers, flags and inner structures of a structure in Thrift's compact protocol, by field number.</summary>
internal sealed class ThriftStruct
{
    private const int DeepestNesting = 16;

    private readonly Dictionary<int, long> numbers = [];
    private readonly Dictionary<int, ThriftStruct> children = [];

    public static ThriftStruct Read(BinaryReader input) => Read(input, depth: 0);

    /// <summary>A whole number, or 1 or 0 for a flag.</summary>
    public int Number(int field, int? absent = null) =>
        numbers.TryGetValue(field, out long value) ? checked((int)value) : absent ?? throw Damaged();

    public ThriftStruct Child(int field) => children.GetValueOrDefault(field) ?? throw Damaged();

    private static ThriftStruct Read(BinaryReader input, int depth)
    {
        ThriftStruct result = depth < DeepestNesting ? new() : throw Damaged();
        for (int field = 0, header; (header = input.ReadByte()) != 0;)
        {
            field = header >> 4 == 0 ? (int)Signed(input) : field + (header >> 4);
            switch (header & 15)
            {
                case 1 or 2:
                    result.numbers[field] = 2 - (header & 15);
                    break;
                case 4 or 5 or 6:
                    result.numbers[field] = Signed(input);
                    break;
                case 8:
                    input.BaseStream.Seek((uint)input.Read7BitEncodedInt(), SeekOrigin.Current);
                    break;
                case 12:
                    result.children[field] = Read(input, depth + 1);
                    break;
                default:
                    // The header of a Parquet page has no fields of the other types.
                    throw Damaged();
            }
        }
        return result;
    }

    private static long Signed(BinaryReader input)
    {
        long zigzag = input.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    private static InvalidDataException Damaged() => new("the header of a page is damaged");
}
