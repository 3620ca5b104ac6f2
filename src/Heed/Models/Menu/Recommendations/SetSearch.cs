namespace Heed.Menu;

/// <summary>Finds the subset of some items with the highest value.</summary>
/// <param name="items">The number of items.</param>
/// <param name="most">The largest subset allowed.</param>
/// <param name="value">The value of the subset marked true. It must not keep the array.</param>
internal sealed class SetSearch(int items, int most, Func<bool[], double> value)
{
    // The value can dip and rise again, as when the first recommendation wakes up a whole menu.
    private const int Patience = 3;
    private const double RealGain = 1e-10;

    /// <summary>Adds the best item again and again, then improves the best set met by adding, dropping and swapping.</summary>
    public (bool[] Set, double Value) Greedy()
    {
        var set = new bool[items];
        (bool[] Set, double Value) best = ([.. set], value(set));
        for (int size = 1, failures = 0; size <= Math.Min(most, items) && failures < Patience; size++)
        {
            (int item, double worth) = Enumerable
                .Range(0, items)
                .Where(item => !set[item])
                .Select(item => (item, Flipped(set, item)))
                .MaxBy(trial => trial.Item2);
            set[item] = true;
            (best, failures) = Beats(worth, best.Value) ? (([.. set], worth), 0) : (best, failures + 1);
        }
        while (Improve(best.Set, best.Value) is { } better)
            best.Value = better;
        return best;
    }

    /// <summary>Tries every subset.</summary>
    public double Exhaustive() =>
        Enumerable
            .Range(0, 1 << items)
            .Where(bits => int.PopCount(bits) <= most)
            .Max(bits => value([.. Enumerable.Range(0, items).Select(item => (bits >> item & 1) == 1)]));

    public static bool Beats(double challenger, double holder) => challenger > holder + RealGain * Math.Abs(holder);

    // Makes the first move that gains, and returns the new value; null where none does.
    private double? Improve(bool[] set, double current)
    {
        bool hasRoom = set.AsSpan().Count(true) < most;
        for (int item = 0; item < items; item++)
        {
            if ((set[item] || hasRoom) && Flipped(set, item) is var worth && Beats(worth, current))
            {
                set[item] = !set[item];
                return worth;
            }
        }
        foreach (int leaving in Enumerable.Range(0, items).Where(item => set[item]))
        {
            set[leaving] = false;
            for (int joining = 0; joining < items; joining++)
            {
                if (!set[joining] && joining != leaving && Flipped(set, joining) is var worth && Beats(worth, current))
                {
                    set[joining] = true;
                    return worth;
                }
            }
            set[leaving] = true;
        }
        return null;
    }

    private double Flipped(bool[] set, int item)
    {
        set[item] = !set[item];
        double worth = value(set);
        set[item] = !set[item];
        return worth;
    }
}
