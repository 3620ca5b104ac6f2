using System.Numerics;

namespace Heed.Expansion;

/// <summary>Weights laid end to end on a line. Changing one, and finding the one at a position, take logarithmic time.</summary>
internal sealed class SumTree
{
    private readonly int leaves;
    private readonly double[] sums;

    public SumTree(int count)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)count);
        sums = new double[2 * leaves];
    }

    public double Total => sums[1];

    // Sums are taken afresh, so that no rounding error builds up.
    public void Set(int index, double weight)
    {
        sums[leaves + index] = weight;
        for (int node = (leaves + index) / 2; node >= 1; node /= 2)
            sums[node] = sums[2 * node] + sums[2 * node + 1];
    }

    /// <summary>The positive weight that covers a position, and where it ends.</summary>
    public (int Index, double End) Find(double position)
    {
        (int node, double before) = (1, 0);
        while (node < leaves)
        {
            node *= 2;
            if (position >= before + sums[node] && sums[node + 1] > 0)
                before += sums[node++];
        }
        return (node - leaves, before + sums[node]);
    }
}
