using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// The search for the highest maximum of a model with latent classes. Some starts scatter the classes around the model without
/// any. Others take the best point so far, and give up one class and split another, or give a class another attention.
/// </summary>
internal sealed class ClassSearch
{
    private const int Batch = 8;
    private const int MostListed = 8;
    private const int MostStarts = 400;

    // The best must stand for so many starts for each class but the first; and longer, unless it has been reached so often.
    private const int Confirmations = 3;
    private const int QuietStarts = 12;
    private const int Patience = 3;

    // In units of ILikelihood.Cost.
    private const double Budget = 6e7;
    private const double LeastGain = 0.002;

    private readonly Surface whole, trial;
    private readonly ParameterLayout layout;
    private readonly StartingPoints points;
    private readonly long seed;
    private readonly List<LocalMaximum> ends = [];
    private double spent;

    private ClassSearch(Surface surface, ParameterLayout layout, int? count, long seed)
    {
        (whole, this.layout, this.seed, points) = (surface, layout, seed, new StartingPoints(surface, seed));
        trial = count != 1 && surface.Likelihood.Pilot(surface.Workers) is { } part ? surface.With(part) : surface;
    }

    /// <summary>
    /// Climbs from so many starts or, without a number, from as many as it takes. The user's values are the first.
    /// </summary>
    public static Maxima Run(Surface surface, ParameterLayout layout, double?[] given, int? count, long seed) =>
        new ClassSearch(surface, layout, count, seed).Run(given, count);

    private Maxima Run(double?[] given, int? count)
    {
        if (!whole.At(points.Neutral).IsFinite)
            return MultiStart.Search(whole, given, count, seed);
        if (
            given
                .Where((_, index) => layout.SlotOf(index) >= 0 && layout.ClassOf(index) is not null)
                .Any(value => value is not null)
        )
            Climb([points.Plain(given).First().Point]);

        // Equal classes stay equal in a climb, which so fits the model without classes.
        var pooled = new Lazy<double[]>(() => points.Softened(ClimbFrom(trial, points.Neutral).Top.Point));
        int lastGain = 0;
        int quiet = QuietStarts * (layout.Classes - (points.HasRivalEquations ? 0 : 1));
        bool IsSettled() =>
            ends.Count - lastGain >= (Maxima.Distinct(ends) is [{ Starts: >= Confirmations }, ..] ? 1 : Patience) * quiet;
        while (count is null ? !IsSettled() && ends.Count < MostStarts && spent < Budget : ends.Count < count)
        {
            LocalMaximum? best = ends.MaxBy(end => end.Value);
            double[] StartAt(int number)
            {
                var random = new RandomStream(seed, "classes", number);
                int kind = number < Batch ? 0 : number % (points.HasRivalEquations ? 4 : 2);
                return kind switch
                {
                    0 => Scattered(pooled.Value, random),
                    1 => Split(points.Softened(best!.Point), random),
                    _ => WithOtherAttention(best!.Point, random),
                };
            }

            Climb([.. Enumerable.Range(ends.Count, Math.Min(Batch, count - ends.Count ?? Batch)).Select(StartAt)]);
            lastGain = best is not null && ends.Max(end => end.Value) > best.Value + Maxima.Same ? ends.Count : lastGain;
        }
        return new Maxima(Refined(), ends.Count, IsCutShort: count is null && !IsSettled());
    }

    private static ClimbResult ClimbFrom(Surface surface, double[] start) =>
        surface.Climb(surface.Free, start, 1000 * surface.Tolerance, "Classes", null, LeastGain);

    private void Climb(double[][] starts)
    {
        trial.Workers.Report($"Start {Words.Count(ends.Count + 1)}");
        Surface own = starts.Length > 1 ? trial.Serial : trial;
        ClimbResult[] climbs = trial.Workers.Map(
            starts.Length,
            k => ClimbFrom(own, own.At(starts[k]).IsFinite ? starts[k] : points.Neutral)
        );
        ends.AddRange(climbs.Select(climb => new LocalMaximum(climb, 1)));
        spent += climbs.Sum(climb => climb.Evaluations) * trial.Likelihood.Cost;
    }

    /// <summary>A random change of the classes' own parameters, which moves each class's indices by about so much.</summary>
    private double[] Noise(double size, RandomStream random)
    {
        bool IsOwn(int index) => layout.ClassOf(index) is not null && layout.SlotOf(index) >= 0;
        double spread = size / Math.Sqrt(Math.Max(1, whole.Free.Owners.Count(IsOwn)));
        return whole.Free.Direction([.. whole.Free.Owners.Select(index => IsOwn(index) ? spread * random.Normal() : 0)]);
    }

    private double[] Scattered(double[] pooled, RandomStream random) =>
        Usable(Dense.Step(pooled, 1, Noise(random.Uniform(0.5, 3), random)));

    private double[] Split(double[] best, RandomStream random)
    {
        int dropped = random.Below(layout.Classes), kept = (dropped + 1 + random.Below(layout.Classes - 1)) % layout.Classes;
        (double[] point, double[] noise) = ([.. best], Noise(random.Uniform(0.5, 2), random));
        foreach (int index in whole.Free.Owners.Where(index => layout.SlotOf(index) >= 0))
        {
            if (layout.ClassOf(index) == dropped && layout.Position(kept, layout.SlotOf(index)) is >= 0 and var twin)
                point[index] = best[twin];
            point[index] += layout.ClassOf(index) == dropped || layout.ClassOf(index) == kept ? noise[index] : 0;
        }
        return Usable(point);
    }

    /// <summary>The classes keep their tastes. In one or all, attention begins anew: at random, or as good as full.</summary>
    private double[] WithOtherAttention(double[] best, RandomStream random)
    {
        (int only, double[] point, double[] noise) = (
            random.Below(layout.Classes + 1),
            points.Softened([.. best]),
            Noise(3, random)
        );
        double level = random.Uniform(0, 5);
        foreach (int index in whole.Free.Owners.Where(index => only == layout.Classes || (layout.ClassOf(index) ?? only) == only))
        {
            if (whole.Parameters[index].Name.StartsWith("attention.", StringComparison.Ordinal))
                point[index] =
                    points.Neutral[index]
                    + noise[index]
                    + (whole.Parameters[index].Name.Split('@')[0] == "attention.Intercept" ? level : 0);
        }
        return Usable(point);
    }

    // All classes begin equally large, so that none is lost at once.
    private double[] Usable(double[] point) =>
        points
            .Plain([.. whole.Clamp(point).Select((value, index) => layout.SlotOf(index) < 0 ? null : (double?)value)])
            .First()
            .Point;

    private List<LocalMaximum> Refined()
    {
        List<LocalMaximum> found = Maxima.Distinct(ends);
        LocalMaximum[] listed =
        [
            .. found.Where(one => trial == whole || one.Value >= found[0].Value - Maxima.Close).Take(MostListed),
        ];
        Surface own = listed.Length > 1 ? whole.Serial : whole;
        ClimbResult[] tops = whole.Workers.Map(
            listed.Length,
            k =>
                own.Climb(
                    own.Free,
                    listed[k].Point,
                    100 * own.Tolerance,
                    "Refining",
                    trial == whole ? listed[k].Climb.InverseCurvature : null,
                    1e-5
                )
        );
        return Maxima.Distinct(listed.Zip(tops, (one, top) => one with { Climb = top }));
    }
}
