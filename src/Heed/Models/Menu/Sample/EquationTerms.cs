using Heed.Formulas;

namespace Heed.Menu;

/// <summary>Declares one equation's slots and random terms, and keeps where they are.</summary>
internal sealed class EquationTerms
{
    private const int MostCorrelated = 20;

    private readonly BoundMenuEquation equation;
    private readonly MenuSystem system;
    private readonly int? scaleColumn;

    public EquationTerms(BoundMenuEquation equation, MenuEquation model, MenuSystem system, int? scaleColumn)
    {
        (this.equation, this.system, this.scaleColumn) = (equation, system, scaleColumn);
        int[]? byClass = model.ByClass is null ? null : Match(model.ByClass, "by_class");
        bool Differs(int column) => byClass?.Contains(column) ?? true;
        if (equation.Columns.Count(column => Label(column) == "scale") > 1)
            throw InputException.AtKey("utility.formula", "Two parameters would be called 'scale'.", "Rename the column.");
        foreach (int column in equation.Columns)
            AddSlot(Label(column), Differs(column));

        int[] normal = Match(model.Random, "random"), logNormal = Match(model.LogNormal, "lognormal");
        OfColumn = [.. equation.Columns.Select(_ => -1)];
        foreach (int column in normal.Union(logNormal).Order())
        {
            OfColumn[column] = system.RandomTerms.Count;
            int spread = AddSlot($"sd({Label(column)})", Differs(column));
            RandomKind kind = logNormal.Contains(column) ? RandomKind.LogNormal : RandomKind.Normal;
            system.RandomTerms.Add(new RandomTerm(system.Slots[spread].Name, kind, equation.FirstParameter + column, spread));
        }
        if (model.Correlated)
            Correlate([.. normal.Union(logNormal)], normal.Union(logNormal).Any(Differs));
        if (model.ConsumerEffects)
        {
            Note("consumer_effects", "true");
            FirstEffect = AddByProduct(RandomKind.ConsumerEffect, AddSlot("sd(consumer:product)", byClass is null), 0);
        }
        Shocks = DeclareShocks(model);
        if (Shocks is { } shocks && !system.ShocksAreGiven)
            FirstShock = AddByProduct(RandomKind.ProductShock, shocks.Spread, shocks.KnownSpread);
    }

    /// <summary>The slot of the product shocks' standard deviation, or -1 and its known value. Null without shocks.</summary>
    public (int Spread, double KnownSpread)? Shocks { get; }

    /// <summary>Where the shocks are given: the slot of the first product's. Otherwise -1.</summary>
    public int FirstShockSlot { get; private set; } = -1;

    /// <summary>The random term of each column of the design, or -1.</summary>
    public int[] OfColumn { get; }

    /// <summary>The random term of the first product's consumer effect, or -1.</summary>
    public int FirstEffect { get; } = -1;

    /// <summary>The same for its shock.</summary>
    public int FirstShock { get; } = -1;

    /// <summary>A column's name in parameters.</summary>
    public string Label(int column) => column == scaleColumn ? "scale" : equation.Design.Columns[column];

    /// <summary>Gives each product's shock a slot. They come after all others, which so keep their places.</summary>
    public void AddShockSlots()
    {
        FirstShockSlot = system.Slots.Count;
        system.Slots.AddRange(system.ProductLevels.Select(product => new Slot(ShockName(equation.Name, product))));
    }

    public static string ShockName(string equation, string product) => $"shock.{equation}[{product}]";

    private (int, double)? DeclareShocks(MenuEquation model)
    {
        if (model.EstimatesProductShocks)
        {
            Note("product_shocks", "true");
            return (AddSlot("sd(product)", isByClass: false), 0);
        }

        if (model.ProductShocks == 0)
            return null;
        if (!(model.ProductShocks > 0 && double.IsFinite(model.ProductShocks)))
            throw InputException.AtKey(
                $"{equation.Name}.product_shocks",
                "This is not a standard deviation.",
                "Give a positive number, or true to estimate it."
            );
        Note("product_shocks", Words.Exact(model.ProductShocks));
        return (-1, model.ProductShocks);
    }

    private void Correlate(int[] columns, bool isByClass)
    {
        if (columns.Length is < 2 or > MostCorrelated)
            throw InputException.AtKey(
                $"{equation.Name}.correlated",
                $"{Words.Count(columns.Length, "random coefficient")} cannot be correlated.",
                $"List 2 to {MostCorrelated} under random and lognormal, or remove this key."
            );
        Note("correlated", "true");
        var group = new CorrelatedTerms(equation.Name, Array.ConvertAll(columns, column => OfColumn[column]), system.Slots.Count);
        foreach ((_, int earlier, int later) in group.Pairs)
            AddSlot($"cor({Label(columns[earlier])},{Label(columns[later])})", isByClass);
        system.Correlations.Add(group);
    }

    private int AddSlot(string label, bool isByClass)
    {
        system.Slots.Add(new Slot($"{equation.Name}.{label}", isByClass));
        return system.Slots.Count - 1;
    }

    private void Note(string key, string value) => system.Description.Specification[$"{equation.Name}.{key}"] = value;

    private int AddByProduct(RandomKind kind, int spread, double knownSpread)
    {
        Data.Labels products = system.Menus.Products;
        system.RandomTerms.AddRange(
            products.Select(product => new RandomTerm($"{equation.Name} {kind} {product}", kind, -1, spread, knownSpread))
        );
        return system.RandomTerms.Count - products.Count;
    }

    private int[] Match(IReadOnlyList<string> entries, string key)
    {
        int[] Columns(string entry) =>
            entry == "scale" && scaleColumn is { } scale ? [scale]
            : equation.ColumnsNamed(entry == "1" ? Design.Intercept : entry) is [_, ..] named ? named
            : throw InputException.AtKey(
                $"{equation.Name}.{key}",
                $"{Words.Quote(entry)} is not a term of the {equation.Name} formula.",
                Words.Choose(entry, equation.Columns.Select(equation.Design.TermOf).Distinct())
            );
        if (key == "by_class" ? system.Model.Classes > 1 : entries.Count > 0)
            Note(key, entries.Count > 0 ? string.Join(", ", entries) : "none");
        return [.. entries.SelectMany(Columns)];
    }
}
