using Heed.Numerics;

namespace Heed.Estimation;

internal static class JointTest
{
    /// <summary>The Wald p-value of the hypothesis that the parameters are all 0; null where it cannot be had.</summary>
    public static double? PValue(FitResult fit, IReadOnlyList<int> indices)
    {
        if (fit.Covariance is not { } covariance || indices.Any(index => !(fit.Parameters[index].StdError > 0)))
            return null;
        double Error(int index) => fit.Parameters[index].StdError!.Value;
        double[] ratios = [.. indices.Select(index => fit.Parameters[index].Estimate / Error(index))];
        var correlation = Dense.Eigen([
            .. indices.Select(i => indices.Select(j => covariance[i][j] / (Error(i) * Error(j))).ToArray()),
        ]);
        // With fewer clusters than parameters the matrix is singular.
        if (correlation[0].Value < 1e-12)
            return null;
        double statistic = correlation.Sum(pair => Math.Pow(Dense.Dot(pair.Vector, ratios), 2) / pair.Value);
        // The ratio for all of them is at least that for one.
        return Tail(Math.Max(statistic, indices.Max(index => fit.Parameters[index].RatioStatistic ?? 0)), indices.Count);
    }

    /// <summary>The chance that chi-squared exceeds the statistic.</summary>
    public static double Tail(double statistic, int degrees) =>
        MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(degrees / 2.0, Math.Max(0, statistic) / 2);

    /// <summary>
    /// The p-value of a likelihood ratio against some standard deviations all being on their bound of 0. It is exact in large
    /// samples for one, and for more an upper bound (Kodde and Palm 1986).
    /// </summary>
    public static double TailOnBoundary(double statistic, int spreads) =>
        statistic <= 0 ? 1 : (Tail(statistic, spreads) + (spreads > 1 ? Tail(statistic, spreads - 1) : 0)) / 2;

    public static string Describe(double pValue) => pValue < 0.001 ? "p < 0.001" : $"p = {Words.Number(pValue, 2)}";
}
