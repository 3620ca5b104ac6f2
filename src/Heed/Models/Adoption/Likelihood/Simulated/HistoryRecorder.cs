using System.Runtime.CompilerServices;

namespace Heed.Adoption;

/// <summary>
/// A row that ran for a length of time. Single precision halves the memory; it only nudges a draw, once and for all.
/// </summary>
internal readonly record struct RowExposure(int Row, float Length);

/// <summary>One draw of a block's adoption times, reduced to what its complete-data likelihood needs.</summary>
/// <param name="Times">The adopters' times, tier after tier.</param>
/// <param name="Rung">The row under which each adopted, and then anyone whose time is known.</param>
/// <param name="Spells">The exposure of every row that ran.</param>
/// <param name="LogDensity">The proposal's log density.</param>
internal sealed record DrawnHistory(double[] Times, int[] Rung, RowExposure[] Spells, double LogDensity);

/// <summary>Replays adoption times through a block.</summary>
internal sealed class HistoryRecorder(AffectedRows[] tiers, ConstantRows constants, BlockWindows? windows)
{
    private readonly List<RowExposure> spells = [];

    // The rows of the adoptions at known times.
    private readonly List<int> dated = [];

    public DrawnHistory Record(double[] times, double[] bounds, double logDensity)
    {
        spells.Clear();
        dated.Clear();
        var rung = new int[times.Length];
        for (int t = 0, first = 0; t < tiers.Length; first += tiers[t++].Tier.Adopters.Length)
        {
            int count = tiers[t].Tier.Adopters.Length;
            Replay(t, times[first..(first + count)], bounds[t], bounds[t + 1], rung.AsSpan(first, count));
        }
        foreach ((int row, int from, int to) in constants.Spells)
            spells.Add(new RowExposure(row, (float)(bounds[to] - bounds[from])));
        return new DrawnHistory(times, [.. rung, .. dated], [.. spells], logDensity);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Replay(int t, double[] times, double start, double end, Span<int> rung)
    {
        AffectedRows rows = tiers[t];
        AffectedClock[] affectedClocks = rows.Tier.AffectedClocks;
        int width = rows.Equation.Peers.Length;
        var tallies = new double[affectedClocks.Length * width];
        var since = new double[affectedClocks.Length];
        for (int number = 0; number < affectedClocks.Length; number++)
            affectedClocks[number].Before.CopyTo(tallies.AsSpan(number * width));
        TimeRange[]? ranges = windows?.OfClocks;
        for (int number = 0; number < since.Length; number++)
            since[number] = ranges?[number].From ?? start;

        int[] order = [.. Enumerable.Range(0, times.Length)];
        Array.Sort(times, order);
        for (int step = 0; step < order.Length; step++)
        {
            int adopter = order[step];
            foreach (int number in rows.Touched[adopter])
            {
                if (double.IsNaN(since[number]) || times[step] > ranges?[number].To)
                    continue;
                Span<double> tally = tallies.AsSpan(number * width, width);
                bool stops = affectedClocks[number].Own == adopter;
                if (ranges is null || times[step] > ranges[number].From)
                {
                    int row = rows.RowOf(number, tally);
                    spells.Add(new RowExposure(row, (float)(times[step] - since[number])));
                    if (stops && affectedClocks[number].Rings)
                        rung[adopter] = row;
                }
                since[number] = stops ? double.NaN : Math.Max(since[number], times[step]);
                if (!stops)
                    rows.Equation.Peers.Count(affectedClocks[number].Clock, tally, rows.Tier.Adopters[adopter]);
            }
        }
        for (int number = 0; number < affectedClocks.Length; number++)
        {
            if (double.IsNaN(since[number]))
                continue;
            int row = rows.RowOf(number, tallies.AsSpan(number * width, width));
            if (affectedClocks[number] is { Rings: true, Own: < 0 })
                dated.Add(row);
            else
                spells.Add(new RowExposure(row, (float)((ranges?[number].To ?? end) - since[number])));
        }
    }
}
