using Heed.Data;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>Cuts a market's history into spells, for any set of neighbours. It may be used from several threads.</summary>
internal sealed class MarketSpells
{
    /// <summary>The most numbers that spells may take up: 2 GB.</summary>
    private const long MostNumbers = 250_000_000;

    private readonly Industry industry;
    private readonly ILookup<int, StoreChange> changesIn;

    public MarketSpells(ExpansionSystem system)
    {
        (System, industry) = (system, system.Industry);
        Grid = new TimeGrid(system);
        changesIn = industry.Changes.Where(change => change.Time <= industry.Window.End).ToLookup(change => change.Market);
        Events = system.IsShared ? Grid.HasOpening.Count(has => has) : industry.Openings.Sum(change => change.Opened);
    }

    /// <summary>The dates with an opening under a shared clock, else the stores opened.</summary>
    public int Events { get; }

    public ExpansionSystem System { get; }

    public TimeGrid Grid { get; }

    /// <summary>The spells of each market's agents, under the system's network.</summary>
    public AgentSpells[][] BuildAll(Workers workers)
    {
        RefuseTooLarge(_ => 1, "data.openings", "Use fewer links, terms or firms, or a shorter window.");
        var markets = new AgentSpells[industry.Markets.Count][];
        workers.For(markets.Length, market => markets[market] = Build(market, System.Network.PeersOf(market).ToArray()));
        return markets;
    }

    /// <summary>
    /// Refuses, before they are made, spells that would not fit in memory with so many copies of each market's.
    /// </summary>
    public void RefuseTooLarge(Func<int, int> copies, string key, string remedy)
    {
        long Changes(int market) =>
            1L
            + System.ChangesIn(market).Count()
            + changesIn[market].Count()
            + (
                System.UsesNeighbors
                    ? System.Network.PeersOf(market).ToArray().Sum(neighbor => (long)changesIn[neighbor].Count())
                    : 0
            );
        double spells = Enumerable
            .Range(0, industry.Markets.Count)
            .Sum(m => (double)Math.Min(Grid.Cells, Changes(m)) * copies(m));
        double numbers =
            spells * industry.Firms.Count * (3 + (System.Attention?.Design.Width ?? 0) + System.Utility.Design.Width);
        if (numbers > MostNumbers)
            throw InputException.AtKey(
                key,
                $"The histories of the markets would take {Words.Number(8e-9 * numbers, 2)} GB.",
                remedy
            );
    }

    /// <summary>The spells of the market's agents who are present in the window. The neighbours are in rising order.</summary>
    public AgentSpells[] Build(int market, int[] neighbors)
    {
        // Time counts in cells here. Any other change of the world cuts a spell too, with no change of stores.
        (int Cell, StoreChange? Change)[] changes =
        [
            .. changesIn[market]
                .Concat(System.UsesNeighbors ? neighbors.SelectMany(neighbor => changesIn[neighbor]) : [])
                .Select(change => (Cell: Grid.CellAfter(change.Time), Change: (StoreChange?)change))
                .Concat(System.ChangesIn(market, neighbors).Select(date => (Cell: Grid.CellOf(date), Change: (StoreChange?)null)))
                .OrderBy(entry => entry.Cell),
        ];
        double[] cells = Array.ConvertAll(changes, entry => (double)entry.Cell);
        AgentSpells Walk(int firm, int entry, int end)
        {
            var empty = new FirmMarketState { Market = market, Firm = firm, Named = NamedRivalStores.None(System.NamedRivals) };
            var reader = new Reader(this, empty, neighbors, changes);
            SpellBuilder.Walk(cells, entry, end, reader);
            return reader.ToSpells(end);
        }

        return
        [
            .. from firm in Enumerable.Range(0, industry.Firms.Count)
            let entry = Grid.CellOf(industry.Entry(market, firm))
            let end = Grid.CellAfter(industry.Exit(market, firm))
            where entry < end
            select Walk(firm, entry, end),
        ];
    }

    private static SpellDesign DesignOf(OpeningEquation equation, FirmMarketState[] states)
    {
        var filled = new double[]?[equation.Count];
        var variables = new double[equation.Slots];
        var columns = new int[equation.Design.Width];
        var values = new double[equation.Design.Width];
        for (int spell = 0; spell < states.Length; spell++)
        {
            equation.Fill(states[spell], variables, columns, values);
            for (int term = 0; term < values.Length; term++)
            {
                if (values[term] != 0)
                    (filled[columns[term]] ??= new double[VectorMath.Padded(states.Length)])[spell] = values[term];
            }
        }
        int[] used = [.. Enumerable.Range(0, filled.Length).Where(column => filled[column] is not null)];
        return new SpellDesign(
            [.. used.Select(column => equation.FirstParameter + column)],
            [.. used.Select(column => filled[column]!)]
        );
    }

    private sealed class Reader(
        MarketSpells owner,
        FirmMarketState state,
        int[] neighbors,
        (int Cell, StoreChange? Change)[] changes
    ) : ISpellReader
    {
        private readonly int agent = owner.industry.AgentOf(state.Market, state.Firm);
        private readonly StoreCounts? stores = owner.System.CountsPlainly ? null : new StoreCounts(owner.industry);
        private readonly List<FirmMarketState> states = new(changes.Length + 1);
        private readonly List<int> edges = new(changes.Length + 2);
        private readonly double[] lengths = new double[VectorMath.Padded(changes.Length + 1)],
            events = new double[VectorMath.Padded(changes.Length + 1)];

        public void Wait(double from, double to)
        {
            lengths[states.Count] = owner.Grid.Length((int)from, (int)to);
            double time = owner.Grid.StartOf((int)from);
            states.Add(
                stores is null
                    ? state with { Row = owner.industry.Markets.RowAt(state.Market, time), Time = time }
                    : owner.System.StateOf(agent, time, stores, neighbors)
            );
            edges.Add((int)from);
        }

        public void Meet(int change, bool isInWindow)
        {
            if (states.Count > 0 && changes[change].Change is { } own && (own.Market, own.Firm) == (state.Market, state.Firm))
                events[states.Count - 1] = owner.System.IsShared ? Math.Min(1, own.Opened) : own.Opened;
        }

        public void Notice(int change)
        {
            if (changes[change].Change is not { } moved)
                return;
            state = state.After(moved);
            stores?.Add(moved);
        }

        public AgentSpells ToSpells(int end)
        {
            (ExpansionSystem system, FirmMarketState[] all) = (owner.System, [.. states]);
            int padded = VectorMath.Padded(states.Count);
            return new AgentSpells(
                agent,
                [.. edges, end],
                lengths[..padded],
                events[..padded],
                system.Attention is null ? null : DesignOf(system.Attention, all),
                DesignOf(system.Utility, all)
            );
        }
    }
}
