namespace Heed.Adoption;

/// <summary>
/// When the parts of a block with mixed timing apply. Each affected clock of its one tier runs for a range of time, and has
/// as sources those whose windows overlap it. One whose range is a moment is an adoption at a known time.
/// </summary>
internal sealed class BlockWindows
{
    public BlockWindows(TimeRange[] ofAdopters, TimeRange[] ofClocks)
    {
        (OfAdopters, OfClocks) = (ofAdopters, ofClocks);
        Cuts = [.. ofAdopters.Concat(ofClocks).SelectMany(range => new[] { range.From, range.To }).Distinct().Order()];
        Open = new int[Cuts.Length - 1];
        foreach (int segment in ofAdopters.SelectMany(SegmentsOf))
            Open[segment]++;
    }

    /// <summary>Each adopter's window, by her position in the tier.</summary>
    public TimeRange[] OfAdopters { get; }

    public TimeRange[] OfClocks { get; }

    /// <summary>The ends of the segments, within each of which no range begins or ends.</summary>
    public double[] Cuts { get; }

    /// <summary>How many windows are open in each segment.</summary>
    public int[] Open { get; }

    /// <summary>The most spells of constant rate in one history. A source cuts only one range of a clock's life.</summary>
    public static long Spells(Tier tier) =>
        tier
            .AffectedClocks.GroupBy(affectedClock => affectedClock.Clock with { At = 0 })
            .Sum(life => life.LongCount() + life.SelectMany(range => range.Sources).Distinct().Count());

    /// <summary>The segments that a range covers; for a moment, the one that it begins.</summary>
    public IEnumerable<int> SegmentsOf(TimeRange range)
    {
        int first = Array.BinarySearch(Cuts, range.From);
        return Enumerable.Range(first, Math.Max(1, Array.BinarySearch(Cuts, range.To) - first));
    }

    /// <summary>A bound on the rates that can occur where they depend on which peers have adopted.</summary>
    public double SubsetRows(Tier tier)
    {
        int most = Open.Max();
        return tier
            .AffectedClocks.Zip(
                OfClocks,
                (clock, range) => SegmentsOf(range).Count() * Math.Pow(2, Math.Min(most, clock.Sources.Length))
            )
            .Sum();
    }
}
