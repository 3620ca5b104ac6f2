namespace Heed.Expansion;

/// <summary>
/// How often each number of openings came up in some histories: of each agent, each firm, and all together. Threads may add
/// histories in any order.
/// </summary>
internal sealed class OpeningCounts(Industry industry, int histories)
{
    // By quantity, the histories with each number above 0.
    private readonly SortedList<int, int>?[] frequencies = new SortedList<int, int>?[industry.Agents + industry.Firms.Count + 1];
    private readonly Lock gate = new();
    private int unfinished;

    /// <summary>The quantity of all openings. An agent's quantity is her own number.</summary>
    public int Total => frequencies.Length - 1;

    /// <summary>The most openings in a history that ran to its end.</summary>
    public int Largest => frequencies[Total]?.Keys[^1] ?? 0;

    /// <summary>Whether so many histories were cut short that no range has an upper end.</summary>
    public bool IsUnbounded => Volatile.Read(ref unfinished) >= Rank;

    // One more history falls outside the values of this rank from either end with a chance of at most 5%.
    private int Rank => Math.Max(1, (histories + 1) / 40);

    public int OfFirm(int firm) => industry.Agents + firm;

    /// <summary>Adds a history. One that was cut short ranks above all others.</summary>
    public void Add(SimulatedHistory history)
    {
        if (history.IsCutShort)
        {
            Interlocked.Increment(ref unfinished);
            return;
        }
        var byFirm = new int[industry.Firms.Count];
        lock (gate)
        {
            for (int agent = 0; agent < industry.Agents; agent++)
            {
                Add(agent, history.Opened(agent));
                byFirm[industry.Split(agent).Firm] += history.Opened(agent);
            }
            for (int firm = 0; firm < byFirm.Length; firm++)
                Add(OfFirm(firm), byFirm[firm]);
            Add(Total, history.Openings);
        }
    }

    /// <summary>The numbers between which at least 95% of histories lie, both ends included.</summary>
    public (int Lower, int Upper) Range(int quantity) => (FromTop(quantity, histories + 1 - Rank), FromTop(quantity, Rank));

    private void Add(int quantity, int openings)
    {
        if (openings == 0)
            return;
        SortedList<int, int> seen = frequencies[quantity] ??= [];
        seen[openings] = seen.GetValueOrDefault(openings) + 1;
    }

    private int FromTop(int quantity, int rank)
    {
        int passed = unfinished;
        foreach ((int openings, int times) in frequencies[quantity]?.Reverse() ?? [])
        {
            if ((passed += times) >= rank)
                return openings;
        }
        return 0;
    }
}
