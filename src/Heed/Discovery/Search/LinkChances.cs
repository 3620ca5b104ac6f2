using Heed.Data;

namespace Heed.Search;

/// <summary>For each pair, the probability that it is linked in each kind.</summary>
/// <param name="space">The pairs.</param>
/// <param name="chances">By agent, and by the position of the peer among her candidates.</param>
internal sealed class LinkChances(SearchSpace space, ByKind[][] chances)
{
    /// <summary>The probability from which a channel is stated, and a link counts as well founded.</summary>
    public const double Sure = 0.9;

    /// <summary>Every pair, with its likeliest kind.</summary>
    public IEnumerable<Edge> Pairs =>
        space.Candidates.SelectMany(
            (peers, agent) => peers.Select((peer, k) => new Edge(agent, peer, space.Kinds.MaxBy(kind => Of(agent, k)[kind])))
        );

    public ByKind this[Edge pair] => Of(pair.Agent, Array.BinarySearch(space.Candidates[pair.Agent], pair.Peer));

    /// <summary>The average of several, with these weights.</summary>
    public static LinkChances Mixed(SearchSpace space, (LinkChances Chances, double Weight)[] parts)
    {
        double total = parts.Sum(part => part.Weight);
        ByKind Mean(int agent, int k) =>
            parts.Aggregate(default(ByKind), (sum, part) => sum.Plus(part.Chances.Of(agent, k), part.Weight / total));
        return new(space, [.. space.Candidates.Select((peers, agent) => peers.Select((_, k) => Mean(agent, k)).ToArray())]);
    }

    /// <summary>The share of each link among some networks with log weights.</summary>
    public static LinkChances Among(SearchSpace space, (NetworkStructure Structure, double LogWeight)[] networks)
    {
        double top = networks.Max(network => network.LogWeight),
            total = networks.Sum(network => Math.Exp(network.LogWeight - top));
        ByKind[][] sums = [.. space.Candidates.Select(peers => new ByKind[peers.Length])];
        foreach ((NetworkStructure structure, double logWeight) in networks)
        {
            foreach (Edge edge in structure.Edges)
            {
                double Is(Channels kind) => edge.Channels == kind ? 1 : 0;
                ref ByKind sum = ref sums[edge.Agent][Array.BinarySearch(space.Candidates[edge.Agent], edge.Peer)];
                sum = sum.Plus(
                    new(Is(Channels.Attention), Is(Channels.Preference), Is(Channels.Both)),
                    Math.Exp(logWeight - top) / total
                );
            }
        }
        return new(space, sums);
    }

    /// <summary>The channel in which the pair is linked beyond much doubt; none if it is undetermined.</summary>
    public Channels Stated(Edge pair) => Array.Find(space.Kinds, kind => this[pair][kind] >= Sure);

    /// <summary>How far the two disagree on a pair, from 0 to 1.</summary>
    public double Distance(LinkChances other, Edge pair)
    {
        ByKind gap = this[pair].Plus(other[pair], -1);
        return (Math.Abs(gap.Attention) + Math.Abs(gap.Preference) + Math.Abs(gap.Both) + Math.Abs(gap.Total)) / 2;
    }

    private ByKind Of(int agent, int position) => chances[agent][position];
}
