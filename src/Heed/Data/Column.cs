using System.Globalization;

namespace Heed.Data;

/// <summary>
/// One column, as text or as numbers. Text is interpreted only when a model asks for it, so that an identifier such as
/// 007 stays as written and an unused column never causes an error.
/// </summary>
internal sealed record Column(string Name, Origin Origin, string?[]? Texts, double[]? Values)
{
    public int Length => Texts?.Length ?? Values!.Length;

    public string Text(int row) =>
        Values is null ? Texts![row] ?? ""
        : double.IsNaN(Values[row]) ? ""
        : Words.Exact(Values[row]);

    public bool IsMissing(int row) =>
        Values is null
            ? Texts![row] is null or "" or "NA" or "N/A" or "#N/A" or "NaN" or "nan" or "."
            : double.IsNaN(Values[row]);

    /// <summary>An identifier: any text that is not empty.</summary>
    public string Label(int row) => Text(row) is { Length: > 0 } label ? label : throw Missing(row);

    public double Number(int row) =>
        TryNumber(row, out double value) ? value
        : IsMissing(row) ? throw Missing(row)
        : throw Error(
            row,
            "is not a number.",
            $"Write it like {(Origin.DecimalComma ? "1234,5" : "1234.5")}, without units or separators."
        );

    /// <summary>Reads a finite number; TRUE, FALSE, yes and no count as 1 and 0.</summary>
    public bool TryNumber(int row, out double value)
    {
        if (Values is not null)
            return double.IsFinite(value = Values[row]);
        string text = Text(row);
        // Beside decimal commas a point separates thousands or is a slip: neither may be guessed.
        string pointed = Origin.DecimalComma ? text.Replace('.', '?').Replace(',', '.') : text;
        if (double.TryParse(pointed, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return double.IsFinite(value);
        bool Is(string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);
        value = Is("true") || Is("yes") ? 1 : 0;
        return value == 1 || Is("false") || Is("no");
    }

    /// <summary>Reads 0 or 1, in any of the spellings of <see cref="TryNumber"/>.</summary>
    public bool Flag(int row) =>
        Number(row) switch
        {
            0 => false,
            1 => true,
            _ => throw Error(row, "is neither 0 nor 1.", "Write 1 for yes and 0 for no."),
        };

    public InputException Missing(int row) =>
        Origin.Error(row, $"Column {Words.Quote(Name)} has no value.", "Fill it in, or remove the row.");

    /// <summary>An error that begins by quoting the cell; the problem completes the sentence.</summary>
    public InputException Error(int row, string problem, string remedy) =>
        Origin.Error(row, $"{Words.Quote(Text(row))} in column {Words.Quote(Name)} {problem}", remedy);
}
