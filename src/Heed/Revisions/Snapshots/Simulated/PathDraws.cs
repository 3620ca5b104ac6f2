using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Heed.Snapshots;

/// <summary>
/// Draws of one segment's paths at an anchor θ0. They give its likelihood at other parameters by importance sampling, equation
/// (N2) of docs/snapshots.md. Most of a path is the same in every draw, so each is kept as its difference from the first.
/// </summary>
internal sealed class PathDraws(PanelSegment segment)
{
    private readonly List<int> ends = [0];
    private readonly List<int> cells = [];
    private readonly List<double> amounts = [];

    public PanelSegment Segment => segment;

    public SufficientStatistic[] First { get; private set; } = [];

    public int Count => ends.Count - 1;

    public IEnumerable<int> Cells => First.Select(statistic => statistic.Cell).Concat(cells);

    /// <summary>Adds a draw. The scratch space has room for every cell, and is all zeros before and after.</summary>
    public void Add(ReadOnlySpan<SufficientStatistic> statistics, double[] scratch)
    {
        foreach (SufficientStatistic statistic in statistics)
            scratch[statistic.Cell] += statistic.Amount;
        if (Count == 0)
            First =
            [
                .. statistics
                    .ToArray()
                    .DistinctBy(statistic => statistic.Cell)
                    .Select(statistic => statistic with { Amount = scratch[statistic.Cell] }),
            ];
        foreach (SufficientStatistic statistic in First)
            scratch[statistic.Cell] -= statistic.Amount;
        Collect(statistics, scratch);
        Collect(First, scratch);
        ends.Add(cells.Count);
    }

    /// <summary>Estimates ln L(θ) - ln L(θ0) from some of the draws.</summary>
    /// <param name="changes">Each cell's term at θ less that at θ0.</param>
    /// <param name="which">The draws to use.</param>
    /// <param name="expected">Has added to it each cell's expected amount at θ, given the waves.</param>
    /// <returns>The estimate, and the effective share of the draws that it rests on.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Value, double EffectiveShare) Weigh(double[] changes, Range which, double[] expected)
    {
        (int first, int count) = which.GetOffsetAndLength(Count);
        ReadOnlySpan<int> cellSpan = CollectionsMarshal.AsSpan(cells);
        ReadOnlySpan<double> amountSpan = CollectionsMarshal.AsSpan(amounts);
        var weights = new double[count];
        (double largest, double sum, double squares) = (double.NegativeInfinity, 0, 0);
        for (int draw = 0; draw < count; draw++)
        {
            double logWeight = 0;
            for (int i = ends[first + draw], end = ends[first + draw + 1]; i < end; i++)
                logWeight += amountSpan[i] * changes[cellSpan[i]];
            largest = Math.Max(largest, weights[draw] = logWeight);
        }
        foreach (ref double weight in weights.AsSpan())
        {
            sum += weight = Math.Exp(weight - largest);
            squares += weight * weight;
        }
        for (int draw = 0; draw < count; draw++)
        {
            double share = weights[draw] / sum;
            for (int i = ends[first + draw], end = ends[first + draw + 1]; i < end; i++)
                expected[cellSpan[i]] += share * amountSpan[i];
        }
        double value = largest + Math.Log(sum / count);
        foreach (SufficientStatistic statistic in First)
        {
            value += statistic.Amount * changes[statistic.Cell];
            expected[statistic.Cell] += statistic.Amount;
        }
        return (value, sum * sum / squares / count);
    }

    private void Collect(ReadOnlySpan<SufficientStatistic> statistics, double[] scratch)
    {
        foreach (SufficientStatistic statistic in statistics)
        {
            if (scratch[statistic.Cell] == 0)
                continue;
            cells.Add(statistic.Cell);
            amounts.Add(scratch[statistic.Cell]);
            scratch[statistic.Cell] = 0;
        }
    }
}
