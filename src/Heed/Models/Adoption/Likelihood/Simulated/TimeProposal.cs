using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Adoption;

/// <summary>Draws the adoption times of a block, with their density.</summary>
internal interface ITimeProposal
{
    /// <summary>
    /// The mean field is narrower than the truth where a rare peer brings a huge rate. Uniform times guard the tails.
    /// </summary>
    const double UniformShare = 0.15;

    /// <summary>Draws one history, and gives its log density.</summary>
    /// <param name="quantiles">A uniform number for each adopter, tier after tier.</param>
    /// <param name="random">Draws where the tiers end.</param>
    /// <param name="times">Receives the adopters' times.</param>
    /// <param name="bounds">Runs from 0 to the block's length, and receives the moments between the tiers.</param>
    double Draw(ReadOnlySpan<double> quantiles, RandomStream random, Span<double> times, double[] bounds);

    /// <summary>In a block of one tier: an adopter's time at a quantile, where a share of her times are uniform.</summary>
    (double Time, double LogDensity) Guarded(int adopter, double quantile);
}

/// <summary>
/// The proposal for tiers. Within a tier, times follow its <see cref="MeanField"/>. Where ranks give several tiers, each but the
/// last ends with its last adoption, and their lengths are gamma variables scaled to the total.
/// </summary>
internal sealed class TimeProposal : ITimeProposal
{
    private readonly Block block;
    private readonly MeanField[] fields;

    // For each tier: its waits (one more than its adopters in the last), and the rate of each.
    private readonly int[] waits;
    private readonly double[] waitRates;

    public TimeProposal(Block block, AffectedRows[] tiers, double[] constantRates, RowRates values, RandomStream random)
    {
        this.block = block;
        fields = [.. tiers.Select(tier => new MeanField(tier, values, random))];
        waits = [.. block.Tiers.Select((tier, t) => tier.Adopters.Length + (t == tiers.Length - 1 ? 1 : 0))];
        waitRates = [.. waits.Select(_ => (block.Adopters + 1) / block.Length)];
        foreach (double share in MeanField.UpdateShares)
        {
            for (int t = 0; t < fields.Length; t++)
                fields[t].Update(waits[t] / waitRates[t], share);
            double[] exits = [.. fields.Select((field, t) => field.MeanExit + constantRates[t])];
            double saddle = InversionContour.SaddleOfPath(
                [.. exits.SelectMany((exit, t) => Enumerable.Repeat(exit, waits[t]))],
                block.Length
            );
            if (fields.Length > 1)
                waitRates = Array.ConvertAll(exits, exit => exit + saddle);
        }
    }

    public (double Time, double LogDensity) Guarded(int adopter, double quantile)
    {
        const double Uniform = ITimeProposal.UniformShare;
        TimeDensity density = fields[0].Densities[adopter];
        double part = quantile <= Uniform ? quantile / Uniform : density.Quantile((quantile - Uniform) / (1 - Uniform)).Time;
        return (part * block.Length, Math.Log((Uniform + (1 - Uniform) * density.At(part)) / block.Length));
    }

    public double Draw(ReadOnlySpan<double> quantiles, RandomStream random, Span<double> times, double[] bounds)
    {
        double logDensity = fields.Length > 1 ? DrawBounds(random, bounds) : 0;
        for (int t = 0, at = 0; t < fields.Length; t++)
        {
            TimeDensity[] densities = fields[t].Densities;
            (int closer, double logChance) = t < fields.Length - 1 ? DrawCloser(densities, random) : (-1, 0);
            double length = bounds[t + 1] - bounds[t];
            logDensity += logChance - (waits[t] - 1) * Math.Log(length);
            for (int adopter = 0; adopter < densities.Length; adopter++, at++)
            {
                (double part, double log) = adopter == closer ? (1, 0) : densities[adopter].Quantile(quantiles[at]);
                times[at] = bounds[t] + part * length;
                logDensity += log;
            }
        }
        return logDensity;
    }

    private static (int Adopter, double LogChance) DrawCloser(TimeDensity[] densities, RandomStream random)
    {
        // The floor leaves no order without a chance.
        double[] weights = Array.ConvertAll(densities, density => 1e-3 + Math.Exp(density.LogAt(TimeDensity.Cells)));
        int closer = random.Pick(weights);
        return (closer, Math.Log(weights[closer] / weights.Sum()));
    }

    private double DrawBounds(RandomStream random, double[] bounds)
    {
        double[] gammas = Array.ConvertAll(waits, count => Enumerable.Range(0, count).Sum(_ => random.Exponential()));
        double total = gammas.Zip(waitRates, (gamma, rate) => gamma / rate).Sum();
        int allWaits = block.Adopters + 1;
        double logDensity =
            SpecialFunctions.GammaLn(allWaits)
            - allWaits * Math.Log(gammas.Sum() / total)
            - (waits.Length - 1) * Math.Log(block.Length);
        for (int t = 0; t < waits.Length; t++)
        {
            double share = gammas[t] / waitRates[t] / total;
            logDensity +=
                waits[t] * Math.Log(waitRates[t]) + (waits[t] - 1) * Math.Log(share) - SpecialFunctions.GammaLn(waits[t]);
            if (t < waits.Length - 1)
                bounds[t + 1] = bounds[t] + share * block.Length;
        }
        return logDensity;
    }
}
