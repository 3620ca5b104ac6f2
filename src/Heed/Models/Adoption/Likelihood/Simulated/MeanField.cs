using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// Independent densities for a tier's adoption times that come near their joint law given the data. Each is the complete-data
/// likelihood in one person's time, with its log averaged over the others' times: her own rate and survival, and what her
/// adoption does to those of her followers.
/// </summary>
internal sealed class MeanField
{
    private const int Samples = 12;
    private const int Knots = TimeDensity.Cells + 1;

    private readonly AffectedRows rows;
    private readonly Tier tier;
    private readonly RowRates values;

    private readonly double[][] quantiles;

    public MeanField(AffectedRows rows, RowRates values, RandomStream random)
    {
        (this.rows, tier, this.values) = (rows, rows.Tier, values);
        Densities = [.. tier.Adopters.Select(_ => TimeDensity.Uniform)];
        quantiles = Hypercube(Densities.Length, random);
    }

    /// <summary>The share of the way to its best reply that a density moves in each round.</summary>
    public static IReadOnlyList<double> UpdateShares { get; } = [1, 0.8, 0.7];

    /// <summary>Each adopter's density, over the tier's span taken as 0 to 1.</summary>
    public TimeDensity[] Densities { get; }

    /// <summary>The mean over the span of the sum of the running rates, as of the last update.</summary>
    public double MeanExit { get; private set; }

    /// <summary>For each sample, each adopter's quantile: a Latin hypercube.</summary>
    public static double[][] Hypercube(int adopters, RandomStream random)
    {
        double[][] quantiles = [.. Enumerable.Range(0, Samples).Select(_ => new double[adopters])];
        int[] strata = [.. Enumerable.Range(0, Samples)];
        for (int adopter = 0; adopter < adopters; adopter++)
        {
            random.Shuffle<int>(strata);
            for (int sample = 0; sample < Samples; sample++)
                quantiles[sample][adopter] = (strata[sample] + 0.5) / Samples;
        }
        return quantiles;
    }

    /// <summary>Moves every log density by this share of the way to its best reply, for a span of this length.</summary>
    public void Update(double length, double share)
    {
        double[][] levels = [.. Enumerable.Range(0, Knots).Select(_ => new double[Densities.Length])],
            slopes = [.. levels.Select(level => new double[level.Length])];
        MeanExit = 0;
        for (int knot = 0; knot < Knots; knot++)
        {
            double exit = quantiles.Sum(sample => AddSample(knot, sample, length, levels[knot], slopes[knot])) / Samples;
            MeanExit += exit / TimeDensity.Cells * (knot is 0 or Knots - 1 ? 0.5 : 1);
        }
        var logs = new double[Knots];
        for (int adopter = 0; adopter < Densities.Length; adopter++)
        {
            double integral = 0;
            for (int knot = 0; knot < Knots; knot++)
            {
                integral += knot == 0 ? 0 : (slopes[knot - 1][adopter] + slopes[knot][adopter]) / (2 * TimeDensity.Cells);
                logs[knot] = share * (levels[knot][adopter] + integral) / Samples + (1 - share) * Densities[adopter].LogAt(knot);
            }
            Densities[adopter] = Array.TrueForAll(logs, double.IsFinite) ? new TimeDensity(logs) : TimeDensity.Uniform;
        }
    }

    /// <summary>
    /// Adds each adopter's log rate at a knot, and what waiting there gains her in log-likelihood. Gives the exit.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddSample(int knot, double[] sample, double length, double[] levels, double[] slopes)
    {
        RateEquation equation = rows.Equation;
        Span<double> tally = stackalloc double[equation.Peers.Length];
        var adopted = new bool[sample.Length];
        for (int adopter = 0; adopter < adopted.Length; adopter++)
            adopted[adopter] = sample[adopter] < Densities[adopter].Below(knot);
        double exit = 0;
        for (int number = 0; number < tier.AffectedClocks.Length; number++)
        {
            AffectedClock affectedClock = tier.AffectedClocks[number];
            affectedClock.Before.CopyTo(tally);
            foreach (int source in affectedClock.Sources)
            {
                if (adopted[source])
                    equation.Peers.Count(affectedClock.Clock, tally, tier.Adopters[source]);
            }
            (double index, double rate) = rows.At(number, tally, values);
            double running = affectedClock.Own < 0 ? 1 : 1 - Densities[affectedClock.Own].Below(knot),
                ringing = affectedClock.Rings ? Densities[affectedClock.Own].Around(knot) : 0;
            exit += running * rate;
            if (affectedClock.Own >= 0)
            {
                levels[affectedClock.Own] += affectedClock.Rings ? index : 0;
                slopes[affectedClock.Own] -= rate * length;
            }
            foreach (int source in affectedClock.Sources)
            {
                int flip = adopted[source] ? -1 : 1;
                equation.Peers.Count(affectedClock.Clock, tally, tier.Adopters[source], flip);
                (double flippedIndex, double flippedRate) = rows.At(number, tally, values);
                equation.Peers.Count(affectedClock.Clock, tally, tier.Adopters[source], -flip);
                slopes[source] += flip * (running * length * (flippedRate - rate) - ringing * (flippedIndex - index));
            }
        }
        return exit;
    }
}
