using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Formulas;

/// <summary>The variables that one formula sees: the model's own, and the columns of the user's tables.</summary>
/// <param name="key">The formula's model-file key, for errors.</param>
/// <param name="warnings">Receives what the user should know about how the formula was read.</param>
internal sealed class Scope(string key, ICollection<Diagnostic> warnings)
{
    private readonly Dictionary<string, Variable> variables = [];
    private readonly Dictionary<string, (int MostArguments, Action<IReadOnlyList<Expression>, int> OnUse)> functions = [];
    private readonly Dictionary<string, Func<Variable>> fallbacks = [];
    private readonly List<Covariates> tables = [];

    public string Key => key;

    /// <summary>The length of the array that holds the variables. It is final once the formula is bound.</summary>
    public int Slots { get; private set; }

    public IEnumerable<string> FunctionNames => functions.Keys;

    public Variable DefineNumber(string name, IEnumerable<double>? possibleValues = null) =>
        variables[name] = new Variable(name, NewSlot()) { Values = possibleValues };

    /// <summary>A variable that no formula can name.</summary>
    public Variable DefineHidden(string name) => new(name, NewSlot());

    public Variable DefineCategory(string name, Labels levels) =>
        variables[name] = new Variable(name, NewSlot()) { Levels = levels };

    /// <summary>
    /// Defines a function that the model computes itself, such as recent(span). The callback gets each distinct argument,
    /// and the slot into which the model must write the result.
    /// </summary>
    public void DefineFunction(string name, Action<Expression, int> onUse) =>
        DefineFunction(name, 1, (arguments, slot) => onUse(arguments[0], slot));

    /// <summary>The same for a function that takes from one argument up to so many.</summary>
    public void DefineFunction(string name, int mostArguments, Action<IReadOnlyList<Expression>, int> onUse) =>
        functions[name] = (mostArguments, onUse);

    /// <summary>Offers a variable that gives way to a user's column of its name. The callback defines it on first use.</summary>
    public void DefineUnlessColumn(string name, Func<Variable> define) => fallbacks[name] = define;

    /// <summary>Lets the formula use a table's columns. The result loads a row of those that it did use.</summary>
    /// <param name="table">The table.</param>
    /// <param name="outcomes">Its columns that the model explains, and that therefore explain nothing.</param>
    public Covariates AddTable(Table? table, params Column?[] outcomes)
    {
        tables.Add(new Covariates(table, key, outcomes));
        return tables[^1];
    }

    public int MostArguments(string function) => functions.TryGetValue(function, out var known) ? known.MostArguments : 1;

    public Variable? Call(string function, IReadOnlyList<Expression> arguments)
    {
        if (!functions.TryGetValue(function, out var known))
            return null;
        string text = $"{function}({string.Join(',', arguments.Select(argument => argument.Text))})";
        if (!variables.TryGetValue(text, out Variable? variable))
            known.OnUse(arguments, (variable = DefineNumber(text)).Slot);
        return variable;
    }

    /// <summary>Finds a variable. With <paramref name="asCategory"/>, a column may mix numbers and text.</summary>
    public Variable Find(string name, bool asCategory = false)
    {
        if (variables.TryGetValue(name, out Variable? known))
        {
            if (known is { Source: null, Levels: null } && tables.Find(table => table.Has(name)) is { } hidden)
                Warn(FormulaText.HiddenColumn(key, hidden.Name, name));
            return known;
        }
        if (tables.FindAll(table => table.Has(name)) is [var first, ..] holders)
        {
            if (holders.Count > 1 && holders.Exists(table => table.IsDated))
                throw InputException.AtKey(
                    key,
                    $"The formula uses {Words.Quote(name)}, which both {first.Name} and {holders[1].Name} have.",
                    "Rename or remove one of the two columns."
                );
            if (fallbacks.ContainsKey(name))
                Warn(FormulaText.ColumnWins(key, first.Name, name));
            return variables[name] = first.Use(name, NewSlot(), asCategory, Warn);
        }
        if (fallbacks.TryGetValue(name, out Func<Variable>? define))
            return define();
        IEnumerable<string> names = variables
            .Keys.Concat(tables.SelectMany(table => table.ColumnNames))
            .Union(fallbacks.Keys.Where(fallback => Words.Suggest(name, [fallback]) != ""));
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
