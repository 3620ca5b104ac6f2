using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// The coefficient table at the best of some maxima: boundaries with their bounds, standard errors and intervals.
/// </summary>
internal sealed class Inference
{
    private const int MostRestarts = 4;

    private readonly Surface surface;
    private readonly Dictionary<int, ProfileBound> bounds = [];
    private readonly double[][] rivals;
    private readonly long seed;

    public Inference(Surface surface, Maxima maxima, FitOptions options)
    {
        (this.surface, seed) = (surface, options.Seed);
        rivals =
        [
            .. maxima.Highest.Skip(1).Where(one => one.Value > maxima.Best.Top.Value - Maxima.Close).Select(one => one.Point),
        ];
        Optimum = Scrutinize(maxima.Best);
        if (Optimum.Converged && options.ErrorKind != StandardErrors.None)
            Covariance = Estimation.Covariance.Compute(surface, Optimum.Curvature!, Optimum.At.Point, options);
        Rows = [.. surface.Parameters.Select((_, index) => Row(index, Covariance))];
        if (Optimum.Converged && surface.Likelihood.HasProfileBounds && !options.EstimatesOnly)
            Rows = [.. Rows.Select(WithRatioTest)];
        if (Optimum.Converged && options.ProfileIntervals)
            Rows = [.. Rows.Select((row, index) => row.Status == ParameterStatus.Estimated ? Profiled(row, index) : row)];
    }

    public Optimum Optimum { get; }

    public double[][]? Covariance { get; }

    public ParameterEstimate[] Rows { get; }

    /// <summary>A point that a profile or a test found to fit better than the optimum, if any.</summary>
    public EvaluatedPoint? Better { get; private set; }

    /// <summary>The rows, with intervals from the Hessian where the fit was asked for none.</summary>
    public ParameterEstimate[] RowsWithIntervals
    {
        get
        {
            if (Covariance is not null || !Optimum.Converged || rivals.Length == 0)
                return Rows;
            double[][] inverse = Estimation.Covariance.Compute(surface, Optimum.Curvature!, Optimum.At.Point, new FitOptions());
            return [.. Rows.Select((_, index) => Row(index, inverse))];
        }
    }

    /// <summary>For each parameter on a boundary, all the parameters where its profile reaches the bound.</summary>
    public IEnumerable<double[]> PointsAtBounds => bounds.Values.Select(bound => bound.Point);

    /// <summary>
    /// Settles the climb's end and profiles its boundaries, starting over where a profile finds the boundary false.
    /// </summary>
    private Optimum Scrutinize(ClimbResult climb)
    {
        var onRidge = new HashSet<int>();
        for (int restart = 0; ; restart++)
        {
            Optimum optimum = Optimum.Settle(surface, climb, onRidge);
            EvaluatedPoint? rival = null;
            foreach (ParameterLimit limit in optimum.Converged ? optimum.Limits : [])
            {
                var profile = bounds[limit.Index] = new ProfileBound(surface, optimum.At, limit, rivals);
                if (profile.IsRidge)
                    onRidge.Add(limit.Index);
                if ((rival = profile.Rival) is not null)
                    break;
            }
            if (rival is null)
                return optimum;
            bounds.Clear();
            if (restart == MostRestarts + surface.Free.Count)
                return optimum with { Curvature = null };
            climb = new ClimbResult(rival);
        }
    }

    private ParameterEstimate Row(int index, double[][]? covariance)
    {
        Parameter parameter = surface.Parameters[index];
        double estimate = Optimum.At.Point[index];
        if (parameter.IsFixed)
            return new ParameterEstimate(parameter.Name, estimate, ParameterStatus.Fixed);
        if (Optimum.Flat.Any(direction => direction.Change[index] != 0))
            return new ParameterEstimate(parameter.Name, estimate, ParameterStatus.Unidentified);
        if (Optimum.Limits.FirstOrDefault(limit => limit.Index == index) is { } limit)
        {
            ParameterStatus status =
                !limit.IsInfinite ? ParameterStatus.AtBound
                : limit.Sign > 0 ? ParameterStatus.PlusInfinity
                : ParameterStatus.MinusInfinity;
            (double? inner, double? outer) = (bounds.GetValueOrDefault(index)?.Value, limit.IsInfinite ? null : estimate);
            return new ParameterEstimate(parameter.Name, estimate, status)
            {
                Lower = limit.Sign > 0 ? inner : outer,
                Upper = limit.Sign > 0 ? outer : inner,
                IsProfiled = surface.Likelihood.HasProfileBounds,
                MovesAlone = limit.Inward.Count(change => change != 0) == 1,
            };
        }
        var row = new ParameterEstimate(parameter.Name, estimate, ParameterStatus.Estimated) { IsSpread = parameter.IsSpread };
        if (covariance is null)
            return row;
        double error = Math.Sqrt(covariance[index][index]);
        return row with
        {
            StdError = error,
            Lower = Math.Max(parameter.Lower, estimate - Confidence.NormalQuantile * error),
            Upper = Math.Min(parameter.Upper, estimate + Confidence.NormalQuantile * error),
        };
    }

    private ParameterEstimate WithRatioTest(ParameterEstimate row, int index)
    {
        EvaluatedPoint? AtZero(params double[][] starts) =>
            RestrictedFit.AtZero(surface, index, starts, isRugged: rivals.Length > 0 || Optimum.Limits.Count > 0, seed);
        (double? statistic, EvaluatedPoint? atZero) = (null, null);
        if (row is { IsInfinite: true, BoundExcludesZero: false })
        {
            atZero = AtZero(Optimum.At.Point, bounds[index].Point);
            statistic = atZero is null ? null : Math.Max(0, 2 * (Optimum.At.Value - atZero.Value));
        }
        else if (row.StdError is not null)
            (statistic, atZero) = WaldCheck.Test(row, index, surface, Optimum, start => AtZero(start));
        Offer(atZero);
        return row with { RatioStatistic = statistic };
    }

    /// <summary>
    /// An ordinary estimate with its two-sided 95% profile interval. An end that the profile never reaches is null.
    /// </summary>
    private ParameterEstimate Profiled(ParameterEstimate row, int index)
    {
        // The walk sets out toward three standard errors.
        double[] column = Optimum.Curvature!.PathOf(index),
            path = Dense.Scaled(column, 3 / Math.Sqrt(column[index]));
        double? End(int sign, double bound)
        {
            var limit = new ParameterLimit(index, -sign, false, Dense.Scaled(path, sign));
            var profile = new ProfileBound(surface, Optimum.At, limit, rivals, Confidence.TwoSidedFall);
            Offer(profile.Rival);
            return profile.Value ?? (double.IsFinite(bound) ? bound : null);
        }
        return row with { Lower = End(-1, surface.Parameters[index].Lower), Upper = End(1, surface.Parameters[index].Upper) };
    }

    private void Offer(EvaluatedPoint? point)
    {
        if (point is { IsFinite: true } && point.Value > (Better ?? Optimum.At).Value + Maxima.Same)
            Better = point;
    }
}
