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

    /// <summary>The most likely order, best first, and the log-likelihood lost by exchanging two neighbours in it.</summary>
    public (int[] Order, double Evidence) Ranking()
    {
        var best = new (double Value, int[] Order)[1 << nonDefault];
        best[0] = (0, []);
        for (int placed = 1; placed < best.Length; placed++)
        {
            best[placed] = Members(placed)
                .Select(last =>
                {
                    (double value, int[] order) = best[placed & ~SetOf(last)];
                    return (Value: value + LogLikelihood(last, order), Order: (int[])[.. order, last]);
                })
                .MaxBy(candidate => candidate.Value);
        }
        (double top, int[] ranking) = best[^1];
        double Exchanged(int k)
        {
            int[] order = [.. ranking[..k], ranking[k + 1], ranking[k], .. ranking[(k + 2)..]];
            return order.Select((choice, rank) => LogLikelihood(choice, order[..rank])).Sum();
        }

        return (
            ranking,
            top - Enumerable.Range(0, nonDefault - 1).Select(Exchanged).DefaultIfEmpty(double.NegativeInfinity).Max()
        );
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
