using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Maximum likelihood for any model: the search, its scrutiny, and the coefficient table.</summary>
internal static class Estimator
{
    private const int MostStarts = 10_000;
    private const int MostRestarts = 4;

    // A standard error this large, in units of the index, spans every probability from 0 to 1.
    private const double Uninformative = 10;

    /// <summary>Fits. A model whose maxima need starts of their own brings its search.</summary>
    public static FitResult Fit(
        ILikelihood likelihood,
        IReadOnlyList<Parameter> declared,
        FitOptions options,
        Workers workers,
        IMaximaSearch? search = null
    )
    {
        var warnings = new List<Diagnostic>();
        int? clusters = Covariance.Validate(likelihood, options, warnings);
        double?[] given = ParameterSettings.Partial(declared, options.Start);
        var surface = new Surface(likelihood, ParameterSettings.Restrict(declared, options), workers);
        int? starts = CountStarts(likelihood, options);
        Maxima maxima = search?.Maximize(surface, given, starts) ?? MultiStart.Search(surface, given, starts, options.Seed);

        // Every profile is a search too. One that finds a better point voids the table, which is then made anew from there.
        Inference inference;
        for (int restart = 0; ; restart++)
        {
            inference = new Inference(surface, maxima, options);
            maxima = maxima.LedBy(inference.Optimum.At);
            Maxima next = inference.Better is { } better ? maxima.LedBy(better) : maxima;
            next = search?.Numbered(next, surface) ?? next;
            bool isSettled = next.Best.Top == maxima.Best.Top;
            if (isSettled || restart < MostRestarts)
                maxima = next;
            if (isSettled || restart == MostRestarts)
                break;
        }

        (Optimum optimum, ParameterEstimate[] rows) = (inference.Optimum, inference.Rows);
        if (options.OmitsBounds)
            rows = [.. rows.Select(row => row with { Lower = null, Upper = null, RatioStatistic = null, IsProfiled = false })];
        bool profiles = options.ProfileIntervals && optimum.Converged;
        if (profiles && options.ErrorKind is (StandardErrors.Robust or StandardErrors.Cluster))
            warnings.Add(FitText.ProfileNotRobust);
        (SparseDirection Direction, double[][] Ends)[] plateaus = [.. Plateaus.Of(surface, optimum)];
        warnings.AddRange(WaldCheck.Warnings(rows));
        warnings.AddRange(Identification.Describe(surface, optimum, [.. plateaus.Select(plateau => plateau.Direction)]));
        warnings.AddRange(WarningsOf(surface, optimum, rows));
        warnings.AddRange(MaximaReport.WarningsOf(maxima));

        // On any other scale, how far a maximum is behind says nothing of how plausible it is.
        if (!likelihood.HasProfileBounds)
            maxima = maxima with { Highest = [maxima.Highest[0]] };
        warnings.AddRange(MaximaReport.Stories(maxima, surface, inference.RowsWithIntervals));
        var fit = new FitResult
        {
            Converged = optimum.Converged,
            LogLikelihood = optimum.At.Value,
            Observations = likelihood.Observations,
            DegreesOfFreedom = surface.Parameters.Count(parameter => !parameter.IsFixed) - optimum.Flat.Count,
            Parameters = rows,
            Covariance = inference.Covariance,
            PlausiblePoints = [.. inference.PointsAtBounds, .. plateaus.SelectMany(plateau => plateau.Ends), .. maxima.Plausible],
            Errors = options.ErrorKind,
            Cluster = clusters is null ? null : options.Cluster,
            Clusters = clusters,
            Starts = maxima.Starts,
            StartsAtBest = maxima.Highest[0].Starts,
            RemainingStep = optimum.Curvature?.RemainingStep,
            CodedWarnings = warnings,
            Parts = [.. MaximaReport.Tables(maxima, surface)],
            Details = profiles ? new Dictionary<string, string> { ["intervals"] = "from the profile likelihood" } : [],
        };
        return FlatDirections.Record(fit, surface, optimum.Flat);
    }

    /// <summary>The number of starts; null for as many as it takes. One fit among many makes do with the plain ones.</summary>
    public static int? CountStarts(ILikelihood likelihood, FitOptions options) =>
        options.Starts switch
        {
            null when likelihood.IsConcave => 1,
            null when options.EstimatesOnly => MultiStart.PlainStarts,
            < 1 or > MostStarts => throw InputException.AtKey(
                "estimation.starts",
                $"There cannot be {Words.Count(options.Starts.Value)} starts.",
                $"Give 1 to {Words.Count(MostStarts)}."
            ),
            var starts => starts,
        };

    private static IEnumerable<Diagnostic> WarningsOf(Surface surface, Optimum optimum, ParameterEstimate[] rows)
    {
        if (!optimum.Converged)
            yield return FitText.NotConverged(optimum.Curvature is not null, optimum.Curvature?.RisingDirection is not null);
        string[] vague =
        [
            .. rows.Where((row, index) => row.StdError > Uninformative * surface.Free.Spread(index)).Select(row => row.Name),
        ];
        if (vague.Length > 0)
            yield return IdentificationText.Vague(vague);
    }
}
