using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// Inference on nests' scales. A scale's standard error grows with it, so a symmetric interval too often ends below the truth.
/// Intervals and tests are therefore made for its square root.
/// </summary>
internal static class NestScales
{
    /// <summary>Their positions among the parameters.</summary>
    public static IEnumerable<int> In(MenuSystem system) =>
        (system.Nests?.SlotOf ?? []).Distinct().SelectMany(system.Layout.Positions);

    /// <summary>The fit with those intervals in the place of Wald's, and with no test of a scale against 0.</summary>
    public static FitResult Restated(FitResult fit, MenuSystem system, FitOptions options)
    {
        (int[] scales, Parameter[] limits) = ([.. In(system)], ParameterSettings.Restrict(system.Parameters, options));
        ParameterEstimate Row(ParameterEstimate row, int index)
        {
            double End(int sign) =>
                Math.Clamp(
                    Math.Pow(Math.Max(0, Math.Sqrt(row.Estimate) + sign * Confidence.NormalQuantile * ErrorOfRoot(row)), 2),
                    limits[index].Lower,
                    limits[index].Upper
                );
            bool isWald = row.StdError is not null && !options.ProfileIntervals && system.Model.MinimumDistance is null;
            return isWald ? row with { IsSpread = true, Lower = End(-1), Upper = End(1) } : row with { IsSpread = true };
        }

        return fit with
        {
            Parameters = [.. fit.Parameters.Select((row, index) => scales.Contains(index) ? Row(row, index) : row)],
        };
    }

    /// <summary>The p-value of a scale of 1, which is no nest.</summary>
    public static double PValue(ParameterEstimate row) =>
        JointTest.Tail(Math.Pow((Math.Sqrt(row.Estimate) - 1) / ErrorOfRoot(row), 2), 1);

    private static double ErrorOfRoot(ParameterEstimate row) => row.StdError!.Value / (2 * Math.Sqrt(row.Estimate));
}
