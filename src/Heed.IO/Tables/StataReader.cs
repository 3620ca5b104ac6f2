using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Reads Stata's formats 117, 118 and 119, as "help dta" describes them. A line is an observation.</summary>
internal sealed class StataReader
{
    private const int LongestFixedText = 2045,
        LongText = 32768,
        DoubleType = 65526,
        FloatType = 65527,
        LongType = 65528,
        IntType = 65529,
        ByteType = 65530;

    private readonly StataCursor file;
    private readonly int release;
    private readonly Dictionary<(ulong Variable, ulong Row), ReadOnlyMemory<byte>> longTexts = [];
    private readonly Dictionary<string, Dictionary<double, string>> labelSets = [];

    private StataReader(byte[] bytes, Reading reading)
    {
        file = new StataCursor(bytes, reading);
        file.Expect("<stata_dta><header><release>");
        release =
            file.Accept("117") ? 117
            : file.Accept("118") ? 118
            : file.Accept("119") ? 119
            : throw reading.Error("This Stata file is not in format 117, 118 or 119.", "Save it with saveold, version(14).");
        file.Expect("</release><byteorder>");
        if (!(file.IsBigEndian = file.Accept("MSF")))
            file.Expect("LSF");
    }

    private int NameSize => release == 117 ? 33 : 129;

    private int IndexSize => release == 119 ? 4 : 2;

    public static Table Read(byte[] bytes, Reading reading) => new StataReader(bytes, reading).ReadTable(reading);

    private Table ReadTable(Reading reading)
    {
        (int count, int rows) = ReadHeader();
        Variable[] variables = ReadVariables(count);
        int width = (int)Math.Min(int.MaxValue, variables.Sum(variable => (long)SizeOf(variable.Type)));
        file.Expect("<data>");
        ReadOnlyMemory<byte> data = file.Take((ulong)width * (ulong)rows);
        file.Expect("</data>");
        ReadLongTexts();
        ReadLabelSets();

        var origin = new Origin(reading.Path);
        var columns = new List<Column>();
        int offset = 0;
        foreach (Variable variable in variables)
        {
            reading.Cancellation.ThrowIfCancellationRequested();
            (int start, int size) = (offset, SizeOf(variable.Type));
            offset += size;
            IEnumerable<ReadOnlyMemory<byte>> cells = Enumerable
                .Range(0, rows)
                .Select(row => data.Slice(row * width + start, size));
            columns.Add(
                variable.Type <= LongText
                    ? new Column(variable.Name, origin, [.. cells.Select(cell => Text(variable.Type, cell.Span))], null)
                    : StataValues.Interpret(
                        new Column(variable.Name, origin, null, [.. cells.Select(cell => Number(variable.Type, cell.Span))]),
                        variable.Format,
                        reading.Options.ValueLabels ? labelSets.GetValueOrDefault(variable.LabelSet) : null
                    )
            );
        }
        return file.MetUnknownText
            ? throw reading.Error(
                "The file holds text that is not UTF-8.",
                "Name its encoding, as in [data] encoding = \"windows-1252\"."
            )
            : new Table(origin, columns);
    }

    private (int Variables, int Rows) ReadHeader()
    {
        file.Expect("</byteorder><K>");
        ulong variables = file.Unsigned(IndexSize);
        file.Expect("</K><N>");
        ulong rows = file.Unsigned(release == 117 ? 4 : 8);
        file.Expect("</N><label>");
        file.Take(file.Unsigned(release == 117 ? 1 : 2));
        file.Expect("</label><timestamp>");
        file.Take(file.Unsigned(1));
        file.Expect("</timestamp></header>");
        // The map only repeats where the sections are, and some programs write it wrong.
        file.Fields("map", 14, 8);
        return variables < int.MaxValue && rows < int.MaxValue ? ((int)variables, (int)rows) : throw file.Damaged();
    }

    private Variable[] ReadVariables(int count)
    {
        string[] Texts(string section, int size) => [.. file.Fields(section, count, size).Select(field => file.Text(field.Span))];
        int[] types = [.. file.Fields("variable_types", count, 2).Select(field => (int)file.Unsigned(field.Span))];
        string[] names = Texts("varnames", NameSize);
        file.Fields("sortlist", count + 1, IndexSize);
        string[] formats = Texts("formats", release == 117 ? 49 : 57);
        string[] sets = Texts("value_label_names", NameSize);
        file.Fields("variable_labels", count, release == 117 ? 81 : 321);
        file.Expect("<characteristics>");
        while (file.Accept("<ch>"))
        {
            file.Take(file.Unsigned(4));
            file.Expect("</ch>");
        }
        file.Expect("</characteristics>");
        return [.. types.Select((type, index) => new Variable(names[index], type, formats[index], sets[index]))];
    }

    private void ReadLongTexts()
    {
        file.Expect("<strls>");
        while (file.Accept("GSO"))
        {
            (ulong variable, ulong row) = (file.Unsigned(4), file.Unsigned(release == 117 ? 4 : 8));
            bool isText = file.Unsigned(1) == 130;
            ReadOnlyMemory<byte> content = file.Take(file.Unsigned(4));
            longTexts[(variable, row)] = isText ? content : default;
        }
        file.Expect("</strls>");
    }

    private void ReadLabelSets()
    {
        file.Expect("<value_labels>");
        while (file.Accept("<lbl>"))
        {
            file.Take(4);
            Dictionary<double, string> labels = labelSets[file.Text(file.Take((ulong)NameSize).Span)] = [];
            file.Take(3);
            (ulong count, ulong length) = (file.Unsigned(4), file.Unsigned(4));
            ReadOnlySpan<byte> starts = file.Take(4 * count).Span,
                values = file.Take(4 * count).Span,
                texts = file.Take(length).Span;
            for (int at = 0; at < starts.Length; at += 4)
            {
                ulong start = file.Unsigned(starts.Slice(at, 4));
                labels[(int)file.Unsigned(values.Slice(at, 4))] =
                    start < length ? file.Text(texts[(int)start..]) : throw file.Damaged();
            }
            file.Expect("</lbl>");
        }
        file.Expect("</value_labels></stata_dta>");
    }

    private int SizeOf(int type) =>
        type switch
        {
            >= 1 and <= LongestFixedText => type,
            LongText or DoubleType => 8,
            FloatType or LongType => 4,
            IntType => 2,
            ByteType => 1,
            _ => throw file.Damaged(),
        };

    private string Text(int type, ReadOnlySpan<byte> cell)
    {
        if (type != LongText)
            return file.Text(cell);
        if (file.Unsigned(cell) == 0)
            return "";
        // Format 119 gives the variable three bytes, but R's haven writes two there, as in 118.
        foreach (
            int split in release == 117 ? [4]
            : release == 118 ? [2]
            : (ReadOnlySpan<int>)[3, 2]
        )
        {
            if (
                longTexts.TryGetValue((file.Unsigned(cell[..split]), file.Unsigned(cell[split..])), out ReadOnlyMemory<byte> text)
            )
                return file.Text(text.Span);
        }
        throw file.Damaged();
    }

    // The 27 missing values of each type lie above its largest number.
    private double Number(int type, ReadOnlySpan<byte> cell)
    {
        ulong bits = file.Unsigned(cell);
        (double value, double firstMissing) = type switch
        {
            ByteType => ((sbyte)bits, 101),
            IntType => ((short)bits, 32_741),
            LongType => ((int)bits, 2_147_483_621),
            FloatType => (Spellings.Widen(BitConverter.UInt32BitsToSingle((uint)bits)), Math.ScaleB(1, 127)),
            _ => (BitConverter.UInt64BitsToDouble(bits), Math.ScaleB(1, 1023)),
        };
        return value < firstMissing ? value : double.NaN;
    }

    private sealed record Variable(string Name, int Type, string Format, string LabelSet);
}
