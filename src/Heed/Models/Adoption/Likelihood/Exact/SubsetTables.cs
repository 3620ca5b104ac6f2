using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Heed.Adoption;

/// <summary>Finds a clock's row from the subset of a tier that has adopted, held as bits.</summary>
/// <param name="Sources">The bits of the clock's sources.</param>
/// <param name="Own">The bit of its owner; 0 if she is not in the tier.</param>
/// <param name="First">Its row while no source has adopted. The others follow, by count or by subset.</param>
/// <param name="Count">The number of its rows.</param>
internal readonly record struct SubsetTable(uint Sources, uint Own, int First, int Count)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RowAt(uint subset, bool countsOnly) =>
        First + (countsOnly ? BitOperations.PopCount(subset & Sources) : Gather(subset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Gather(uint subset) => Bmi2.IsSupported ? (int)Bmi2.ParallelBitExtract(subset, Sources) : GatherByLoop(subset);

    private int GatherByLoop(uint subset)
    {
        int gathered = 0;
        for (uint rest = Sources, bit = 0; rest != 0; rest &= rest - 1, bit++)
            gathered |= (int)(subset >> BitOperations.TrailingZeroCount(rest) & 1) << (int)bit;
        return gathered;
    }
}

/// <summary>The rows of all the clocks that one tier touches.</summary>
internal sealed class SubsetTables
{
    public SubsetTables(Tier tier, RateRows rows)
    {
        CountsOnly = rows.Equation.Peers.CountsOnly;
        Ringing = new SubsetTable[tier.Adopters.Length];
        All = new SubsetTable[tier.AffectedClocks.Length];
        foreach ((int number, AffectedClock affectedClock) in tier.AffectedClocks.Index())
        {
            int first = CountsOnly ? affectedClock.AddRowsByCount(rows) : AddBySubset(tier, affectedClock, rows);
            uint sources = affectedClock.Sources.Aggregate(0u, (bits, source) => bits | 1u << source);
            All[number] = new SubsetTable(
                sources,
                affectedClock.Own < 0 ? 0 : 1u << affectedClock.Own,
                first,
                rows.Count - first
            );
            if (affectedClock.Rings)
                Ringing[affectedClock.Own] = All[number];
        }
    }

    public bool CountsOnly { get; }

    public SubsetTable[] All { get; }

    /// <summary>For each adopter, the clock that rang.</summary>
    public SubsetTable[] Ringing { get; }

    /// <summary>Adds to each subset's exit the rates that run in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddExits(double[] rates, double[] exits)
    {
        (bool countsOnly, uint end) = (CountsOnly, 1u << Ringing.Length);
        foreach (SubsetTable table in All)
        {
            for (uint subset = 0; subset < end; subset = NextWithout(subset, table.Own))
                exits[subset] += rates[table.RowAt(subset, countsOnly)];
        }
    }

    /// <summary>Adds the time spent in each subset to the rows that run in it, which are counted from a first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddExposures(double[] stays, double[] exposures, int firstRow)
    {
        (bool countsOnly, uint end) = (CountsOnly, 1u << Ringing.Length);
        foreach (SubsetTable table in All)
        {
            for (uint subset = 0; subset < end; subset = NextWithout(subset, table.Own))
                exposures[table.RowAt(subset, countsOnly) - firstRow] += stays[subset];
        }
    }

    private static uint NextWithout(uint subset, uint bit) => (subset | bit) + 1 & ~bit;

    private static int AddBySubset(Tier tier, AffectedClock affectedClock, RateRows rows)
    {
        int first = rows.Count;
        var tally = new double[affectedClock.Before.Length];
        for (int subset = 0; subset < 1 << affectedClock.Sources.Length; subset++)
        {
            affectedClock.Before.CopyTo(tally, 0);
            for (int rest = subset; rest != 0; rest &= rest - 1)
            {
                int source = affectedClock.Sources[BitOperations.TrailingZeroCount(rest)];
                rows.Equation.Peers.Count(affectedClock.Clock, tally, tier.Adopters[source]);
            }
            rows.Add(affectedClock.Clock, tally);
        }
        return first;
    }
}
