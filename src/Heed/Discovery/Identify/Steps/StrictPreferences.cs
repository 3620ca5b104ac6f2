using Heed.Data;
using static Heed.Identify.CountKeys;

namespace Heed.Identify;

/// <summary>
/// Proposition 2 of Kashaev and Lazzati (2019). Under a strict ranking, an alternative's share of the choices that the better
/// ones leave is its attention, and depends on its own peers alone. The ranking is the order that makes this hold best.
/// </summary>
internal sealed class StrictPreferences(IReadOnlyDictionary<long, Cell> cells, int nonDefault)
{
    private readonly (long Key, double[] Counts)[] counts =
    [
        .. from entry in cells
        let weight = Enumerable.Range(0, nonDefault + 1).Min(entry.Value.Weight)
        let shares = Enumerable.Range(0, nonDefault + 1).Select(entry.Value.Probability).ToArray()
        where shares.All(double.IsFinite)
        select (entry.Key, shares.Select(share => weight * Math.Max(0, share)).ToArray()),
    ];

    /// <summary>The most likely order, best first, and its lead in log-likelihood over the next most likely.</summary>
    public (int[] Order, double Evidence) Ranking()
    {
        // For each set of alternatives, the two best ways of placing it at the top.
        var best = new (double Value, int[] Order)[1 << nonDefault][];
        best[0] = [(0, [])];
        for (int placed = 1; placed < best.Length; placed++)
        {
            best[placed] =
            [
                .. (
                    from last in Members(placed)
                    let before = best[placed & ~SetOf(last)]
                    let gain = LogLikelihood(last, before[0].Order)
                    from start in before
                    orderby start.Value + gain descending
                    select (start.Value + gain, (int[])[.. start.Order, last])
                ).Take(2),
            ];
        }
        return (best[^1][0].Order, best[^1] is [var top, var next] ? top.Value - next.Value : double.PositiveInfinity);
    }

    public Dictionary<Quantity, double> Attention(int[] order) =>
        order
            .SelectMany(
                (choice, rank) =>
                    Shares(choice, order[..rank])
                        .Where(share => share.Chosen + share.Passed > 0)
                        .Select(share =>
                            (
                                new Quantity(QuantityKind.Attention, choice, 0, share.Peers),
                                share.Chosen / (share.Chosen + share.Passed)
                            )
                        )
            )
            .ToDictionary();

    private double LogLikelihood(int choice, int[] better)
    {
        static double Term(double part, double other) => part > 0 ? part * Math.Log(part / (part + other)) : 0;
        return Shares(choice, better).Sum(share => Term(share.Chosen, share.Passed) + Term(share.Passed, share.Chosen));
    }

    private IEnumerable<(int Peers, double Chosen, double Passed)> Shares(int choice, int[] better) =>
        counts
            .GroupBy(cell => Count(cell.Key, Channels.Attention, choice))
            .Select(same =>
                (
                    same.Key,
                    same.Sum(cell => cell.Counts[choice]),
                    same.Sum(cell => cell.Counts.Where((_, other) => other != choice && !better.Contains(other)).Sum())
                )
            );
}
