using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Search;

/// <summary>
/// The posterior probabilities of a log's links. A chain does not cross from one naming of the channels to another, such as the
/// mirror, so each naming that may fit gets a chain, and the chains are weighed against each other.
/// </summary>
internal sealed class LinkPosterior(ISearchModel model, SearchSpace space, LinkMoves moves, FitOptions options)
{
    private const int MostRivals = 3;
    private const int Settling = 5;
    private const int Trial = 10;

    // A chain so far behind, in units of the doubt about that distance, has no weight to speak of.
    private const double Behind = 8;

    // Chains whose chances differ less than this, on the links found, have come to the same naming.
    private const double Alike = 0.15;

    private readonly Workers workers = new(options);
    private readonly Workers silent = new(options with { Progress = null });
    private readonly Parameter[] parameters = ParameterSettings.Restrict(model.Given.Parameters, options);

    /// <summary>The sweeps of a chain: more where they are cheap. The cost is reckoned, so every machine makes as many.</summary>
    private int UsualSweeps =>
        (int)
            Math.Clamp(
                2.5e8 / moves.Own.Zip(space.Candidates, (own, peers) => 20_000 + own.Times.Length * (30.0 + peers.Length)).Sum(),
                30,
                200
            );

    public LinkChances Sample(Fitted best)
    {
        int sweeps = space.Sweeps ?? UsualSweeps;
        var scale = new Surface(model.Likelihood(space.StandIn(best.Structure.Rankings), silent), parameters, silent);
        LinkChain Tried(Fitted start, int number, int warmUp)
        {
            workers.Report($"Probabilities of links: starting chain {Words.Count(number + 1)}");
            long seed = (long)(new RandomStream(options.Seed, "chain", number).Bits() >> 16);
            var chain = new LinkChain(model, space, moves, scale, start, seed);
            chain.Run(warmUp, silent);
            chain.Run(Trial, silent);
            return chain;
        }

        LinkChain first = Tried(best, 0, Math.Max(Trial, sweeps / 3));
        LinkChain[] chains = Contenders([first, .. Renamings(first).Select((start, k) => Tried(start, k + 1, Settling))]);
        foreach ((int number, LinkChain chain) in chains.Index())
        {
            workers.Report($"Probabilities of links: chain {Words.Count(number + 1)} of {Words.Count(chains.Length)}");
            chain.Run(2 * sweeps / Math.Max(2, chains.Length), silent);
        }
        LinkChances[] each = [.. chains.Select(chain => chain.Chances)];
        Edge[] found = [.. best.Structure.Edges];
        // Chains that came to the same naming share its weight.
        int Copies(LinkChances one) => each.Count(other => found.Average(edge => one.Distance(other, edge)) < Alike);
        return LinkChances.Mixed(space, [.. each.Zip(LogWeights(chains), (one, log) => (one, Math.Exp(log) / Copies(one)))]);
    }

    /// <summary>
    /// Each chain's log mass below the best's. The masses are known only within a range, which is wide where many links are in
    /// doubt, so differences are shrunk by a part of that range: a naming is ruled out only when it is clearly behind.
    /// </summary>
    private static double[] LogWeights(LinkChain[] chains)
    {
        (double Least, double Most)[] masses = [.. chains.Select(chain => chain.LogMass)];
        double[] middles = [.. masses.Select(mass => (mass.Least + mass.Most) / 2)];
        (double least, double most) = masses[Array.IndexOf(middles, middles.Max())];
        return [.. middles.Select(middle => (middle - middles.Max()) / (1 + Math.Max(0, most - least) / 6))];
    }

    // The first chain and its mirror come first, since those two are the hardest to tell apart.
    private static LinkChain[] Contenders(LinkChain[] chains) =>
        [
            .. chains
                .Zip(LogWeights(chains))
                .Index()
                .Where(entry => entry.Item.Second > -Behind)
                .OrderByDescending(entry => entry.Index < 2 ? 1 : entry.Item.Second)
                .Take(1 + MostRivals)
                .Select(entry => entry.Item.First),
        ];

    /// <summary>The chain's network under each other naming, refitted, unless that is hopeless.</summary>
    private IEnumerable<Fitted> Renamings(LinkChain chain)
    {
        Fitted Refit(NetworkStructure structure)
        {
            var surface = new Surface(model.Likelihood(structure, silent), parameters, silent);
            return Searcher.Climb(model, space, structure, surface, [.. chain.Point.Cast<double?>()], 2, options.Seed);
        }

        if (space.Kinds.Length == 1)
            return [];
        // The doubtful links were drawn to suit this naming, and another may win back about their entropy.
        double least = Refit(chain.Structure).LogLikelihood - 20 - chain.Entropy;
        return Searcher
            .Relabelings.Select(relabeling => space.Relabeled(chain.Structure, relabeling))
            .Prepend(chain.Structure)
            .DistinctBy(structure => structure.Key)
            .Skip(1)
            .Select(Refit)
            .Where(fitted => fitted.LogLikelihood > least);
    }
}
