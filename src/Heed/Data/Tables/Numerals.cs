using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Heed.Data;

/// <summary>How the numbers of a column are written. The default is 1234.5.</summary>
/// <param name="DecimalComma">Whether the decimal mark is a comma.</param>
/// <param name="Grouped">Whether the other mark may separate thousands, as in 1,234.5 or 1.234,5.</param>
internal readonly partial record struct Numerals(bool DecimalComma, bool Grouped)
{
    // The typographic minus, and the unbreakable spaces that stand between thousands.
    private static readonly SearchValues<char> Typographic = SearchValues.Create("\u2212\u00A0\u202F");

    public bool IsPlain => this == default;

    public bool TryParse(string text, out double value)
    {
        if (!DecimalComma && TryPlain(text, out value))
            return true;
        value = 0;
        if (IsPlain && !text.AsSpan().ContainsAny(Typographic))
            return false;
        (char mark, char other) = DecimalComma ? (',', '.') : ('.', ',');
        string tidy = text.Replace('\u2212', '-').Replace(Grouped ? other : '\u00A0', '\u00A0').Replace('\u202F', '\u00A0');
        if (tidy.Contains(other) || (tidy.Contains('\u00A0') && !InThousands().IsMatch(tidy)))
            return false;
        return TryPlain(tidy.Replace("\u00A0", "", StringComparison.Ordinal).Replace(mark, '.'), out value);
    }

    private static bool TryPlain(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(\u00A0[0-9]{3})+([.,][0-9]*)?$")]
    private static partial Regex InThousands();
}
