namespace Heed.Numerics;

/// <summary>The weights of uniformization: exp(t W) = Σ_k Poisson(k; Λ t) (I + W / Λ)^k, a sum of positive terms.</summary>
internal static class PoissonWeights
{
    private const double Negligible = 1e-16;

    /// <summary>
    /// The chances of 0, 1, ... steps, until they are negligible beside those of the mode and of the steps needed.
    /// </summary>
    /// <param name="mean">The expected number of steps.</param>
    /// <param name="needed">The steps that the least likely outcome of interest takes, however short the time.</param>
    public static double[] Of(double mean, int needed = 0)
    {
        // Built outward from the mode, because exp(-mean) underflows.
        int mode = (int)mean;
        List<double> weights = [.. new double[mode], 1];
        for (int k = mode; k > 0; k--)
            weights[k - 1] = weights[k] * k / mean;
        while (weights.Count <= needed || weights[^1] > Negligible * weights[Math.Max(mode, needed)])
            weights.Add(weights[^1] * mean / weights.Count);
        return Dense.Scaled([.. weights], 1 / weights.Sum());
    }
}
