using System.Globalization;
using Heed.Data;
using Parquet;
using Parquet.Schema;

namespace Heed.IO.Tables;

/// <summary>Reads the flat columns of a Parquet file. A line is a row, counted from 1.</summary>
internal static class ParquetFileReader
{
    private const long MostCells = 500_000_000;

    public static Table Read(byte[] bytes, Reading reading) =>
        reading.Guard(
            () => Task.Run(() => ReadAsync(bytes, reading)).GetAwaiter().GetResult(),
            "Parquet",
            "Write it again, or save it as CSV."
        );

    private static async Task<Table> ReadAsync(byte[] bytes, Reading reading)
    {
        await using ParquetReader file = await ParquetReader.CreateAsync(
            new MemoryStream(bytes),
            cancellationToken: reading.Cancellation
        );
        DataField[] fields = [.. file.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
        if (file.RowGroups.Sum(group => (double)group.RowCount) * fields.Length > MostCells)
            throw reading.Error($"The file has more than {Words.Count(MostCells)} cells.", "Remove unused columns.");
        var origin = new Origin(reading.Path);
        List<Column> columns = [];
        foreach (DataField field in fields)
        {
            List<string?> cells = [];
            for (int index = 0; index < file.RowGroupCount; index++)
            {
                using ParquetRowGroupReader group = file.OpenRowGroupReader(index);
                cells.AddRange(
                    field.ClrType == typeof(bool) ? Flags(bytes, group, field) : await Cells(group, field, reading.Cancellation)
                );
            }
            columns.Add(new Column(Accents.Compose(field.Name.Trim()), origin, [.. cells], null));
        }
        return new Table(origin, columns);
    }

    private static IEnumerable<string?> Flags(byte[] bytes, ParquetRowGroupReader group, DataField field) =>
        ParquetBooleans
            .Read(bytes, group.GetMetadata(field)!.MetaData!, (int)group.RowCount, field.IsNullable)
            .Select(flag => flag is null ? null : flag.Value ? "TRUE" : "FALSE");

    private static async Task<IEnumerable<string?>> Cells(
        ParquetRowGroupReader group,
        DataField field,
        CancellationToken cancellation
    )
    {
        int rows = (int)group.RowCount;
        async Task<IEnumerable<string?>> Of<T>(Func<T, string>? write = null)
            where T : struct
        {
            write ??= value => Convert.ToString(value, CultureInfo.InvariantCulture)!;
            if (!field.IsNullable)
            {
                var values = new T[rows];
                await group.ReadAsync(field, values.AsMemory(), null, cancellation);
                return values.Select(write);
            }
            var optional = new T?[rows];
            await group.ReadAsync(field, optional.AsMemory(), null, cancellation);
            return optional.Select(value => value is { } present ? write(present) : null);
        }

        if (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>))
        {
            var texts = new string?[rows];
            await group.ReadAsync(field, texts.AsMemory(), null, cancellation);
            return texts.Select(text => text is null ? null : Accents.Compose(text.Trim()));
        }
        return await (
            Type.GetTypeCode(field.ClrType) switch
            {
                TypeCode.SByte => Of<sbyte>(),
                TypeCode.Byte => Of<byte>(),
                TypeCode.Int16 => Of<short>(),
                TypeCode.UInt16 => Of<ushort>(),
                TypeCode.Int32 => Of<int>(),
                TypeCode.UInt32 => Of<uint>(),
                TypeCode.Int64 => Of<long>(),
                TypeCode.UInt64 => Of<ulong>(),
                TypeCode.Single => Of<float>(value => Words.Exact(Spellings.Widen(value))),
                TypeCode.Double => Of<double>(Words.Exact),
                TypeCode.Decimal => Of<decimal>(value =>
                    value.ToString("0.############################", CultureInfo.InvariantCulture)
                ),
                TypeCode.DateTime => Of<DateTime>(DateText.Write),
                _ when field.ClrType == typeof(DateOnly) => Of<DateOnly>(date => ((Moment)date).ToString()),
                _ when field.ClrType == typeof(Guid) => Of<Guid>(),
                // Bytes, times of day and the like mean nothing to a model, and must not stop one that does not use them.
                _ => Task.FromResult(Enumerable.Repeat<string?>(null, rows)),
            }
        );
    }
}
