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
    private readonly List<(int Slot, NamedRival Rival)> named = [];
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
        Scope.DefineFunction(rival.Name, (name, slot) => named.Add((slot, new NamedRival(FirmIn(name), IsNear: false))));
        Scope.DefineFunction(ownNear.Name, (layer, slot) => AddOwnNear(layer, slot, timeline.Links));
        Scope.DefineFunction(rivalNear.Name, 2, (arguments, slot) => AddRivalNear(arguments, slot, timeline.Links));
        (marketColumns, firmColumns) = (Scope.AddTable(timeline.Agents.Table), Scope.AddTable(industry.Firms.Table));
        AddTimeline(timeline);
        formula = string.Join(' ', formula.Split('\n', StringSplitOptions.TrimEntries));
        Bind(formula);
        SelfRivalParameters = named.Count == 0 ? [] : [.. SelfRivalColumns(formula).Select(column => first + column)];
        AddEffects(random, firm, EffectValues.Zero);
        readsTime = Time.AreUsed;
    }

    public bool UsesLayers => layered.Count > 0;

    public IEnumerable<NamedRival> NamedRivals => named.Select(call => call.Rival);

    /// <summary>The positions of coefficients such as firm[A]:rival('A'), which multiply 0 whatever the data.</summary>
    public int[] SelfRivalParameters { get; }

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
        variable == ownNear
        || variable == rivalNear
        || layered.Exists(call => call.Slot == variable.Slot)
        || named.Exists(call => call.Slot == variable.Slot && call.Rival.IsNear);

    private int FirmIn(Expression name, Labels? layers = null) =>
        NamedRival.ReadFirm(name, industry.Firms.Names, Scope.Key, layers);

    private bool IsFirm(Expression name) => industry.Firms.Names.IndexOf(NamedRival.NameIn(name)) >= 0;

    private void AddOwnNear(Expression layer, int slot, LinkTable links)
    {
        if (IsFirm(layer) && !(links.Layers?.IndexOf(NamedRival.NameIn(layer)) >= 0))
            throw InputException.AtKey(
                Scope.Key,
                $"own_near counts a firm's own stores, so it takes a layer, and not the firm {layer.Text}.",
                $"Write rival_near({layer.Text}) for its stores as others see them, or firm:own_near for a coefficient by firm."
            );
        layered.Add((slot, 2 * LayerArgument.Read(layer, links, Scope.Key)));
    }

    // A name of both a layer and a firm means the layer.
    private void AddRivalNear(IReadOnlyList<Expression> arguments, int slot, LinkTable links)
    {
        Expression first = arguments[0];
        if (arguments is [_, var layer])
            named.Add((slot, new NamedRival(FirmIn(first), IsNear: true, LayerArgument.Read(layer, links, Scope.Key))));
        else if (links.Layers?.IndexOf(NamedRival.NameIn(first)) >= 0)
        {
            layered.Add((slot, 2 * LayerArgument.Read(first, links, Scope.Key) + 1));
            if (IsFirm(first))
                Scope.Warn(ExpansionWarnings.LayerHidesFirm(Scope.Key, NamedRival.NameIn(first)));
        }
        else
            named.Add((slot, new NamedRival(FirmIn(first, links.Layers), IsNear: true)));
    }

    // A column for one firm, of a term with a factor that reads only that firm as a rival, and is 0 without its stores.
    private IEnumerable<int> SelfRivalColumns(string formula)
    {
        int? FirmOf(Variable variable) =>
            named.FindIndex(call => call.Slot == variable.Slot) is var call and >= 0 ? named[call].Rival.Firm : null;
        return (
            from term in new Formula(formula, Scope.Key).Terms
            from call in term.Factors.OfType<Expression.Call>()
            where !Design.Levels.ContainsKey(call.Text)
            let factor = Factor.Bind(call, Scope, null)
            let firms = factor.Variables.Select(FirmOf).Distinct().ToArray()
            where firms is [not null] && factor.Evaluate(new double[Slots]) == 0
            let level = $":{firm.Name}[{industry.Firms.Names[firms[0]!.Value]}]:"
            from column in Columns
            where Design.TermOf(column) == term.Text && $":{Design.Columns[column]}:".Contains(level, StringComparison.Ordinal)
            select column
        ).Distinct();
    }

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
        foreach ((int slot, NamedRival one) in CollectionsMarshal.AsSpan(named))
            variables[slot] = state.Named![one];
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
