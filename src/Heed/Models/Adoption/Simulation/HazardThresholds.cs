using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The integrated rate at which each clock rings in each run: independent unit exponentials within a run, and evenly spread
/// over the runs. Scenarios and parameters that share them differ by little noise.
/// </summary>
internal sealed class HazardThresholds
{
    private readonly (long Stride, double Offset)[] clocks;
    private readonly long seed;
    private readonly string purpose;

    public HazardThresholds(RateEquation equation, int runs, long seed, string purpose = "thresholds")
    {
        (Runs, this.seed, this.purpose) = (runs, seed, $"{purpose}: effects");
        var random = new RandomStream(seed, purpose);
        clocks = new (long, double)[equation.Agents.Count * equation.Options.Count];
        for (int clock = 0; clock < clocks.Length; clock++)
        {
            long stride = 1 + random.Below(runs);
            while (Euclid.GreatestCommonDivisor(stride, runs) != 1)
                stride = 1 + random.Below(runs);
            clocks[clock] = (stride, runs * random.Uniform());
        }
    }

    public int Runs { get; }

    /// <summary>The source of one unit's random effects in a run.</summary>
    public RandomStream EffectsOf(int unit, int run) => new(seed, purpose, (long)unit * Runs + run);

    public double Of(int clock, int run)
    {
        double place = clocks[clock].Stride * run % Runs + clocks[clock].Offset;
        return -Math.Log(Math.Clamp((place < Runs ? place : place - Runs) / Runs, 1e-16, 1 - 1e-16));
    }
}
