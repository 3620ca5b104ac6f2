using Heed.Numerics;

namespace Heed.Identify;

/// <summary>One agent's choices under one configuration: how often she chose each alternative, out of how many chances.</summary>
/// <param name="Own">Her own current choice, or the number of her history; 0 where neither is told apart.</param>
/// <param name="Others">The choices of the agents who are tracked.</param>
/// <param name="Count">How often each alternative was chosen.</param>
/// <param name="Chances">At how many revisions choosing it would have been seen.</param>
internal sealed record Cell(int Own, int[] Others, double[] Count, double[] Chances)
{
    /// <summary>The frequency of an alternative. The one that a log cannot show is what the others leave; else NaN.</summary>
    public double Probability(int choice) =>
        Chances[choice] > 0
            ? Count[choice] / Chances[choice]
            : 1 - Enumerable.Range(0, Count.Length).Where(other => other != choice).Sum(other => Count[other] / Chances[other]);

    /// <summary>The precision of <see cref="Probability"/>, as a number of revisions.</summary>
    public double Weight(int choice) =>
        Chances[choice] > 0 ? Chances[choice] : Chances.Where((_, other) => other != choice).Min();

    /// <summary>The cells that share a key, summed.</summary>
    public static Dictionary<long, Cell> Pooled(IEnumerable<Cell> cells, Func<Cell, long> keyOf) =>
        cells
            .GroupBy(keyOf)
            .ToDictionary(
                same => same.Key,
                same =>
                    same.Aggregate(
                        (sum, cell) =>
                            sum with
                            {
                                Count = Dense.Step(sum.Count, 1, cell.Count),
                                Chances = Dense.Step(sum.Chances, 1, cell.Chances),
                            }
                    )
            );

    /// <summary>
    /// If her own choice does not matter, an agent's rates of changing to each alternative add up to her clock's in every cell.
    /// </summary>
    public static (double Rate, double Error) RateFromChanges(IEnumerable<Cell> cells)
    {
        (double total, double rate, double variance) = (0, 0, 0);
        foreach (Cell cell in cells.Where(cell => cell.Chances.All(time => time > 0)))
        {
            double weight = 1 / cell.Chances.Sum(time => 1 / time);
            total += weight;
            foreach ((double count, double time) in cell.Count.Zip(cell.Chances))
                (rate, variance) = (rate + weight * count / time, variance + Math.Pow(weight / time, 2) * count);
        }
        return (rate / total, Math.Sqrt(variance) / total);
    }
}
