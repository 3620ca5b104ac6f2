namespace Heed.Adoption;

/// <summary>The rows of a block's constant clocks, each of which runs at one rate through a range of tiers.</summary>
internal sealed class ConstantRows(Block block, RateRows rows)
{
    public (int Row, int From, int To)[] Spells { get; } =
    [
        .. block.ConstantClocks.Select(constantClock =>
            (rows.Add(constantClock.Clock, constantClock.Tally!), constantClock.From, constantClock.To)
        ),
    ];

    /// <summary>The sum of the constant rates in each tier.</summary>
    public double[] RatesByTier(double[] rates)
    {
        // A tree of ranges needs no subtraction, in which one huge rate would wipe out the digits of all later tiers.
        int tiers = block.Tiers.Length;
        var tree = new double[2 * tiers];
        foreach ((int row, int from, int to) in Spells)
        {
            for (int low = from + tiers, high = to + tiers; low < high; low /= 2, high /= 2)
            {
                if (low % 2 == 1)
                    tree[low++] += rates[row];
                if (high % 2 == 1)
                    tree[--high] += rates[row];
            }
        }
        for (int node = 2; node < tree.Length; node++)
            tree[node] += tree[node / 2];
        return tree[tiers..];
    }

    public void AddExposures(double[] exposures, double[] tierLengths)
    {
        var starts = new double[tierLengths.Length + 1];
        for (int tier = 0; tier < tierLengths.Length; tier++)
            starts[tier + 1] = starts[tier] + tierLengths[tier];
        foreach ((int row, int from, int to) in Spells)
            exposures[row] += starts[to] - starts[from];
    }
}
