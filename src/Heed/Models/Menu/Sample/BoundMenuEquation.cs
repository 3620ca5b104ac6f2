using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Menu;

/// <summary>One equation bound to the menus: its variables, its parameters and its random terms.</summary>
internal sealed class BoundMenuEquation : BoundEquation
{
    private readonly MenuScope scope;
    private readonly int[] randomOfColumn;
    private readonly int firstEffect = -1,
        firstShock = -1;

    /// <summary>Binds the equation, and appends its parameters' names and its random terms to the model's.</summary>
    public BoundMenuEquation(string name, MenuEquation equation, MenuSystem system, Description description)
        : base(name, system.Names.Count, description)
    {
        scope = new MenuScope(Scope, system);
        Bind(equation.Formula, dropIntercept: name == "utility" && system.Outside == OutsideOption.None);
        system.Names.AddRange(Design.Columns.Select(column => $"{name}.{column}"));

        int[] normal = Match(equation.Random, "random", description),
            logNormal = Match(equation.LogNormal, "lognormal", description);
        randomOfColumn = [.. Columns.Select(_ => -1)];
        foreach (int column in normal.Union(logNormal).Order())
        {
            randomOfColumn[column] = system.RandomTerms.Count;
            system.Names.Add($"{name}.sd({Design.Columns[column]})");
            RandomKind kind = logNormal.Contains(column) ? RandomKind.LogNormal : RandomKind.Normal;
            system.RandomTerms.Add(new RandomTerm(system.Names[^1], kind, FirstParameter + column, system.Names.Count - 1));
        }
        if (equation.ConsumerEffects)
        {
            description.Specification[$"{name}.consumer_effects"] = "true";
            system.Names.Add($"{name}.sd(consumer:product)");
            firstEffect = AddByProduct(system, RandomKind.ConsumerEffect, system.Names.Count - 1, 0);
        }
        if (equation.ProductShocks != 0)
        {
            if (!(equation.ProductShocks > 0 && double.IsFinite(equation.ProductShocks)))
                throw InputException.AtKey(
                    $"{name}.product_shocks",
                    "This is not a standard deviation.",
                    "Give a positive number."
                );
            description.Specification[$"{name}.product_shocks"] = Words.Exact(equation.ProductShocks);
            firstShock = AddByProduct(system, RandomKind.ProductShock, -1, equation.ProductShocks);
        }
        EndParameter = system.Names.Count;
    }

    /// <summary>One past the equation's last parameter, standard deviations included.</summary>
    public int EndParameter { get; }

    /// <summary>The variables that the formula reads, also through a menu variable.</summary>
    public override IEnumerable<Variable> Variables => field ??= [.. base.Variables.Union(scope.Aggregated)];

    /// <summary>The variable behind one of the user's columns, if the formula reads it.</summary>
    public Variable? Reading(string column) => Variables.FirstOrDefault(variable => variable.Source?.Name == column);

    /// <summary>The design's columns whose terms read one of the user's columns for the product itself.</summary>
    public int[] ColumnsReading(string column) =>
        [.. Columns.Where(index => Design.VariablesOf(index).Any(variable => variable.Source?.Name == column))];

    public void Load(int menu, Span<double> variables) => scope.Load(menu, variables);

    /// <summary>Appends a menu's rows. The variables are as <see cref="Load"/> wrote them, perhaps edited since.</summary>
    /// <param name="menus">The menus.</param>
    /// <param name="menu">The menu to append.</param>
    /// <param name="variables">The variables, row after row.</param>
    /// <param name="certain">For each row, whether it needs no attention; empty for none.</param>
    /// <param name="rows">The design to extend.</param>
    public void Append(Menus menus, int menu, Span<double> variables, ReadOnlySpan<bool> certain, EquationRows rows)
    {
        int size = menus.Size(menu),
            width = Design.Width,
            slots = Slots,
            first = menus.First(menu),
            lead = -1;
        scope.Aggregate(size, variables);
        Span<int> columns = size * width <= 1024 ? stackalloc int[size * width] : new int[size * width];
        Span<double> values = size * width <= 1024 ? stackalloc double[size * width] : new double[size * width];
        Span<bool> varies = stackalloc bool[width];
        for (int k = 0; k < size; k++)
        {
            rows.Certain.Add(!certain.IsEmpty && certain[k]);
            if (rows.Certain[^1])
                continue;
            Span<double> own = variables.Slice(k * slots, slots);
            if (!Design.Fill(own, columns[(k * width)..], values[(k * width)..]))
                throw NotFinite(menus, menu, first + k, [.. own]);
            lead = lead < 0 ? k * width : lead;
            for (int t = 0, at = k * width; t < width; t++, at++)
                varies[t] |=
                    columns[at] != columns[lead + t] || values[at] != values[lead + t] || randomOfColumn[columns[at]] >= 0;
        }

        for (int t = 0; t < width && lead >= 0; t++)
            rows.Shared.Add(FirstParameter + columns[lead + t], varies[t] ? 0 : values[lead + t]);
        rows.Shared.EndRow();
        for (int k = 0; k < size; k++)
        {
            if (certain.IsEmpty || !certain[k])
                AddOwn(columns.Slice(k * width, width), values.Slice(k * width, width), varies, menus.Product[first + k], rows);
            rows.Own.EndRow();
            rows.Random.EndRow();
        }
        rows.Starts.Add(rows.Certain.Count);
    }

    private void AddOwn(Span<int> columns, Span<double> values, Span<bool> varies, int product, EquationRows rows)
    {
        for (int t = 0; t < columns.Length; t++)
        {
            if (randomOfColumn[columns[t]] is var term and >= 0)
                rows.Random.Add(term, values[t]);
            else if (varies[t])
                rows.Own.Add(FirstParameter + columns[t], values[t]);
        }
        if (firstEffect >= 0)
            rows.Random.Add(firstEffect + product, 1);
        if (firstShock >= 0)
            rows.Random.Add(firstShock + product, 1);
    }

    private InputException NotFinite(Menus menus, int menu, int position, double[] variables)
    {
        string subject = $"{Words.Quote(menus.Products[menus.Product[position]])} on {menus.Name(menu)}";
        return Design.NotFinite(variables, subject, column =>
            column.Origin.Name == menus.Occasions?.Origin.Name ? menus.OccasionRow[menu] : menus.Row[position]
        );
    }

    private int AddByProduct(MenuSystem system, RandomKind kind, int spread, double knownSpread)
    {
        Labels products = system.Menus.Products;
        system.RandomTerms.AddRange(
            products.Select(product => new RandomTerm($"{Name} {kind} {product}", kind, -1, spread, knownSpread))
        );
        return system.RandomTerms.Count - products.Count;
    }

    // An entry is a term, which takes all its columns, or one column.
    private int[] Match(IReadOnlyList<string> entries, string key, Description description)
    {
        static string Squeezed(string text) => string.Concat(text.Where(letter => letter is not (' ' or '`')));
        var matched = new List<int>();
        foreach (string entry in entries)
        {
            string wanted = entry == "1" ? Design.Intercept : Squeezed(entry);
            int before = matched.Count;
            matched.AddRange(
                Columns.Where(column => Squeezed(Design.TermOf(column)) == wanted || Squeezed(Design.Columns[column]) == wanted)
            );
            if (matched.Count == before)
                throw InputException.AtKey(
                    $"{Name}.{key}",
                    $"{Words.Quote(entry)} is not a term of the {Name} formula.",
                    Words.Choose(entry, Columns.Select(Design.TermOf).Distinct())
                );
        }
        if (entries.Count > 0)
            description.Specification[$"{Name}.{key}"] = string.Join(", ", entries);
        return [.. matched];
    }
}
