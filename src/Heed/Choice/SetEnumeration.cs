using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Choice;

/// <summary>
/// A <see cref="SetExpectation"/> by summing over all sets of rivals, which beats quadrature for a few. A set is a pair of
/// subsets,
/// one from each half of the rivals, so the only work on all 2^J sets is one vectorised division.
/// </summary>
internal sealed class SetEnumeration(int mostRivals)
{
    private readonly Half across = new(mostRivals);
    private readonly Half down = new(mostRivals);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SetExpectation Solve(Span<Rival> rivals, double sureWeight)
    {
        int split = Math.Min(rivals.Length, rivals.Length / 2 + 1);
        int columns = across.List(rivals[..split]),
            rows = down.List(rivals[split..]);
        int blocks = Padded(columns) / Vector<double>.Count;
        Span<Vector<double>> chance = Vectors(across.Chance, blocks),
            weight = Vectors(across.Weight, blocks);
        Span<Vector<double>> win = Vectors(across.Win, blocks),
            winSquared = Vectors(across.WinSquared, blocks);
        for (int block = 0; block < blocks; block++)
            win[block] = winSquared[block] = Vector<double>.Zero;
        for (int row = 0; row < rows; row++)
        {
            Vector<double> rowChance = Vector.Create(down.Chance[row]),
                present = Vector.Create(sureWeight + down.Weight[row]);
            Vector<double> rowWin = default,
                rowWinSquared = default;
            for (int block = 0; block < blocks; block++)
            {
                Vector<double> share = Vector<double>.One / (present + weight[block]),
                    square = share * share;
                rowWin = MultiplyAdd(chance[block], share, rowWin);
                rowWinSquared = MultiplyAdd(chance[block], square, rowWinSquared);
                win[block] = MultiplyAdd(rowChance, share, win[block]);
                winSquared[block] = MultiplyAdd(rowChance, square, winSquared[block]);
            }
            (down.Win[row], down.WinSquared[row]) = (Vector.Sum(rowWin), Vector.Sum(rowWinSquared));
        }
        double rivalsWin = across.AverageOut(rivals[..split]) + down.AverageOut(rivals[split..]);
        return new SetExpectation(down.Win[0], down.WinSquared[0], rivalsWin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> Vectors(double[] values, int count) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan())[..count];

    /// <summary>The subsets of half the rivals.</summary>
    private sealed class Half(int mostRivals)
    {
        private readonly double[] chanceOfEarlier = Buffer(mostRivals);

        public double[] Chance { get; } = Buffer(mostRivals);

        public double[] Weight { get; } = Buffer(mostRivals);

        /// <summary>E[1 / (c + W)] given the subset, over the other half.</summary>
        public double[] Win { get; } = Buffer(mostRivals);

        public double[] WinSquared { get; } = Buffer(mostRivals);

        /// <summary>Each rival doubles the list: the sets so far without it, then the same sets with it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int List(ReadOnlySpan<Rival> rivals)
        {
            (double[] chance, double[] weight, double[] earlier, int count) = (Chance, Weight, chanceOfEarlier, 1);
            chance[0] = 1;
            foreach (ref readonly Rival rival in rivals)
            {
                for (int set = 0; set < count; set++)
                {
                    double before = earlier[count + set] = chance[set];
                    (chance[set], chance[count + set]) = (before * rival.Neglect, before * rival.Attention);
                    weight[count + set] = weight[set] + rival.Weight;
                }
                count *= 2;
            }
            for (int padding = count; padding < Vector<double>.Count; padding++)
                chance[padding] = 0;
            return count;
        }

        /// <summary>
        /// Averages the rivals out, last first, passing each one's slopes on the way. Returns their chance of winning.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double AverageOut(Span<Rival> rivals)
        {
            (double[] win, double[] squared, double[] earlier, double rivalsWin) = (Win, WinSquared, chanceOfEarlier, 0);
            for (int k = rivals.Length - 1; k >= 0; k--)
            {
                ref Rival rival = ref rivals[k];
                (double attention, double neglect, double slope, double present, double pull) = (
                    rival.Attention,
                    rival.Neglect,
                    0,
                    0,
                    0
                );
                for (int set = 0, with = 1 << k; set < 1 << k; set++, with++)
                {
                    slope += earlier[with] * (win[with] - win[set]);
                    present += earlier[with] * win[with];
                    pull += earlier[with] * squared[with];
                    win[set] = neglect * win[set] + attention * win[with];
                    squared[set] = neglect * squared[set] + attention * squared[with];
                }
                (rival.AttentionSlope, rival.Pull) = (slope, attention * rival.Weight * pull);
                rivalsWin += rival.Win = attention * rival.Weight * present;
            }
            return rivalsWin;
        }

        private static double[] Buffer(int mostRivals) => new double[Padded(2 << mostRivals / 2)];
    }
}
