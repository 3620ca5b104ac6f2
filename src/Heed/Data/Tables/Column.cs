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

    /// <summary>The numbers that a file's value labels mark as no answer, such as -99 for "refused".</summary>
    public IReadOnlyList<double> NonAnswers { get; init; } = [];

    /// <summary>Whether the user has said that the header suggests a meaning which the column does not have.</summary>
    public bool IsOrdinary => Origin.Declared.OrdinaryColumns.Contains(Name, StringComparer.OrdinalIgnoreCase);

    /// <summary>The part of a remedy that tells how to say so.</summary>
    public string AsOrdinary => $"set [data] ordinary_columns = [\"{Name}\"] to give the column no such meaning";

    /// <summary>Whether a value label reads as a number that is not its code, as "Yes" does with the code 2.</summary>
    public bool LabelsHideCodes =>
        Codes is not null && Codes.Any(label => TryNumber(label.Key, out double value) && value != label.Value);

    public IEnumerable<int> Rows => Enumerable.Range(0, Length);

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
                || IsSpreadsheetError(row)
            : double.IsNaN(Values[row]);

    /// <summary>Whether an optional cell is missing. A spreadsheet's error hides a value, so it is refused.</summary>
    public bool IsLeftOpen(int row) =>
        IsSpreadsheetError(row)
            ? throw Error(row, "is a spreadsheet's error.", "Correct it, or empty the cell.")
            : IsMissing(row);

    public bool IsNonAnswer(int row) => NonAnswers.Count > 0 && TryNumber(row, out double value) && NonAnswers.Contains(value);

    /// <summary>The name of a cluster or region. Missing values must not form one.</summary>
    public string Group(int row) =>
        Label(row) is var label && (IsMissing(row) || IsNonAnswer(row)) && !Origin.Declared.Names.Contains(label)
            ? throw Identifiers.Doubt(this, row, "looks like a missing value.")
            : label;

    /// <summary>An identifier: any text that is not empty.</summary>
    public string Label(int row) => Text(row) is { Length: > 0 } label ? label : throw Missing(row);

    public double Number(int row) =>
        TryNumber(row, out double value) ? value
        : IsMissing(row) ? throw Missing(row)
        : CodeOf(row) ?? throw NotANumber(row, "is not a number.", "Write it without units, like 1234.5.");

    /// <summary>The code behind a value label, unless it could be mixed up with the number in another label.</summary>
    public double? CodeOf(int row) =>
        Codes is not null && Codes.TryGetValue(Text(row), out double code) && !LabelsHideCodes ? code : null;

    /// <summary>Whether <see cref="Number"/> can read the cell.</summary>
    public bool IsNumber(int row) => TryNumber(row, out _) || CodeOf(row) is not null;

    /// <summary>Reads 0 or 1 in any spelling, with Y, N, T and F; null for anything else.</summary>
    public bool? YesOrNo(int row) =>
        (TryNumber(row, out double value) ? value : CodeOf(row)) switch
        {
            0 => false,
            1 => true,
            null when Text(row) is "Y" or "y" or "T" or "t" => true,
            null when Text(row) is "N" or "n" or "F" or "f" => false,
            _ => null,
        };

    /// <summary>Reads a finite number; TRUE, FALSE, yes and no count as 1 and 0.</summary>
    public bool TryNumber(int row, out double value) =>
        Values is null ? TryNumber(Text(row), out value) : double.IsFinite(value = Values[row]);

    /// <summary>Reads a text as this column would.</summary>
    public bool TryNumber(string text, out double value)
    {
        if (Numerals.TryParse(text, out value))
            return double.IsFinite(value);
        bool Is(string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);
        value = Is("true") || Is("yes") ? 1 : 0;
        return value == 1 || Is("false") || Is("no");
    }

    /// <summary>Reads 0 or 1, in any of the spellings of <see cref="TryNumber(int, out double)"/>.</summary>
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

    /// <summary>For a cell with a value label: its code, and the key that reads codes. Otherwise empty.</summary>
    public string CodeHint(int row) =>
        Codes is not null && Codes.TryGetValue(Text(row), out double code)
            ? $" {Words.Quote(Text(row))} is the label of the code {Words.Exact(code)}; [data] value_labels = false reads codes."
            : "";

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
            : Error(row, problem, remedy + CodeHint(row));

    /// <summary>The column as a file with default settings would read it: numbers lose their commas and groupings.</summary>
    public Column Plain() =>
        Caveat is not null || Codes is not null ? this
        : !Numerals.IsPlain && Rows.All(row => IsMissing(row) || TryNumber(row, out _))
            ? new(Name, Origin, null, [.. Rows.Select(row => IsMissing(row) ? double.NaN : Number(row))])
        : new(Name, Origin, [.. Rows.Select(Text)], null);

    /// <summary>These rows, in this order.</summary>
    public Column Take(IReadOnlyList<int> rows) =>
        this with
        {
            Texts = Texts is null ? null : [.. rows.Select(row => Texts[row])],
            Values = Values is null ? null : [.. rows.Select(row => Values[row])],
        };

    // #N/A is not among them, since people write it on purpose.
    private bool IsSpreadsheetError(int row) =>
        Texts?[row] is "#DIV/0!" or "#VALUE!" or "#REF!" or "#NAME?" or "#NUM!" or "#NULL!" or "#SPILL!" or "#CALC!" or "#ERROR!";
}
