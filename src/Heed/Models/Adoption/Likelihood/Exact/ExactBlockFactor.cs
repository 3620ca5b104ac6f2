using System.Numerics;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// A block's probability summed over all orders, to about 12 digits. Its Laplace transform is the product of its tiers'
/// (<see cref="SubsetRecursion"/>) and of the wait after the last adoption, and is inverted along a <see
/// cref="InversionContour"/>.
/// </summary>
internal sealed class ExactBlockFactor : BlockFactor
{
    private const double Negligible = 1e-13;
    private const double MostCancellation = 1e5;
    private const int MostNodes = 4096;

    private readonly SubsetTables[] tables;
    private readonly ConstantRows constants;

    public ExactBlockFactor(RateEquation equation, Block block)
        : base(equation, block)
    {
        tables = [.. block.Tiers.Select(tier => new SubsetTables(tier, Rows))];
        constants = new ConstantRows(block, Rows);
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
            constantRates = constants.RatesByTier(rates);
        SubsetRecursion[] recursions =
        [
            .. tables.Select(
                (tier, t) => new SubsetRecursion(tier, indices, rates, jumps, constantRates[t]) { Precedence = precedence?[t] }
            ),
        ];
        try
        {
            var flows = new Vector<double>[Rows.Count];
            var transform = new Transform(recursions);
            (double value, double sum, double lastStay) = Invert(transform, flows, workers);

            var exposures = new double[Rows.Count];
            constants.AddExposures(
                exposures,
                [.. recursions.Select(recursion => recursion.AddExposures(exposures, recursion == recursions[^1] ? lastStay : 0))]
            );
            return (value, [.. rates.Select((rate, row) => (jumps[row] * Vector.Sum(flows[row]) - rate * exposures[row]) / sum)]);
        }
        finally
        {
            Array.ForEach(recursions, recursion => recursion.Dispose());
        }
    }

    /// <summary>
    /// The log probability, NaN where it cannot be trusted; and the sum that the flows and the stays are relative to.
    /// </summary>
    private (double Value, double Sum, double LastStay) Invert(Transform transform, Vector<double>[] flows, Workers workers)
    {
        InversionContour contour = InversionContour.Find(Block.Length, transform.LowestExits, arguments =>
            transform.Relative(arguments, rebase: true)
        );
        (double sum, double size, double lastStay) = (0, 0, 0);
        for (int first = 0; first < MostNodes && double.IsFinite(sum); first += ComplexVector.Lanes)
        {
            workers.StopIfCancelled();
            (ComplexVector nodes, ComplexVector weights) = contour.Batch(first, Block.Length);
            ComplexVector terms = transform.Relative(nodes, rebase: false) * weights;
            lastStay += transform.Backward(nodes, terms, flows);
            sum += Vector.Sum(terms.Real);
            size += Vector.Sum(Vector.Abs(terms.Real));
            if (terms[ComplexVector.Lanes - 1].Magnitude < Negligible * size)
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
    private sealed class Transform(SubsetRecursion[] recursions)
    {
        private readonly double lastExit = recursions[^1].LowestExits[^1];
        private readonly ComplexVector[] factors = new ComplexVector[recursions.Length];
        private readonly double[] atBase = new double[recursions.Length];
        private double baseArgument;

        public double[] LowestExits => [.. recursions.SelectMany(recursion => recursion.LowestExits[..^1]), lastExit];

        public double LogAtBase =>
            recursions.Sum(recursion => recursion.LogScale) + atBase.Sum(Math.Log) - Math.Log(baseArgument + lastExit);

        /// <summary>With <paramref name="rebase"/>, the first argument becomes the base.</summary>
        public ComplexVector Relative(ComplexVector arguments, bool rebase)
        {
            baseArgument = rebase ? arguments.Real[0] : baseArgument;
            ComplexVector product = arguments.Inverse(baseArgument + lastExit, lastExit);
            for (int t = 0; t < recursions.Length; t++)
            {
                recursions[t].ScaleFor(baseArgument);
                ComplexVector factor = recursions[t].Forward(arguments);
                atBase[t] = rebase ? factor.Real[0] : atBase[t];
                product *= factors[t] = factor * (1 / atBase[t]);
            }
            return product;
        }

        /// <summary>
        /// Differentiates the terms of the last arguments, and gives their part of the stay after the last adoption.
        /// </summary>
        public double Backward(ComplexVector arguments, ComplexVector terms, Vector<double>[] flows)
        {
            for (int t = 0; t < recursions.Length; t++)
                recursions[t].Backward(arguments, terms * factors[t].Inverse(1 / atBase[t]), flows);
            return Vector.Sum(ComplexVector.RealOfProduct(terms, arguments.Inverse(1, lastExit)));
        }
    }
}
