using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>The chances that a firm considers a market, and that it opens a store there if it does.</summary>
internal readonly record struct Chances(double Attention, double Profitability)
{
    public double Opening => Attention * Profitability;
}

/// <summary>
/// All that gives the chance of an opening, but the parameters. A counterfactual is a changed copy. The network has the pairs
/// of markets that count; the timeline has their weights, layers and spells, and those of mere candidates too.
/// </summary>
internal sealed record ExpansionSystem(
    Industry Industry,
    Timeline Timeline,
    Network Network,
    OpeningEquation? Attention,
    OpeningEquation Utility,
    bool IsShared,
    double Rate
)
{
    public bool NeighborsInAttention { get; init; } = true;

    public bool NeighborsInUtility { get; init; } = true;

    /// <summary>
    /// The random effects that are still to be drawn or averaged over; null if there are none. Till then they are 0.
    /// </summary>
    public EffectSet? Unknown { get; init; }

    /// <summary>The rivals that the formulas name.</summary>
    public NamedRival[] NamedRivals { get; } = [.. Utility.NamedRivals.Union(Attention?.NamedRivals ?? [])];

    /// <summary>The firms whose stores in neighbouring markets a formula counts by name.</summary>
    public int[] NamedNear => [.. NamedRivals.Where(rival => rival.IsNear).Select(rival => rival.Firm).Distinct().Order()];

    public bool AttentionUsesNeighbors => NeighborsInAttention && Attention is { HasPeerEffects: true };

    public bool UtilityUsesNeighbors => NeighborsInUtility && Utility.HasPeerEffects;

    public bool UsesNeighbors => AttentionUsesNeighbors || UtilityUsesNeighbors;

    public int ParameterCount => Utility.FirstParameter + Utility.Count;

    public OpeningEquation[] Equations => Attention is null ? [Utility] : [Attention, Utility];

    /// <summary>The periods, if a formula reads them.</summary>
    public Calendar? UsedCalendar => Equations.Any(equation => equation.Time.UsesCalendar) ? Timeline.Calendar : null;

    /// <summary>Whether every store always counts as 1, so that a state can follow from the one before it.</summary>
    public bool CountsPlainly => Timeline.HasPlainPeers && Industry.PassingFirms.Length == 0;

    private bool UsesLayers => Utility.UsesLayers || Attention is { UsesLayers: true };

    public static ExpansionSystem Bind(
        ExpansionModel model,
        Industry industry,
        Timeline timeline,
        Network network,
        Description description
    )
    {
        if (!(model.ClockRate > 0 && double.IsFinite(model.ClockRate)))
            throw InputException.AtKey(
                "clock.rate",
                $"The rate cannot be {Words.Exact(model.ClockRate)}.",
                "Give a positive number."
            );
        OpeningEquation? attention = model.Attention is null
            ? null
            : new OpeningEquation("attention", model.Attention, model.AttentionRandom, 0, industry, timeline, description);
        if (attention is null)
            model.AttentionRandom?.RefuseWithoutFormula("attention");
        int first = attention?.Count ?? 0;
        var utility = new OpeningEquation("utility", model.Utility, model.UtilityRandom, first, industry, timeline, description);
        bool isShared = model.Clock == OpeningClock.Shared;
        description.Specification["clock.kind"] = isShared ? "shared" : "independent";
        description.Specification["clock.rate"] = Words.Exact(model.ClockRate);
        return new ExpansionSystem(industry, timeline, network, attention, utility, isShared, model.ClockRate);
    }

    /// <summary>The parameters, starting where both equations share alike in the average chance of an opening.</summary>
    public Parameter[] Parameters()
    {
        double rings = Rate * Industry.Window.Length * Industry.Agents;
        double chance = Math.Clamp(Math.Max(1, Industry.Openings.Sum(change => change.Opened)) / rings, 1e-100, 0.5);
        double each = Attention is null ? chance : Math.Sqrt(chance),
            level = Math.Log(each / (1 - each));
        Parameter[] parameters = [.. Attention?.ParametersAt(level) ?? [], .. Utility.ParametersAt(level)];
        foreach (int index in Equations.SelectMany(equation => equation.SelfRivalParameters))
            parameters[index] = parameters[index] with { Start = 0, Listed = 0, IsFixed = true };
        return parameters;
    }

    /// <summary>Room for the variables of either equation. Use one per thread.</summary>
    public double[] NewVariables() => new double[Math.Max(Attention?.Slots ?? 0, Utility.Slots)];

    public double AttentionOf(in FirmMarketState state, double[] parameters, double[] variables) =>
        Attention is null
            ? 1
            : Logistic.Of(Attention.Index(NeighborsInAttention ? state : state.WithoutNeighbors, parameters, variables));

    public double ProfitabilityOf(in FirmMarketState state, double[] parameters, double[] variables) =>
        Logistic.Of(Utility.Index(NeighborsInUtility ? state : state.WithoutNeighbors, parameters, variables));

    /// <summary>The system of agents with these random effects.</summary>
    public ExpansionSystem Given(EffectValues values) =>
        this with { Attention = Attention?.Given(values), Utility = Utility.Given(values), Unknown = null };

    /// <summary>The chances in some states, as means over any random effects that are not given.</summary>
    public Chances[] ChancesOf(IEnumerable<FirmMarketState> states, double[] parameters)
    {
        if (Unknown is not null)
            return MeanChancesOf([.. states], parameters);
        double[] variables = NewVariables();
        return
        [
            .. states.Select(state => new Chances(
                AttentionOf(state, parameters, variables),
                ProfitabilityOf(state, parameters, variables)
            )),
        ];
    }

    /// <summary>
    /// The log chances of an opening at these times, with the stores that there were and with more. A history depends on the
    /// parameters through such chances alone, and unlike a simulation they are smooth in them.
    /// </summary>
    public Func<double[], double[]> LogChances(double[] times)
    {
        IEnumerable<FirmMarketState> States(double time)
        {
            var random = new RandomStream(0, "more stores");
            int[] seen = Industry.StoresBefore(time);
            int[][] counts = [seen, Array.ConvertAll(seen, stores => stores + random.Below(3))];
            return from byAgent in counts
                   let stores = new StoreCounts(Industry, byAgent)
                   from agent in Industry.AgentsDuring(time, time)
                   select StateOf(agent, time, stores);
        }

        // Each period on the way may have a coefficient of its own.
        double[] cuts = [.. UsedCalendar?.Bounds.Where(cut => cut > times[0] && cut < times[^1]) ?? []];

        var states = new Lazy<FirmMarketState[]>(() => [.. times.Concat(cuts).SelectMany(States)]);
        return parameters => [.. ChancesOf(states.Value, parameters).Select(one => Math.Log(Math.Max(1e-12, one.Opening)))];
    }

    /// <summary>What an agent sees at a time when she is in the data.</summary>
    public FirmMarketState StateOf(int agent, double time, StoreCounts stores) =>
        StateOf(agent, time, stores, Network.PeersOf(Industry.Split(agent).Market));

    /// <summary>The same with other neighbours, in rising order. Weighted sums are taken afresh, so that 0 stays 0.</summary>
    public FirmMarketState StateOf(int agent, double time, StoreCounts stores, ReadOnlySpan<int> neighbors)
    {
        (int market, int firm) = Industry.Split(agent);
        (double ownNear, double rivalNear) = (0, 0);
        double[]? byLayer = UsesLayers ? new double[2 * Timeline.Links.Layers!.Count] : null;
        if (Timeline.Links.IsPlain)
        {
            foreach (int neighbor in neighbors)
            {
                (int own, int rival) = Timeline.Presence.At(neighbor, time) ? stores.In(neighbor, firm, time) : (0, 0);
                (ownNear, rivalNear) = (ownNear + own, rivalNear + rival);
            }
        }
        foreach (LinkSpell link in Timeline.Links.IsPlain ? [] : Timeline.Spells.Around(market, time))
        {
            if (!link.HoldsAt(time) || neighbors.BinarySearch(link.Peer) < 0)
                continue;
            double Weight(int layer) => Timeline.Spells.Weight(link.Kind, Timeline.Spells.ViewOf(Channels.Both, layer));
            (int own, int rival) = stores.In(link.Peer, firm, time);
            ownNear += own * Weight(LinkSpells.AllLayers);
            rivalNear += rival * Weight(LinkSpells.AllLayers);
            for (int layer = 0; 2 * layer < byLayer?.Length; layer++)
            {
                byLayer[2 * layer] += own * Weight(layer);
                byLayer[2 * layer + 1] += rival * Weight(layer);
            }
        }
        (int ownHere, int rivalHere) = stores.In(market, firm, time);
        return new FirmMarketState(market, firm, Industry.Markets.RowAt(market, time), ownHere, rivalHere, ownNear, rivalNear)
        {
            Time = time,
            ByLayer = byLayer,
            Named = NamedRivals.Length == 0 ? null : NamedStores(market, firm, time, stores, neighbors),
        };
    }

    /// <summary>The distinct times at which anything but the stores changes for a market's agents, in no order.</summary>
    public IEnumerable<double> ChangesIn(int market, IEnumerable<int> neighbors)
    {
        HashSet<double> times = [.. Industry.Markets.ChangesOf(market), .. UsedCalendar is { } periods ? periods.Cuts : []];
        times.UnionWith(Industry.PassingFirms.SelectMany(Industry.Firms.LimitsOf));
        foreach (CovariateTable table in Equations.SelectMany(equation => equation.Time.Tables).Distinct())
            times.UnionWith([.. table.ChangesOf(market)]);
        if (UsesNeighbors && !Timeline.HasPlainPeers)
        {
            times.UnionWith(neighbors.SelectMany(Industry.Markets.LimitsOf));
            foreach (LinkSpell link in Timeline.Links.IsDated ? Timeline.Spells.Of(market) : [])
                times.UnionWith([link.Start, link.End]);
        }
        return times.Where(double.IsFinite);
    }

    /// <summary>The same among the system's own neighbours.</summary>
    public IEnumerable<double> ChangesIn(int market) => ChangesIn(market, Network.PeersOf(market).ToArray());

    private NamedRivalStores NamedStores(int market, int firm, double time, StoreCounts stores, ReadOnlySpan<int> neighbors)
    {
        var counts = new double[NamedRivals.Length];
        for (int k = 0; k < counts.Length; k++)
        {
            NamedRival rival = NamedRivals[k];
            if (rival.Firm != firm && Industry.Firms.Presence.At(rival.Firm, time))
                counts[k] = rival.IsNear ? StoresNear(market, rival, time, stores, neighbors) : stores.Of(market, rival.Firm);
        }
        return new NamedRivalStores(NamedRivals, counts);
    }

    private double StoresNear(int market, NamedRival rival, double time, StoreCounts stores, ReadOnlySpan<int> neighbors)
    {
        double sum = 0;
        if (Timeline.Links.IsPlain)
        {
            foreach (int neighbor in neighbors)
                sum += Timeline.Presence.At(neighbor, time) ? stores.Of(neighbor, rival.Firm) : 0;
            return sum;
        }
        LinkSpells links = Timeline.Spells;
        foreach (LinkSpell link in links.Around(market, time))
        {
            if (link.HoldsAt(time) && neighbors.BinarySearch(link.Peer) >= 0)
                sum += stores.Of(link.Peer, rival.Firm) * links.Weight(link.Kind, links.ViewOf(Channels.Both, rival.Layer));
        }
        return sum;
    }

    private Chances[] MeanChancesOf(FirmMarketState[] states, double[] parameters)
    {
        var means = new Chances[states.Length];
        foreach ((EffectValues values, double weight) in Unknown!.Quadrature())
        {
            foreach ((int row, Chances one) in Given(values).ChancesOf(states, parameters).Index())
                means[row] = new(
                    means[row].Attention + weight * one.Attention,
                    means[row].Profitability + weight * one.Profitability
                );
        }
        return means;
    }
}
