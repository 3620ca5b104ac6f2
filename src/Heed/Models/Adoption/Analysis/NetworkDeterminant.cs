using Heed.Data;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>ln det(I - rho W) for the row-normalised network W and |rho| below 1, one connected group at a time.</summary>
internal sealed class NetworkDeterminant(Network network, Workers workers)
{
    private readonly int[][] groups = [.. Components.Of(network).Where(group => group.Length > 1)];

    public int LargestGroup => groups.Select(group => group.Length).DefaultIfEmpty().Max();

    public double Log(double rho)
    {
        var logs = new double[groups.Length];
        workers.For(groups.Length, number => logs[number] = Log(groups[number], rho));
        return logs.Sum();
    }

    // The matrix is diagonally dominant, so elimination needs no pivoting. With few peers first, it stays sparse for longer.
    private double Log(int[] group, double rho)
    {
        int[] order = [.. group.OrderBy(network.Degree)];
        Dictionary<int, int> positions = order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        double[][] matrix = Dense.Diagonal(order.Length, 1);
        foreach ((int row, int agent) in order.Index())
        {
            foreach (int peer in network.PeersOf(agent))
                matrix[row][positions[peer]] = -rho / network.Degree(agent);
        }
        double log = 0;
        for (int k = 0; k < order.Length; k++)
        {
            workers.StopIfCancelled();
            log += Math.Log(matrix[k][k]);
            for (int row = k + 1; row < order.Length; row++)
            {
                if (matrix[row][k] != 0)
                    Dense.AddScaled(matrix[row].AsSpan(k + 1), -matrix[row][k] / matrix[k][k], matrix[k].AsSpan(k + 1));
            }
        }
        return log;
    }
}
