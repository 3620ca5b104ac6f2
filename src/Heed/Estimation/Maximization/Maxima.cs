using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A point at which climbs ended, and how many did.</summary>
internal sealed record LocalMaximum(ClimbResult Climb, int Starts)
{
    public double Value => Climb.Top.Value;

    public double[] Point => Climb.Top.Point;
}

/// <summary>What a search for the highest maximum found.</summary>
/// <param name="Highest">The highest distinct maxima, the best first.</param>
/// <param name="Starts">The number of climbs.</param>
/// <param name="IsCutShort">Whether good new maxima were still appearing when it stopped.</param>
internal sealed record Maxima(IReadOnlyList<LocalMaximum> Highest, int Starts, bool IsCutShort)
{
    /// <summary>Log-likelihoods this close belong to the same maximum.</summary>
    public const double Same = 0.01;

    /// <summary>A maximum this far behind is still a rival account of the data.</summary>
    public const double Close = 10;

    /// <summary>Whether all but the best are only where a simulated climb slowed down, which may be short of a maximum.</summary>
    public bool AreRough { get; init; }

    public ClimbResult Best => Highest[0].Climb;

    /// <summary>The other maxima that a likelihood-ratio test would not reject.</summary>
    public IEnumerable<double[]> Plausible =>
        Highest.Skip(1).Where(rival => rival.Value > Best.Top.Value - Confidence.TwoSidedFall).Select(rival => rival.Point);

    /// <summary>The distinct maxima among some, the best first. Of equals the earliest stands for all.</summary>
    public static List<LocalMaximum> Distinct(IEnumerable<LocalMaximum> ends)
    {
        (List<LocalMaximum> left, List<LocalMaximum> distinct) = ([.. ends], []);
        while (left.Count > 0)
        {
            // The earliest start is the least likely to have strayed onto a plateau.
            double best = left.Max(end => end.Value);
            LocalMaximum first = left.Find(end => !(end.Value < best - 1e-4))!;
            distinct.Add(first with { Starts = left.Where(end => !(end.Value < best - Same)).Sum(end => end.Starts) });
            left.RemoveAll(end => !(end.Value < best - Same));
        }
        return distinct;
    }

    /// <summary>These maxima after the best was refined. One that gained much is a new maximum, which no start reached.</summary>
    public Maxima LedBy(EvaluatedPoint top) =>
        this with
        {
            Highest =
                top.Value > Best.Top.Value + Same
                    ? [new LocalMaximum(new ClimbResult(top), 0), .. Highest]
                    : [Highest[0] with { Climb = new ClimbResult(top) }, .. Highest.Skip(1)],
        };
}
