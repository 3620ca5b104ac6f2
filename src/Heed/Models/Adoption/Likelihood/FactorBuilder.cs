using System.Collections.Concurrent;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>Turns blocks into factors of the likelihood: exact ones once, simulated ones afresh for each centre.</summary>
internal sealed class FactorBuilder(Factorization factorization)
{
    private readonly ConcurrentDictionary<Block, BlockFactor> exactFactors = new(ReferenceEqualityComparer.Instance);

    public Factorization Factors => factorization;

    /// <summary>The plan's simulated factors in their order, then its exact ones.</summary>
    public BlockFactor[] Build(DrawPlan plan, double[] centre, long seed, Workers workers)
    {
        (Block[] exact, Block[] simulated) = (plan.Exact, plan.Simulated);
        var sobol = new Sobol(Math.Min(Sobol.MostDimensions, simulated.Select(block => block.Adopters).DefaultIfEmpty(1).Max()));
        var factors = new BlockFactor[exact.Length + simulated.Length];
        workers.For(factors.Length, number =>
        {
            if (number >= simulated.Length)
            {
                factors[number] = exactFactors.GetOrAdd(exact[number - simulated.Length], block =>
                    block.Windows is null
                        ? new ExactBlockFactor(factorization.Equation, block)
                        : new ExactWindowFactor(factorization.Equation, block)
                );
                return;
            }
            workers.Report($"Drawing adoption times: group {Words.Count(number + 1)} of {Words.Count(simulated.Length)}");
            var random = new RandomStream(seed, "adoption times", (long)plan.Round * simulated.Length + number);
            factors[number] = new SimulatedBlockFactor(
                factorization.Equation,
                simulated[number],
                centre,
                plan.Budgets[number],
                sobol,
                random,
                workers
            );
        });
        return factors;
    }

    /// <summary>Factors for use at the centre only, annealed as far as their weights there call for.</summary>
    public (BlockFactor[] Factors, DrawPlan Plan) BuildAt(DrawPlan plan, double[] centre, long seed, Workers workers)
    {
        while (true)
        {
            BlockFactor[] factors = Build(plan, centre, seed, workers);
            if (
                plan.Annealed([.. factors.OfType<SimulatedBlockFactor>().Select(factor => factor.Noise(centre))])
                is not { } better
            )
                return (factors, plan);
            plan = better;
        }
    }
}
