using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// What a model says of small blocks, from each person's own rates: whether or not people of one type are alike.
/// </summary>
internal sealed class ModelCounts(RateEquation equation, double[] parameters, double horizon)
{
    /// <summary>Whether the people of a complete block all have the same rate for each number of adopting peers.</summary>
    public bool AreExchangeable(int[] group) =>
        equation.Peers.CountsOnly
        && Enumerable
            .Range(0, group.Length)
            .All(count => group.Select(agent => RateOf(agent, group.Except([agent]).Take(count))).Distinct().Count() == 1);

    /// <summary>
    /// For each count, each block's chance of no more adopters; and the model's rate with so many adopting peers, or NaN if it
    /// has several.
    /// </summary>
    public (double[][] AtMost, double[] Rates) Of(SmallBlock[] blocks, int depth, Workers workers)
    {
        double[][] atMost = [.. Enumerable.Range(0, depth + 1).Select(_ => new double[blocks.Length])];
        (double Lowest, double Highest)[] seen = [.. atMost.Select(_ => (double.PositiveInfinity, 0.0))];
        foreach ((int number, SmallBlock block) in blocks.Index())
        {
            workers.StopIfCancelled();
            (var chain, List<double> rates, Dictionary<(int, ulong), int> positions) = (new CountChain(depth), [], []);
            int Position(int person, ulong adopters)
            {
                ulong among = adopters & block.Peers[person];
                if (!positions.TryAdd((person, among), rates.Count))
                    return positions[(person, among)];
                double rate = RateOf(block.Members[person], block.Members.Where((_, peer) => (among >> peer & 1) == 1));
                ref var range = ref seen[block.AdoptingPeers(person, adopters)];
                range = (Math.Min(range.Lowest, rate), Math.Max(range.Highest, rate));
                rates.Add(rate * horizon);
                return rates.Count - 1;
            }
            int start = chain.Add(block.Members.Length, block.IsComplete && AreExchangeable(block.Members), Position);
            for (int count = 0; count <= depth; count++)
                atMost[count][number] = chain.AtMost(count, rates, [start])[0];
        }
        return (atMost, Array.ConvertAll(seen, range => range.Highest <= range.Lowest * (1 + 1e-9) ? range.Lowest : double.NaN));
    }

    private double RateOf(int agent, IEnumerable<int> adopters)
    {
        var clock = new AdoptionClock(agent, 0);
        double[] tally = equation.Peers.Empty(clock);
        foreach (int peer in adopters)
            equation.Peers.Count(clock, tally, peer);
        return Math.Exp(equation.Index(clock, tally, parameters));
    }
}
