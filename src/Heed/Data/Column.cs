namespace Heed.Data;

/// <summary>
/// One column, as text or as numbers. Text is interpreted only when a model asks for it, so that an identifier such as
/// 007 stays as written and an unused column never causes an error.
/// </summary>
internal sealed record Column(string Name, Origin Origin, string?[]? Texts, double[]? Values)
{
    public Numerals Numerals { get; init; }

    /// <summary>Where the texts are a file's value labels: the number behind each.</summary>
    public IReadOnlyDictionary<string, double>? Codes { get; init; }

    /// <summary>What the user should know if a formula reads this column.</summary>
    public string? Caveat { get; init; }

    public int Length => Texts?.Length ?? Values!.Length;

    public string Text(int row) =>
        Values is null ? Texts![row] ?? ""
        : double.IsNaN(Values[row]) ? ""
        : Words.Exact(Values[row]);

    public bool IsMissing(int row) =>
        Values is null
            ? Texts![row]
                is null
                    or ""
                    or "NA"
                    or "N/A"
                    or "n/a"
                    or "#N/A"
                    or "<NA>"
                    or "NaN"
                    or "nan"
                    or "NaT"
                    or "NULL"
                    or "null"
                    or "."
            : double.IsNaN(Values[row]);

    /// <summary>An identifier: any text that is not empty.</summary>
    public string Label(int row) => Text(row) is { Length: > 0 } label ? label : throw Missing(row);

    public double Number(int row) =>
        TryNumber(row, out double value) ? value
        : IsMissing(row) ? throw Missing(row)
        : CodeOf(row) ?? throw NotANumber(row, "is not a number.", "Write it without units, like 1234.5.");

    public double? CodeOf(int row) => Codes is not null && Codes.TryGetValue(Text(row), out double code) ? code : null;

    /// <summary>Reads a finite number; TRUE, FALSE, yes and no count as 1 and 0.</summary>
    public bool TryNumber(int row, out double value)
    {
        if (Values is not null)
            return double.IsFinite(value = Values[row]);
        string text = Text(row);
        if (Numerals.TryParse(text, out value))
            return double.IsFinite(value);
        bool Is(string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);
        value = Is("true") || Is("yes") ? 1 : 0;
        return value == 1 || Is("false") || Is("no");
    }

    /// <summary>Reads 0 or 1, in any of the spellings of <see cref="TryNumber"/>.</summary>
    public bool Flag(int row) => Flag(row, "");

    /// <summary>The same, with more to say in the remedy.</summary>
    public bool Flag(int row, string hint) =>
        Number(row) switch
        {
            0 => false,
            1 => true,
            _ => throw Error(row, "is neither 0 nor 1.", $"Write 1 for yes and 0 for no. {hint}".TrimEnd()),
        };

    public InputException Missing(int row) =>
        Origin.Error(row, $"Column {Words.Quote(Name)} has no value.", "Fill it in, or remove the row.");

    /// <summary>An error that begins by quoting the cell; the problem completes the sentence.</summary>
    public InputException Error(int row, string problem, string remedy) =>
        Origin.Error(row, $"{Words.Quote(Text(row))} in column {Words.Quote(Name)} {problem}", remedy);

    /// <summary>The error for a cell that is no number. For a point or comma in doubt, it names the key.</summary>
    public InputException NotANumber(int row, string problem, string remedy) =>
        new Numerals(true, true).TryParse(Text(row), out _) || new Numerals(false, true).TryParse(Text(row), out _)
            ? Text(row).AsSpan().ContainsAny(',', '.')
                ? Error(
                    row,
                    "has a mark that could separate decimals or thousands.",
                    "Write all numbers of the column alike, and name the decimal mark with [data] decimal = \".\" or \",\"."
                )
                : Error(row, "is not a finite number.", "Correct it.")
            : Error(row, problem, remedy);

    /// <summary>These rows, in this order.</summary>
    public Column Take(IReadOnlyList<int> rows) =>
        this with
        {
            Texts = Texts is null ? null : [.. rows.Select(row => Texts[row])],
            Values = Values is null ? null : [.. rows.Select(row => Values[row])],
        };
}
