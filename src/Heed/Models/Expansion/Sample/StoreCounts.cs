namespace Heed.Expansion;

/// <summary>Each firm's stores in each market. Only markets that have had a store take room.</summary>
internal sealed class StoreCounts(Industry industry)
{
    // By market: the stores of each firm, and then of all.
    private readonly Dictionary<int, int[]> counts = [];

    public StoreCounts(Industry industry, int[] byAgent)
        : this(industry)
    {
        for (int agent = 0; agent < byAgent.Length; agent++)
        {
            if (byAgent[agent] != 0)
                Add(new StoreChange(0, industry.Split(agent).Market, industry.Split(agent).Firm, byAgent[agent], 0));
        }
    }

    public void Add(StoreChange change)
    {
        if (!counts.TryGetValue(change.Market, out int[]? stores))
            counts[change.Market] = stores = new int[industry.Firms.Count + 1];
        stores[change.Firm] += change.Opened - change.Closed;
        stores[^1] += change.Opened - change.Closed;
    }

    public int Of(int market, int firm) => counts.TryGetValue(market, out int[]? stores) ? stores[firm] : 0;

    /// <summary>A firm's stores in a market, and those of the other firms that are present at a time.</summary>
    public (int Own, int Rival) In(int market, int firm, double time)
    {
        if (!counts.TryGetValue(market, out int[]? stores))
            return (0, 0);
        int rival = stores[^1] - stores[firm];
        foreach (int other in industry.PassingFirms)
            rival -= other == firm || industry.Firms.Presence.At(other, time) ? 0 : stores[other];
        return (stores[firm], rival);
    }
}
