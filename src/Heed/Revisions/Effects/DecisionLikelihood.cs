using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Estimation;
using static Heed.Numerics.VectorMath;

namespace Heed.Revisions;

/// <summary>Gives the chance of a decision's target for a vector of nodes at once. Use one per thread.</summary>
internal interface IDecisionKernel
{
    /// <summary>
    /// The chance, given the exponential of each of the decision's indices. Writes its derivative in each index.
    /// </summary>
    Vector<double> Probability(int decision, ReadOnlySpan<Vector<double>> odds, Span<Vector<double>> slopes);
}

/// <summary>
/// The likelihood of a log given the random effects, for models whose choices depend on a few linear indices. With n events and
/// an exposure E, a decision adds n ln(λ P) - E λ (1 - P), as in equation (P2) of docs/peers.md.
/// </summary>
internal sealed class DecisionLikelihood(
    EffectSet effects,
    ILikelihood common,
    UnitDecisions[] units,
    Func<IDecisionKernel> newKernel
) : IConditionalLikelihood
{
    private readonly int widest = units
        .SelectMany(unit => unit.Tallies)
        .Select(tally => tally.Rows.Length)
        .DefaultIfEmpty()
        .Max();

    public EffectSet Effects => effects;

    public ILikelihood Common => common;

    public double Cost { get; } =
        0.0015 * units.Sum(unit => 10 + unit.Rows.Length + unit.Tallies.Sum(tally => tally.Rows.Length));

    public IUnitScorer NewScorer(double[] parameters) => new Scorer(units, newKernel(), parameters, widest);

    private sealed class Scorer(UnitDecisions[] units, IDecisionKernel kernel, double[] parameters, int widest) : IUnitScorer
    {
        private readonly Vector<double>[] given = new Vector<double>[widest],
            derivatives = new Vector<double>[widest];
        private UnitDecisions? unit;
        private int blocks;

        // By row: its index without the effects, and with them, and the exponential of that. Slopes are by block and row.
        private double[] levels = [];
        private Vector<double>[] indices = [],
            odds = [],
            slopes = [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Score(int number, EffectNodes nodes)
        {
            IndexRow[] rows = Turn(units[number]);
            blocks = Padded(nodes.Count) / Vector<double>.Count;
            if (slopes.Length < blocks * rows.Length)
                slopes = new Vector<double>[2 * blocks * rows.Length];
            Array.Clear(slopes, 0, blocks * rows.Length);
            Span<Vector<double>> byEffect = stackalloc Vector<double>[nodes.Effects.Length];
            for (int block = 0, at = 0; block < blocks; block++, at += Vector<double>.Count)
            {
                for (int row = 0; row < rows.Length; row++)
                {
                    if (rows[row].Loadings.Length == 0)
                        continue;
                    var index = Vector.Create(levels[row]);
                    foreach ((int effect, double loading) in rows[row].Loadings)
                        index = MultiplyAdd(Vector.Create(loading), new Vector<double>(nodes.Effects[effect], at), index);
                    Set(row, index);
                }
                Span<Vector<double>> byRow = slopes.AsSpan(block * rows.Length, rows.Length);
                Sum(byRow).CopyTo(nodes.Values, at);
                byEffect.Clear();
                for (int row = 0; row < rows.Length; row++)
                {
                    foreach ((int effect, double loading) in rows[row].Loadings)
                        byEffect[effect] = MultiplyAdd(Vector.Create(loading), byRow[row], byEffect[effect]);
                }
                for (int effect = 0; effect < byEffect.Length; effect++)
                    byEffect[effect].CopyTo(nodes.Slopes[effect], at);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void AddGradient(double[] weights, double[] gradient)
        {
            IndexRow[] rows = unit!.Rows;
            for (int row = 0; row < rows.Length; row++)
            {
                Vector<double> sum = default;
                for (int block = 0; block < blocks; block++)
                {
                    var weight = new Vector<double>(weights, block * Vector<double>.Count);
                    sum += Vector.AndNot(weight * slopes[block * rows.Length + row], Vector.Equals<double>(weight, default));
                }
                double slope = Vector.Sum(sum);
                foreach ((int parameter, double value) in rows[row].Entries)
                    gradient[parameter] += slope * value;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private IndexRow[] Turn(UnitDecisions next)
        {
            if (ReferenceEquals(unit, next))
                return next.Rows;
            (unit, int count) = (next, next.Rows.Length);
            if (levels.Length < count)
                (levels, indices, odds) = (new double[2 * count], new Vector<double>[2 * count], new Vector<double>[2 * count]);
            for (int row = 0; row < count; row++)
            {
                levels[row] = next.Rows[row].Offset;
                foreach ((int parameter, double value) in next.Rows[row].Entries)
                    levels[row] += parameters[parameter] * value;
                Set(row, Vector.Create(levels[row]));
            }
            return next.Rows;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Set(int row, Vector<double> index) =>
            (indices[row], odds[row]) = (index, Exp(Vector.MinNative(Vector.Create(-LowestExponent), index)));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private Vector<double> Sum(Span<Vector<double>> byRow)
        {
            Vector<double> value = default,
                product = Vector<double>.One,
                small = Vector.Create(1e-100);
            foreach (ref readonly DecisionTally tally in unit!.Tallies.AsSpan())
            {
                (int[] rows, Vector<double> chance, var events) = (tally.Rows, default, Vector.Create((double)tally.Events));
                Vector<double> rings = tally.Exposure * odds[tally.Clock];
                if (tally.Decision != DecisionTally.Wait)
                {
                    for (int k = 0; k < rows.Length; k++)
                        given[k] = odds[rows[k]];
                    chance = kernel.Probability(tally.Decision, given.AsSpan(0, rows.Length), derivatives);
                    Vector<double> factor = tally.Events > 0 ? rings + events / chance : rings;
                    for (int k = 0; k < rows.Length; k++)
                        byRow[rows[k]] = MultiplyAdd(factor, derivatives[k], byRow[rows[k]]);
                }
                Vector<double> expected = rings * (Vector<double>.One - chance);
                value += events * indices[tally.Clock] - expected;
                byRow[tally.Clock] += events - expected;

                // A logarithm costs more than all the rest, so chances are multiplied for as long as they safely can be.
                if (tally.Events > 8 || (tally.Events > 0 && Vector.LessThanAny(chance, Vector.Create(1e-20))))
                {
                    value += events * Vector.Log(chance);
                    continue;
                }
                for (int left = tally.Events; left > 0; left--)
                    product *= chance;
                if (Vector.LessThanAny(product, small))
                    (value, product) = (value + Vector.Log(product), Vector<double>.One);
            }
            return value + Vector.Log(product);
        }
    }
}
