using Heed.Formulas;

namespace Heed.Menu;

/// <summary>The equations through which a change may act.</summary>
[Flags]
internal enum Channel
{
    Attention = 1,
    Utility = 2,
    Both = Attention | Utility,
}

/// <summary>A numeric column that the model reads, and that can be changed for one product.</summary>
/// <param name="Name">The column's header.</param>
/// <param name="InAttention">Its variable in the attention equation, if any.</param>
/// <param name="InUtility">Its variable in the utility, if any.</param>
internal sealed record ProductVariable(string Name, Variable? InAttention, Variable? InUtility)
{
    public bool IsBinary { get; } = (InAttention ?? InUtility)!.Values!.All(value => value is 0 or 1);

    /// <summary>The size of the change to which a response is measured: from 0 to 1, or a small share of the value.</summary>
    public double Unit => IsBinary ? 1 : 1e-6;

    /// <summary>The columns that the model reads as numbers.</summary>
    public static IEnumerable<ProductVariable> All(MenuSystem system) =>
        system
            .Equations.SelectMany(equation => equation.Variables)
            .Where(variable => variable is { Source: not null, Levels: null })
            .Select(variable => variable.Source!.Name)
            .Distinct()
            .Select(name => new ProductVariable(name, system.Attention?.Reading(name), system.Utility.Reading(name)));

    public static ProductVariable Find(MenuSystem system, string name, string key)
    {
        string header = system.Menus.Locate(name, key).Column.Name;
        ProductVariable variable = All(system).FirstOrDefault(variable => variable.Name == header)
            ?? throw InputException.AtKey(
                key,
                $"No formula reads {Words.Quote(name)} as a number.",
                Words.Choose(name, All(system).Select(other => other.Name))
            );
        return variable.Obstacle(system) is { } obstacle
            ? throw InputException.AtKey(
                key,
                $"{Words.Quote(name)} {obstacle}.",
                "Compare its values with a [[scenario]] instead."
            )
            : variable;
    }

    /// <summary>Why the column cannot be changed for one product, if it cannot.</summary>
    public string? Obstacle(MenuSystem system)
    {
        Menus menus = system.Menus;
        (Data.Column column, Func<int, int, int> rowAt) = menus.Locate(Name, "");
        double[] values = [.. (InAttention ?? InUtility)!.Values!];
        bool isConstant = values.AsSpan().IndexOfAnyExcept(values[0]) < 0;
        if (
            !isConstant
            && menus.Largest > 1
            && DesignMoments
                .Neighbours(menus)
                .All(row => values[rowAt(row.Menu, row.Position)] == values[rowAt(row.Menu, row.Next)])
        )
            return "belongs to the occasion, not to one product";
        bool isCategory = system.Equations.Any(equation =>
            equation
                .ColumnsReading(column.Name)
                .Any(index => equation.Design.Levels.Keys.Any(factor => IsCategoryOf(factor, equation.Design.TermOf(index))))
        );
        return isCategory && (isConstant || !IsBinary) ? "is a category in the formula" : null;
    }

    private bool IsCategoryOf(string factor, string term) =>
        factor.StartsWith("C(", StringComparison.Ordinal)
        && term.Contains(factor, StringComparison.Ordinal)
        && factor.Contains(Name, StringComparison.OrdinalIgnoreCase);
}

/// <summary>
/// One menu at a time, whose variables can be changed and its probabilities computed again. One for each thread.
/// </summary>
internal sealed class EditableMenu
{
    // A smooth response this large would need an index in the thousands; a step in the formula gives about 1 / its unit.
    private const double Jump = 1e4;

    private readonly MenuSystem system;
    private readonly double[] parameters;
    private readonly Integrator integrator;
    private readonly Draft? attention;
    private readonly Draft utility;
    private readonly MenuRows rows;
    private double[] basis = [];
    private int menu;

    public EditableMenu(MenuSystem system, ITasteDraws draws, double[] parameters)
    {
        (this.system, this.parameters, integrator) = (system, parameters, new Integrator(system, draws));
        (attention, utility) = (
            system.Attention is null ? null : new Draft(system, system.Attention),
            new Draft(system, system.Utility)
        );
        rows = new MenuRows(attention?.Rows, utility.Rows);
        (Probability, Attention) = (new double[system.Menus.Largest], new double[system.Menus.Largest]);
    }

    public int Size => system.Menus.Size(menu);

    /// <summary>Each row's probability, as of the last <see cref="Evaluate"/>.</summary>
    public double[] Probability { get; }

    public double[] Attention { get; }

    /// <summary>Starts again from a menu as it is in the data.</summary>
    public void Open(int menu)
    {
        this.menu = menu;
        attention?.Load(menu);
        utility.Load(menu);
    }

    /// <summary>
    /// Opens a menu, and computes the probabilities from which responses are measured: for a 0/1 variable, those where no product
    /// has it. Returns the chance of a purchase as the menu is in the data.
    /// </summary>
    public double OpenForResponses(int menu, ProductVariable variable)
    {
        Open(menu);
        double purchase = Evaluate();
        if (variable.IsBinary)
        {
            SetAll(variable, 0);
            Evaluate();
        }
        basis = Probability[..Size];
        return purchase;
    }

    /// <summary>Computes the probabilities with one product's variable raised by its unit, and lowers it again.</summary>
    public void Respond(ProductVariable variable, int row, Channel channel)
    {
        double original = Get(variable, row);
        Set(variable, row, variable.IsBinary ? 1 : original * (1 + variable.Unit), channel);
        Evaluate();
        Set(variable, row, original);
        if (!variable.IsBinary && Math.Abs(Probability[row] / basis[row] - 1) > Jump * variable.Unit)
            throw InputException.AtKey(
                "whatif.elasticities",
                $"On {system.Menus.Name(menu)} the probabilities jump as {Words.Quote(variable.Name)} rises, so they have no "
                    + "elasticity.",
                "Compare two values with a [[scenario]] instead."
            );
    }

    public double Get(ProductVariable variable, int row) =>
        variable.InAttention is { } read ? attention!.Get(read, row) : utility.Get(variable.InUtility!, row);

    public void Set(ProductVariable variable, int row, double value, Channel channel = Channel.Both)
    {
        if (variable.InAttention is not null && (channel & Channel.Attention) != 0)
            attention!.Set(variable.InAttention, row, value);
        if (variable.InUtility is not null && (channel & Channel.Utility) != 0)
            utility.Set(variable.InUtility, row, value);
    }

    public void SetAll(ProductVariable variable, double value)
    {
        for (int row = 0; row < Size; row++)
            Set(variable, row, value);
    }

    /// <summary>Computes the probabilities, and returns the chance of a purchase.</summary>
    public double Evaluate()
    {
        attention?.Compile(menu);
        utility.Compile(menu);
        integrator.Load(rows, [0], system.Menus.Consumer[menu], parameters);
        double purchase = integrator.Probabilities(Probability, Attention);
        return double.IsFinite(purchase) ? purchase : throw Prediction.Overflow(system.Menus, menu);
    }

    private sealed class Draft(MenuSystem system, BoundMenuEquation equation)
    {
        private readonly double[] variables = new double[system.Menus.Largest * equation.Slots];
        private bool isStale;

        public EquationRows Rows { get; } = new();

        public void Load(int menu)
        {
            equation.Load(menu, variables);
            isStale = true;
        }

        public double Get(Variable variable, int row) => variables[row * equation.Slots + variable.Slot];

        public void Set(Variable variable, int row, double value)
        {
            isStale |= Get(variable, row) != value;
            variables[row * equation.Slots + variable.Slot] = value;
        }

        public void Compile(int menu)
        {
            if (!isStale)
                return;
            Rows.Clear();
            system.Append(equation, menu, variables, Rows);
            isStale = false;
        }
    }
}
