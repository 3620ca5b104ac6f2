using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Finds where one unit's standardised effects are likeliest, by Newton's method. Use one per thread.</summary>
internal sealed class PosteriorMode(IUnitScorer scorer, double[] spreads)
{
    private const double Step = 1e-6;
    private const int MostProbes = 100;
    private const double LongestStep = 2;
    private const double LeastCurvature = 0.01;

    // Squared steps, in the posterior's standard deviations: one that needs no test, and one that counts as none.
    private const double Safe = 1e-4;
    private const double None = 1e-14;

    private readonly int size = spreads.Length;
    private readonly EffectNodes nodes = new(spreads.Length, spreads.Length + 1) { Count = spreads.Length + 1 };
    private readonly double[][] root = Dense.Diagonal(spreads.Length, 0);
    private readonly double[] slopes = new double[spreads.Length],
        step = new double[spreads.Length],
        trial = new double[spreads.Length];

    public double[] Centre { get; } = new double[spreads.Length];

    /// <summary>Minus the Hessian of the log posterior there, in the lower triangle.</summary>
    public double[][] Curvature { get; } = Dense.Diagonal(spreads.Length, 0);

    /// <summary>False where the likelihood is not finite at effects of 0.</summary>
    public bool Find(int unit)
    {
        Array.Clear(Centre);
        double best = Probe(unit, Centre);
        if (!double.IsFinite(best))
            return false;
        for (int probes = 0; probes < MostProbes;)
        {
            double squared = NewtonStep();
            if (squared < None)
            {
                Dense.AddScaled(Centre, 1, step);
                break;
            }
            for (double length = Math.Min(1, LongestStep / Dense.Norm(step)); probes++ < MostProbes; length /= 2)
            {
                for (int k = 0; k < size; k++)
                    trial[k] = Centre[k] + length * step[k];
                if (Probe(unit, trial) is var value && (value > best || (squared < Safe && double.IsFinite(value))))
                {
                    best = value;
                    trial.CopyTo(Centre, 0);
                    break;
                }
            }
        }
        return true;
    }

    /// <summary>The log posterior at a point. Beside it, it scores one neighbour along each axis.</summary>
    private double Probe(int unit, double[] point)
    {
        for (int k = 0; k < size; k++)
        {
            Array.Fill(nodes.Effects[k], spreads[k] * point[k]);
            nodes.Effects[k][k + 1] += spreads[k] * Step;
        }
        scorer.Score(unit, nodes);
        double value = nodes.Values[0];
        for (int k = 0; k < size; k++)
            (slopes[k], value) = (spreads[k] * nodes.Slopes[k][0] - point[k], value - point[k] * point[k] / 2);
        return value;
    }

    /// <summary>From the last probe: the curvature, the step, and the step's squared length in that measure.</summary>
    private double NewtonStep()
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                root[i][j] = Curvature[i][j] =
                    (i == j ? 1 : 0) - spreads[i] * (nodes.Slopes[i][j + 1] - nodes.Slopes[i][0]) / Step;
        }
        Cholesky.Factor(root, LeastCurvature);
        slopes.CopyTo(step, 0);
        Cholesky.Solve(root, step);
        return Dense.Dot(step, slopes);
    }
}
