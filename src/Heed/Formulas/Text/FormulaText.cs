using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Formulas;

/// <summary>What is said of how a formula and its columns were read.</summary>
internal static class FormulaText
{
    public static Diagnostic AddsNothing(string key, string term) =>
        Diagnostic.Warning(
            "single_level_term",
            $"In {key}, {Words.Quote(term)} adds nothing: its category has one level only.",
            ("key", key),
            ("term", term)
        );

    public static Diagnostic AbsentLevel(string key, string column, string level, IEnumerable<string> levels) =>
        Diagnostic.Warning(
            "absent_level",
            $"In {key}, {Words.Quote(column)} is never {Words.Quote(level)}. {Words.Suggest(level, levels)}".TrimEnd(),
            ("key", key),
            ("column", column),
            ("level", level)
        );

    public static Diagnostic HiddenColumn(string key, string? file, string column) =>
        Diagnostic.Warning(
            "column_hidden",
            $"In {key}, {Words.Quote(column)} is the model's own variable; rename the column of {file} to use that instead.",
            ("key", key),
            ("file", file),
            ("column", column)
        );

    public static Diagnostic ColumnWins(string key, string? file, string column) =>
        Diagnostic.Warning(
            "variable_hidden",
            $"In {key}, {Words.Quote(column)} is the column of {file}, and not the model's variable of time. Rename the "
                + "column to use that instead.",
            ("key", key),
            ("file", file),
            ("column", column)
        );

    public static Diagnostic Spellings(string? file, string column, IEnumerable<string> levels) =>
        Diagnostic.Warning(
            "levels_differ_in_case",
            $"{file}: in column {Words.Quote(column)}, {Words.List(levels.Select(Words.Quote))} are separate categories.",
            ("file", file),
            ("column", column),
            ("levels", levels)
        );

    /// <summary>The caveat is the file reader's clause on whether the column's labels or its codes are read.</summary>
    public static Diagnostic ValueLabels(string? file, string column, string caveat) =>
        Diagnostic.Warning("value_labels", $"{file}: column {Words.Quote(column)} {caveat}", ("file", file), ("column", column));

    public static Diagnostic CopyOfOutcome(Column column, string outcome) =>
        Diagnostic.Warning(
            "covariate_copies_outcome",
            $"{column.Origin.Name}: column {Words.Quote(column.Name)} is {outcome} in another form, so a formula that reads it "
                + $"explains the outcome by itself. Remove it from the formula; if it was known beforehand, {column.AsOrdinary}.",
            ("file", column.Origin.Name),
            ("column", column.Name)
        );

    public static Diagnostic MissingCode(string? file, string column, double value, int line) =>
        Diagnostic.Warning(
            "number_like_missing_value",
            $"{file}: {Words.Exact(value)} in column {Words.Quote(column)}, first on line {line}, is read as a number. "
                + "If it stands for a missing value, empty those cells.",
            ("file", file),
            ("column", column),
            ("value", value),
            ("line", line)
        );
}
