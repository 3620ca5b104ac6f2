using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Maximum likelihood for any model: the search, its scrutiny, and the coefficient table.</summary>
internal static class Estimator
{
    /// <summary>The 97.5% point of the standard normal distribution.</summary>
    public const double NormalQuantile = 1.959963984540054;

    private const int DefaultStarts = 5;
    private const int MostStarts = 10_000;
    private const int MostRestarts = 4;

    // A standard error this large, in units of the index, spans every probability from 0 to 1.
    private const double Uninformative = 10;

    public static FitResult Fit(ILikelihood likelihood, IReadOnlyList<Parameter> declared, FitOptions options, Workers workers)
    {
        var warnings = new List<string>();
        int? clusters = Covariance.Validate(likelihood, options, warnings);
        int starts = CountStarts(likelihood, options);
        double?[] given = ParameterSettings.Partial(declared, options.Start);
        var surface = new Surface(likelihood, ParameterSettings.Restrict(declared, options), workers);

        (Summit summit, int reached) = MultiStart.Search(surface, given, starts, options.Seed);
        (Optimum optimum, Dictionary<int, double?> bounds) = Scrutinize(surface, summit);
        reached = optimum.At.Value > summit.Top.Value + 0.01 ? 1 : reached;
        double[][]? covariance =
            optimum.Converged && options.ErrorKind != StandardErrors.None
                ? Covariance.Compute(surface, optimum.Curvature!, optimum.At.Point, options)
                : null;
        ParameterEstimate[] rows =
        [
            .. Enumerable.Range(0, declared.Count).Select(index => Row(surface, optimum, index, covariance, bounds)),
        ];

        if (covariance is not null && likelihood.HasProfileBounds && !options.EstimatesOnly)
            rows = [.. rows.Select((row, index) => WaldCheck.Apply(row, index, surface, optimum))];
        bool profiles = options.ProfileIntervals && optimum.Converged;
        if (profiles)
            rows =
            [
                .. rows.Select(
                    (row, index) =>
                        row.Status == ParameterStatus.Estimated ? ProfileBound.Around(row, index, surface, optimum) : row
                ),
            ];
        if (profiles && options.ErrorKind is (StandardErrors.Robust or StandardErrors.Cluster))
            warnings.Add("Profile intervals come from the likelihood alone: they are neither robust nor clustered.");

        warnings.AddRange(WaldCheck.Warnings(rows));
        warnings.AddRange(Identification.Describe(surface, optimum));
        warnings.AddRange(Doubts(surface, optimum, rows, starts, reached));
        return new FitResult
        {
            Converged = optimum.Converged,
            LogLikelihood = optimum.At.Value,
            Observations = likelihood.Observations,
            DegreesOfFreedom = surface.Parameters.Count(parameter => !parameter.IsFixed) - optimum.Flat.Count,
            Parameters = rows,
            Covariance = covariance,
            Errors = options.ErrorKind,
            Cluster = clusters is null ? null : options.Cluster,
            Clusters = clusters,
            Starts = starts,
            StartsAtBest = reached,
            RemainingStep = optimum.Curvature?.RemainingStep,
            Warnings = warnings,
            Details = profiles ? new Dictionary<string, string> { ["intervals"] = "from the profile likelihood" } : [],
        };
    }

    public static int CountStarts(ILikelihood likelihood, FitOptions options)
    {
        int starts = options.Starts ?? (likelihood.IsConcave ? 1 : DefaultStarts);
        if (starts is < 1 or > MostStarts)
            throw InputException.AtKey(
                "estimation.starts",
                $"There cannot be {Words.Count(starts)} starts.",
                $"Give 1 to {Words.Count(MostStarts)}."
            );
        return starts;
    }

    public static IEnumerable<string> DoubtsOfStarts(int starts, int reached)
    {
        if (starts > 1 && reached == 1)
            yield return $"Only 1 of {Words.Count(starts)} starts reached the best value, so a better one may exist. Raise [estimation] starts.";
    }

    /// <summary>Settles the summit and profiles its boundaries, starting over where a profile finds the boundary false.</summary>
    private static (Optimum, Dictionary<int, double?> Bounds) Scrutinize(Surface surface, Summit summit)
    {
        var onRidge = new HashSet<int>();
        for (int restart = 0; ; restart++)
        {
            Optimum optimum = Optimum.Settle(surface, summit, onRidge);
            var bounds = new Dictionary<int, double?>();
            Probe? rival = null;
            foreach (Limit limit in optimum.Converged ? optimum.Limits : [])
            {
                var profile = new ProfileBound(surface, optimum.At, limit);
                bounds[limit.Index] = profile.Value;
                if (profile.IsRidge)
                    onRidge.Add(limit.Index);
                if ((rival = profile.Rival) is not null)
                    break;
            }
            if (rival is null)
                return (optimum, bounds);
            if (restart == MostRestarts + surface.Free.Count)
                return (optimum with { Curvature = null }, []);
            summit = new Summit(rival);
        }
    }

    private static ParameterEstimate Row(
        Surface surface,
        Optimum optimum,
        int index,
        double[][]? covariance,
        Dictionary<int, double?> bounds
    )
    {
        Parameter parameter = surface.Parameters[index];
        double estimate = optimum.At.Point[index];
        if (parameter.IsFixed)
            return new ParameterEstimate(parameter.Name, estimate, ParameterStatus.Fixed);
        if (optimum.Flat.Any(direction => direction.Contains(index)))
            return new ParameterEstimate(parameter.Name, estimate, ParameterStatus.Unidentified);
        if (optimum.Limits.FirstOrDefault(limit => limit.Index == index) is { } limit)
        {
            ParameterStatus status =
                !limit.IsInfinite ? ParameterStatus.AtBound
                : limit.Sign > 0 ? ParameterStatus.PlusInfinity
                : ParameterStatus.MinusInfinity;
            (double? inner, double? outer) = (bounds.GetValueOrDefault(index), limit.IsInfinite ? null : estimate);
            return new ParameterEstimate(parameter.Name, estimate, status)
            {
                Lower = limit.Sign > 0 ? inner : outer,
                Upper = limit.Sign > 0 ? outer : inner,
                IsProfiled = surface.Likelihood.HasProfileBounds,
                MovesAlone = limit.Inward.Count(change => change != 0) == 1,
            };
        }
        var row = new ParameterEstimate(parameter.Name, estimate, ParameterStatus.Estimated);
        if (covariance is null)
            return row;
        double error = Math.Sqrt(covariance[index][index]);
        return row with
        {
            StdError = error,
            Lower = Math.Max(parameter.Lower, estimate - NormalQuantile * error),
            Upper = Math.Min(parameter.Upper, estimate + NormalQuantile * error),
        };
    }

    private static IEnumerable<string> Doubts(Surface surface, Optimum optimum, ParameterEstimate[] rows, int starts, int reached)
    {
        if (!optimum.Converged)
        {
            string cause =
                optimum.Curvature is null ? "its curvature could not be measured"
                : optimum.Curvature.RisingDirection is null ? "the gradient is not zero"
                : "the likelihood curves upward in one direction";
            yield return $"The search did not reach a maximum: {cause}. The values are where it stopped, and have no standard errors. "
                + "Try more starts, other [parameters], or fewer terms.";
        }
        foreach (string doubt in DoubtsOfStarts(starts, reached))
            yield return doubt;
        string[] vague =
        [
            .. rows.Where((row, index) => row.StdError > Uninformative * surface.Free.Spread(index)).Select(row => row.Name),
        ];
        if (vague.Length > 0)
            yield return $"The data say very little about {Words.List(vague)}; symmetric intervals are a poor guide there.";
    }
}
