using System.Text;
using System.Text.Unicode;

namespace Heed.IO.Tables;

/// <summary>A position in a Stata file. Every read is checked against the file's length.</summary>
internal sealed class StataCursor(byte[] bytes, Reading reading)
{
    private readonly Encoding? legacy = reading.Legacy;

    public int Position { get; private set; }

    public bool IsBigEndian { get; set; }

    /// <summary>Whether any text so far was neither UTF-8 nor in the user's encoding.</summary>
    public bool MetUnknownText { get; set; }

    public InputException Damaged() =>
        reading.Error($"The Stata file is damaged or cut short near byte {Words.Count(Position)}.", "Copy or save it again.");

    /// <summary>The next bytes.</summary>
    public ReadOnlyMemory<byte> Take(ulong count)
    {
        if (count > (ulong)(bytes.Length - Position))
            throw Damaged();
        Position += (int)count;
        return bytes.AsMemory(Position - (int)count, (int)count);
    }

    public bool Accept(string tag)
    {
        bool found = bytes.Length - Position >= tag.Length && Ascii.Equals(bytes.AsSpan(Position, tag.Length), tag);
        Position += found ? tag.Length : 0;
        return found;
    }

    public void Expect(string tag)
    {
        if (!Accept(tag))
            throw Damaged();
    }

    public ulong Unsigned(int size) => Unsigned(Take((ulong)size).Span);

    public ulong Unsigned(ReadOnlySpan<byte> field)
    {
        ulong value = 0;
        for (int index = 0; index < field.Length; index++)
            value = value << 8 | field[IsBigEndian ? index : field.Length - 1 - index];
        return value;
    }

    /// <summary>A section of fields of one size, between its tags.</summary>
    public ReadOnlyMemory<byte>[] Fields(string name, int count, int size)
    {
        Expect($"<{name}>");
        ReadOnlyMemory<byte> all = Take((ulong)count * (ulong)size);
        Expect($"</{name}>");
        return [.. Enumerable.Range(0, count).Select(index => all.Slice(index * size, size))];
    }

    /// <summary>The text of a field, which ends at its first zero byte. Format 117 does not say what its encoding is.</summary>
    public string Text(ReadOnlySpan<byte> field)
    {
        field = field.IndexOf((byte)0) is var end and >= 0 ? field[..end] : field;
        bool isUnicode = Utf8.IsValid(field);
        try
        {
            if (isUnicode || legacy is not null)
                return Accents.Compose((isUnicode ? Encoding.UTF8 : legacy!).GetString(field).Trim());
        }
        catch (DecoderFallbackException)
        {
            // Text that the user's encoding lacks is as unknown as it is without one.
        }
        MetUnknownText = true;
        return Encoding.Latin1.GetString(field).Trim();
    }
}
