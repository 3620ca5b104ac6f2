using System.Runtime.CompilerServices;

namespace Heed.Choice;

/// <summary>A <see cref="Contest"/> by summing over all sets of rivals, in O(2^J) with its slopes: best for a handful.</summary>
internal sealed class SetEnumeration(int mostRivals)
{
    private readonly Subset[] subsets = new Subset[1 << mostRivals];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Contest Solve(Span<Rival> rivals, double sureWeight)
    {
        // Each rival doubles the list: the sets so far without it, then the same sets with it.
        Span<Subset> sets = subsets.AsSpan(0, 1 << rivals.Length);
        sets[0] = new Subset { Chance = 1 };
        for (int k = 0; k < rivals.Length; k++)
        {
            for (int set = 0, half = 1 << k; set < half; set++)
            {
                ref Subset without = ref sets[set], with = ref sets[set + half];
                with.ParentChance = without.Chance;
                with.Chance = without.Chance * rivals[k].Attention;
                with.Weight = without.Weight + rivals[k].Weight;
                without.Chance *= rivals[k].Neglect;
            }
        }

        double rivalsWin = 0;
        foreach (ref Subset set in sets)
        {
            set.Win = 1 / (sureWeight + set.Weight);
            set.Pull = set.Chance * set.Win * set.Win;
            rivalsWin += set.Chance * set.Weight * set.Win;
        }

        // Averaging the rivals out, last first, passes each one's derivatives on the way.
        for (int k = rivals.Length - 1; k >= 0; k--)
        {
            double slope = 0, pull = 0;
            for (int set = 0, half = 1 << k; set < half; set++)
            {
                ref Subset without = ref sets[set], with = ref sets[set + half];
                slope += with.ParentChance * (with.Win - without.Win);
                pull += with.Pull;
                without.Win = rivals[k].Neglect * without.Win + rivals[k].Attention * with.Win;
                without.Pull += with.Pull;
            }
            rivals[k].AttentionSlope = slope;
            rivals[k].Pull = pull * rivals[k].Weight;
        }
        return new Contest(sets[0].Win, sets[0].Pull, rivalsWin);
    }

    private struct Subset
    {
        public double Chance, ParentChance, Weight, Win, Pull;
    }
}
