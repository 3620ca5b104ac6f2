using System.Runtime.CompilerServices;

namespace Heed.Selection;

/// <summary>Sums over every vector of attended counts: Π(n_v + 1) terms, however many peers make them up.</summary>
internal static class CountEnumeration
{
    public static double Cost(Audience audience)
    {
        double terms = 1;
        foreach ((int least, int most) in audience.Range)
            terms *= most - least + 1;
        return terms * audience.Alternatives;
    }

    /// <summary>Fills the audience's probabilities and, given a weight for each, the slopes of their weighted sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sum(Audience audience, ReadOnlySpan<double> importance)
    {
        int alternatives = audience.Alternatives,
            total = audience.LeastTotal;
        Span<int> counts = stackalloc int[alternatives];
        Span<double> weights = stackalloc double[alternatives];
        for (int v = 0; v < alternatives; v++)
            counts[v] = audience.Range[v].Least;
        while (true)
        {
            (double chance, double sum, int row) = (1, 0, audience.At(0, total));
            for (int v = 0; v < alternatives; v++)
            {
                chance *= audience.Chance[v][counts[v]];
                sum += weights[v] = audience.Weight[v][row + counts[v]];
            }
            (double scale, double mean) = (1 / sum, 0);
            for (int v = 0; v < alternatives; v++)
                audience.Probability[v] += chance * (weights[v] *= scale);
            for (int v = 0; v < importance.Length; v++)
                mean += importance[v] * weights[v];
            for (int v = 0; v < importance.Length; v++)
            {
                audience.ChanceSlope[v][counts[v]] += chance * mean;
                audience.UtilitySlope[v][row + counts[v]] += chance * weights[v] * (importance[v] - mean);
            }

            int next = 0;
            for (; next < alternatives && counts[next] == audience.Range[next].Most; next++)
            {
                total -= counts[next] - audience.Range[next].Least;
                counts[next] = audience.Range[next].Least;
            }
            if (next == alternatives)
                return;
            counts[next]++;
            total++;
        }
    }
}
