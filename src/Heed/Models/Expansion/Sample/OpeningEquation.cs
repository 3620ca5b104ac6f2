using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Expansion;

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

    // The slot of each call such as own_near('border'), with its place in a state's sums by layer.
    private readonly List<(int Slot, int Place)> layered = [];
    private readonly bool readsTime;

    public OpeningEquation(
        string name,
        string formula,
        RandomEffects? random,
        int first,
        Industry industry,
        Timeline timeline,
        Description description
    )
        : base(name, first, description)
    {
        this.industry = industry;
        firm = Scope.DefineCategory("firm", industry.Firms.Names);
        (own, rival) = (Scope.DefineNumber("own"), Scope.DefineNumber("rival"));
        (ownNear, rivalNear) = (Scope.DefineNumber("own_near"), Scope.DefineNumber("rival_near"));
        foreach ((int place, Variable near) in new[] { ownNear, rivalNear }.Index())
            Scope.DefineFunction(near.Name, (layer, slot) =>
                layered.Add((slot, 2 * LayerArgument.Read(layer, timeline.Links, Scope.Key) + place))
            );
        (marketColumns, firmColumns) = (Scope.AddTable(timeline.Agents.Table), Scope.AddTable(industry.Firms.Table));
        AddTimeline(timeline);
        Bind(string.Join(' ', formula.Split('\n', StringSplitOptions.TrimEntries)));
        AddEffects(random, firm, EffectValues.Zero);
        readsTime = Time.AreUsed;
    }

    public bool UsesLayers => layered.Count > 0;

    public OpeningEquation Given(EffectValues values) => (OpeningEquation)CopyGiven(values);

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

    protected override bool IsPeerVariable(Variable variable) =>
        variable == ownNear || variable == rivalNear || layered.Exists(call => call.Slot == variable.Slot);

    private void Load(in FirmMarketState state, double[] variables)
    {
        (variables[firm.Slot], variables[own.Slot], variables[rival.Slot]) = (state.Firm, state.Own, state.Rival);
        (variables[ownNear.Slot], variables[rivalNear.Slot]) = (state.OwnNear, state.RivalNear);
        marketColumns.Load(state.Row, variables);
        if (Effects.AreAny)
            Effects.Load(industry.AgentOf(state.Market, state.Firm), variables);
        firmColumns.Load(industry.Firms.FirstRow(state.Firm), variables);
        foreach ((int slot, int place) in CollectionsMarshal.AsSpan(layered))
            variables[slot] = state.ByLayer?[place] ?? 0;
        if (!readsTime)
            return;
        Time.Load(state.Market, state.Time, variables);
        Time.Load(state.Market, state.Firm, state.Time, variables);
    }

    private InputException NotFinite(FirmMarketState state, double[] variables)
    {
        string subject =
            $"{Words.Quote(industry.Firms.Names[state.Firm])} in {Words.Quote(industry.Markets.Names[state.Market])}";
        return Design.NotFinite(variables, subject, column =>
            Time.TableOf(column)?.RowAt(state.Market, state.Firm, state.Time)
            ?? (marketColumns.Has(column.Name) ? state.Row : industry.Firms.FirstRow(state.Firm))
        );
    }
}
