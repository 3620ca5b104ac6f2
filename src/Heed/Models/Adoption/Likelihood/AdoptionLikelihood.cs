using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>The sum of a sample's factors, with the draws of the simulated ones held fixed.</summary>
internal sealed class AdoptionLikelihood(AdoptionSample sample, BlockFactor[] blocks) : ILikelihood
{
    private readonly LikelihoodFactor[] factors = [.. blocks, sample.Builder.Factors.Known];

    /// <summary>A coarser version, on which to try the starts.</summary>
    public AdoptionLikelihood? Rough { get; init; }

    public long Observations => sample.Outcomes.AtRisk.Length;

    public bool IsConcave => sample.PeopleAreIndependent && sample.Outcomes.Timing != AdoptionTiming.Order;

    public double Cost => Observations + 200.0 * blocks.Length;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers) =>
        workers.Sum(factors.Length, 1, gradient, (first, end, part) =>
        {
            double sum = 0;
            foreach (LikelihoodFactor factor in factors[first..end])
            {
                (double value, double[] slopes) = factor.Evaluate(parameters, workers);
                factor.Rows.AddTo(part, slopes);
                sum += value;
            }
            return sum;
        });

    public CrossProducts DesignMoments() => sample.DesignMoments();

    public CrossProducts ScoreProducts(double[] parameters, string? cluster, Workers workers) =>
        ScoreProducts(parameters, sample.Units(cluster), workers);

    /// <summary>A person's score is her complete-data score, averaged over the histories that agree with the data.</summary>
    public CrossProducts ScoreProducts(double[] parameters, int[][] units, Workers workers)
    {
        var slopes = new double[factors.Length][];
        workers.For(factors.Length, number => slopes[number] = factors[number].Evaluate(parameters, workers).Slopes);
        double[][] scores = [.. units.Select(_ => new double[parameters.Length])];
        var scoreOf = new double[sample.Equation.Agents.Count][];
        foreach ((int number, int[] unit) in units.Index())
            Array.ForEach(unit, agent => scoreOf[agent] = scores[number]);
        foreach ((LikelihoodFactor factor, double[] ofRows) in factors.Zip(slopes))
        {
            for (int row = 0; row < ofRows.Length; row++)
                factor.Rows.AddTo(scoreOf[factor.Rows.OwnerOf(row)], row, ofRows[row]);
        }
        var products = new CrossProducts(parameters.Length);
        Array.ForEach(scores, score => products.Add(score));
        return products;
    }

    public int CountClusters(string cluster) => sample.Units(cluster).Length;

    // Every rate is positive, so any outcome can happen.
    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    public ILikelihood? Pilot(Workers workers) => Rough;

    /// <summary>The simulation error of each simulated factor.</summary>
    public SimulationNoise[] Noises(double[] parameters, Workers workers)
    {
        SimulatedBlockFactor[] simulated = [.. blocks.OfType<SimulatedBlockFactor>()];
        var noises = new SimulationNoise[simulated.Length];
        workers.For(noises.Length, number => noises[number] = simulated[number].Noise(parameters));
        return noises;
    }
}
