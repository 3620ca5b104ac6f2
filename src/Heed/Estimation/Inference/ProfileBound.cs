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
    private const int MostRivals = 3;
    private const double LeastGain = 1e-4;

    private readonly Surface surface;
    private readonly EvaluatedPoint top;
    private readonly ParameterLimit limit;
    private readonly double criticalFall;
    private readonly Coordinates others;
    private ClimbResult inside;

    /// <summary>Finds the bound. The profile may also pass through the neighbourhood of one of the other maxima.</summary>
    public ProfileBound(
        Surface surface,
        EvaluatedPoint top,
        ParameterLimit limit,
        double[][] otherMaxima,
        double criticalFall = OneSidedFall
    )
    {
        (this.surface, this.top, this.limit, this.criticalFall) = (surface, top, limit, criticalFall);
        others = surface.Without([limit.Index]);

        // The profile lies above the straight path inward, so the bound lies beyond the point where that path has fallen.
        (this.limit, EvaluatedPoint end) = Paths().Select(path => (path, WalkStraight(path))).MinBy(walk => Depth(walk.Item2));
        inside = new ClimbResult(end);
        (double near, double straightFall) = (end.Point[limit.Index], top.Value - end.Value);
        EvaluatedPoint? level = Fall(near) < 1e-4 && straightFall > criticalFall / 2 ? inside.Top : null;

        // Far out, the profile is level merely because choices are still certain. That is a ridge only if it has no end.
        if (!surface.Likelihood.HasProfileBounds || !surface.IsDecisive(limit.Index, near))
            Rival = level ?? Rival;
        if (!surface.Likelihood.HasProfileBounds)
            return;
        Value = WalkOn(near);
        if (Value is null)
            Rival ??= level;
        foreach ((int rank, double[] maximum) in otherMaxima.Index())
        {
            if (Value is { } bound && Rival is null && PassesBeyond(bound, maximum, mayClimb: rank < MostRivals))
                Value = WalkOn(inside.Top.Point[limit.Index]);
        }
    }

    /// <summary>The bound; null where the profile never falls far enough.</summary>
    public double? Value { get; }

    /// <summary>
    /// All the parameters at the bound, or as far as the walk went. Where none can be had, the neutral value stands in.
    /// </summary>
    public double[] Point => surface.Likelihood.HasProfileBounds ? inside.Top.Point : With(top.Point, Parameter.Start);

    /// <summary>An interior point that fits better than the boundary, or as well; null if the boundary stands.</summary>
    public EvaluatedPoint? Rival { get; private set; }

    /// <summary>Whether the rival fits only as well, so that the boundary was merely the end of a level ridge.</summary>
    public bool IsRidge => Rival is not null && Rival.Value < top.Value + ParameterLimit.RealChange;

    private Parameter Parameter => surface.Parameters[limit.Index];

    private double? WalkOn(double near)
    {
        double stride = limit.IsInfinite
            ? Math.Max(surface.Reach(limit.Index) / 2, Math.Abs(near) / 16)
            : Math.Abs(near - top.Point[limit.Index]);
        for (int doubling = 0; doubling < MostDoublings && Rival is null; doubling++, stride *= 2)
        {
            double far = Math.Clamp(near - limit.Sign * stride, Parameter.Lower, Parameter.Upper);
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

    /// <summary>
    /// Whether another maximum, or the best point near it on the bound, is not yet rejected. The walk then moves there.
    /// </summary>
    private bool PassesBeyond(double bound, double[] maximum, bool mayClimb)
    {
        double own = maximum[limit.Index];
        bool isBeyond = limit.Sign * (own - bound) < 0;
        if (!isBeyond && !mayClimb)
            return false;

        // Terms that ran off together come back together.
        double[] start =
            isBeyond ? maximum
            : limit.IsInfinite && bound / own is > 0 and var shrink
                ? [.. maximum.Select((value, index) => limit.Inward[index] == 0 ? value : shrink * value)]
            : maximum;
        ClimbResult climb = isBeyond ? new ClimbResult(surface.At(start)) : ClimbAt(surface.Clamp(With(start, bound)), null);
        return climb.Top.IsFinite && top.Value - climb.Top.Value < criticalFall - 0.02 && Note(climb) < criticalFall;
    }

    private double[] With(double[] point, double value) => [.. point.Select((old, index) => index == limit.Index ? value : old)];

    private ClimbResult ClimbAt(double[] start, double[][]? inverseCurvature) =>
        surface.Climb(others, start, 100 * surface.Tolerance, $"Profile of {Parameter.Name}", inverseCurvature, LeastGain);

    private double Depth(EvaluatedPoint probe) => limit.Sign * probe.Point[limit.Index];

    /// <summary>
    /// The limit's own way inward and, where other terms are decisive too, the way on which all shrink in proportion.
    /// </summary>
    private IEnumerable<ParameterLimit> Paths()
    {
        yield return limit;
        bool Joins(int index) => limit.Inward[index] == 0 && surface.IsDecisive(index, top.Point[index]);
        int[] joining = [.. surface.Free.Owners.Where(Joins)];
        if (limit.IsInfinite && joining.Length > 0)
        {
            double[] inward = [.. top.Point.Select((value, i) => limit.Inward[i] != 0 || joining.Contains(i) ? -value : 0)];
            yield return limit with { Inward = inward };
        }
    }

    /// <summary>A point on the path at which the log-likelihood has fallen nearly enough, or the path's end.</summary>
    private EvaluatedPoint WalkStraight(ParameterLimit path)
    {
        (double shorter, double longer, EvaluatedPoint end) = (0, 1, top);
        for (int halving = 0; halving < 40 && shorter < longer && top.Value - end.Value < 0.75 * criticalFall; halving++)
        {
            double distance = halving == 0 ? longer : (shorter + longer) / 2;
            EvaluatedPoint probe = surface.At(surface.Clamp(Dense.Step(top.Point, distance, path.Inward)));
            if (probe.IsFinite && top.Value - probe.Value < criticalFall)
                (shorter, end) = (distance, probe);
            else
                longer = distance;
        }
        return end;
    }

    private double Fall(double value)
    {
        double distance = (value - inside.Top.Point[limit.Index]) / limit.Inward[limit.Index];
        double[] start = surface.Clamp(Dense.Step(inside.Top.Point, distance, limit.Inward));
        return Note(ClimbAt(start, inside.InverseCurvature));
    }

    private double Note(ClimbResult climb)
    {
        double fall = climb.Top.IsFinite ? top.Value - climb.Top.Value : 1e6;
        if (fall < criticalFall)
            inside = climb;
        if (fall < -ParameterLimit.RealChange)
            Rival = climb.Top;
        return fall;
    }
}
