using Heed.Numerics;
using MathNet.Numerics.RootFinding;

namespace Heed.Estimation;

/// <summary>
/// The one-sided 95% bound of a parameter on a boundary: where the log-likelihood, maximised over the others, has fallen by
/// half the 90% point of chi-squared. The walk inward also tests the boundary itself.
/// </summary>
internal sealed class ProfileBound
{
    private const double OneSidedFall = 2.705543454095404 / 2;
    private const int MostDoublings = 7;

    private readonly Surface surface;
    private readonly Probe top;
    private readonly Limit limit;
    private readonly double criticalFall;
    private readonly Coordinates others;
    private Summit inside;

    public ProfileBound(Surface surface, Probe top, Limit limit, double criticalFall = OneSidedFall)
    {
        (this.surface, this.top, this.limit, this.criticalFall) = (surface, top, limit, criticalFall);
        others = surface.Without([limit.Index]);
        inside = new Summit(top);
        Value = Search();
    }

    /// <summary>The bound; null where the profile never falls far enough.</summary>
    public double? Value { get; }

    /// <summary>An interior point that fits better than the boundary, or as well; null if the boundary stands.</summary>
    public Probe? Rival { get; private set; }

    /// <summary>Whether the rival fits only as well, so that the boundary was merely the end of a level ridge.</summary>
    public bool IsRidge => Rival is not null && Rival.Value < top.Value + Limit.RealChange;

    /// <summary>An ordinary estimate with its two-sided 95% profile interval. An end that the profile never reaches is null.</summary>
    public static ParameterEstimate Around(ParameterEstimate row, int index, Surface surface, Optimum optimum)
    {
        // The walk sets out toward three standard errors.
        double[] column = optimum.Curvature!.PathOf(index),
            path = Dense.Scaled(column, 3 / Math.Sqrt(column[index]));
        double? End(int sign, double bound) =>
            new ProfileBound(
                surface,
                optimum.At,
                new Limit(index, -sign, false, Dense.Scaled(path, sign)),
                Math.Pow(Estimator.NormalQuantile, 2) / 2
            ).Value
            ?? (double.IsFinite(bound) ? bound : null);
        return row with { Lower = End(-1, surface.Parameters[index].Lower), Upper = End(1, surface.Parameters[index].Upper) };
    }

    private double? Search()
    {
        // The profile lies above the straight path inward, so the bound lies beyond the point where that path has fallen.
        (double near, double straightFall) = WalkStraight();
        double firstFall = Fall(near);
        if (firstFall < 1e-4 && straightFall > criticalFall / 2)
            Rival = inside.Top;
        if (!surface.Likelihood.HasProfileBounds)
            return null;

        Parameter parameter = surface.Parameters[limit.Index];
        double stride = limit.IsInfinite ? surface.Reach(limit.Index) / 2 : Math.Abs(near - top.Point[limit.Index]);
        for (int doubling = 0; doubling < MostDoublings && Rival is null; doubling++, stride *= 2)
        {
            double far = Math.Clamp(near - limit.Sign * stride, parameter.Lower, parameter.Upper);
            if (Fall(far) < criticalFall)
            {
                near = far;
                continue;
            }
            // In the root of the fall the profile is nearly straight.
            double Excess(double share) => Math.Sqrt(Math.Max(0, Fall(near + share * (far - near)))) - Math.Sqrt(criticalFall);
            return Brent.TryFindRoot(Excess, 0, 1, 1e-4, 40, out double root) ? near + root * (far - near) : far;
        }
        return null;
    }

    private (double Value, double Fall) WalkStraight()
    {
        (double shorter, double longer, double fallen) = (0, 1, 0);
        for (int halving = 0; halving < 40 && fallen < 0.75 * criticalFall; halving++)
        {
            double distance = halving == 0 ? longer : (shorter + longer) / 2;
            Probe probe = surface.At(surface.Clamp(Dense.Step(top.Point, distance, limit.Inward)));
            if (probe.IsFinite && top.Value - probe.Value < criticalFall)
                (shorter, fallen, inside) = (distance, top.Value - probe.Value, new Summit(probe));
            else
                longer = distance;
            if (shorter == longer)
                break;
        }
        return (inside.Top.Point[limit.Index], fallen);
    }

    private double Fall(double value)
    {
        double distance = (value - inside.Top.Point[limit.Index]) / limit.Inward[limit.Index];
        double[] start = surface.Clamp(Dense.Step(inside.Top.Point, distance, limit.Inward));
        string step = $"Profile of {surface.Parameters[limit.Index].Name}";
        Summit summit = surface.Climb(others, start, 100 * surface.Tolerance, step, inside.InverseCurvature);
        double fall = summit.Top.IsFinite ? top.Value - summit.Top.Value : 1e6;
        if (fall < criticalFall)
            inside = summit;
        if (fall < -Limit.RealChange)
            Rival = summit.Top;
        return fall;
    }
}
