using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Identify;

/// <summary>
/// Tests on the ratio of one alternative's probability between two sides of a comparison, pooled over strata. As in the test of
/// Mantel and Haenszel, each stratum adds a term of mean 0 however few its choices, so sparse cells count and bias nothing.
/// </summary>
internal sealed class RatioTest(Noise noise)
{
    // Exact probabilities are good to about 1e-11, so a statistic above this is a real difference.
    private const double ExactZero = 1e-18;

    private readonly OrderedDictionary<long, Stratum> strata = [];

    /// <summary>Adds a cell's choices of the alternative to one side of a stratum.</summary>
    /// <param name="stratum">Cells of a stratum differ only in the side.</param>
    /// <param name="isRaised">The side: the numerator of the ratio, or else its denominator.</param>
    /// <param name="cell">The cell.</param>
    /// <param name="choice">The alternative.</param>
    /// <param name="group">Strata of a group share one ratio under the null hypothesis.</param>
    /// <param name="features">What the ratio might vary with.</param>
    public void Add(long stratum, bool isRaised, Cell cell, int choice, long group = 0, double[]? features = null)
    {
        if (!strata.TryGetValue(stratum, out Stratum? entry))
            strata[stratum] = entry = new Stratum(group, features ?? [1]);
        entry.Count[isRaised ? 1 : 0] += cell.Count[choice];
        entry.Chances[isRaised ? 1 : 0] += cell.Chances[choice];
    }

    /// <summary>Tests that the ratio is 1.</summary>
    public TestResult? DiffersFromOne() => Judge(Informative().Select(stratum => (Term(stratum, 1), stratum.Features)));

    /// <summary>Tests that, within each group, the ratio does not vary with the features.</summary>
    public TestResult? Varies() => Judge(Informative().GroupBy(stratum => stratum.Group).SelectMany(Centred));

    private IEnumerable<Stratum> Informative() =>
        strata.Values.Where(stratum => stratum.Chances is [> 0, > 0] && stratum.Count.Sum() > 0);

    // Centring the features makes the statistic insensitive to the error in the group's own ratio.
    private IEnumerable<((double, double, double) Term, double[] Features)> Centred(IEnumerable<Stratum> group)
    {
        double Side(int side) => group.Sum(stratum => stratum.Count[side] * stratum.Chances[1 - side] / stratum.Chances.Sum());
        double ratio = Side(1) / Side(0);
        if (!(ratio > 0 && double.IsFinite(ratio)))
            return [];
        double[] slopes = [.. group.Select(stratum => Term(stratum, ratio).Slope)];
        double[][] features = [.. group.Select(stratum => stratum.Features)];
        double[] mean = Dense.Combine(features, Dense.Scaled(slopes, 1 / slopes.Sum()), features[0].Length);
        return group.Select(stratum => (Term(stratum, ratio), Dense.Step(stratum.Features, -1, mean)));
    }

    private (double Excess, double Variance, double Slope) Term(Stratum stratum, double ratio)
    {
        (double count, double chances) = (stratum.Count.Sum(), stratum.Chances.Sum());
        double share = ratio * stratum.Chances[1] / (stratum.Chances[0] + ratio * stratum.Chances[1]),
            slope = count * share * (1 - share);
        double Unchosen(int side) => Math.Max(0, 1 - count * (side == 1 ? share : 1 - share) / stratum.Chances[side]);
        double shrink =
            noise == Noise.Multinomial ? ((1 - share) * Unchosen(1) + share * Unchosen(0)) * chances / (chances - 1) : 1;
        return (stratum.Count[1] - share * count, slope * shrink, slope);
    }

    private TestResult? Judge(IEnumerable<((double Excess, double Variance, double Slope) Term, double[] Features)> contributions)
    {
        var all = contributions.ToArray();
        if (all.Length == 0)
            return null;
        int size = all[0].Features.Length;
        double[] score = Dense.Combine(
            [.. all.Select(entry => entry.Features)],
            [.. all.Select(entry => entry.Term.Excess)],
            size
        );
        double[][] variance = Dense.OuterSum(
            all.Select(entry => Dense.Scaled(entry.Features, Math.Sqrt(entry.Term.Variance))),
            size
        );

        // With a variance below 2 the normal approximation is no guide, and the direction counts as untested.
        (double Value, double[] Vector)[] directions = size == 1 ? [(variance[0][0], [1])] : Dense.Eigen(variance);
        directions = [.. directions.Where(direction => direction.Value > (noise == Noise.None ? 1e-14 : 2))];
        if (directions.Length == 0)
            return null;
        double statistic = directions.Sum(direction => Square(Dense.Dot(direction.Vector, score), direction.Value));
        double pValue =
            noise == Noise.None
                ? statistic > ExactZero
                    ? 0
                    : 1
                : JointTest.Tail(statistic, directions.Length);
        return new TestResult(pValue, Math.Sign(score.Sum()));
    }

    // Small counts have a longer tail than the normal, just where many pairs are judged. Bennett's exponent allows for the
    // longest that they can have, and tends to the usual square as they grow.
    private double Square(double score, double variance)
    {
        double excess = Math.Abs(score) / variance;
        return noise == Noise.None || excess < 1e-4
            ? score * score / variance
            : 2 * variance * ((1 + excess) * Math.Log(1 + excess) - excess);
    }

    private sealed record Stratum(long Group, double[] Features)
    {
        public double[] Count { get; } = new double[2];

        public double[] Chances { get; } = new double[2];
    }
}
