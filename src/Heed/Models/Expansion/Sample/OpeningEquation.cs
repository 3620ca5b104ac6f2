using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Expansion;

/// <summary>What a firm sees of a market at one time: the row of its covariates, and the stores in it and around it.</summary>
internal readonly record struct FirmMarketState(int Market, int Firm, int Row, int Own, int Rival, int OwnNear, int RivalNear)
{
    public FirmMarketState WithoutNeighbors => this with { OwnNear = 0, RivalNear = 0 };

    /// <summary>The state after a change in the market itself or in one of its neighbours.</summary>
    public FirmMarketState After(StoreChange change)
    {
        int net = change.Opened - change.Closed;
        return (change.Market == Market, change.Firm == Firm) switch
        {
            (true, true) => this with { Own = Own + net },
            (true, false) => this with { Rival = Rival + net },
            (false, true) => this with { OwnNear = OwnNear + net },
            (false, false) => this with { RivalNear = RivalNear + net },
        };
    }
}

/// <summary>The attention or the utility formula, bound to the firms and the markets.</summary>
internal sealed class OpeningEquation
{
    private readonly Industry industry;
    private readonly Covariates marketColumns,
        firmColumns;
    private readonly Variable firm,
        own,
        rival,
        ownNear,
        rivalNear;

    public OpeningEquation(string name, string formula, int first, Industry industry, Description description, FitResult? earlier)
    {
        (Name, First, this.industry) = (name, first, industry);
        var scope = new Scope($"{name}.formula", description.Warnings);
        firm = scope.DefineCategory("firm", industry.Firms.Names);
        (own, rival) = (scope.DefineNumber("own"), scope.DefineNumber("rival"));
        (ownNear, rivalNear) = (scope.DefineNumber("own_near"), scope.DefineNumber("rival_near"));
        (marketColumns, firmColumns) = (scope.AddTable(industry.Markets.Table), scope.AddTable(industry.Firms.Table));
        string oneLine = string.Join(' ', formula.Split('\n', StringSplitOptions.TrimEntries));
        Design = description.Bind(name, oneLine, scope, earlier);
        Slots = scope.Slots;
        UsesNeighbors = Design.Uses(ownNear) || Design.Uses(rivalNear);
    }

    public string Name { get; }

    public Design Design { get; }

    /// <summary>The position of the equation's first parameter.</summary>
    public int First { get; }

    public int Count => Design.Columns.Count;

    /// <summary>The length of the array that holds the variables.</summary>
    public int Slots { get; }

    public bool UsesNeighbors { get; }

    /// <summary>The names of the variables that the formula reads.</summary>
    public IEnumerable<string> Variables =>
        Enumerable.Range(0, Count).SelectMany(Design.VariablesOf).Select(variable => variable.Name).Distinct();

    /// <summary>The positions of the parameters through which neighbours act.</summary>
    public IEnumerable<int> NeighborEffects =>
        Enumerable
            .Range(0, Count)
            .Where(column => Design.VariablesOf(column).Any(variable => variable == ownNear || variable == rivalNear))
            .Select(column => First + column);

    /// <summary>
    /// The parameters, starting where the index is the same everywhere if an intercept or a category allows it.
    /// </summary>
    public IEnumerable<Parameter> Parameters(double level)
    {
        string? constant = Enumerable
            .Range(0, Count)
            .Select(Design.TermOf)
            .FirstOrDefault(term => term == Design.Intercept || Design.Levels.ContainsKey(term));
        return Design.Columns.Select(
            (column, index) => new Parameter($"{Name}.{column}") { Start = Design.TermOf(index) == constant ? level : 0 }
        );
    }

    public double Index(in FirmMarketState state, double[] parameters, double[] variables)
    {
        Load(state, variables);
        double index = Design.Index(variables, parameters.AsSpan(First, Count));
        return double.IsFinite(index) ? index : throw NotFinite(state, variables);
    }

    public void Fill(in FirmMarketState state, double[] variables, Span<int> columns, Span<double> values)
    {
        Load(state, variables);
        if (!Design.Fill(variables, columns, values))
            throw NotFinite(state, variables);
    }

    private void Load(in FirmMarketState state, double[] variables)
    {
        (variables[firm.Slot], variables[own.Slot], variables[rival.Slot]) = (state.Firm, state.Own, state.Rival);
        (variables[ownNear.Slot], variables[rivalNear.Slot]) = (state.OwnNear, state.RivalNear);
        marketColumns.Load(state.Row, variables);
        firmColumns.Load(industry.Firms.FirstRow(state.Firm), variables);
    }

    private InputException NotFinite(FirmMarketState state, double[] variables)
    {
        string subject =
            $"{Words.Quote(industry.Firms.Names[state.Firm])} in {Words.Quote(industry.Markets.Names[state.Market])}";
        var columns = new int[Design.Width];
        var values = new double[Design.Width];
        Design.Fill(variables, columns, values);

        // The line to name depends on the table from which the faulty term takes its first column.
        int term = Array.FindIndex(values, value => !double.IsFinite(value));
        Column? source =
            term < 0 ? null : Design.VariablesOf(columns[term]).Select(v => v.Source).OfType<Column>().FirstOrDefault();
        bool ofFirm = source is not null && !marketColumns.Has(source.Name);
        return Design.NotFinite(variables, subject, ofFirm ? industry.Firms.FirstRow(state.Firm) : state.Row);
    }
}
