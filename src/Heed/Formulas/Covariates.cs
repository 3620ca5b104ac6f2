using Heed.Data;

namespace Heed.Formulas;

/// <summary>The columns of one table that a formula uses, as numbers ready to be loaded row by row.</summary>
internal sealed class Covariates(Table? table)
{
    private (int Slot, double[] Values)[] used = [];

    public string? Name => table?.Origin.Name;

    public IReadOnlyList<string> ColumnNames => table?.ColumnNames ?? [];

    public bool IsEmpty => used.Length == 0;

    public bool Has(string name) => table?.Named(name) is not null;

    public void Load(int row, Span<double> variables)
    {
        foreach ((int slot, double[] values) in used)
            variables[slot] = values[row];
    }

    public Variable Use(string name, int slot, bool asCategory, Action<string> warn)
    {
        Column column = table!.Named(name)!;
        var values = new double[column.Length];
        int numbers = 0,
            firstText = -1;
        for (int row = 0; row < values.Length; row++)
        {
            if (column.IsMissing(row))
                throw column.Origin.Error(
                    row,
                    $"Column {Words.Quote(column.Name)} has no value.",
                    "Fill it in, or set [data] missing = \"drop\" to leave out all with a missing covariate."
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
                warn(
                    $"{Name}: in column {Words.Quote(column.Name)}, "
                        + $"{Words.List(spellings.Select(Words.Quote))} are separate categories."
                );
        }
        if (column.Caveat is { } caveat)
            warn($"{Name}: column {Words.Quote(column.Name)} {caveat}");
        used = [.. used, (slot, values)];
        return new Variable(name, slot)
        {
            Levels = levels,
            Values = values,
            Source = column,
        };
    }

    // Such as 1,234.5, $12, 40%, (7) or a spreadsheet's #DIV/0!.
    private static bool LooksNumeric(string text) =>
        text is ['#', .., '!' or '?']
        || (
            text.TrimStart('-', '(', '$', '€', '£').TrimEnd('-', ')', '%', '€', ' ') is { Length: > 0 } digits
            && digits.All(letter => char.IsDigit(letter) || letter is '.' or ',' or ' ' or '\u00A0')
        );
}
