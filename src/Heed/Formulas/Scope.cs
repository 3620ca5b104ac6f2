using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Formulas;

/// <summary>The variables that one formula sees: the model's own, and the columns of the user's tables.</summary>
/// <param name="key">The formula's model-file key, for errors.</param>
/// <param name="warnings">Receives what the user should know about how the formula was read.</param>
internal sealed class Scope(string key, ICollection<Diagnostic> warnings)
{
    private readonly Dictionary<string, Variable> variables = [];
    private readonly Dictionary<string, Func<Expression, Variable>> functions = [];
    private readonly List<Covariates> tables = [];

    public string Key => key;

    /// <summary>The length of the array that holds the variables. It is final once the formula is bound.</summary>
    public int Slots { get; private set; }

    public IEnumerable<string> FunctionNames => functions.Keys;

    public Variable DefineNumber(string name, IEnumerable<double>? possibleValues = null) =>
        variables[name] = new Variable(name, NewSlot()) { Values = possibleValues };

    public Variable DefineCategory(string name, Labels levels) =>
        variables[name] = new Variable(name, NewSlot()) { Levels = levels };

    /// <summary>
    /// Defines a function that the model computes itself, such as recent(span). The callback gets each distinct argument,
    /// and the slot into which the model must write the result.
    /// </summary>
    public void DefineFunction(string name, Action<Expression, int> onUse) =>
        functions[name] = argument =>
        {
            string text = $"{name}({argument.Text})";
            if (!variables.TryGetValue(text, out Variable? variable))
                onUse(argument, (variable = DefineNumber(text)).Slot);
            return variable;
        };

    /// <summary>Lets the formula use a table's columns. The result loads a row of those that it did use.</summary>
    /// <param name="table">The table.</param>
    /// <param name="outcomes">Its columns that the model explains, and that therefore explain nothing.</param>
    public Covariates AddTable(Table? table, params Column?[] outcomes)
    {
        tables.Add(new Covariates(table, key, outcomes));
        return tables[^1];
    }

    public Variable? Call(string function, Expression argument) => functions.GetValueOrDefault(function)?.Invoke(argument);

    /// <summary>Finds a variable. With <paramref name="asCategory"/>, a column may mix numbers and text.</summary>
    public Variable Find(string name, bool asCategory = false)
    {
        if (variables.TryGetValue(name, out Variable? known))
        {
            if (known is { Source: null, Levels: null } && tables.Find(table => table.Has(name)) is { } hidden)
                Warn(FormulaText.HiddenColumn(key, hidden.Name, name));
            return known;
        }
        foreach (Covariates table in tables.Where(table => table.Has(name)))
            return variables[name] = table.Use(name, NewSlot(), asCategory, Warn);
        IEnumerable<string> names = variables.Keys.Concat(tables.SelectMany(table => table.ColumnNames)).Distinct();
        throw InputException.AtKey(
            key,
            $"The formula uses {Words.Quote(name)}, which is no column or variable here.",
            Words.Choose(name, names)
        );
    }

    public void Warn(Diagnostic warning)
    {
        if (!warnings.Contains(warning))
            warnings.Add(warning);
    }

    private int NewSlot() => Slots++;
}
