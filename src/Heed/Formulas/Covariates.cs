using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Formulas;

/// <summary>The columns of one table that a formula uses, as numbers ready to be loaded row by row.</summary>
internal sealed class Covariates(Table? table, string key, Column?[] outcomes)
{
    private (int Slot, double[] Values)[] used = [];

    public string? Name => table?.Origin.Name;

    public IReadOnlyList<string> ColumnNames => table?.ColumnNames ?? [];

    public bool IsEmpty => used.Length == 0;

    /// <summary>Whether the table is one of [data] covariates, whose rows follow one another in time.</summary>
    public bool IsDated { get; set; }

    public static InputException OutcomeError(string key, Column outcome) =>
        InputException.AtKey(
            key,
            $"{Words.Quote(outcome.Name)} in {outcome.Origin.Name} is an outcome that the model explains, so it is no covariate.",
            "Remove it here. If the column holds something else, rename it."
        );

    public bool Has(string name) => table?.Named(name) is not null;

    public void Load(int row, Span<double> variables)
    {
        foreach ((int slot, double[] values) in used)
            variables[slot] = values[row];
    }

    public Variable Use(string name, int slot, bool asCategory, Action<Diagnostic> warn)
    {
        Column column = table!.Named(name)!;
        if (outcomes.Contains(column))
            throw OutcomeError(key, column);
        var values = new double[column.Length];
        int numbers = 0,
            firstText = -1;
        for (int row = 0; row < values.Length; row++)
        {
            if (column.IsMissing(row))
                throw column.Origin.Error(
                    row,
                    $"Column {Words.Quote(column.Name)} has no value.",
                    IsDated
                        ? "Fill it in, or remove the row so that the one before it holds on."
                        : "Fill it in, or set [data] missing = \"drop\" to leave out all with a missing covariate."
                );
            if (column.IsNonAnswer(row))
                throw column.Error(
                    row,
                    "is labelled as no answer.",
                    "Set [data] missing = \"drop\" to leave out all with a missing covariate, "
                        + "or value_labels = false to read it as a number."
                );
            if (column.TryNumber(row, out values[row]))
                numbers += char.IsLetter(column.Texts?[row]?[0] ?? '0') ? 0 : 1;
            else if (firstText < 0)
                firstText = row;
        }

        Labels? levels = null;
        if (firstText >= 0)
        {
            // One typing slip must not turn a measurement into hundreds of categories.
            if (!asCategory && column.Codes is null && (2 * numbers >= values.Length || LooksNumeric(column.Text(firstText))))
                throw column.NotANumber(
                    firstText,
                    "is not a plain number.",
                    $"Correct it, or write C({name}) if the column holds categories."
                );
            levels = Labels.Sorted(Labels.In(column));
            values = [.. Labels.In(column).Select(label => (double)levels.IndexOf(label))];
            if (levels.GroupBy(level => level.ToUpperInvariant()).FirstOrDefault(alike => alike.Count() > 1) is { } spellings)
                warn(FormulaText.Spellings(Name, column.Name, spellings));
        }
        foreach (Column outcome in column.IsOrdinary ? [] : table.Columns.Where(outcomes.Contains))
        {
            if (OutcomeCopy.Is(column, outcome, column.Rows.Select(row => (row, row))))
                warn(FormulaText.CopyOfOutcome(column, $"the outcome {Words.Quote(outcome.Name)}"));
        }
        if (column.Caveat is { } caveat)
            warn(FormulaText.ValueLabels(Name, column.Name, caveat));
        if (levels is null && !asCategory && MissingCode(values) is { } code)
            warn(FormulaText.MissingCode(Name, column.Name, code, column.Origin.LineOf(Array.IndexOf(values, code))));
        used = [.. used, (slot, values)];
        return new Variable(name, slot)
        {
            Levels = levels,
            Values = values,
            Source = column,
        };
    }

    // A run of nines far outside the other values.
    private static double? MissingCode(double[] values)
    {
        static bool IsCode(double value) => value is -9 or -99 or -999 or -9999 or 99 or 999 or 9999 or 99999;
        if (!Array.Exists(values, IsCode) || Array.TrueForAll(values, IsCode))
            return null;
        (double least, double most) = (values.Where(value => !IsCode(value)).Min(), values.Where(value => !IsCode(value)).Max());
        return values.Where(IsCode).Cast<double?>().FirstOrDefault(code => code < 0 ? code < 3 * least : code > 3 * most);
    }

    // Such as 1,234.5, $12, 40%, (7) or a spreadsheet's error in another language.
    private static bool LooksNumeric(string text) =>
        text is ['#', .., '!' or '?']
        || (
            text.TrimStart('-', '(', '$', '€', '£').TrimEnd('-', ')', '%', '€', ' ') is { Length: > 0 } digits
            && digits.All(letter => char.IsDigit(letter) || letter is '.' or ',' or ' ' or '\u00A0')
        );
}
