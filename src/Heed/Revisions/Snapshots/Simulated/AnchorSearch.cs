using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>
/// The search for distant maxima of a simulated likelihood. Each start is followed with paths of its own, and where they end the
/// log-likelihoods are simulated and compared.
/// </summary>
/// <param name="frame">The parameters with their scales.</param>
/// <param name="unseen">The paths, for their cost.</param>
/// <param name="scout">Follows a start to a maximum.</param>
/// <param name="level">The log-likelihood at a point from so many draws, with its Monte Carlo error.</param>
/// <param name="seed">The seed of the random starts.</param>
internal sealed class AnchorSearch(
    Surface frame,
    UnseenPaths unseen,
    Func<Start, double[]?> scout,
    Func<double[], int, (double Value, double Error)> level,
    long seed
)
{
    // Starts times intervals that a default may take, and the range of its starts.
    private const int Budget = 4000;
    private const int FewestStarts = 2;
    private const int MostStarts = 16;

    // In units of the index: ends this near each other are taken for one maximum.
    private const double Near = 1;
    private const int MostRechecked = 3;

    private readonly StartingPoints points = new(frame, seed);
    private List<End> ends = [];
    private int starts = 1;

    /// <summary>The best of the first anchor and of where the other starts lead.</summary>
    public double[] Best(double[] first, int? count)
    {
        int most = count ?? (points.HasRivalEquations ? Math.Clamp(Budget / unseen.Intervals, FewestStarts, MostStarts) : 1);
        if (most == 1)
            return first;
        Add(first);
        using IEnumerator<Start> fresh = points.Splits().Concat(points.Distant()).GetEnumerator();
        Queue<Start> departures = [];
        double[]? origin = null;
        for (; starts < most; starts++)
        {
            if (origin != ends[0].Point)
                departures = new Queue<Start>(points.Around(origin = ends[0].Point, starts));
            Start start = starts % 2 == 0 && departures.TryDequeue(out Start? next) ? next : Next(fresh);
            if (scout(start with { Point = WithClockOf(first, start.Point) }) is { } end)
                Add(end);
        }

        // The luck of a few draws must not pick the winner.
        End Rechecked(End end, int rank) =>
            ends.Count > 1 && rank < MostRechecked && level(end.Point, unseen.Draws) is var (value, error)
                ? end with { Value = value, Error = error }
                : end;
        ends = [.. ends.Select(Rechecked).OrderByDescending(end => end.Value)];
        return ends[0].Point;
    }

    /// <summary>The fit from the best anchor, with what is known of the other maxima.</summary>
    /// <remarks>Where no other start was followed, only the climbs on one anchor's paths can be reported.</remarks>
    public FitResult AddTo(FitResult fit, Maxima nearby)
    {
        if (starts == 1)
            return fit with
            {
                Starts = nearby.Starts,
                StartsAtBest = nearby.Highest[0].Starts,
                Details = new OrderedDictionary<string, string>(fit.Details)
                {
                    ["starts"] =
                        $"{Words.Count(nearby.Highest[0].Starts)} of {Words.Count(nearby.Starts)} reached the best value, on "
                        + "paths drawn near it; a distant maximum would not show",
                },
            };
        double[] estimates = [.. fit.Parameters.Select(row => row.Estimate)];

        // Few draws stop short on a long ridge, so an end that the final intervals hold is no other maximum.
        bool IsOther(End end) =>
            fit.Parameters.Where((row, index) => end.Point[index] < row.Lower || end.Point[index] > row.Upper).Any()
            || end.Value < fit.LogLikelihood - Confidence.TwoSidedFall - 2 * end.Error;
        End[] others = [.. ends.Skip(1).Where(IsOther)];
        static LocalMaximum At(double[] point, double value, int reached) =>
            new(new ClimbResult(new EvaluatedPoint(point, value, [])), reached);
        var maxima = new Maxima(
            [
                At(estimates, fit.LogLikelihood, ends.Except(others).Sum(end => end.Starts)),
                .. others.Select(end => At(end.Point, Math.Min(end.Value, fit.LogLikelihood), end.Starts)),
            ],
            starts,
            IsCutShort: false
        )
        {
            AreRough = true,
        };
        return fit with
        {
            Starts = starts,
            StartsAtBest = maxima.Highest[0].Starts,
            PlausiblePoints = [.. fit.PlausiblePoints ?? [], .. maxima.Plausible],
            Parts = [.. fit.Parts, .. MaximaReport.Tables(maxima, frame)],
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["starts"] =
                    $"{Words.Count(maxima.Highest[0].Starts)} of {Words.Count(starts)} ended at or near the best value, each on "
                    + "paths of its own"
                    + (
                        others.Length > 0
                            ? "; the other ends are rough, with simulation errors of up to "
                                + Words.Number(others.Max(end => end.Error), 2)
                            : ""
                    ),
            },
            CodedWarnings =
            [
                .. fit.CodedWarnings,
                .. MaximaReport.WarningsOf(maxima),
                .. MaximaReport.Stories(maxima, frame, fit.Parameters),
            ],
        };
    }

    private static Start Next(IEnumerator<Start> endless)
    {
        endless.MoveNext();
        return endless.Current;
    }

    // Paths under a wild clock hold thousands of revisions, and the rate of change leaves the clock little room anyway.
    private double[] WithClockOf(double[] anchor, double[] point) =>
        [
            .. frame.Parameters.Select(
                (each, i) => each.Name.StartsWith("clock.", StringComparison.Ordinal) ? anchor[i] : point[i]
            ),
        ];

    private void Add(double[] point)
    {
        int same = ends.FindIndex(end => frame.SizeOf(Dense.Step(end.Point, -1, point)) < Near);
        if (same >= 0)
        {
            ends[same] = ends[same] with { Starts = ends[same].Starts + 1 };
            return;
        }
        (double value, double error) = level(point, Math.Max(100, unseen.Draws / 10));
        ends = [.. ends.Append(new End(point, value, error, 1)).OrderByDescending(end => end.Value)];
    }

    private sealed record End(double[] Point, double Value, double Error, int Starts);
}
