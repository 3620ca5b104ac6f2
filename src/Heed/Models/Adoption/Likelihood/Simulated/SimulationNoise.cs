using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>How far a simulated log-likelihood and its gradient may be from the true ones.</summary>
/// <param name="Variance">The variance of the value.</param>
/// <param name="Deviations">Vectors whose outer products sum to the covariance of the gradient.</param>
/// <param name="Bias">The bias of the gradient, which does not average out over blocks.</param>
/// <param name="EffectiveDraws">The effective number of draws in the worst block.</param>
internal sealed record SimulationNoise(double Variance, double[][] Deviations, double[] Bias, double EffectiveDraws)
{
    /// <summary>From each replicate's share of the weight, and its part of the gradient.</summary>
    public static SimulationNoise Jackknife(double[] shares, double[][] parts, double effectiveDraws)
    {
        (int count, int size) = (shares.Length, parts[0].Length);
        double[] Others(int left) => [.. shares.Select((_, replicate) => replicate == left ? 0.0 : 1)];
        double[] rests = [.. shares.Select((_, left) => Math.Max(1e-300, Dense.Dot(shares, Others(left))))];
        double[][] gradients =
        [
            .. rests.Select((rest, left) => Dense.Scaled(Dense.Combine(parts, Others(left), size), 1 / rest)),
        ];
        double[] mean = Dense.Combine(gradients, [.. shares.Select(_ => 1.0 / count)], size),
            whole = Dense.Combine(parts, Others(-1), size);
        double meanLog = rests.Average(Math.Log),
            factor = (count - 1.0) / count;
        return new SimulationNoise(
            factor * rests.Sum(rest => Math.Pow(Math.Log(rest) - meanLog, 2)),
            [.. gradients.Select(gradient => Dense.Scaled(Dense.Step(gradient, -1, mean), Math.Sqrt(factor)))],
            Dense.Scaled(Dense.Step(mean, -1, whole), count - 1),
            effectiveDraws
        );
    }

    /// <summary>The noise of a sum of independent blocks.</summary>
    public static SimulationNoise Sum(SimulationNoise[] blocks) =>
        new(
            blocks.Sum(block => block.Variance),
            [.. blocks.SelectMany(block => block.Deviations)],
            blocks.Select(block => block.Bias).Aggregate((sum, bias) => Dense.Step(sum, 1, bias)),
            blocks.Min(block => block.EffectiveDraws)
        );

    /// <summary>The root mean square error of a combination of the gradient's entries.</summary>
    public double ErrorOf(double[] combination) =>
        double.Hypot(Dense.Norm(Dense.Apply(Deviations, combination)), Dense.Dot(Bias, combination));
}
