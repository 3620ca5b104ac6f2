using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// The search for the highest maximum, in rounds: a few plain starts, the splits of the variables between the equations, and then
/// departures from the best maxima in turn with distant starts, until good new maxima stop appearing.
/// </summary>
internal sealed class MultiStart
{
    public const int PlainStarts = 5;

    private const int PlainStartsOnPilot = 3;
    private const int FirstBatch = 4;
    private const int Batch = 6;
    private const int DistantStarts = 8;
    private const int MostListed = 8;

    // A new maximum prolongs the search if it is this near the best, and it ends after so many rounds without one.
    private const double Promising = 2;
    private const int QuietRounds = 2;

    // Beyond the plain starts, in units of ILikelihood.Cost: what a search may spend while all its starts agree, once they have
    // disagreed, and once it has met close rivals.
    private const double CalmBudget = 2e5;
    private const double UsualBudget = 3e6;
    private const double RuggedBudget = 2e7;
    private const double CostOfStep = 30;
    private const int MostStarts = 500;

    // A climb toward infinity creeps on for long, and need only get near enough to be ranked.
    private const double LeastGain = 0.002;
    private const double LeastGainWhileHeld = 0.5;

    private readonly Surface whole;
    private readonly Surface trial;
    private readonly StartingPoints points;
    private readonly int? count;
    private readonly List<LocalMaximum> ends = [];
    private readonly List<double> explored = [];
    private double spent;

    private MultiStart(Surface surface, int? count, long seed)
    {
        (whole, this.count, points) = (surface, count, new StartingPoints(surface, seed));
        if (!surface.At(points.Neutral).IsFinite)
        {
            throw surface.Likelihood.FindImpossible(points.Neutral, surface.Workers)
                ?? InputException.AtKey(
                    "fixed",
                    "The log-likelihood is not finite at the start.",
                    "Check the fixed values and the bounds."
                );
        }
        trial = count != 1 && surface.Likelihood.Pilot(surface.Workers) is { } part ? surface.With(part) : surface;
    }

    private bool IsRugged => Maxima.Distinct(ends) is [var best, var second, ..] && second.Value > best.Value - Maxima.Close;

    private double Budget =>
        IsRugged ? RuggedBudget
        : Maxima.Distinct(ends) is [var only] && !IsOnBoundary(only.Point) ? CalmBudget
        : UsualBudget;

    private bool IsSpent => count is null ? ends.Count >= MostStarts || spent > Budget : ends.Count >= count;

    /// <summary>Climbs from so many starts or, without a number, from as many as it takes. Fewer are a prefix of more.</summary>
    public static Maxima Search(Surface surface, double?[] given, int? count, long seed) =>
        new MultiStart(surface, count, seed).Run(given);

    private Maxima Run(double?[] given)
    {
        int plain = count ?? (trial != whole && points.HasRivalEquations ? PlainStartsOnPilot : PlainStarts);
        Climb(points.Plain(given).Take(Math.Min(PlainStarts, plain)), isPlain: true);
        bool isOpen = count is null && (points.HasRivalEquations || Maxima.Distinct(ends).Count > 1);
        int quiet = 0;
        for (int round = 0; !IsSpent && (isOpen || count is not null); round++)
        {
            List<LocalMaximum> before = Maxima.Distinct(ends);
            Climb(Round(round));
            List<LocalMaximum> after = Maxima.Distinct(ends);
            bool IsNew(LocalMaximum found) => !before.Exists(old => Math.Abs(old.Value - found.Value) <= 5 * Maxima.Same);
            quiet = after.Exists(found => found.Value > after[0].Value - Promising && IsNew(found)) ? 0 : quiet + 1;
            isOpen = quiet < (IsRugged ? QuietRounds : 1);
        }
        return new Maxima(Refined(), ends.Count, IsCutShort: IsRugged && quiet == 0 && ends.Count > PlainStarts);
    }

    private bool IsOnBoundary(double[] point) => points.Softened(point) != point;

    // Lazy, so that the departures are from the best maximum that the round's other starts have left.
    private IEnumerable<IEnumerable<Start>> Round(int round)
    {
        Start[] distant = [.. points.Distant().Skip(round * DistantStarts).Take(DistantStarts)];
        Start[] splits = [.. round == 0 ? points.Splits() : []];

        // A few of each kind come first: where even these agree with the plain starts, little more is spent.
        Start[] first = [.. splits.Take(FirstBatch / 2).Concat(distant).Take(round == 0 ? FirstBatch : 0)];
        yield return first;
        yield return distant.Concat(splits).Except(first);
        for (bool isFirst = true; NextToExplore(isFirst) is { } origin; isFirst = false)
        {
            explored.Add(origin.Value);
            yield return points.Around(origin.Point, explored.Count);
        }
    }

    /// <summary>The best maximum not yet departed from: once a round any close one, and after that only a new leader.</summary>
    private LocalMaximum? NextToExplore(bool isFirst)
    {
        List<LocalMaximum> found = Maxima.Distinct(ends);
        return found
            .Take(isFirst ? found.Count : 1)
            .Where(one => one.Value > found[0].Value - Maxima.Close)
            .FirstOrDefault(one => !explored.Exists(value => Math.Abs(value - one.Value) <= 5 * Maxima.Same));
    }

    private void Climb(IEnumerable<IEnumerable<Start>> stages)
    {
        foreach (IEnumerable<Start> starts in stages.TakeWhile(_ => !IsSpent))
            Climb(starts, isPlain: false);
    }

    private void Climb(IEnumerable<Start> starts, bool isPlain)
    {
        foreach (Start[] chunk in starts.Chunk(isPlain ? PlainStarts : Batch).TakeWhile(_ => isPlain || !IsSpent))
        {
            Start[] batch = [.. chunk.Take(count - ends.Count ?? chunk.Length)];
            ClimbResult[] climbs = Each(trial, batch, (surface, start) => ClimbFrom(surface, start, isPlain), ends.Count);
            ends.AddRange(climbs.Select(climb => new LocalMaximum(climb, 1)));
            spent += isPlain ? 0 : climbs.Sum(climb => climb.Evaluations) * (trial.Likelihood.Cost + CostOfStep);
        }
    }

    /// <summary>Cheap climbs share the threads; a dear one uses them all itself, and reports its iterations.</summary>
    private static ClimbResult[] Each<T>(Surface surface, T[] items, Func<Surface, T, ClimbResult> climb, int done)
    {
        const double Dear = 20_000;
        if (items.Length == 1 || surface.Likelihood.Cost > Dear)
            return Array.ConvertAll(items, item => climb(surface, item));
        surface.Workers.Report($"Start {Words.Count(done + 1)}");
        return surface.Workers.Map(items.Length, k => climb(surface.Serial, items[k]));
    }

    private ClimbResult ClimbFrom(Surface surface, Start start, bool isPlain)
    {
        (double[] point, string step) = (Usable(surface, start.Point), $"Start {Words.Count(ends.Count + 1)}");
        ClimbResult? adapted =
            start.Held.Length == 0
                ? null
                : surface.Climb(surface.Without(start.Held), point, 1e4 * surface.Tolerance, step, null, LeastGainWhileHeld);
        ClimbResult climb = surface.Climb(
            surface.Free,
            adapted?.Top.Point ?? point,
            (isPlain ? 100 : 1000) * surface.Tolerance,
            step,
            leastGain: isPlain && count is not null ? double.NegativeInfinity : LeastGain
        );
        return climb with { Evaluations = climb.Evaluations + (adapted?.Evaluations ?? 0) };
    }

    // A start far out would sit on a plateau, or off the surface; halving its distance brings it back.
    private double[] Usable(Surface surface, double[] point)
    {
        for (int halvings = 0; halvings < 20; halvings++)
        {
            if (surface.At(point).IsFinite)
                return point;
            point = Dense.Step(points.Neutral, 0.5, Dense.Step(point, -1, points.Neutral));
        }
        return points.Neutral;
    }

    /// <summary>The highest maxima, each climbed to its top on all the data. Some then prove to be the same.</summary>
    private List<LocalMaximum> Refined()
    {
        List<LocalMaximum> found = Maxima.Distinct(ends);
        if (trial == whole && count <= PlainStarts)
            return found;

        // Beside the highest, the one that most starts reach matters: it is what a shorter search would report.
        IEnumerable<LocalMaximum> close = found.Where(one => trial == whole || one.Value >= found[0].Value - Maxima.Close);
        LocalMaximum[] listed = [.. close.Take(MostListed - 1).Union([close.MaxBy(one => one.Starts)!])];
        ClimbResult[] tops =
            trial == whole
                ? Each(whole, listed, (surface, one) => ClimbOn(surface, one.Climb), ends.Count - 1)
                : FromPilot(listed);
        return Maxima.Distinct(listed.Zip(tops, (one, top) => one with { Climb = top }));
    }

    // The pilot's maxima often merge on all the data, and the last digits of a top need be found only once.
    private ClimbResult[] FromPilot(LocalMaximum[] listed)
    {
        ClimbResult leader = ClimbOn(whole, listed[0].Climb);
        ClimbResult Follow(Surface surface, LocalMaximum one)
        {
            Surface knowing = surface.Knowing(leader.Top);
            ClimbResult climb = ClimbOn(knowing, one.Climb);
            return knowing.IsAtKnownTop(climb.Top.Point, climb.Top.Value) ? leader : climb;
        }
        return [leader, .. Each(whole, listed[1..], Follow, ends.Count - 1)];
    }

    private ClimbResult ClimbOn(Surface surface, ClimbResult climb)
    {
        if (trial == whole)
            return surface.Climb(
                surface.Free,
                climb.Top.Point,
                100 * surface.Tolerance,
                "Refining",
                climb.InverseCurvature,
                1e-5
            );
        double share = (double)trial.Likelihood.Observations / whole.Likelihood.Observations;
        return surface.Climb(
            surface.Free,
            surface.At(climb.Top.Point).IsFinite ? climb.Top.Point : points.Neutral,
            100 * surface.Tolerance,
            "All the data",
            Curvature
                .Measure(surface.With(trial.Likelihood), surface.Free, climb.Top)
                ?.Preconditioner.Select(row => Dense.Scaled(row, share))
                .ToArray()
        );
    }
}
