using Heed.Data;
using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Expansion;

/// <summary>What all histories from one start have in common.</summary>
internal sealed class HistoryStart
{
    public HistoryStart(ExpansionSystem system, double time, int[] stores)
    {
        (System, Time) = (system, time);
        Industry industry = system.Industry;
        IEnumerable<int> markets = Enumerable.Range(0, industry.Markets.Count);
        Followers = new Network(
            industry.Markets.Count,
            system.UsesNeighbors ? system.Network.Edges.Select(edge => new Edge(edge.Peer, edge.Agent)) : []
        );
        Stores = stores;
        var counts = new StoreCounts(industry, stores);
        States = [.. Enumerable.Range(0, industry.Agents).Select(agent => system.StateOf(agent, time, counts))];
        double[] entries = [.. Enumerable.Range(0, industry.Firms.Count).Select(industry.Firms.Entry)];
        Updates =
        [
            .. from market in markets
            from date in system.ChangesIn(market).Union(entries)
            where date > time
            orderby date, market
            select (date, market),
        ];
    }

    public ExpansionSystem System { get; }

    public double Time { get; }

    /// <summary>What the data up to the start say of any random effects; null where they say nothing.</summary>
    public LearntEffects? Learnt { get; set; }

    /// <summary>The same start for histories at other parameters.</summary>
    public HistoryStart At(double[] parameters, long seed)
    {
        var copy = (HistoryStart)MemberwiseClone();
        copy.Learnt = Learnt?.At(parameters, seed);
        return copy;
    }

    /// <summary>The system of one history, with its random effects.</summary>
    public ExpansionSystem Draw(RandomStream random) =>
        System.Unknown is not { } effects ? System
        : Learnt is null ? System.Given(effects.Draw(random))
        : System.Given(Learnt.Draws[random.Below(Learnt.Draws.Length)]);

    /// <summary>For each market, those whose chances its stores change.</summary>
    public Network Followers { get; }

    public int[] Stores { get; }

    public FirmMarketState[] States { get; }

    /// <summary>When anything but the stores changes for a market, in order.</summary>
    public (double Time, int Market)[] Updates { get; }
}

/// <summary>One simulated history of openings, exact in continuous time. Rings that bring no opening are skipped.</summary>
internal sealed class SimulatedHistory
{
    public const int MostOpenings = 2_000_000;

    // A chance of 1 to within rounding.
    private const double LargestHazard = 37;

    private readonly HistoryStart start;
    private readonly ExpansionSystem system;
    private readonly Industry industry;
    private readonly double[] parameters,
        variables;
    private readonly RandomStream random;
    private readonly Workers workers;
    private readonly FirmMarketState[] states;
    private readonly Chances[] chances;

    // Null where a state follows from the one before it.
    private readonly StoreCounts? stores;

    // P for independent clocks; -ln(1 - P) for a shared one, under which an agent opens if a Poisson point falls on her weight.
    private readonly SumTree weights;
    private readonly List<int> openers = [];
    private readonly double[] exposure,
        exposedUntil,
        waited;
    private readonly bool structureOnly;
    private int nextUpdate;
    private double time;

    /// <summary>
    /// Begins a history. With <paramref name="structureOnly"/>, it skips stores that cannot change who is present where.
    /// </summary>
    public SimulatedHistory(
        HistoryStart start,
        double[] parameters,
        RandomStream random,
        Workers workers,
        bool structureOnly = false
    )
    {
        (this.start, system, industry, time) = (start, start.Draw(random), start.System.Industry, start.Time);
        (this.parameters, this.random, this.workers, this.structureOnly) = (parameters, random, workers, structureOnly);
        (variables, states) = (system.NewVariables(), [.. start.States]);
        stores = system.CountsPlainly ? null : new StoreCounts(industry, start.Stores);
        (chances, weights) = (new Chances[industry.Agents], new SumTree(industry.Agents));
        (exposure, exposedUntil) = (new double[industry.Agents], new double[industry.Agents]);
        waited = new double[industry.Agents];
        for (int market = 0; market < industry.Markets.Count; market++)
            Refresh(market, withUtility: true);
    }

    /// <summary>Receives the time and the agent of each opening.</summary>
    public Action<double, int>? OnOpening { get; init; }

    /// <summary>The history ends early once it has more openings than this.</summary>
    public int MostBeforeStop { get; init; } = int.MaxValue;

    public bool IsCutShort => Openings > MostBeforeStop;

    /// <summary>The number of openings so far.</summary>
    public int Openings { get; private set; }

    public int Stores(int agent) => states[agent].Own;

    public int Opened(int agent) => states[agent].Own - start.States[agent].Own;

    /// <summary>
    /// An agent's rate of opening, integrated until her first opening. Its mean is her chance of having opened.
    /// </summary>
    public double Exposure(int agent)
    {
        Expose(agent);
        return exposure[agent];
    }

    /// <summary>Her mean rate of opening while she was present and had not yet opened.</summary>
    public double RateWhileWaiting(int agent) => Exposure(agent) > 0 ? exposure[agent] / waited[agent] : 0;

    public void RunUntil(double end)
    {
        while (time < end && !IsCutShort)
        {
            double change = nextUpdate < start.Updates.Length ? start.Updates[nextUpdate].Time : double.PositiveInfinity;
            double eventful = system.IsShared ? -SpecialFunctions.Expm1(-weights.Total) : weights.Total;
            double next = time + random.Exponential() / (system.Rate * Math.Abs(eventful)),
                stop = Math.Min(change, end);
            time = Math.Min(next, stop);
            if (next < stop)
                Ring(eventful);
            for (; nextUpdate < start.Updates.Length && start.Updates[nextUpdate].Time <= time; nextUpdate++)
                Update(start.Updates[nextUpdate].Market);
        }
    }

    private void Ring(double eventful)
    {
        openers.Clear();
        double position = random.Uniform() * eventful;
        (int agent, double end) = weights.Find(system.IsShared ? -SpecialFunctions.Log1p(-position) : position);
        openers.Add(agent);
        while (system.IsShared && (position = end + random.Exponential()) < weights.Total)
        {
            (agent, end) = weights.Find(position);
            openers.Add(agent);
        }
        foreach (int opener in openers)
            Open(opener);
    }

    private void Open(int agent)
    {
        workers.StopIfCancelled();
        if (++Openings > MostOpenings)
        {
            throw InputException.AtKey(
                "model",
                $"A simulated history passed {Words.Count(MostOpenings)} openings.",
                "Simulate a shorter period, or check the parameters and the clock rate."
            );
        }
        Expose(agent);
        OnOpening?.Invoke(time, agent);
        (int market, int firm) = industry.Split(agent);
        var change = new StoreChange(time, market, firm, 1, 0);
        stores?.Add(change);
        Notice(market, change);
        foreach (int follower in start.Followers.PeersOf(market))
            Notice(follower, change);
    }

    private void Notice(int market, StoreChange change)
    {
        foreach (ref FirmMarketState state in AgentsIn(market))
            state = stores is null ? state.After(change) : Recounted(state);
        Refresh(market, market == change.Market || system.UtilityUsesNeighbors);
    }

    private void Update(int market)
    {
        foreach (ref FirmMarketState state in AgentsIn(market))
            state = stores is null ? state with { Row = industry.Markets.RowAt(market, time), Time = time } : Recounted(state);
        Refresh(market, withUtility: true);
    }

    private FirmMarketState Recounted(in FirmMarketState state) =>
        system.StateOf(industry.AgentOf(state.Market, state.Firm), time, stores!);

    private Span<FirmMarketState> AgentsIn(int market) => states.AsSpan(industry.AgentOf(market, 0), industry.Firms.Count);

    private void Refresh(int market, bool withUtility)
    {
        bool isIdle = structureOnly && start.Followers.Degree(market) == 0 && HasEveryFirm(market);
        foreach (ref FirmMarketState state in AgentsIn(market))
        {
            int agent = industry.AgentOf(market, state.Firm);
            Expose(agent);
            chances[agent] =
                isIdle || time < industry.Entry(market, state.Firm) || time >= industry.Exit(market, state.Firm)
                    ? default
                    : new Chances(
                        system.AttentionOf(state, parameters, variables),
                        withUtility ? system.ProfitabilityOf(state, parameters, variables) : chances[agent].Profitability
                    );
            double chance = chances[agent].Opening;
            weights.Set(agent, system.IsShared ? Math.Min(LargestHazard, -SpecialFunctions.Log1p(-chance)) : chance);
        }
    }

    private bool HasEveryFirm(int market)
    {
        foreach (ref FirmMarketState state in AgentsIn(market))
        {
            if (state.Own == 0)
                return false;
        }
        return true;
    }

    private void Expose(int agent)
    {
        if (Opened(agent) == 0 && chances[agent].Opening > 0)
        {
            exposure[agent] += system.Rate * chances[agent].Opening * (time - exposedUntil[agent]);
            waited[agent] += time - exposedUntil[agent];
        }
        exposedUntil[agent] = time;
    }
}
