using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Integrates one unit's likelihood over its effects, by a rule centred on the posterior's mode and scaled by its curvature (Liu
/// and Pierce 1994). The gradient allows for how those move with the parameters, so it is the gradient of the value however
/// coarse the rule. Use one per thread.
/// </summary>
internal sealed class UnitIntegrator
{
    // The prior's part in the rule's precision. It keeps the rule finite at a flat mode, and helps with long tails.
    private const double Blend = 0.1;

    // A node of less weight may fail to be computed without harm.
    private const double NegligibleWeight = 1e-8;
    private const double Step = 1e-3;

    private readonly int[] positions;
    private readonly int size;
    private readonly PosteriorMode mode;
    private readonly PlacedRule placed;

    // For differences at the mode: the mode itself, then a step forth and back along each axis i, and each i + j for j < i.
    private readonly PlacedRule stencil;
    private readonly double[][] steps;
    private readonly double[][] root,
        work;
    private readonly double[] shift;

    /// <summary>An integrator for rules of so many nodes.</summary>
    public UnitIntegrator(IConditionalLikelihood model, double[] parameters, int count)
    {
        (positions, size) = (model.Effects.Spreads, model.Effects.Dimensions);
        (IUnitScorer scorer, double[] spreads) = (model.NewScorer(parameters), Array.ConvertAll(positions, k => parameters[k]));
        (mode, placed) = (new PosteriorMode(scorer, spreads), new PlacedRule(scorer, spreads, count));
        (root, work, shift) = (Dense.Diagonal(size, 0), Dense.Diagonal(size, 0), new double[size]);
        stencil = new PlacedRule(scorer, spreads, 1 + size * (size + 1));
        steps = Array.ConvertAll(positions, _ => new double[1 + size * (size + 1)]);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                steps[i][Forth(i, j)] = steps[j][Forth(i, j)] = Step;
                steps[i][Forth(i, j) + 1] = steps[j][Forth(i, j) + 1] = -Step;
            }
        }
    }

    /// <summary>The log of the unit's likelihood. Adds to the gradient, if one is given.</summary>
    public double Integrate(int unit, NormalRule rule, double[]? gradient)
    {
        if (!mode.Find(unit))
            return double.NaN;
        double logScale = Scale();
        placed.Score(unit, rule.Nodes, mode.Centre, root);
        double value = Weigh(rule) + logScale;
        if (gradient is null || !double.IsFinite(value))
            return value;
        placed.AddGradient(positions, gradient);
        AddMovement(unit, rule, gradient);
        return value;
    }

    /// <summary>The mean and the standard deviation of each standardised effect, in the posterior last integrated.</summary>
    public (double Mean, double Spread)[] Moments() =>
        Array.ConvertAll(placed.Points, points =>
        {
            double mean = Dense.Dot(placed.Weights, points);
            return (mean, Math.Sqrt(Dense.Dot(placed.Weights, Array.ConvertAll(points, z => (z - mean) * (z - mean)))));
        });

    /// <summary>A pick from that posterior: the node at which its weights reach a share.</summary>
    public double[] NodeAt(double share)
    {
        int node = 0;
        while (node < placed.Values.Length - 1 && (share -= placed.Weights[node]) > 0)
            node++;
        return Array.ConvertAll(placed.Points, points => points[node]);
    }

    private static int Forth(int i, int j) => 1 + i * (i + 1) + 2 * j;

    /// <summary>Sets the root of the rule's covariance, and returns the log of its determinant.</summary>
    private double Scale()
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                work[i][j] = (1 - Blend) * mode.Curvature[i][j] + (i == j ? Blend : 0);
        }
        Cholesky.Factor(work, Blend / 2);
        double determinant = 1;
        for (int i = 0; i < size; i++)
        {
            Array.Clear(root[i]);
            root[i][i] = 1;
            Cholesky.Solve(work, root[i]);
            determinant /= work[i][i];
        }
        Cholesky.Factor(root, 0);
        return Math.Log(determinant);
    }

    /// <summary>Gives each node its share of the sum, and returns the log of that.</summary>
    private double Weigh(NormalRule rule)
    {
        (double[] logs, double[] weights, double top, double sum) = (placed.Values, placed.Weights, double.NegativeInfinity, 0);
        for (int n = 0; n < logs.Length; n++)
        {
            bool isLost = double.IsNaN(logs[n]) && rule.Weights[n] < NegligibleWeight;
            top = Math.Max(top, logs[n] = isLost ? double.NegativeInfinity : logs[n] + rule.LogRatios[n]);
        }
        for (int n = 0; n < logs.Length; n++)
            sum += weights[n] = logs[n] < top - 40 ? 0 : Math.Exp(logs[n] - top);
        for (int n = 0; n < logs.Length; n++)
            weights[n] /= sum;
        return top + Math.Log(sum);
    }

    /// <summary>The value's derivative in moving x(i) by 1, or by x(j). Under an exact rule it would be 0.</summary>
    private double Pull(int i, double[]? along)
    {
        (double[] weights, double[] slopes, double sum) = (placed.Weights, placed.Slopes[i], 0);
        for (int n = 0; n < placed.Values.Length; n++)
            sum += weights[n] > 0 ? weights[n] * slopes[n] * (along?[n] ?? 1) : 0;
        return sum;
    }

    /// <summary>
    /// The parameters move the curvature by second derivatives of their scores in x, and the mode by first derivatives. So their
    /// effect on the value is a weighted sum of the scores on the stencil.
    /// </summary>
    private void AddMovement(int unit, NormalRule rule, double[] gradient)
    {
        double[] weights = stencil.Weights;
        Array.Clear(weights);
        void AddSecondDifference(int forth, double factor) =>
            (weights[0], weights[forth], weights[forth + 1]) = (
                weights[0] - 2 * factor,
                weights[forth] + factor,
                weights[forth + 1] + factor
            );
        double largest = 0;
        for (int i = 0; i < size; i++)
        {
            largest = Math.Max(largest, Math.Abs(shift[i] = Pull(i, null)));
            for (int j = 0; j <= i; j++)
            {
                double pull = Pull(i, rule.Nodes[j]) + (i == j ? 1 : 0),
                    factor = (1 - Blend) * pull / (2 * Step * Step);
                largest = Math.Max(largest, Math.Abs(pull));
                AddSecondDifference(Forth(i, j), factor);
                if (i == j)
                    continue;
                AddSecondDifference(Forth(i, i), -factor);
                AddSecondDifference(Forth(j, j), -factor);
            }
        }
        if (largest < 1e-10)
            return;
        stencil.Score(unit, steps, mode.Centre, root);

        // The mode moves the curvature too. In x, the curvature is what the blend leaves of the identity.
        for (int i = 0; i < size; i++)
        {
            shift[i] += Dense.Dot(weights, stencil.Slopes[i]);
            for (int j = 0; j <= i; j++)
            {
                work[i][j] = i == j ? 1 / (1 - Blend) : 0;
                for (int k = i; k < size; k++)
                    work[i][j] -= Blend / (1 - Blend) * root[k][i] * root[k][j];
            }
        }
        Cholesky.Factor(work, 1e-3);
        Cholesky.Solve(work, shift);
        for (int i = 0; i < size; i++)
        {
            weights[Forth(i, i)] += shift[i] / (2 * Step);
            weights[Forth(i, i) + 1] -= shift[i] / (2 * Step);
        }
        stencil.AddGradient(positions, gradient);
    }
}
