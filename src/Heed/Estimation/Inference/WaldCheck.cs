using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Where a probability nears 0 or 1 the likelihood flattens on one side, and a standard error grows faster than its estimate. A
/// strong effect then looks like none (Hauck and Donner 1977). This finds such estimates by the likelihood ratio.
/// </summary>
internal static class WaldCheck
{
    private const double Critical = Confidence.NormalQuantile * Confidence.NormalQuantile;

    // A small estimate can mislead too, on a curved ridge between two equations. Among many, only the large are worth the cost.
    private const int FewParameters = 40;

    /// <summary>
    /// The likelihood-ratio statistic for 0 if that rejects and the Wald test falls far short, and the best point at 0.
    /// </summary>
    public static (double? Statistic, EvaluatedPoint? AtZero) Test(
        ParameterEstimate row,
        int index,
        Surface surface,
        Optimum optimum,
        Func<double[], EvaluatedPoint?> fitAtZero
    )
    {
        Parameter parameter = surface.Parameters[index];
        double wald = Math.Pow(row.Estimate / row.StdError ?? double.NaN, 2);
        bool isPassedOver = Math.Abs(row.Estimate) < surface.Reach(index) && surface.Parameters.Count > FewParameters;
        if (!(wald < Critical) || isPassedOver || parameter.Lower >= 0 || parameter.Upper <= 0)
            return default;

        double[] path = optimum.Curvature!.PathOf(index);
        double[] start = surface.Clamp(Dense.Step(optimum.At.Point, -row.Estimate / path[index], path));

        // Robust and clustered errors stretch the statistic as they stretch the variance.
        double scale = path[index] / (row.StdError!.Value * row.StdError.Value);
        bool Rejects(EvaluatedPoint probe) => probe.IsFinite && Statistic(probe) > Math.Max(Critical, 2 * wald);
        double Statistic(EvaluatedPoint probe) => 2 * scale * (optimum.At.Value - probe.Value);
        if (!Rejects(surface.At(start)))
            return default;
        EvaluatedPoint? top = fitAtZero(start);
        return (top is not null && Rejects(top) ? Statistic(top) : null, top);
    }

    public static IEnumerable<Diagnostic> Warnings(IEnumerable<ParameterEstimate> rows) =>
        from row in rows
        let ratio = row.RatioStatistic ?? 0
        where ratio > 0 && !row.AtBoundary
        select FitText.Lopsided(row.Name, ratio, JointTest.Tail(ratio, 1));
}
