using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>What some openings say of the random effects at given parameters: draws from the posterior, and its means.</summary>
internal sealed class LearntEffects(IConditionalLikelihood openings, double[] parameters, int draws, long seed, Workers workers)
{
    private const int DrawsElsewhere = 20;

    public EffectValues[] Draws { get; } = Posterior.Draws(openings, parameters, draws, seed, workers);

    public EffectValues Means => field ??= new Posterior(openings, parameters, workers).Means;

    /// <summary>The same at other parameters. With a higher intercept, the same openings imply lower effects.</summary>
    public LearntEffects At(double[] others, long otherSeed) => new(openings, others, DrawsElsewhere, otherSeed, workers.Serial);
}
