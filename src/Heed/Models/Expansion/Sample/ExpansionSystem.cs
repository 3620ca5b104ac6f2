using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>The chances that a firm considers a market, and that it opens a store there if it does.</summary>
internal readonly record struct Chances(double Attention, double Profitability)
{
    public double Opening => Attention * Profitability;
}

/// <summary>All that gives the chance of an opening, but the parameters. A counterfactual is a changed copy.</summary>
internal sealed record ExpansionSystem(
    Industry Industry,
    Network Network,
    OpeningEquation? Attention,
    OpeningEquation Utility,
    bool IsShared,
    double Rate
)
{
    public bool NeighborsInAttention { get; init; } = true;

    public bool NeighborsInUtility { get; init; } = true;

    public bool AttentionUsesNeighbors => NeighborsInAttention && Attention is { HasPeerEffects: true };

    public bool UtilityUsesNeighbors => NeighborsInUtility && Utility.HasPeerEffects;

    public bool UsesNeighbors => AttentionUsesNeighbors || UtilityUsesNeighbors;

    public int ParameterCount => Utility.FirstParameter + Utility.Count;

    public static ExpansionSystem Bind(
        ExpansionModel model,
        Industry industry,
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
            : new OpeningEquation("attention", model.Attention, 0, industry, description);
        var utility = new OpeningEquation("utility", model.Utility, attention?.Count ?? 0, industry, description);
        bool isShared = model.Clock == OpeningClock.Shared;
        description.Specification["clock.kind"] = isShared ? "shared" : "independent";
        description.Specification["clock.rate"] = Words.Exact(model.ClockRate);
        return new ExpansionSystem(industry, network, attention, utility, isShared, model.ClockRate);
    }

    /// <summary>The parameters, starting where both equations share alike in the average chance of an opening.</summary>
    public Parameter[] Parameters()
    {
        double rings = Rate * Industry.Window.Length * Industry.Agents;
        double chance = Math.Clamp(Math.Max(1, Industry.Openings.Sum(change => change.Opened)) / rings, 1e-100, 0.5);
        double each = Attention is null ? chance : Math.Sqrt(chance),
            level = Math.Log(each / (1 - each));
        return [.. Attention?.ParametersAt(level) ?? [], .. Utility.ParametersAt(level)];
    }

    /// <summary>Room for the variables of either equation. Use one per thread.</summary>
    public double[] NewVariables() => new double[Math.Max(Attention?.Slots ?? 0, Utility.Slots)];

    public double AttentionOf(in FirmMarketState state, double[] parameters, double[] variables) =>
        Attention is null
            ? 1
            : Logistic.Of(Attention.Index(NeighborsInAttention ? state : state.WithoutNeighbors, parameters, variables));

    public double ProfitabilityOf(in FirmMarketState state, double[] parameters, double[] variables) =>
        Logistic.Of(Utility.Index(NeighborsInUtility ? state : state.WithoutNeighbors, parameters, variables));

    public Chances[] ChancesOf(IEnumerable<FirmMarketState> states, double[] parameters)
    {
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
            return counts.SelectMany(stores => AgentsAt(time).Select(agent => StateOf(agent, time, stores)));
        }

        var states = new Lazy<FirmMarketState[]>(() => [.. times.SelectMany(States)]);
        return parameters => [.. ChancesOf(states.Value, parameters).Select(one => Math.Log(Math.Max(1e-12, one.Opening)))];
    }

    /// <summary>What an agent sees at a time when she is in the data, given every agent's stores.</summary>
    public FirmMarketState StateOf(int agent, double time, int[] stores)
    {
        (int market, int firm) = Industry.Split(agent);
        int Total(int place) => new ArraySegment<int>(stores, Industry.AgentOf(place, 0), Industry.Firms.Count).Sum();
        (int ownNear, int allNear) = (0, 0);
        foreach (int neighbor in Network.PeersOf(market))
            (ownNear, allNear) = (ownNear + stores[Industry.AgentOf(neighbor, firm)], allNear + Total(neighbor));
        int row = Industry.Markets.RowAt(market, time);
        return new FirmMarketState(market, firm, row, stores[agent], Total(market) - stores[agent], ownNear, allNear - ownNear);
    }

    /// <summary>The agents who are in the data at a time, firm by firm.</summary>
    public int[] AgentsAt(double time) =>
        [
            .. from firm in Enumerable.Range(0, Industry.Firms.Count)
            from market in Enumerable.Range(0, Industry.Markets.Count)
            where Industry.Entry(market, firm) <= time
            select Industry.AgentOf(market, firm),
        ];
}
