using System.Numerics;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// A block's probability summed over all orders, to about 12 digits. Its Laplace transform is the product of its tiers'
/// (<see cref="Lattice"/>) and of the wait after the last adoption, and is inverted along a <see cref="Contour"/>.
/// </summary>
internal sealed class ExactPiece : BlockPiece
{
    private const double Negligible = 1e-13;
    private const double MostCancellation = 1e5;
    private const int MostNodes = 4096;

    private readonly SubsetTables[] tables;
    private readonly IdleRows idles;

    public ExactPiece(RateEquation equation, Block block)
        : base(equation, block)
    {
        tables = [.. block.Tiers.Select(tier => new SubsetTables(tier, Rows))];
        idles = new IdleRows(block, Rows);
    }

    public override (double Value, double[] Slopes) Evaluate(double[] parameters, Workers workers) =>
        Solve(parameters, null, workers);

    public override Func<int, int, double>[] Precedence(double[] parameters, Workers workers)
    {
        double[][][] weights = [.. Block.Tiers.Select(tier => Dense.Diagonal(tier.Adopters.Length, 0))];
        Solve(parameters, weights, workers);
        return
        [
            .. weights.Select(tier =>
                (Func<int, int, double>)((first, second) => tier[first][second] / (tier[first][second] + tier[second][first]))
            ),
        ];
    }

    private (double Value, double[] Slopes) Solve(double[] parameters, double[][][]? precedence, Workers workers)
    {
        double[] indices = Rows.Indices(parameters),
            rates = Rates(indices),
            jumps = new double[Rows.Count],
            idleRates = idles.RatesByTier(rates);
        Lattice[] lattices =
        [
            .. tables.Select((tier, t) => new Lattice(tier, indices, rates, jumps, idleRates[t]) { Precedence = precedence?[t] }),
        ];
        try
        {
            var flows = new Vector<double>[Rows.Count];
            var transform = new Transform(lattices);
            (double value, double sum, double lastStay) = Invert(transform, flows, workers);

            var exposures = new double[Rows.Count];
            idles.AddExposures(
                exposures,
                [.. lattices.Select(lattice => lattice.AddExposures(exposures, lattice == lattices[^1] ? lastStay : 0))]
            );
            return (value, [.. rates.Select((rate, row) => (jumps[row] * Vector.Sum(flows[row]) - rate * exposures[row]) / sum)]);
        }
        finally
        {
            Array.ForEach(lattices, lattice => lattice.Dispose());
        }
    }

    /// <summary>
    /// The log probability, NaN where it cannot be trusted; and the sum that the flows and the stays are relative to.
    /// </summary>
    private (double Value, double Sum, double LastStay) Invert(Transform transform, Vector<double>[] flows, Workers workers)
    {
        Contour contour = Contour.Find(Block.Length, transform.LowestExits, arguments =>
            transform.Relative(arguments, rebase: true)
        );
        (double sum, double size, double lastStay) = (0, 0, 0);
        for (int first = 0; first < MostNodes && double.IsFinite(sum); first += Wave.Lanes)
        {
            workers.StopIfCancelled();
            Wave nodes = Wave.Of(lane => contour.Node(first + lane));
            Wave terms = transform.Relative(nodes, rebase: false) * Wave.Of(lane => contour.Weight(first + lane, Block.Length));
            lastStay += transform.Backward(nodes, terms, flows);
            sum += Vector.Sum(terms.Real);
            size += Vector.Sum(Vector.Abs(terms.Real));
            if (terms[Wave.Lanes - 1].Magnitude < Negligible * size)
                return (
                    size < MostCancellation * sum
                        ? contour.Apex * Block.Length + transform.LogAtBase + Math.Log(sum)
                        : double.NaN,
                    sum,
                    lastStay
                );
        }
        return (double.NaN, sum, lastStay);
    }

    /// <summary>
    /// The block's transform, relative to its value at a real base so that a long chain of tiers cannot underflow.
    /// </summary>
    private sealed class Transform(Lattice[] lattices)
    {
        private readonly double lastExit = lattices[^1].LowestExits[^1];
        private readonly Wave[] factors = new Wave[lattices.Length];
        private readonly double[] atBase = new double[lattices.Length];
        private double baseArgument;

        public double[] LowestExits => [.. lattices.SelectMany(lattice => lattice.LowestExits[..^1]), lastExit];

        public double LogAtBase =>
            lattices.Sum(lattice => lattice.LogScale) + atBase.Sum(Math.Log) - Math.Log(baseArgument + lastExit);

        /// <summary>With <paramref name="rebase"/>, the first argument becomes the base.</summary>
        public Wave Relative(Wave arguments, bool rebase)
        {
            baseArgument = rebase ? arguments.Real[0] : baseArgument;
            Wave product = arguments.Inverse(baseArgument + lastExit, lastExit);
            for (int t = 0; t < lattices.Length; t++)
            {
                lattices[t].ScaleFor(baseArgument);
                Wave factor = lattices[t].Forward(arguments);
                atBase[t] = rebase ? factor.Real[0] : atBase[t];
                product *= factors[t] = factor * (1 / atBase[t]);
            }
            return product;
        }

        /// <summary>
        /// Differentiates the terms of the last arguments, and gives their part of the stay after the last adoption.
        /// </summary>
        public double Backward(Wave arguments, Wave terms, Vector<double>[] flows)
        {
            for (int t = 0; t < lattices.Length; t++)
                lattices[t].Backward(arguments, terms * factors[t].Inverse(1 / atBase[t]), flows);
            return Vector.Sum(Wave.RealOfProduct(terms, arguments.Inverse(1, lastExit)));
        }
    }
}
