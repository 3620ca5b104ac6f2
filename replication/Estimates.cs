using Heed.Estimation;
using MathNet.Numerics.Statistics;

namespace Heed.Replication;

/// <summary>
/// One quantity's estimates over the replicates. Those that are not finite are counted, and left out of the rest.
/// </summary>
internal sealed class Estimates(IEnumerable<double> values, double truth)
{
    private readonly double[] all = [.. values];

    public int Missing => all.Length - Finite.Count();

    public double Mean => Finite.Mean();

    public double Bias => Mean - truth;

    public double Spread => Finite.StandardDeviation();

    public double RootMeanSquare => Finite.Select(value => value - truth).RootMeanSquare();

    public double Median => Finite.Median();

    public double MedianError => Finite.Select(value => Math.Abs(value - truth)).Median();

    private IEnumerable<double> Finite => all.Where(double.IsFinite);

    /// <summary>A parameter's estimate; NaN where the fit failed, or has no finite and identified one.</summary>
    public static double In(FitResult fit, string name) =>
        fit.Converged
        && fit.Parameters.Single(row => row.Name == name) is { Status: ParameterStatus.Estimated or ParameterStatus.AtBound } row
            ? row.Estimate
            : double.NaN;

    /// <summary>The percentage of true ones, with its Monte Carlo standard error.</summary>
    public static string Share(IEnumerable<bool> outcomes)
    {
        double[] ones = [.. outcomes.Select(outcome => outcome ? 1.0 : 0)];
        if (ones.Length == 0)
            return "none";
        double share = ones.Mean();
        return $"{100 * share:F1} ± {100 * Math.Sqrt(share * (1 - share) / ones.Length):F1}";
    }

    /// <summary>Whether a fit has an interval, or a one-sided bound, that holds the value.</summary>
    public static bool Covers(FitResult fit, string name, double value) =>
        fit.Converged
        && fit.Parameters.Single(row => row.Name == name) is var row
        && (row.Lower ?? row.Upper) is not null
        && !(row.Lower > value || row.Upper < value);
}
