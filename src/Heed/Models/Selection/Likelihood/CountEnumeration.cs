using System.Runtime.CompilerServices;

namespace Heed.Selection;

/// <summary>Sums over every vector of attended counts: Π(n_v + 1) terms, however many peers make them up.</summary>
internal static class CountEnumeration
{
    public static double Cost(AttendedPeerSum peerSum)
    {
        double terms = 1;
        foreach ((int least, int most) in peerSum.Range)
            terms *= most - least + 1;
        return terms * peerSum.Alternatives;
    }

    /// <summary>Fills the sum's probabilities and, given a weight for each, the slopes of their weighted sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sum(AttendedPeerSum peerSum, ReadOnlySpan<double> importance)
    {
        int alternatives = peerSum.Alternatives,
            total = peerSum.LeastTotal;
        Span<int> counts = stackalloc int[alternatives];
        Span<double> weights = stackalloc double[alternatives];
        for (int v = 0; v < alternatives; v++)
            counts[v] = peerSum.Range[v].Least;
        while (true)
        {
            (double chance, double sum, int row) = (1, 0, peerSum.At(0, total));
            for (int v = 0; v < alternatives; v++)
            {
                chance *= peerSum.Chance[v][counts[v]];
                sum += weights[v] = peerSum.Weight[v][row + counts[v]];
            }
            (double scale, double mean) = (1 / sum, 0);
            for (int v = 0; v < alternatives; v++)
                peerSum.Probability[v] += chance * (weights[v] *= scale);
            for (int v = 0; v < importance.Length; v++)
                mean += importance[v] * weights[v];
            for (int v = 0; v < importance.Length; v++)
            {
                peerSum.ChanceSlope[v][counts[v]] += chance * mean;
                peerSum.UtilitySlope[v][row + counts[v]] += chance * weights[v] * (importance[v] - mean);
            }

            int next = 0;
            for (; next < alternatives && counts[next] == peerSum.Range[next].Most; next++)
            {
                total -= counts[next] - peerSum.Range[next].Least;
                counts[next] = peerSum.Range[next].Least;
            }
            if (next == alternatives)
                return;
            counts[next]++;
            total++;
        }
    }
}
