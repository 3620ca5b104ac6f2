using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Choice;

/// <summary>
/// <see cref="SetEnumeration"/> for several decisions at once, one in each lane of a vector, so that listing the subsets and
/// averaging the rivals out are vectorised too. All lanes have the same number of rivals. Use one per thread.
/// </summary>
internal sealed class SetsInLanes(int mostRivals)
{
    private readonly Half across = new(mostRivals);
    private readonly Half down = new(mostRivals);

    /// <summary>The caller writes the first three fields of each, and <see cref="Solve"/> the others.</summary>
    public Lanes[] Rivals { get; } = new Lanes[mostRivals];

    /// <summary>
    /// The parts of a <see cref="SetExpectation"/> over so many rivals. Weights must be within 1e-100 and 1e100.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Vector<double> Win, Vector<double> WinSquared, Vector<double> RivalsWin) Solve(int count, Vector<double> sureWeight)
    {
        Span<Lanes> first = Rivals.AsSpan(0, count / 2),
            second = Rivals.AsSpan(count / 2, count - count / 2);
        Span<Subset> columns = across.List(first),
            rows = down.List(second);
        foreach (ref Subset column in columns)
            column.Win = column.WinSquared = default;

        // Two rows at a time share one division, and each column is read and written half as often.
        for (int row = 0; row < rows.Length; row += 2)
        {
            ref Subset upper = ref rows[row],
                lower = ref rows[row + 1];
            Vector<double> upperPresent = sureWeight + upper.Weight,
                lowerPresent = sureWeight + lower.Weight,
                upperChance = upper.Chance,
                lowerChance = lower.Chance,
                upperWin = default,
                lowerWin = default,
                upperSquared = default,
                lowerSquared = default;
            foreach (ref Subset column in columns)
            {
                Vector<double> upperTotal = upperPresent + column.Weight,
                    lowerTotal = lowerPresent + column.Weight,
                    both = Vector<double>.One / (upperTotal * lowerTotal),
                    upperShare = both * lowerTotal,
                    lowerShare = both * upperTotal,
                    upperSquare = upperShare * upperShare,
                    lowerSquare = lowerShare * lowerShare,
                    chance = column.Chance;
                upperWin = MultiplyAdd(chance, upperShare, upperWin);
                lowerWin = MultiplyAdd(chance, lowerShare, lowerWin);
                upperSquared = MultiplyAdd(chance, upperSquare, upperSquared);
                lowerSquared = MultiplyAdd(chance, lowerSquare, lowerSquared);
                column.Win = MultiplyAdd(upperChance, upperShare, MultiplyAdd(lowerChance, lowerShare, column.Win));
                column.WinSquared = MultiplyAdd(
                    upperChance,
                    upperSquare,
                    MultiplyAdd(lowerChance, lowerSquare, column.WinSquared)
                );
            }
            upper.Win = upperWin;
            lower.Win = lowerWin;
            upper.WinSquared = upperSquared;
            lower.WinSquared = lowerSquared;
        }
        Vector<double> rivalsWin = across.AverageOut(first) + down.AverageOut(second);
        return (rows[0].Win, rows[0].WinSquared, rivalsWin);
    }

    /// <summary>A <see cref="Rival"/> in each lane.</summary>
    public struct Lanes
    {
        public Vector<double> Attention;
        public Vector<double> Neglect;
        public Vector<double> Weight;
        public Vector<double> AttentionSlope;
        public Vector<double> Pull;
    }

    private struct Subset
    {
        public Vector<double> Chance;
        public Vector<double> Weight;
        public Vector<double> Win;
        public Vector<double> WinSquared;

        /// <summary>The chance of the subset without its last member.</summary>
        public Vector<double> ChanceOfEarlier;
    }

    private sealed class Half(int mostRivals)
    {
        private readonly Subset[] subsets = new Subset[2 << mostRivals / 2];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Span<Subset> List(ReadOnlySpan<Lanes> rivals)
        {
            int count = 1;
            subsets[0].Chance = Vector<double>.One;
            foreach (ref readonly Lanes rival in rivals)
            {
                Span<Subset> without = subsets.AsSpan(0, count),
                    with = subsets.AsSpan(count, count);
                for (int set = 0; set < without.Length; set++)
                {
                    ref Subset joined = ref with[set];
                    Vector<double> before = joined.ChanceOfEarlier = without[set].Chance;
                    without[set].Chance = before * rival.Neglect;
                    joined.Chance = before * rival.Attention;
                    joined.Weight = without[set].Weight + rival.Weight;
                }
                count *= 2;
            }
            return subsets.AsSpan(0, count);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Vector<double> AverageOut(Span<Lanes> rivals)
        {
            Vector<double> rivalsWin = default;
            for (int k = rivals.Length - 1; k >= 0; k--)
            {
                ref Lanes rival = ref rivals[k];
                Vector<double> attention = rival.Attention,
                    neglect = rival.Neglect,
                    slope = default,
                    present = default,
                    pull = default;
                Span<Subset> without = subsets.AsSpan(0, 1 << k),
                    with = subsets.AsSpan(1 << k, 1 << k);
                for (int set = 0; set < without.Length; set++)
                {
                    ref Subset alone = ref without[set],
                        joined = ref with[set];
                    slope = MultiplyAdd(joined.ChanceOfEarlier, joined.Win - alone.Win, slope);
                    present = MultiplyAdd(joined.ChanceOfEarlier, joined.Win, present);
                    pull = MultiplyAdd(joined.ChanceOfEarlier, joined.WinSquared, pull);
                    alone.Win = MultiplyAdd(neglect, alone.Win, attention * joined.Win);
                    alone.WinSquared = MultiplyAdd(neglect, alone.WinSquared, attention * joined.WinSquared);
                }
                rival.AttentionSlope = slope;
                rival.Pull = attention * rival.Weight * pull;
                rivalsWin = MultiplyAdd(attention * rival.Weight, present, rivalsWin);
            }
            return rivalsWin;
        }
    }
}
