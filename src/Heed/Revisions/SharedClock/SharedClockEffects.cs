using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// Each unit's likelihood given its random effects, under a shared clock. Where every revision is logged and the rate is fixed,
/// that of independent clocks differs from it by a constant, which is spread evenly over the units.
/// </summary>
internal sealed class SharedClockEffects : IConditionalLikelihood
{
    private readonly IConditionalLikelihood independent;
    private readonly double shift;

    /// <param name="independent">The same under independent clocks.</param>
    /// <param name="system">The system in which each random effect is 1.</param>
    /// <param name="log">The log.</param>
    /// <param name="parameterCount">The number of parameters.</param>
    /// <param name="workers">For cancellation.</param>
    public SharedClockEffects(
        IConditionalLikelihood independent,
        IRevisionSystem system,
        EventLog log,
        int parameterCount,
        Workers workers
    )
    {
        (this.independent, Common) = (independent, new SharedClockLikelihood(system, log, parameterCount, workers));
        (double rate, int rings) = (system.Clock.FixedRate!.Value, log.Rings.Length);
        double spareTime = system.Community.Timeline.Presence.Total(log.Window) - log.Window.Length;
        shift = ((rings - Common.Observations) * Math.Log(rate) + rate * spareTime) / Effects.Units.Count;
    }

    public EffectSet Effects => independent.Effects;

    public ILikelihood Common { get; }

    public double Cost => independent.Cost;

    public static InputException Refusal(string key, Observed observed) =>
        InputException.AtKey(
            key,
            "A shared clock ties all agents together, so the likelihood is no product over those who have random effects.",
            observed == Observed.Revisions
                ? "Give a fixed [clock] rate with no random effect: attention and utility get the same estimates at any rate."
                : "They need a log of every revision. Remove them, or [clock] kind."
        );

    public IUnitScorer NewScorer(double[] parameters) => new Shifted(independent.NewScorer(parameters), shift);

    private sealed class Shifted(IUnitScorer inner, double shift) : IUnitScorer
    {
        public void Score(int unit, EffectNodes nodes)
        {
            inner.Score(unit, nodes);
            foreach (ref double value in nodes.Values.AsSpan(0, nodes.Count))
                value += shift;
        }

        public void AddGradient(double[] weights, double[] gradient) => inner.AddGradient(weights, gradient);
    }
}
