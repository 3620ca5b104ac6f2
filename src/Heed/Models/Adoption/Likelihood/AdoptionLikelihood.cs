using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>The sum of a sample's factors, with the draws of the simulated ones held fixed.</summary>
internal sealed class AdoptionLikelihood(AdoptionSample sample, BlockFactor[] blocks) : ILikelihood
{
    private readonly LikelihoodFactor[] factors = [.. blocks, sample.Builder.Factors.Known];

    public IReadOnlyList<BlockFactor> Blocks => blocks;

    /// <summary>A coarser version, on which to try the starts.</summary>
    public AdoptionLikelihood? Rough { get; init; }

    public long Observations => sample.Outcomes.Exposed.Length;

    public bool IsConcave =>
        sample.PeopleAreIndependent && sample.Outcomes is { Timing: not AdoptionTiming.Order, HasWindows: false };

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

    /// <summary>A person's score is her complete-data score, averaged over the histories that agree with the data.</summary>
    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers)
    {
        var evaluated = workers.Map(factors.Length, number => factors[number].Evaluate(parameters, workers));
        var gradient = new double[parameters.Length];
        foreach ((LikelihoodFactor factor, (double value, double[] slopes)) in factors.Zip(evaluated))
        {
            ILookup<int, int> rowsOf = Enumerable.Range(0, slopes.Length).ToLookup(factor.Rows.OwnerOf);
            double[]? byRow = (factor as KnownFactor)?.ValuesByRow(parameters);
            foreach (IGrouping<int, int> rows in rowsOf)
            {
                foreach (int row in rows)
                    factor.Rows.AddTo(gradient, row, slopes[row]);
                double own = byRow is null ? value / rowsOf.Count : rows.Sum(row => byRow[row]);
                yield return new UnitTerm(rows.Key, own, Score.Take(gradient));
            }
        }
    }

    public IEnumerable<Score> ByObservation(double[] parameters, Workers workers) =>
        UnitScores.ByCluster(ByUnit(parameters, workers), sample.ClusterOfPerson(null), parameters.Length);

    public int[] ClusterOfUnit(string cluster) => sample.ClusterOfPerson(cluster);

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
