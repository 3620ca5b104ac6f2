using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>
/// One agent's history as spells, in each of which her chance of opening is constant. A spell ends with her own opening, if it
/// has one. Arrays by spell are padded with zeros to whole vectors.
/// </summary>
/// <param name="Agent">The firm in the market.</param>
/// <param name="Edges">The first cell of each spell, and one past the last.</param>
/// <param name="Lengths">The duration of each.</param>
/// <param name="Events">The stores opened at the end of each; at most 1 under a shared clock.</param>
/// <param name="Attention">The design of attention; null under full attention.</param>
/// <param name="Utility">The design of utility.</param>
internal sealed record AgentSpells(
    int Agent,
    int[] Edges,
    double[] Lengths,
    double[] Events,
    SpellDesign? Attention,
    SpellDesign Utility
)
{
    public int Count => Edges.Length - 1;

    public int Padded => Lengths.Length;
}

/// <summary>
/// One equation's design over an agent's spells: only the columns that are not zero throughout, each as an array.
/// </summary>
internal sealed record SpellDesign(int[] Parameters, double[][] Columns)
{
    /// <summary>Writes the index in each spell.</summary>
    public void Index(double[] parameters, Span<double> indices)
    {
        indices.Clear();
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(indices);
        for (int k = 0; k < Columns.Length; k++)
        {
            Vector<double> coefficient = Vector.Create(parameters[Parameters[k]]);
            Span<Vector<double>> column = MemoryMarshal.Cast<double, Vector<double>>(Columns[k].AsSpan())[..sums.Length];
            for (int i = 0; i < sums.Length; i++)
                sums[i] = VectorMath.MultiplyAdd(column[i], coefficient, sums[i]);
        }
    }

    /// <summary>Adds the sum over spells of the design row times the slope in the index.</summary>
    public void AddGradient(ReadOnlySpan<double> slopes, double[] gradient)
    {
        for (int k = 0; k < Columns.Length; k++)
            gradient[Parameters[k]] += Dense.Dot(Columns[k], slopes);
    }

    /// <summary>Adds one spell's design row, times a factor.</summary>
    public void AddRow(int spell, double factor, double[] target)
    {
        for (int k = 0; k < Columns.Length; k++)
            target[Parameters[k]] += factor * Columns[k][spell];
    }
}

/// <summary>An agent's probabilities in each of her spells, held in a buffer of the caller's.</summary>
internal readonly ref struct SpellChances(Span<double> buffer, int padded)
{
    /// <summary>The numbers held for each spell.</summary>
    public const int Width = 5;

    /// <summary>P, the chance of an opening at a ring.</summary>
    public Span<double> Opening { get; } = buffer[..padded];

    /// <summary>The derivative of ln P in the attention index: the chance of not considering the market.</summary>
    public Span<double> Overlooked { get; } = buffer.Slice(padded, padded);

    /// <summary>The derivative of ln P in the utility index: the chance of not opening when it is considered.</summary>
    public Span<double> Declined { get; } = buffer.Slice(2 * padded, padded);

    /// <summary>ln(1 - P), under a shared clock.</summary>
    public Span<double> LogQuiet { get; } = buffer.Slice(3 * padded, padded);

    /// <summary>
    /// What a ring without an opening takes from the derivative in ln P: P / (1 - P) under a shared clock, else P.
    /// </summary>
    public Span<double> Drag { get; } = buffer.Slice(4 * padded, padded);

    public void Fill(AgentSpells spells, double[] parameters, bool isShared)
    {
        // Each index waits in the place of its complement.
        spells.Attention?.Index(parameters, Overlooked);
        spells.Utility.Index(parameters, Declined);
        Vector<double> one = Vector<double>.One;
        for (int from = 0; from < spells.Padded; from += Vector<double>.Count)
        {
            Vector<double> overlooked = default,
                noticed = spells.Attention is null ? one : Split(new Vector<double>(Overlooked[from..]), out overlooked),
                wanted = Split(new Vector<double>(Declined[from..]), out Vector<double> declined);
            Vector<double> opening = noticed * wanted,
                quiet = overlooked + noticed * declined;
            opening.CopyTo(Opening[from..]);
            overlooked.CopyTo(Overlooked[from..]);
            declined.CopyTo(Declined[from..]);
            (isShared ? opening / quiet : opening).CopyTo(Drag[from..]);
            if (!isShared)
                continue;

            // The second term gives back the digits of a small P that were lost in rounding 1 - P.
            Vector<double> lost = Vector.ConditionalSelect(Vector.LessThan(opening, quiet), one - quiet - opening, default);
            (Vector.Log(quiet) + lost).CopyTo(LogQuiet[from..]);
        }
    }

    /// <summary>Λ(index) and its complement, each to full precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Split(Vector<double> index, out Vector<double> complement)
    {
        Vector<double> odds = VectorMath.Exp(-Vector.Abs(index)),
            larger = Vector<double>.One / (Vector<double>.One + odds),
            smaller = odds * larger;
        Vector<long> positive = Vector.GreaterThanOrEqual(index, Vector<double>.Zero);
        complement = Vector.ConditionalSelect(positive, smaller, larger);
        return Vector.ConditionalSelect(positive, larger, smaller);
    }
}
