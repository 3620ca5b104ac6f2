using Heed.Numerics;
using MathNet.Numerics.RootFinding;

namespace Heed.Adoption;

/// <summary>
/// The rate with some number of adopting peers, by the horizon as the unit of time, and its ratio to that with none.
/// </summary>
internal sealed record RateByCount(int AdoptingPeers, int Blocks, Interval Rate, Interval Ratio);

/// <summary>
/// Reads rates off the numbers of adopters in like blocks, as in Lemma 2.13 of Starck (2025). The chance of at most k adopters
/// depends only on the rates with up to k adopting peers, and falls with the last if anybody has k peers. So each follows from
/// those before it.
/// </summary>
internal sealed class RateRecursion
{
    public const int MostPeers = 9;
    public const int FewestBlocks = 10;

    // Beyond this log rate, either way, nobody ever adopts or everyone does at once.
    private const double Limit = 12;
    private const double Step = 1e-5;
    private const double Rounding = 1e-12;
    private const double Precision = 1e-5;
    private const double Mismatch = 1e-4;

    private readonly CountChain chain;
    private readonly SmallBlock[] blocks;
    private readonly Workers workers;

    // Blocks of one shape share a start.
    private readonly int[] starts;
    private readonly (int Blocks, int MostPeers)[] shapes;

    // For each rate found: its log, and at that the chance by shape and the slopes of the expected number of blocks.
    private readonly List<double> logRates = [];
    private readonly List<double[]> chances = [];
    private readonly List<double[]> slopes = [];

    public RateRecursion(SmallBlock[] blocks, Workers workers)
    {
        (this.blocks, this.workers, Depth) = (blocks, workers, Math.Min(MostPeers, blocks.Max(block => block.MostPeers)));
        chain = new CountChain(Depth);
        SmallBlock[][] alike = [.. blocks.GroupBy(block => string.Join(' ', block.Peers)).Select(same => same.ToArray())];
        starts = Array.ConvertAll(alike, same =>
        {
            workers.StopIfCancelled();
            return chain.Add(same[0].Members.Length, same[0].IsComplete, same[0].AdoptingPeers);
        });
        shapes = Array.ConvertAll(alike, same => (same.Length, same[0].MostPeers));
    }

    /// <summary>The most adopting peers for which a rate is sought.</summary>
    public int Depth { get; }

    /// <summary>
    /// From each block's number of adopters: the rates as far as they can be found, and why there are no more. An interval holds
    /// the rates that a score test accepts, allowing for the error in those before.
    /// </summary>
    public (List<RateByCount> Rates, RateObstacle? Obstacle) FromCounts(int[] adopters)
    {
        List<RateByCount> found = [];
        for (int count = 0; count <= Depth; count++)
        {
            if (Telling(count).Count() < FewestBlocks)
                return (found, RateObstacle.FewBlocks);
            double observed = Telling(count).Count(block => adopters[block] <= count),
                root = Solve(observed);
            Interval Bounds(bool ofRatio) =>
                Accepted(root, log => Math.Abs(Score(observed, log, ofRatio)) - Confidence.NormalQuantile);
            Interval rate = Bounds(ofRatio: false);
            if (double.IsNaN(rate.Lower))
                return (found, RateObstacle.NoRateFits);
            if (double.IsInfinity(rate.Lower) && double.IsInfinity(rate.Upper))
                return (found, RateObstacle.Unbounded);
            Interval ratio = count == 0 ? Interval.Undetermined : Bounds(ofRatio: true).Map(log => Math.Exp(log - logRates[0]));
            found.Add(new RateByCount(count, Telling(count).Count(), rate.Map(Math.Exp), ratio));
            if (double.IsInfinity(rate.Upper - rate.Lower) && count < Depth)
                return (found, RateObstacle.EarlierIsOpen);
            Keep(Math.Clamp(root, -Limit, Limit));
        }
        return (found, Unsought());
    }

    /// <summary>The same from each block's exact chance of at most so many adopters, by count.</summary>
    public (List<RateByCount> Rates, RateObstacle? Obstacle) FromChances(double[][] atMost)
    {
        (List<RateByCount> found, List<double> errors) = ([], []);
        for (int count = 0; count <= Depth; count++)
        {
            double wanted = Telling(count).Sum(block => atMost[count][block]),
                root = Solve(wanted);
            if (Math.Abs(Expected(ChancesAt([.. logRates, Math.Clamp(root, -Limit, Limit)])) - wanted) > Mismatch * blocks.Length)
                return (found, RateObstacle.NoRateFits);
            Keep(Math.Clamp(root, -Limit, Limit));
            double inherited = errors.Zip(slopes[count], (error, slope) => error * Math.Abs(slope)).Sum();
            errors.Add((Rounding * Telling(count).Count() + inherited) / Math.Abs(slopes[count][count]));
            if (double.IsInfinity(root) || !(errors[count] < Precision))
                return (found, RateObstacle.TooRare);
            var ratio = new Interval(count == 0 ? double.NaN : Math.Exp(root - logRates[0]));
            found.Add(new RateByCount(count, Telling(count).Count(), new Interval(Math.Exp(root)), ratio));
        }
        return (found, Unsought());
    }

    /// <summary>The span of the log rates at which a function is negative, which it is at a finite estimate.</summary>
    private static Interval Accepted(double estimate, Func<double, double> excess)
    {
        double End(int side)
        {
            if (excess(side * Limit) <= 0)
                return side * double.PositiveInfinity;
            for (double outer = side * Limit, inner; side * outer > -Limit; outer = inner)
            {
                inner = side * Math.Max(side * outer - 1, side * estimate);
                if (inner == estimate || excess(inner) <= 0)
                    return double.IsFinite(inner)
                        ? Root(excess, Math.Min(inner, outer), Math.Max(inner, outer), 1e-7)
                        : double.NaN;
            }
            return double.NaN;
        }
        (double lower, double upper) = (End(-1), End(1));
        return double.IsNaN(lower) || double.IsNaN(upper) ? new Interval(estimate) : new Interval(estimate, lower, upper);
    }

    private static double Root(Func<double, double> function, double low, double high, double accuracy) =>
        Brent.TryFindRoot(function, low, high, accuracy, 200, out double root) || double.IsFinite(root) ? root : double.NaN;

    private RateObstacle? Unsought() => blocks.Any(block => block.MostPeers > Depth) ? RateObstacle.TooManyPeers : null;

    /// <summary>The blocks in which somebody has so many peers.</summary>
    private IEnumerable<int> Telling(int count) =>
        Enumerable.Range(0, blocks.Length).Where(block => blocks[block].MostPeers >= count);

    /// <summary>By shape, the chance of at most as many adopters as the last of these rates has adopting peers.</summary>
    private double[] ChancesAt(double[] logs)
    {
        workers.StopIfCancelled();
        return chain.AtMost(logs.Length - 1, Array.ConvertAll(logs, Math.Exp), starts);
    }

    private double Expected(double[] byShape) =>
        shapes.Zip(byShape, (shape, chance) => shape.MostPeers >= logRates.Count ? shape.Blocks * chance : 0).Sum();

    private double Solve(double observed)
    {
        double Excess(double log) => Expected(ChancesAt([.. logRates, log])) - observed;
        return Excess(-Limit) <= 0 ? double.NegativeInfinity
            : Excess(Limit) >= -Rounding * blocks.Length ? double.PositiveInfinity
            : Root(Excess, -Limit, Limit, 1e-13);
    }

    private (double[] ByShape, double[] Slopes) At(double log)
    {
        double[] logs = [.. logRates, log],
            byShape = ChancesAt(logs);
        double Slope(int rate) =>
            (Expected(ChancesAt(Dense.Step(logs, Step, Dense.Unit(logs.Length, rate)))) - Expected(byShape)) / Step;
        return (byShape, [.. logs.Select((_, rate) => Slope(rate))]);
    }

    private void Keep(double log)
    {
        (double[] byShape, double[] own) = At(log);
        chances.Add(byShape);
        slopes.Add(own);
        logRates.Add(log);
    }

    /// <summary>
    /// The observed less the expected number of blocks, in standard deviations under this rate. The earlier rates were fitted to
    /// their own counts, and pass on those counts' errors; to test a ratio, this rate moves with the first.
    /// </summary>
    private double Score(double observed, double log, bool ofRatio)
    {
        int count = logRates.Count;
        (double[] byShape, double[] passed) = At(log);
        passed[0] += ofRatio ? passed[count] : 0;
        double[] weights = Dense.Unit(count + 1, count);
        for (int earlier = count - 1; earlier >= 0; earlier--)
        {
            weights[earlier] = -passed[earlier] / slopes[earlier][earlier];
            Dense.AddScaled(passed.AsSpan(0, earlier + 1), weights[earlier], slopes[earlier]);
        }
        double variance = 0;
        foreach ((int shape, (int number, int mostPeers)) in shapes.Index())
        {
            double Chance(int atMost) => atMost == count ? byShape[shape] : chances[atMost][shape];
            for (int high = 0; high <= Math.Min(count, mostPeers); high++)
            {
                for (int low = 0; low <= high; low++)
                    variance += (low < high ? 2 : 1) * number * weights[low] * weights[high] * Chance(low) * (1 - Chance(high));
            }
        }
        return (observed - Expected(byShape)) / Math.Sqrt(Math.Max(variance, Rounding * blocks.Length));
    }
}
