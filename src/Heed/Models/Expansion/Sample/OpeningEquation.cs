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
internal sealed class OpeningEquation : BoundEquation
{
    private readonly Industry industry;
    private readonly Covariates marketColumns,
        firmColumns;
    private readonly Variable firm,
        own,
        rival,
        ownNear,
        rivalNear;

    public OpeningEquation(string name, string formula, int first, Industry industry, Description description)
        : base(name, first, description)
    {
        this.industry = industry;
        firm = Scope.DefineCategory("firm", industry.Firms.Names);
        (own, rival) = (Scope.DefineNumber("own"), Scope.DefineNumber("rival"));
        (ownNear, rivalNear) = (Scope.DefineNumber("own_near"), Scope.DefineNumber("rival_near"));
        (marketColumns, firmColumns) = (Scope.AddTable(industry.Markets.Table), Scope.AddTable(industry.Firms.Table));
        Bind(string.Join(' ', formula.Split('\n', StringSplitOptions.TrimEntries)));
    }

    public double Index(in FirmMarketState state, double[] parameters, double[] variables)
    {
        Load(state, variables);
        double index = Design.Index(variables, parameters.AsSpan(FirstParameter, Count));
        return double.IsFinite(index) ? index : throw NotFinite(state, variables);
    }

    public void Fill(in FirmMarketState state, double[] variables, Span<int> columns, Span<double> values)
    {
        Load(state, variables);
        if (!Design.Fill(variables, columns, values))
            throw NotFinite(state, variables);
    }

    protected override bool IsPeerVariable(Variable variable) => variable == ownNear || variable == rivalNear;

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
        return Design.NotFinite(variables, subject, column =>
            marketColumns.Has(column.Name) ? state.Row : industry.Firms.FirstRow(state.Firm)
        );
    }
}
