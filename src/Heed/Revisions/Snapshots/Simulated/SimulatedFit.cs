using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Snapshots;

/// <summary>
/// Monte Carlo maximum likelihood (Geyer 1994). Each round draws the unseen paths at an anchor and moves the anchor to the
/// maximum of the likelihood that they give: a step of Monte Carlo EM far from the estimate, and a Newton step near it. The last
/// and largest sample is then fitted as any likelihood is.
/// </summary>
internal sealed class SimulatedFit(
    ObservedSituations observed,
    ExactSegments exact,
    UnseenPaths unseen,
    IReadOnlyList<Parameter> declared,
    FitOptions options,
    Workers workers
)
{
    private const int MostRounds = 30;
    private const int FewestDraws = 50;
    private const int MostFinals = 3;
    private const int Blocks = 20;

    // The share of the draws that must still count at the estimate, and the Monte Carlo error, in standard errors, to accept.
    private const double LeastEffective = 0.25;
    private const double MostError = 0.1;

    private readonly Surface frame = new(
        new SnapshotLikelihood(observed, []),
        ParameterSettings.Restrict(declared, options),
        workers
    );
    private int rounds;

    public FitResult Run()
    {
        if (options.ProfileIntervals)
            throw InputException.AtKey(
                "estimation.intervals",
                "A simulated likelihood of snapshots holds only near its maximum, so it cannot be profiled.",
                "Remove the key, or use errors = \"bootstrap\"."
            );
        Covariance.Validate(frame.Likelihood, options, []);
        int? starts = Estimator.CountStarts(frame.Likelihood, options);
        double?[] given = ParameterSettings.Partial(declared, options.Start);
        double[] anchor = Inside([
            .. frame.Parameters.Select(
                (parameter, index) => parameter.IsFixed ? parameter.Start : given[index] ?? parameter.Start
            ),
        ]);

        // Nearby maxima are looked for twice: with paths that know little of the model, and with paths that know it well.
        int few = Math.Max(FewestDraws, unseen.Draws / 20);
        Maxima SearchNearby()
        {
            int count = Math.Min(MultiStart.PlainStarts, starts ?? MultiStart.PlainStarts);
            Maxima found = MultiStart.Search(
                Tethered(Draw(anchor, few), anchor),
                [.. anchor.Cast<double?>()],
                count,
                options.Seed
            );
            anchor = Approach(Inside(found.Best.Top.Point), few, enough: 0.25, MostRounds);
            return found;
        }
        SearchNearby();
        Maxima nearby = SearchNearby();

        // Distant ones show only to paths that are drawn there.
        var scouting = new AnchorSearch(frame, unseen, Scout, Level, options.Seed);
        anchor = scouting.Best(anchor, options.EstimatesOnly ? 1 : starts);
        anchor = Approach(anchor, Math.Max(few, unseen.Draws / 4), enough: 0.1, MostRounds / 6);
        return scouting.AddTo(Finish(anchor), nearby);
    }

    /// <summary>Where rounds with few draws lead from a start; null where the snapshots cannot happen there.</summary>
    private double[]? Scout(Start start)
    {
        try
        {
            double[] anchor = Approach(Inside(start.Point), FewestDraws, enough: 0.5, start.Held.Length > 0 ? 4 : 0, start.Held);
            return Approach(anchor, FewestDraws, enough: 0.1, MostRounds);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private (double Value, double Error) Level(double[] point, int draws)
    {
        (double value, double error) = unseen.LogLikelihood(point, workers, draws);
        return (value + new SnapshotLikelihood(observed, [exact]).Evaluate(point, new double[point.Length], workers), error);
    }

    private double[] Approach(double[] anchor, int draws, double enough, int mostRounds, int[]? held = null)
    {
        for (double round = 0, gain = double.PositiveInfinity; round < mostRounds && gain > enough; round++)
            (anchor, gain) = Step(Draw(anchor, draws), anchor, held);
        return anchor;
    }

    private (double[] Anchor, double Gain) Step(DrawnSegments[] drawn, double[] anchor, int[]? held = null)
    {
        Surface tethered = Tethered(drawn, anchor);
        Coordinates free = held is null ? tethered.Free : tethered.Without(held);
        EvaluatedPoint top = tethered.Climb(free, anchor, 1e4 * tethered.Tolerance, $"Round {Words.Count(rounds)}").Top;
        return (Inside(top.Point), top.Value - tethered.At(anchor).Value);
    }

    private FitResult Finish(double[] anchor)
    {
        for (int attempt = 1, draws = unseen.Draws; ; attempt++, draws = Math.Min(unseen.MostDraws, 2 * draws))
        {
            DrawnSegments[] drawn = Draw(anchor, draws);
            var likelihood = new SnapshotLikelihood(observed, [exact, .. drawn]);
            var from = declared.Zip(anchor, (parameter, value) => KeyValuePair.Create(parameter.Name, value)).ToDictionary();
            FitResult fit = Estimator.Fit(likelihood, declared, options with { Start = from, Starts = 1 }, workers);
            double[] estimate = [.. fit.Parameters.Select(row => row.Estimate)];
            double effective = drawn.Min(set => set.EffectiveShare(estimate));
            (double Error, double Share)[] errors =
                fit.Converged && effective >= LeastEffective ? SimulationErrors(likelihood, drawn, fit, draws) : [];
            bool isSound = errors.Length > 0 && errors.All(error => !(error.Share > MostError));
            if (isSound || attempt == MostFinals)
                return Reported(fit, anchor, draws, effective, errors);
            anchor = Step(drawn, anchor).Anchor;
        }
    }

    /// <summary>
    /// Each estimate's Monte Carlo error, also as a share of its standard error, from the scores of blocks of draws.
    /// </summary>
    private (double Error, double Share)[] SimulationErrors(
        SnapshotLikelihood likelihood,
        DrawnSegments[] drawn,
        FitResult fit,
        int draws
    )
    {
        Surface surface = frame.With(likelihood);
        EvaluatedPoint at = surface.At([.. fit.Parameters.Select(row => row.Estimate)]);
        Coordinates free = surface.Without(fit.Parameters.Index().Where(row => row.Item.AtBoundary).Select(row => row.Index));
        double[][] axes = [.. (Curvature.Measure(surface, free, at)?.InverseRoot ?? []).Select(free.Direction)];
        double[][] shifts =
        [
            .. Enumerable
                .Range(0, Blocks)
                .Select(block =>
                {
                    Range which = (draws * block / Blocks)..(draws * (block + 1) / Blocks);
                    Surface part = frame.With(
                        new SnapshotLikelihood(observed, [exact, .. drawn.Select(set => set with { Which = which })])
                    );
                    return Dense.Combine(axes, Dense.Apply(axes, part.At(at.Point).Gradient), at.Point.Length);
                }),
        ];
        return
        [
            .. fit.Parameters.Select(
                (row, index) =>
                {
                    double error = Math.Sqrt(shifts.Sum(shift => shift[index] * shift[index]) / (Blocks * (Blocks - 1)));
                    return row.Status == ParameterStatus.Estimated
                        ? (error, error / Dense.Norm([.. axes.Select(axis => axis[index])]))
                        : (double.NaN, double.NaN);
                }
            ),
        ];
    }

    private FitResult Reported(FitResult fit, double[] anchor, int draws, double effective, (double Error, double Share)[] errors)
    {
        (double level, double levelError) = unseen.LogLikelihood(anchor, workers);
        double worst = errors.Select(error => error.Share).Where(double.IsFinite).DefaultIfEmpty().Max();
        var details = new OrderedDictionary<string, string>
        {
            ["unseen paths"] =
                $"{Words.Count(draws)} draws in the last of {Words.Count(rounds, "round")}, of which "
                + $"{Words.Percent(effective)} or more count at the estimate",
            ["simulation error"] =
                $"{Words.Number(levelError, 2)} in the log-likelihood"
                + (errors.Length > 0 ? $", and at most {Words.Number(worst, 2)} standard errors in an estimate" : ""),
        };
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        if (effective < LeastEffective)
        {
            warnings.Add(SnapshotText.Unsettled);
            fit = fit with
            {
                Converged = false,
                Covariance = null,
                RemainingStep = null,
                Parameters = [.. fit.Parameters.Select(row => row with { StdError = null, Lower = null, Upper = null })],
            };
        }
        else if (worst > MostError)
        {
            warnings.Add(SnapshotText.SimulationError(worst));
        }
        string[] atBoundary = [.. fit.Parameters.Where(row => row.AtBoundary).Select(row => row.Name)];
        if (fit.Converged && atBoundary.Length > 0)
            warnings.Add(SnapshotText.BoundaryWithoutBound(atBoundary));
        Table table = new Table()
            .With("parameter", declared.Take(errors.Length).Select(parameter => parameter.Name))
            .With("mc_error", errors.Select(error => error.Error))
            .With("simulation_error", errors.Select(error => error.Error));
        return fit with
        {
            LogLikelihood = fit.LogLikelihood + level,
            SimulationError = levelError,
            CodedWarnings = warnings,
            Details = details,
            Parts =
                errors.Length > 0
                    ? [new ResultTable("simulation_errors", "Monte Carlo errors of the estimates", table) { Shown = 0 }]
                    : [],
        };
    }

    private DrawnSegments[] Draw(double[] anchor, int draws)
    {
        workers.Report($"Round {Words.Count(++rounds)}: drawing the unseen paths {Words.Count(draws)} times");
        return unseen.Draw(anchor, draws, workers);
    }

    private Surface Tethered(DrawnSegments[] drawn, double[] anchor) =>
        frame.With(new SnapshotLikelihood(observed, [exact, .. drawn]) { Tether = anchor });

    // Paths drawn where a probability is 0 would never show the changes that speak for raising it.
    private double[] Inside(double[] point) => [.. point.Zip(frame.Parameters, (value, parameter) =>
            {
                double margin = double.IsFinite(parameter.Upper - parameter.Lower)
                    ? 0.002 * (parameter.Upper - parameter.Lower)
                    : 0;
                return parameter.IsFixed ? value : Math.Clamp(value, parameter.Lower + margin, parameter.Upper - margin);
            })];
}
