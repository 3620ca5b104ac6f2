using Heed.Data;
using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Search;

/// <summary>
/// Before the data, every open pair is linked with one unknown chance, and the kinds of link have unknown shares. The chance is
/// Beta(1, M / 3) for M candidates an agent, which expects up to three peers, and uniform if M is 3 or less. The shares are
/// uniform.
/// </summary>
internal sealed class LinkPrior(SearchSpace space)
{
    private readonly int open = space.OpenPairs;
    private readonly double unlinked = Math.Max(1, space.Candidates.Average(peers => peers.Length) / 3);

    /// <summary>The log of a network's chance, up to a constant.</summary>
    public double LogOf(NetworkStructure structure)
    {
        (int added, double[] counts) = (space.Added(structure), Counts(structure));
        return SpecialFunctions.BetaLn(1 + added, unlinked + open - added)
            + counts.Sum(SpecialFunctions.GammaLn)
            - SpecialFunctions.GammaLn(counts.Sum());
    }

    /// <summary>Draws the chance and the shares given a network, and returns each kind's log-odds against no link.</summary>
    public ByKind Draw(NetworkStructure structure, RandomStream random)
    {
        int added = space.Added(structure);
        double odds = Gamma(1 + added, random) / Gamma(unlinked + open - added, random);
        double[] shares = Array.ConvertAll(Counts(structure), count => Gamma(count, random));
        double Of(Channels kind) =>
            Array.IndexOf(space.Kinds, kind) is var k and >= 0
                ? Math.Log(odds * shares[k] / shares.Sum())
                : double.NegativeInfinity;
        return new ByKind(Of(Channels.Attention), Of(Channels.Preference), Of(Channels.Both));
    }

    // Marsaglia and Tsang (2000), for a shape of 1 or more.
    private static double Gamma(double shape, RandomStream random)
    {
        for (double d = shape - 1.0 / 3; ;)
        {
            double x = random.Normal(),
                v = Math.Pow(1 + x / Math.Sqrt(9 * d), 3);
            if (v > 0 && Math.Log(random.Uniform()) < x * x / 2 + d - d * v + d * Math.Log(v))
                return d * v;
        }
    }

    // One more than the links of each kind.
    private double[] Counts(NetworkStructure structure) =>
        [.. space.Kinds.Select(kind => 1 + structure.Edges.Count(edge => edge.Channels == kind) / (space.IsSymmetric ? 2.0 : 1))];
}
