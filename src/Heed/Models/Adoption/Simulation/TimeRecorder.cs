using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// Turns times into what mixed timing records. Each range has one chance of being recorded, whichever of its times is the true
/// one, and otherwise the time itself is. So a record says no more than that the time lies in it, as the likelihood assumes.
/// </summary>
internal sealed class TimeRecorder((TimeRange Range, double Chance)[] ranges)
{
    public const string Key = "simulate.timing";

    private const int Rounds = 200;

    public static TimeRecorder Of(TimeRecording design, double horizon)
    {
        static void Demand(bool holds, string key, string remedy)
        {
            if (!holds)
                throw InputException.AtKey($"{Key}.{key}", $"{Words.Quote(key)} is out of range.", remedy);
        }
        double surveyed = design.Surveyed ?? (design.Surveys.Count > 0 ? 1 - design.Exact : 0);
        Demand(design.Exact is >= 0 and <= 1, "exact", "Give a chance from 0 to 1.");
        Demand(surveyed >= 0 && design.Exact + surveyed <= 1 + 1e-12, "surveyed", "Give a chance from 0 to what 'exact' leaves.");
        Demand(design.Surveys.All(time => time > 0 && time <= horizon), "surveys", "Give times after 0, up to the horizon.");
        Demand(
            surveyed == 0 || design.Surveys.Count > 0,
            "surveyed",
            "Give the times of the surveys too, as in surveys = [0.5]."
        );
        Demand(design.ExactUntil >= 0 && design.ExactUntil < horizon, "exact_until", "Give a time from 0, before the horizon.");
        double[] cuts = [design.ExactUntil, .. design.Surveys.Where(time => time > design.ExactUntil).Order(), horizon];
        return new TimeRecorder([
            .. cuts.Zip(cuts.Skip(1), (from, to) => (new TimeRange(from, to), surveyed)),
            (new TimeRange(design.ExactUntil, horizon), Math.Max(0, 1 - design.Exact - surveyed)),
        ]);
    }

    /// <summary>
    /// The recorder that explains some records best: a range's chance is its count over the number of adoptions within it.
    /// Those numbers come from the self-consistent estimate of Turnbull, on the cells between the ranges' ends.
    /// </summary>
    public static TimeRecorder Like(TimeRange[] records)
    {
        if (records.Length == 0)
            throw InputException.AtKey(
                "timing",
                "Nothing says how much of the times the simulated data should show.",
                $"Add [{Key}] with keys such as exact = 0.3 and surveys = [0.5], or give data with adopters."
            );
        var counts = records.Where(record => record.Length > 0).CountBy(record => record).ToArray();
        double[] ends = [.. counts.SelectMany(entry => new[] { entry.Key.From, entry.Key.To }).Distinct().Order()];

        // Cell k holds the times up to end k. A range covers the cells from its first to before its last.
        int CellOf(double time) => Array.BinarySearch(ends, time) is var found && found >= 0 ? found : ~found;
        (int First, int Last)[] covered = [.. counts.Select(entry => (CellOf(entry.Key.From) + 1, CellOf(entry.Key.To) + 1))];
        var exact = new double[ends.Length + 1];
        foreach (TimeRange record in records.Where(record => record.Length == 0))
            exact[CellOf(record.To)]++;
        double[] adoptions = [.. exact.Select(_ => (double)records.Length / exact.Length)],
            chances = new double[counts.Length],
            coarse = new double[exact.Length + 1];
        for (int round = 0; round < Rounds; round++)
        {
            double[] before = [0, .. adoptions];
            Accumulate(before);
            Array.Clear(coarse);
            foreach ((int range, (int first, int last)) in covered.Index())
            {
                chances[range] = counts[range].Value / (before[last] - before[first]);
                (coarse[first], coarse[last]) = (coarse[first] + chances[range], coarse[last] - chances[range]);
            }
            Accumulate(coarse);
            for (int cell = 0; cell < adoptions.Length; cell++)
                adoptions[cell] = exact[cell] + adoptions[cell] * Math.Max(0, coarse[cell]);
        }
        double excess = Math.Max(1, coarse.Max());
        return new TimeRecorder([.. counts.Zip(chances, (entry, chance) => (entry.Key, chance / excess))]);
    }

    public TimeRange Record(double time, RandomStream random)
    {
        double left = random.Uniform();
        foreach ((TimeRange range, double chance) in ranges)
        {
            if (range.From < time && time <= range.To && (left -= chance) < 0)
                return range;
        }
        return new TimeRange(time, time);
    }

    private static void Accumulate(double[] values)
    {
        for (int at = 1; at < values.Length; at++)
            values[at] += values[at - 1];
    }
}
