using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What Laplace's approximation misses, measured by importance sampling from its own normal distribution.</summary>
/// <param name="Change">The sampled log-likelihood, less the approximate one.</param>
/// <param name="Noise">The standard error of that.</param>
/// <param name="EffectiveDraws">How many draws of equal weight the sample is worth.</param>
/// <param name="Gradient">The gradient of the sampled log-likelihood.</param>
internal sealed record LaplaceError(double Change, double Noise, double EffectiveDraws, double[] Gradient)
{
    public const int Draws = 1000;

    /// <summary>The root mean square error of the approximate log-likelihood.</summary>
    public double Size => double.Hypot(Change, Noise);

    public static LaplaceError Measure(ConditionalLikelihood model, ShockMode mode, long seed, Workers workers)
    {
        (ShockPosterior posterior, double[][] slopes) = (mode.Posterior, mode.Slopes);
        double top = mode.Value + posterior.HalfLogDeterminant;
        (double LogWeight, double[] Gradient) Draw(int index)
        {
            // Mirrored pairs cancel the odd terms of the posterior.
            var random = new RandomStream(seed, "laplace", index / 2);
            double[] normals = [.. model.Shocks.Select(_ => random.Normal())],
                standard = Dense.Step(posterior.Standard, index % 2 == 0 ? 1 : -1, posterior.Deviation(normals));
            EvaluatedPoint at = model.At(mode.Parameters, posterior.Scale(standard), workers.Serial);
            if (!at.IsFinite)
                return (double.NegativeInfinity, new double[mode.Parameters.Length]);

            // The posterior's own score has mean 0. Adding it as the mode would move removes most of the gradient's noise.
            double[] inShocks = model.InShocks(at.Gradient),
                gradient = posterior.WithSpreads(model.InParameters(at.Gradient), k => inShocks[k] * standard[k]),
                control = Dense.Combine(slopes, Dense.Step(posterior.Scale(inShocks), -1, standard), gradient.Length);
            return (
                at.Value - top + (Dense.Dot(normals, normals) - Dense.Dot(standard, standard)) / 2,
                Dense.Step(gradient, 1, control)
            );
        }

        (double LogWeight, double[] Gradient)[] draws = workers.Map(Draws, Draw);
        double total = Logistic.LogSumExp([.. draws.Select(draw => draw.LogWeight)]);
        double[] weights = [.. draws.Select(draw => Math.Exp(draw.LogWeight - total))];
        return new LaplaceError(
            total - Math.Log(Draws),
            Math.Sqrt(weights.Chunk(2).Sum(pair => Math.Pow(pair.Sum() - 2.0 / Draws, 2))),
            1 / Dense.Dot(weights, weights),
            Dense.Combine([.. draws.Select(draw => draw.Gradient)], weights, mode.Parameters.Length)
        );
    }
}
