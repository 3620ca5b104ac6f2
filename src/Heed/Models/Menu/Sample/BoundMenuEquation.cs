using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Menu;

/// <summary>One equation bound to the menus: its variables, its parameters and its random terms.</summary>
internal sealed class BoundMenuEquation : BoundEquation
{
    private readonly MenuScope scope;
    private readonly MenuSystem system;

    // The random term that each column's entries go to. A scale multiplies the whole index, and so takes none.
    private readonly int[] randomOfColumn;

    /// <summary>Binds the equation, and appends its slots and its random terms to the model's.</summary>
    public BoundMenuEquation(string name, MenuEquation equation, MenuSystem system)
        : base(name, system.Slots.Count, system.Description)
    {
        (this.system, scope) = (system, new MenuScope(Scope, system));
        Bind(equation.Formula, dropIntercept: name == "utility" && system.Outside == OutsideOption.None);
        if (name == "utility" && system.Model.Money is { } money)
            Money = new Money(money, this, system.Menus);
        if (name == "utility" && system.Model.InMoneyUnits)
        {
            ScaleColumn =
                Money?.ScaleColumn
                ?? throw InputException.AtKey(
                    "utility.space",
                    "Money units need a price.",
                    "Name its column, as in money = \"price\"."
                );
            system.Description.Specification["utility.space"] = $"money, in units of {Money.Name}";
        }
        Terms = new EquationTerms(this, equation, system, ScaleColumn);
        randomOfColumn = [.. Terms.OfColumn.Select((term, column) => column == ScaleColumn ? -1 : term)];
        EndParameter = system.Slots.Count;
    }

    public EquationTerms Terms { get; }

    /// <summary>Null for attention, and where no column is named as money.</summary>
    public Money? Money { get; }

    /// <summary>In money units: the price's column, whose slot holds the scale.</summary>
    public int? ScaleColumn { get; }

    /// <summary>One past the equation's last slot, standard deviations included.</summary>
    public int EndParameter { get; }

    /// <summary>The variables that the formula reads, also through a menu variable.</summary>
    public override IEnumerable<Variable> Variables => field ??= [.. base.Variables.Union(scope.Aggregated)];

    /// <summary>The variable behind one of the user's columns, if the formula reads it.</summary>
    public Variable? Reading(string column) => Variables.FirstOrDefault(variable => variable.Source?.Name == column);

    /// <summary>The design's columns whose terms read one of the user's columns for the product itself.</summary>
    public int[] ColumnsReading(string column) =>
        [.. Columns.Where(index => Design.VariablesOf(index).Any(variable => variable.Source?.Name == column))];

    /// <summary>All the columns of a term, or the one of that name.</summary>
    public int[] ColumnsNamed(string name)
    {
        string wanted = Words.Squeezed(name);
        return
        [
            .. Columns.Where(column =>
                Words.Squeezed(Design.TermOf(column)) == wanted || Words.Squeezed(Design.Columns[column]) == wanted
            ),
        ];
    }

    /// <summary>Whether the formula reads a variable inside menu_sum or menu_max.</summary>
    public bool Aggregates(Variable variable) => scope.Aggregated.Contains(variable);

    public void Load(int menu, Span<double> variables) => scope.Load(menu, variables);

    public void Aggregate(int size, Span<double> variables) => scope.Aggregate(size, variables);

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
                throw scope.NotFinite(Design, menus, menu, k, variables);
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
            if (this == system.Utility && system.Nests is { } nests)
                rows.Nest.Add(nests.OfProduct[menus.Product[first + k]]);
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
        if (Terms.FirstEffect >= 0)
            rows.Random.Add(Terms.FirstEffect + product, 1);
        if (Terms.FirstShock >= 0)
            rows.Random.Add(Terms.FirstShock + product, 1);
        if (Terms.FirstShockSlot >= 0)
            rows.Own.Add(Terms.FirstShockSlot + system.LevelOfProduct[product], 1);
    }
}
