using Heed.Data;
using Heed.Estimation;

namespace Heed.Menu;

/// <summary>A menu model on given menus: everything that probabilities need, and nothing of what was chosen.</summary>
internal sealed class MenuSystem
{
    private const string ProductsKey = "data.product";
    private const int MostDraws = 100_000;
    private const int MostTasteCells = 2_000_000;

    private readonly bool[] certain;

    /// <summary>Binds the model.</summary>
    /// <param name="model">The specification.</param>
    /// <param name="data">The menus.</param>
    /// <param name="description">Receives the specification, the levels and the warnings.</param>
    /// <param name="standIns">For each new product of a scenario, the product whose coefficients it takes.</param>
    /// <param name="shocksAreGiven">Whether each product shock is a parameter, in the place of a random term.</param>
    public MenuSystem(
        MenuModel model,
        MenuData data,
        Description description,
        IReadOnlyDictionary<string, string>? standIns = null,
        bool shocksAreGiven = false
    )
    {
        (Model, Description, ShocksAreGiven) = (model, description, shocksAreGiven);
        Menus = new Menus(data, description.KnownLevels?.GetValueOrDefault(ProductsKey) ?? []);
        string LevelOf(string product) => standIns?.GetValueOrDefault(product) ?? product;
        ProductLevels = Labels.Sorted(Menus.Products.Select(LevelOf));
        LevelOfProduct = [.. Menus.Products.Select(product => ProductLevels.IndexOf(LevelOf(product)))];
        description.Levels[ProductsKey] = ProductLevels;
        description.Specification["outside"] = model.Outside.ToString().ToLowerInvariant();
        if (model.MinimumDistance is not null)
            description.Specification["estimation.method"] = "minimum_distance";
        certain = FindCertain();

        Attention = model.Attention is null ? null : new BoundMenuEquation("attention", model.Attention, this);
        Utility = new BoundMenuEquation("utility", model.Utility, this);
        Nests = Nests.Of(this);
        if (Attention is not null && model.DefaultColumn is null)
            Nests?.RefuseLarge(Menus, certain);
        foreach (BoundMenuEquation equation in shocksAreGiven ? ShockedEquations : [])
            equation.Terms.AddShockSlots();
        Membership = Membership.Of(this);
        bool[] isAttentive =
        [
            .. Enumerable.Range(1, model.Classes).Select(one => HasClasses && model.AttentiveClasses.Contains(one)),
        ];
        Layout = new ParameterLayout(Slots, isAttentive, Membership?.Design.Columns ?? []);
        Draws = CountDraws();
        Rows = new MenuRows(Attention is null ? null : Compile(Attention), Compile(Utility));
        TermSizes = new TermSizes(this);
        Parameters = Declare();
    }

    public MenuModel Model { get; }

    public Description Description { get; }

    public Menus Menus { get; }

    public OutsideOption Outside => Model.Outside;

    public bool HasOutside => Outside != OutsideOption.None;

    /// <summary>The levels of the variable "product".</summary>
    public Labels ProductLevels { get; }

    public int[] LevelOfProduct { get; }

    public BoundMenuEquation? Attention { get; }

    public BoundMenuEquation Utility { get; }

    public BoundMenuEquation[] Equations => Attention is null ? [Utility] : [Attention, Utility];

    public BoundMenuEquation[] ShockedEquations => [.. Equations.Where(equation => equation.Terms.Shocks is not null)];

    /// <summary>Whether each product shock is a parameter, in the place of a random term.</summary>
    public bool ShocksAreGiven { get; }

    /// <summary>Whether a fit integrates over product shocks in the likelihood.</summary>
    public bool HasShockLikelihood => Model.MinimumDistance is null && ShockedEquations.Length > 0;

    /// <summary>The same model given its product shocks. It has this one's parameters, and one more for each shock.</summary>
    public MenuSystem GivenShocks =>
        field ??= new(Model, Menus.Data, Description.ForChangedData(), shocksAreGiven: true);

    public Nests? Nests { get; }

    /// <summary>Null with one class.</summary>
    public Membership? Membership { get; }

    /// <summary>
    /// What the probabilities of one class read. Designs and random terms point at these, not at the parameters.
    /// </summary>
    public List<Slot> Slots { get; } = [];

    public ParameterLayout Layout { get; }

    /// <summary>The names of the parameters.</summary>
    public List<string> Names => Layout.Names;

    public List<RandomTerm> RandomTerms { get; } = [];

    public List<CorrelatedTerms> Correlations { get; } = [];

    public bool IsMixed => RandomTerms.Count > 0;

    public bool HasClasses => Membership is not null;

    /// <summary>Whether something unseen, a random term or a class, ties a consumer's choices together.</summary>
    public bool TiesChoices => IsMixed || HasClasses;

    /// <summary>In money units: the slot of the scale.</summary>
    public int? ScaleSlot => Utility.FirstParameter + Utility.ScaleColumn;

    /// <summary>The draws for each consumer; 1 where nothing is random.</summary>
    public int Draws { get; }

    public MenuRows Rows { get; }

    public TermSizes TermSizes { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The same model with the same categories, on changed menus.</summary>
    public MenuSystem On(MenuData data, IReadOnlyDictionary<string, string>? standIns = null) =>
        new(Model, data, Description.ForChangedData(), standIns, ShocksAreGiven);

    public EquationRows RowsOf(BoundMenuEquation equation) => equation == Utility ? Rows.Utility : Rows.Attention!;

    /// <summary>The parameters that fill some of an equation's columns, in any class.</summary>
    public IEnumerable<int> ParametersOf(BoundMenuEquation equation, IEnumerable<int> columns) =>
        columns.SelectMany(column => Layout.Positions(equation.FirstParameter + column));

    public bool IsOfAttention(int parameter) => Names[parameter].StartsWith("attention.", StringComparison.Ordinal);

    /// <summary>The error for correlations that cannot hold together; null if they can.</summary>
    public InputException? InvalidCorrelations(double[] parameters, bool[]? isAngle = null) =>
        Correlations.Find(group => Layout.AllClasses.Any(one => !group.Root(Layout.Expand(parameters, one), isAngle).IsValid))
            is { } odd
            ? InputException.AtKey(
                "parameters",
                $"No random terms can have the correlations that are given for {odd.Equation}.",
                "Make their matrix positive semi-definite, for example by moving them toward 0."
            )
            : null;

    /// <summary>Appends one menu of an equation to a design, from variables that may have been edited.</summary>
    public void Append(BoundMenuEquation equation, int menu, Span<double> variables, EquationRows rows) =>
        equation.Append(
            Menus,
            menu,
            variables,
            equation == Utility ? [] : certain.AsSpan(Menus.First(menu), Menus.Size(menu)),
            rows
        );

    private EquationRows Compile(BoundMenuEquation equation)
    {
        var rows = new EquationRows();
        var variables = new double[Menus.Largest * equation.Slots];
        for (int menu = 0; menu < Menus.Count; menu++)
        {
            equation.Load(menu, variables);
            Append(equation, menu, variables, rows);
        }
        return rows;
    }

    // In the default-specific model only the default's row has an attention index.
    private bool[] FindCertain()
    {
        if (Model.DefaultColumn is { } marker && Menus.Find(marker) is { } marks && Menus.Outcomes.Contains(marks))
            throw Formulas.Covariates.OutcomeError("attention.default", marks);
        if (Model.DefaultColumn is not null)
            return Array.ConvertAll(FindDefaults(Model.DefaultColumn), isDefault => !isDefault);
        var always = new bool[ProductLevels.Count];
        foreach (string product in Model.Always)
        {
            if (ProductLevels.IndexOf(product) is not (>= 0 and var level))
                throw InputException.AtKey(
                    "always",
                    $"There is no product {Words.Quote(product)}.",
                    Words.Choose(product, ProductLevels)
                );
            always[level] = true;
        }
        if (Model.Always.Count > 0)
            Description.Specification["always"] = string.Join(", ", Model.Always);
        return Array.ConvertAll(Menus.Product, product => always[LevelOfProduct[product]]);
    }

    private bool[] FindDefaults(string name)
    {
        const string Key = "attention.default";
        if (Model.Attention is null)
            throw InputException.AtKey(
                Key,
                "A default needs an attention formula.",
                "Add formula = \"1\" for a constant chance of looking."
            );
        if (Model.Always.Count > 0)
            throw InputException.AtKey(
                "always",
                "With a default, a consumer considers either that alone or everything.",
                "Remove always, or [attention] default."
            );
        Description.Specification[Key] = name;
        (Column column, Func<int, int, int> rowAt) = Menus.Locate(name, Key);
        var marks = new bool[Menus.Row.Length];
        foreach (int menu in Menus.All)
        {
            foreach (
                (int earlier, int position) in Menus.Positions(menu).Where(position => column.Flag(rowAt(menu, position))).Index()
            )
                marks[position] =
                    earlier == 0
                        ? true
                        : throw column.Error(
                            rowAt(menu, position),
                            $"marks a second default on {Menus.Name(menu)}.",
                            "Mark one row at most."
                        );
        }
        return marks;
    }

    private int CountDraws()
    {
        int draws = Model.Draws ?? (Attention is null && Nests is null ? 512 : 128) * (Correlations.Count > 0 ? 4 : 1);
        int most = Math.Min(MostDraws, MostTasteCells / Math.Max(Menus.Largest, RandomTerms.Count));
        if (draws < 1 || (IsMixed && draws > most))
            throw InputException.AtKey(
                "estimation.draws",
                $"This model cannot have {Words.Count(draws)} draws.",
                $"Give 1 to {Words.Count(most)}."
            );
        return IsMixed ? draws : 1;
    }

    // A standard deviation starts away from 0, where its slope vanishes; a log-normal coefficient starts small.
    private Parameter[] Declare()
    {
        Parameter[] slots = [.. Slots.Select(slot => new Parameter(slot.Name))];
        foreach ((int index, RandomTerm term) in RandomTerms.Index().Where(entry => entry.Item.Spread >= 0))
        {
            double size = TermSizes[index] > 0 ? TermSizes[index] : 1;
            slots[term.Spread] = slots[term.Spread] with
            {
                Lower = 0,
                Start = term.Kind == RandomKind.LogNormal ? 0.5 : 0.5 / size,
                IsSpread = term.Kind == RandomKind.ProductShock,
            };
            if (term.Kind == RandomKind.LogNormal)
                slots[term.Mean] = slots[term.Mean] with { Start = Math.Log(0.5 / size) };
        }
        if (ScaleSlot is { } scale && !RandomTerms.Exists(term => term.Mean == scale && term.Kind == RandomKind.LogNormal))
            slots[scale] = slots[scale] with { Start = TermSizes.TypicalScale };
        foreach ((int slot, _, _) in Correlations.SelectMany(group => group.Pairs))
            slots[slot] = slots[slot] with { Lower = -1, Upper = 1 };
        foreach (int slot in Nests?.SlotOf ?? [])
            slots[slot] = slots[slot] with { Lower = Nests.LeastScale, Start = 1 };
        return
        [
            .. Names.Select(
                (name, index) =>
                    Layout.SlotOf(index) is >= 0 and var slot ? slots[slot] with { Name = name } : new Parameter(name)
            ),
        ];
    }
}
