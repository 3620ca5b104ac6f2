using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The rows that simulated histories of one tier pass through. Where it matters which peers adopted, they are made as met.
/// </summary>
internal sealed class AffectedRows(Tier tier, RateRows rows)
{
    private readonly TupleIndex seen = new(1 + rows.Equation.Peers.Length);
    private readonly List<int> rowOfSeen = [];
    private readonly int[]? firstRows = rows.Equation.Peers.CountsOnly
        ? [.. tier.AffectedClocks.Select(affectedClock => affectedClock.AddRowsByCount(rows) - (int)affectedClock.Before[0])]
        : null;

    public Tier Tier => tier;

    public RateEquation Equation => rows.Equation;

    /// <summary>For each adopter, the affected clocks that she owns or is a source of.</summary>
    public int[][] Touched { get; } = FindTouched(tier);

    public int RowOf(int affected, ReadOnlySpan<double> tally) =>
        firstRows is null ? Intern(affected, tally) : firstRows[affected] + (int)tally[0];

    /// <summary>An affected clock's index and rate, from the tables where it has rows by count; no row is added.</summary>
    public (double Index, double Rate) At(int affected, ReadOnlySpan<double> tally, RowRates values)
    {
        if (firstRows is not null)
            return (values.Indices[firstRows[affected] + (int)tally[0]], values.Rates[firstRows[affected] + (int)tally[0]]);
        double index = Equation.Index(tier.AffectedClocks[affected].Clock, tally, values.Parameters);
        return (index, Math.Exp(index));
    }

    private static int[][] FindTouched(Tier tier)
    {
        ILookup<int, int> affecteds = tier
            .AffectedClocks.SelectMany(
                (affectedClock, number) => affectedClock.Sources.Append(affectedClock.Own).Select(adopter => (adopter, number))
            )
            .ToLookup(pair => pair.adopter, pair => pair.number);
        return [.. tier.Adopters.Select((_, adopter) => affecteds[adopter].ToArray())];
    }

    private int Intern(int affected, ReadOnlySpan<double> tally)
    {
        Span<long> key = stackalloc long[1 + tally.Length];
        key[0] = affected;
        // Sums of the same peers in another order differ in their last bits, and would be rows of their own.
        for (int k = 0; k < tally.Length; k++)
            key[k + 1] = BitConverter.DoubleToInt64Bits(tally[k]) + 128 >> 8;
        int number = seen.Intern(key);
        if (number == rowOfSeen.Count)
            rowOfSeen.Add(rows.Add(tier.AffectedClocks[affected].Clock, tally));
        return rowOfSeen[number];
    }
}

/// <summary>Parameters, with the indices and rates of the rows that exist so far.</summary>
internal sealed record RowRates(double[] Parameters, double[] Indices, double[] Rates);
