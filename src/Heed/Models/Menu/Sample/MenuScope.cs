using Heed.Data;
using Heed.Formulas;

namespace Heed.Menu;

/// <summary>What a formula sees on a menu: the columns of both tables, the product, and the menu variables.</summary>
internal sealed class MenuScope
{
    private readonly MenuSystem system;
    private readonly Covariates choices,
        occasions;
    private readonly int productSlot,
        sizeSlot;

    // An inner menu variable is listed before the one that reads it.
    private readonly List<(Evaluator Argument, int Slot, bool IsSum)> aggregates = [];

    public MenuScope(Scope scope, MenuSystem system)
    {
        this.system = system;
        Menus menus = system.Menus;
        Scope = scope;
        productSlot = Scope.DefineCategory("product", system.ProductLevels).Slot;
        sizeSlot = Scope.DefineNumber("menu_size", menus.All.Select(menu => (double)menus.Size(menu))).Slot;
        Scope.DefineFunction("menu_sum", (argument, slot) => Define(argument, slot, isSum: true));
        Scope.DefineFunction("menu_max", (argument, slot) => Define(argument, slot, isSum: false));
        Column?[] outcomes = scope.Key.EndsWith(".formula", StringComparison.Ordinal) ? menus.Outcomes : [];
        (choices, occasions) = (Scope.AddTable(menus.Choices, outcomes), Scope.AddTable(menus.Occasions, outcomes));
    }

    public Scope Scope { get; }

    /// <summary>The variables that are read inside menu_sum and menu_max.</summary>
    public List<Variable> Aggregated { get; } = [];

    /// <summary>Writes the variables of a menu's rows, one row after another, but for the sums and maxima.</summary>
    public void Load(int menu, Span<double> variables)
    {
        Menus menus = system.Menus;
        int slots = Scope.Slots,
            size = menus.Size(menu);
        for (int k = 0, position = menus.First(menu); k < size; k++, position++)
        {
            Span<double> row = variables.Slice(k * slots, slots);
            (row[productSlot], row[sizeSlot]) = (system.LevelOfProduct[menus.Product[position]], size);
            choices.Load(menus.Row[position], row);
            if (!occasions.IsEmpty)
                occasions.Load(menus.OccasionRow[menu], row);
        }
    }

    /// <summary>Computes the sums and maxima from the other variables.</summary>
    public void Aggregate(int size, Span<double> variables)
    {
        int slots = Scope.Slots;
        foreach ((Evaluator argument, int slot, bool isSum) in aggregates)
        {
            double result = isSum ? 0 : double.NegativeInfinity;
            for (int k = 0; k < size; k++)
            {
                double value = argument(variables.Slice(k * slots, slots));
                result = isSum ? result + value : Math.Max(result, value);
            }
            for (int k = 0; k < size; k++)
                variables[k * slots + slot] = result;
        }
    }

    /// <summary>The error for one row of a menu whose design is not finite, given the variables of all its rows.</summary>
    public InputException NotFinite(Design design, Menus menus, int menu, int row, ReadOnlySpan<double> variables)
    {
        int position = menus.First(menu) + row;
        string subject = $"{Words.Quote(menus.Products[menus.Product[position]])} on {menus.Name(menu)}";
        return design.NotFinite([.. variables.Slice(row * Scope.Slots, Scope.Slots)], subject, column =>
            column.Origin.Name == menus.Occasions?.Origin.Name ? menus.OccasionRow[menu] : menus.Row[position]
        );
    }

    private void Define(Expression argument, int slot, bool isSum)
    {
        var arithmetic = new Arithmetic(Scope);
        Evaluator evaluator = arithmetic.Compile(argument);
        aggregates.Add((evaluator, slot, isSum));
        Aggregated.AddRange(arithmetic.Used);
    }
}
