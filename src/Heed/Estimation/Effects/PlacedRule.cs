using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Nodes x, placed at z = centre + root x among one unit's standardised effects, and scored there.</summary>
internal sealed class PlacedRule(IUnitScorer scorer, double[] spreads, int count)
{
    private readonly EffectNodes nodes = new(spreads.Length, count) { Count = count };

    /// <summary>[dimension][node]: z.</summary>
    public double[][] Points { get; } = EffectNodes.Buffers(spreads.Length, count);

    /// <summary>The log posterior at each node, but for a constant.</summary>
    public double[] Values { get; } = new double[count];

    /// <summary>[dimension][node]: its derivative in x.</summary>
    public double[][] Slopes { get; } = EffectNodes.Buffers(spreads.Length, count);

    /// <summary>Each node's part in a gradient, for the caller to set.</summary>
    public double[] Weights { get; } = new double[VectorMath.Padded(count)];

    public void Score(int unit, double[][] x, double[] centre, double[][] root)
    {
        for (int i = 0; i < spreads.Length; i++)
        {
            (double[] points, double[] effects) = (Points[i], nodes.Effects[i]);
            Array.Fill(points, centre[i]);
            for (int j = 0; j <= i; j++)
                Dense.AddScaled(points.AsSpan(0, count), root[i][j], x[j]);
            for (int n = 0; n < points.Length; n++)
                effects[n] = spreads[i] * points[n];
        }
        scorer.Score(unit, nodes);
        Array.Copy(nodes.Values, Values, count);
        for (int i = 0; i < spreads.Length; i++)
        {
            (double[] points, double[] own, double[] slopes) = (Points[i], Slopes[i], nodes.Slopes[i]);
            for (int n = 0; n < count; n++)
                (Values[n], own[n]) = (Values[n] - points[n] * points[n] / 2, spreads[i] * slopes[n] - points[n]);
            for (int j = 0; j < i; j++)
                Dense.AddScaled(Slopes[j], root[i][j], own);
            for (int n = 0; n < count; n++)
                own[n] *= root[i][i];
        }
    }

    /// <summary>
    /// Adds the weighted sum of the nodes' gradients in the parameters. No other nodes may have been scored since.
    /// </summary>
    public void AddGradient(int[] positions, double[] gradient)
    {
        Span<double> ofSpreads = stackalloc double[positions.Length];
        for (int k = 0; k < positions.Length; k++)
        {
            double sum = 0;
            for (int n = 0; spreads[k] > 0 && n < count; n++)
                sum += Weights[n] != 0 ? Weights[n] * Points[k][n] * nodes.Slopes[k][n] : 0;
            ofSpreads[k] = gradient[positions[k]] + sum;
        }
        scorer.AddGradient(Weights, gradient);
        for (int k = 0; k < positions.Length; k++)
            gradient[positions[k]] = ofSpreads[k];
    }
}
