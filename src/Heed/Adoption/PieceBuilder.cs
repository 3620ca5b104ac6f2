using System.Collections.Concurrent;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>Turns blocks into pieces of the likelihood: exact ones once, simulated ones afresh for each centre.</summary>
internal sealed class PieceBuilder(Factorization factors)
{
    private readonly ConcurrentDictionary<Block, ExactPiece> exactPieces = new(ReferenceEqualityComparer.Instance);

    public Factorization Factors => factors;

    /// <summary>The plan's simulated pieces in their order, then its exact ones.</summary>
    public BlockPiece[] Build(DrawPlan plan, double[] centre, long seed, Workers workers)
    {
        (Block[] exact, Block[] simulated) = (plan.Exact, plan.Simulated);
        var sobol = new Sobol(Math.Min(Sobol.MostDimensions, simulated.Select(block => block.Adopters).DefaultIfEmpty(1).Max()));
        var pieces = new BlockPiece[exact.Length + simulated.Length];
        workers.For(pieces.Length, number =>
        {
            if (number >= simulated.Length)
            {
                pieces[number] = exactPieces.GetOrAdd(exact[number - simulated.Length], block => new ExactPiece(
                    factors.Equation,
                    block
                ));
                return;
            }
            workers.Report($"Drawing adoption times: group {Words.Count(number + 1)} of {Words.Count(simulated.Length)}");
            var random = new RandomStream(seed, "adoption times", (long)plan.Round * simulated.Length + number);
            pieces[number] = new SimulatedPiece(
                factors.Equation,
                simulated[number],
                centre,
                plan.Efforts[number],
                sobol,
                random,
                workers
            );
        });
        return pieces;
    }

    /// <summary>Pieces for use at the centre only, annealed as far as their weights there call for.</summary>
    public (BlockPiece[] Pieces, DrawPlan Plan) BuildAt(DrawPlan plan, double[] centre, long seed, Workers workers)
    {
        while (true)
        {
            BlockPiece[] pieces = Build(plan, centre, seed, workers);
            if (plan.Annealed([.. pieces.OfType<SimulatedPiece>().Select(piece => piece.Noise(centre))]) is not { } better)
                return (pieces, plan);
            plan = better;
        }
    }
}
