using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The forward equation over the subsets of one tier, at given parameters, in the Laplace domain. There it is a recursion:
/// f(S) = sum over j in S of rate_j(S - j) f(S - j), divided by s + exit(S), where exit is the sum of all running rates.
/// The last subset is left undivided, for it is the first of the next tier.
/// </summary>
internal sealed class SubsetRecursion : IDisposable
{
    private readonly SubsetTables tables;
    private readonly uint full;
    private readonly double[] jumps;
    private readonly double[] exits;
    private readonly double[] stays;
    private readonly ComplexVector[] waves;
    private readonly double[] levelScales;
    private readonly double logJumpScale;

    /// <summary>Tabulates the exits.</summary>
    /// <param name="tables">The tier's rows.</param>
    /// <param name="indices">Each row's index.</param>
    /// <param name="rates">Each row's rate.</param>
    /// <param name="jumps">Receives the rates of the ringing rows, each clock's scaled to at most 1 against underflow.</param>
    /// <param name="constantRate">The sum of the rates that the tier does not touch.</param>
    public SubsetRecursion(SubsetTables tables, double[] indices, double[] rates, double[] jumps, double constantRate)
    {
        (this.tables, this.jumps, full) = (tables, jumps, (1u << tables.Ringing.Length) - 1);
        foreach (SubsetTable table in tables.Ringing)
        {
            double largest = indices[table.First..(table.First + table.Count)].Max();
            logJumpScale += largest;
            for (int row = table.First; row < table.First + table.Count; row++)
                jumps[row] = Math.Exp(indices[row] - largest);
        }
        exits = ArrayPool<double>.Shared.Rent((int)full + 1);
        stays = ArrayPool<double>.Shared.Rent((int)full + 1);
        waves = ArrayPool<ComplexVector>.Shared.Rent((int)full + 1);
        Array.Clear(stays, 0, (int)full + 1);
        levelScales = new double[tables.Ringing.Length];
        LowestExits = new double[tables.Ringing.Length + 1];
        TabulateExits(rates, constantRate);
    }

    /// <summary>The lowest exit among the subsets of each size.</summary>
    public double[] LowestExits { get; }

    /// <summary>The log of the factor that <see cref="Forward"/> leaves out.</summary>
    public double LogScale => logJumpScale - levelScales.Sum(Math.Log);

    /// <summary>Where set, <see cref="Backward"/> adds the weight of the orders in which one adopter precedes another.</summary>
    public double[][]? Precedence { get; init; }

    /// <summary>A first term, plus the values of the subsets with one adopter less, each times her rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector Inflow(
        ComplexVector first,
        uint subset,
        SubsetTable[] ringing,
        bool countsOnly,
        double[] rates,
        ComplexVector[] values
    )
    {
        (Vector<double> real, Vector<double> imaginary) = (first.Real, first.Imaginary);
        for (uint rest = subset; rest != 0; rest &= rest - 1)
        {
            int last = BitOperations.TrailingZeroCount(rest);
            var rate = Vector.Create(rates[ringing[last].RowAt(subset, countsOnly)]);
            ref ComplexVector before = ref values[subset ^ 1u << last];
            real = VectorMath.MultiplyAdd(rate, before.Real, real);
            imaginary = VectorMath.MultiplyAdd(rate, before.Imaginary, imaginary);
        }
        return new ComplexVector(real, imaginary);
    }

    /// <summary>Keeps the recursion's values near 1 for arguments near this one.</summary>
    public void ScaleFor(double argument)
    {
        for (int level = 0; level < levelScales.Length; level++)
            levelScales[level] = argument + LowestExits[level];
    }

    /// <summary>The tier's transform: the sum over its orders.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComplexVector Forward(ComplexVector arguments)
    {
        (SubsetTable[] ringing, bool countsOnly, ComplexVector[] values, double[] rates) = (
            tables.Ringing,
            tables.CountsOnly,
            waves,
            jumps
        );
        values[0] = arguments.Inverse(levelScales[0], exits[0]);
        for (uint subset = 1; ; subset++)
        {
            ComplexVector inflow = Inflow(default, subset, ringing, countsOnly, rates, values);
            if (subset == full)
                return inflow;
            values[subset] = inflow * arguments.Inverse(levelScales[BitOperations.PopCount(subset)], exits[subset]);
        }
    }

    /// <summary>
    /// Differentiates the real part of seed times the last <see cref="Forward"/>: in each jump, added to the flows, and in each
    /// exit, kept for <see cref="AddExposures"/>. Each subset's adjoint takes the place of its value.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(ComplexVector arguments, ComplexVector seed, Vector<double>[] flows)
    {
        (SubsetTable[] ringing, bool countsOnly, ComplexVector[] values, double[] rates) = (
            tables.Ringing,
            tables.CountsOnly,
            waves,
            jumps
        );
        values[full] = seed;
        for (uint subset = full; subset-- > 0;)
        {
            if (Precedence is not null)
                AddPrecedence(subset, Precedence);
            ComplexVector here = values[subset];
            Vector<double> real = default,
                imaginary = default;
            for (uint rest = full ^ subset; rest != 0; rest &= rest - 1)
            {
                int next = BitOperations.TrailingZeroCount(rest),
                    row = ringing[next].RowAt(subset, countsOnly);
                var rate = Vector.Create(rates[row]);
                ComplexVector after = values[subset | 1u << next];
                real = VectorMath.MultiplyAdd(rate, after.Real, real);
                imaginary = VectorMath.MultiplyAdd(rate, after.Imaginary, imaginary);
                flows[row] += ComplexVector.RealOfProduct(here, after);
            }
            ComplexVector stayed = new ComplexVector(real, imaginary) * arguments.Inverse(1, exits[subset]);
            stays[subset] += Vector.Sum(ComplexVector.RealOfProduct(here, stayed));
            values[subset] = stayed * levelScales[BitOperations.PopCount(subset)];
        }
    }

    /// <summary>Adds the time spent in each subset to the rows that run in it, and gives the total.</summary>
    /// <param name="exposures">By row.</param>
    /// <param name="lastStay">The time spent once the whole tier has adopted.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AddExposures(double[] exposures, double lastStay)
    {
        stays[full] = lastStay;
        double total = 0;
        for (uint subset = 0; subset <= full; subset++)
            total += stays[subset];
        tables.AddExposures(stays, exposures, firstRow: 0);
        return total;
    }

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(exits);
        ArrayPool<double>.Shared.Return(stays);
        ArrayPool<ComplexVector>.Shared.Return(waves);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TabulateExits(double[] rates, double constantRate)
    {
        Array.Fill(exits, constantRate, 0, (int)full + 1);
        tables.AddExits(rates, exits);
        Array.Fill(LowestExits, double.PositiveInfinity);
        for (uint subset = 0; subset <= full; subset++)
        {
            ref double lowest = ref LowestExits[BitOperations.PopCount(subset)];
            lowest = Math.Min(lowest, exits[subset]);
        }
    }

    private void AddPrecedence(uint subset, double[][] precedence)
    {
        for (uint rest = full ^ subset; rest != 0; rest &= rest - 1)
        {
            int next = BitOperations.TrailingZeroCount(rest);
            uint reached = subset | 1u << next;
            double flow =
                jumps[tables.Ringing[next].RowAt(subset, tables.CountsOnly)]
                * Vector.Sum(ComplexVector.RealOfProduct(waves[subset], waves[reached]));
            for (uint later = full ^ reached; later != 0; later &= later - 1)
                precedence[next][BitOperations.TrailingZeroCount(later)] += flow;
        }
    }
}
