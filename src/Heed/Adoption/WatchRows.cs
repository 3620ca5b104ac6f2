using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The rows that simulated histories of one tier pass through. Where it matters which peers adopted, they are made as met.
/// </summary>
internal sealed class WatchRows(Tier tier, RateRows rows)
{
    private readonly TupleIndex seen = new(1 + rows.Equation.TallyLength);
    private readonly List<int> rowOfSeen = [];
    private readonly int[]? firstRows = rows.Equation.CountsOnly
        ? [.. tier.Watches.Select(watch => rows.AddByCount(watch) - (int)watch.Before[0])]
        : null;

    public Tier Tier => tier;

    public RateEquation Equation => rows.Equation;

    /// <summary>For each adopter, the watches that she owns or is a source of.</summary>
    public int[][] Touched { get; } = FindTouched(tier);

    public int RowOf(int watch, ReadOnlySpan<double> tally) =>
        firstRows is null ? Intern(watch, tally) : firstRows[watch] + (int)tally[0];

    /// <summary>A watch's index and rate, from the tables where it has rows by count; no row is added.</summary>
    public (double Index, double Rate) At(int watch, ReadOnlySpan<double> tally, RowValues values)
    {
        if (firstRows is not null)
            return (values.Indices[firstRows[watch] + (int)tally[0]], values.Rates[firstRows[watch] + (int)tally[0]]);
        double index = Equation.Index(tier.Watches[watch].Clock, tally, values.Parameters);
        return (index, Math.Exp(index));
    }

    private static int[][] FindTouched(Tier tier)
    {
        ILookup<int, int> watches = tier
            .Watches.SelectMany((watch, number) => watch.Sources.Append(watch.Own).Select(adopter => (adopter, number)))
            .ToLookup(pair => pair.adopter, pair => pair.number);
        return [.. tier.Adopters.Select((_, adopter) => watches[adopter].ToArray())];
    }

    private int Intern(int watch, ReadOnlySpan<double> tally)
    {
        Span<long> key = stackalloc long[1 + tally.Length];
        key[0] = watch;
        // Sums of the same peers in another order differ in their last bits, and would be rows of their own.
        for (int k = 0; k < tally.Length; k++)
            key[k + 1] = BitConverter.DoubleToInt64Bits(tally[k]) + 128 >> 8;
        int number = seen.Intern(key);
        if (number == rowOfSeen.Count)
            rowOfSeen.Add(rows.Add(tier.Watches[watch].Clock, tally));
        return rowOfSeen[number];
    }
}

/// <summary>Parameters, with the indices and rates of the rows that exist so far.</summary>
internal sealed record RowValues(double[] Parameters, double[] Indices, double[] Rates);
