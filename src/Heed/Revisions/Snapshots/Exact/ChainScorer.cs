using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Turns one term's slopes in the rates into its score, touching only the rates of its own chains.</summary>
internal sealed class ChainScorer
{
    private readonly SituationIndex.Rater rater;
    private readonly double[] rates;
    private readonly double[] gradient;
    private readonly int alternatives;

    public ChainScorer(SituationIndex situations, double[] parameters, Workers workers)
    {
        (rater, rates) = (situations.At(parameters), situations.Rates(parameters, workers));
        alternatives = situations.Alternatives;
        (Flows, Slopes, gradient) = (situations.Flows(rates), new double[rates.Length], new double[parameters.Length]);
    }

    public double[] Flows { get; }

    /// <summary>Where a term adds its slopes.</summary>
    public double[] Slopes { get; }

    /// <summary>The score of the slopes so far, which it clears.</summary>
    public Score Take(params JointChain[] chains)
    {
        foreach (int row in chains.SelectMany(chain => chain.Rows))
        {
            Span<double> ofRow = Slopes.AsSpan(row, alternatives);
            rater.AddGradient(row / alternatives, rates.AsSpan(row, alternatives), ofRow, gradient);
            ofRow.Clear();
        }
        return Score.Take(gradient);
    }
}
