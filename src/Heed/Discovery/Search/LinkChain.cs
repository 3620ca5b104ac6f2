using System.Numerics.Tensors;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Search;

/// <summary>A Gibbs sampler of the links and the parameters of a log. Rankings stay as the search left them.</summary>
internal sealed class LinkChain(ISearchModel model, SearchSpace space, LinkMoves moves, Surface scale, Fitted start, long seed)
{
    private static readonly Channels[] States = [Channels.None, Channels.Attention, Channels.Preference, Channels.Both];

    private readonly LinkPrior prior = new(space);
    private readonly ParameterWalk walk = new(scale, start.Parameters);
    private readonly RandomStream random = new(seed, "link chain");
    private readonly List<double> heights = [];

    // For each agent and candidate, the sum over sweeps of each kind's chance given all else.
    private readonly ByKind[][] sums = [.. space.Candidates.Select(peers => new ByKind[peers.Length])];
    private readonly double[] entropies = new double[space.Candidates.Length];
    private NetworkStructure structure = start.Structure;
    private int sweeps;

    public NetworkStructure Structure => structure;

    public double[] Point => walk.Point;

    /// <summary>The mean chances over the last run.</summary>
    public LinkChances Chances => new(space, [.. sums.Select(own => Array.ConvertAll(own, Mean))]);

    /// <summary>The sum of the pairs' entropies, each taken alone.</summary>
    public double Entropy => sums.Sum(own => own.Sum(sum => EntropyOf(Mean(sum)))) / (space.IsSymmetric ? 2 : 1);

    /// <summary>
    /// The log of the posterior mass of the region that the chain moves in, up to a constant: its mean log density plus its
    /// entropy. The network's entropy lies between the sum of each pair's given all others, and that of each alone.
    /// </summary>
    public (double Least, double Most) LogMass
    {
        get
        {
            double level = heights.Average() + walk.LogVolume;
            return (level + entropies.Sum() / heights.Count, level + Entropy);
        }
    }

    /// <summary>Makes so many sweeps. Those before them then count as warm-up.</summary>
    public void Run(int count, Workers workers)
    {
        heights.Clear();
        Array.Clear(entropies);
        Array.ForEach(sums, Array.Clear);
        for (int step = 0; step < count; step++, sweeps++)
        {
            SweepLinks(prior.Draw(structure, random), workers);
            ILikelihood likelihood = model.Likelihood(structure, scale.Workers);
            if (step == 0)
                walk.Adapt(likelihood);
            heights.Add(walk.Step(likelihood, random) + prior.LogOf(structure));
        }
    }

    private static double EntropyOf(ByKind chance)
    {
        static double Term(double p) => p > 0 ? -p * Math.Log(p) : 0;
        return Term(chance.Attention) + Term(chance.Preference) + Term(chance.Both) + Term(1 - chance.Total);
    }

    // Turns log weights into chances.
    private static void Normalize(Span<double> weights)
    {
        double top = TensorPrimitives.Max<double>(weights),
            sum = 0;
        foreach (ref double weight in weights)
            sum += weight = Math.Exp(weight - top);
        foreach (ref double weight in weights)
            weight /= sum;
    }

    private ByKind Mean(ByKind sum) => default(ByKind).Plus(sum, 1.0 / heights.Count);

    private void SweepLinks(ByKind odds, Workers workers)
    {
        var links = new Link[sums.Length][];
        Follower Of(int agent) =>
            new(space.Candidates[agent], moves.Scorer(agent, structure.Rankings?[agent], walk.Point), structure.Links[agent]);
        if (space.IsSymmetric)
        {
            Follower[] all = [.. links.Select((_, agent) => Of(agent))];
            for (int agent = 0; agent < all.Length; agent++)
            {
                workers.StopIfCancelled();
                foreach (int peer in space.Candidates[agent].Where(peer => peer > agent))
                    Redraw(agent, peer, all[agent], all[peer], odds, random);
            }
            links = [.. all.Select(follower => follower.Links)];
        }
        else
        {
            workers.For(links.Length, agent =>
            {
                (Follower follower, var own) = (Of(agent), new RandomStream(seed, "links", (long)sweeps * links.Length + agent));
                Relocate(agent, follower, odds, own);
                Exchange(agent, follower, own);
                foreach (int peer in space.Candidates[agent])
                    Redraw(agent, peer, follower, null, odds, own);
                links[agent] = follower.Links;
            });
        }
        structure = structure with { Links = links };
    }

    /// <summary>Draws one pair given all else. The reverse is the peer's side of a symmetric pair.</summary>
    private void Redraw(int agent, int peer, Follower follower, Follower? reverse, ByKind odds, RandomStream draws)
    {
        (double without, ByKind with) = follower.Scores(peer);
        if (reverse?.Scores(agent) is var (otherWithout, otherWith))
            (without, with) = (without + otherWithout, with.Plus(otherWith, 1));
        Channels now = NetworkStructure.ChannelsTo(follower.Links, peer);
        bool hasRoom = now != Channels.None || Math.Max(follower.Links.Length, reverse?.Links.Length ?? 0) < space.MaxDegree;
        Span<double> weights = stackalloc double[States.Length];
        foreach (Channels state in States)
        {
            weights[(int)state] =
                !space.Allows(agent, peer, state) ? double.NegativeInfinity
                : state == Channels.None ? without
                : hasRoom ? with[state] + odds[state]
                : double.NegativeInfinity;
        }
        Normalize(weights);
        var chance = new ByKind(weights[(int)Channels.Attention], weights[(int)Channels.Preference], weights[(int)Channels.Both]);
        Channels drawn = States[draws.Pick(weights)];
        entropies[agent] += EntropyOf(chance);
        Record(agent, peer, follower);
        if (reverse is not null)
            Record(peer, agent, reverse);

        void Record(int from, int to, Follower side)
        {
            ref ByKind sum = ref sums[from][Array.BinarySearch(space.Candidates[from], to)];
            sum = sum.Plus(chance, 1);
            if (drawn != now)
                side.Links = NetworkStructure.Set(side.Links, to, drawn);
        }
    }

    /// <summary>Draws one link anew among all candidates, so that two who tell the same story take turns.</summary>
    private void Relocate(int agent, Follower follower, ByKind odds, RandomStream draws)
    {
        Link[] movable = [.. follower.Links.Where(link => space.Allows(agent, link.Peer, Channels.None))];
        if (movable.Length == 0)
            return;
        Link[] rest = NetworkStructure.Set(follower.Links, movable[draws.Below(movable.Length)].Peer, Channels.None);
        int[] free = [.. space.Candidates[agent].Except(rest.Select(link => link.Peer))];
        ByKind[] with = follower.Scorer.Scan(rest, free).With;
        var weights = new double[free.Length * space.Kinds.Length];
        for (int k = 0; k < weights.Length; k++)
        {
            (int c, Channels kind) = (k / space.Kinds.Length, space.Kinds[k % space.Kinds.Length]);
            weights[k] = space.Allows(agent, free[c], kind) ? with[c][kind] + odds[kind] : double.NegativeInfinity;
        }
        Normalize(weights);
        (int drawn, int drawnKind) = Math.DivRem(draws.Pick(weights), space.Kinds.Length);
        follower.Links = NetworkStructure.Set(rest, free[drawn], space.Kinds[drawnKind]);
    }

    /// <summary>Offers two links each other's channels, which neither could take alone.</summary>
    private void Exchange(int agent, Follower follower, RandomStream draws)
    {
        Link[] links = follower.Links;
        if (links.Length < 2)
            return;
        int one = draws.Below(links.Length);
        (Link first, Link second) = (links[one], links[(one + 1 + draws.Below(links.Length - 1)) % links.Length]);
        if (
            first.Channels == second.Channels
            || !space.Allows(agent, first.Peer, second.Channels)
            || !space.Allows(agent, second.Peer, first.Channels)
        )
            return;
        Link[] exchanged = NetworkStructure.Set(links, first.Peer, second.Channels);
        exchanged = NetworkStructure.Set(exchanged, second.Peer, first.Channels);
        if (follower.Scorer.Score(exchanged) > follower.Scorer.Score(links) - draws.Exponential())
            follower.Links = exchanged;
    }

    /// <summary>One agent's links during a sweep. Candidates come in rising order, so one scan serves until a change.</summary>
    private sealed class Follower(int[] candidates, AgentScorer scorer, Link[] links)
    {
        private (Link[]? Links, int First, double Without, ByKind[] With) scan;

        public AgentScorer Scorer => scorer;

        public Link[] Links { get; set; } = links;

        /// <summary>Her log-likelihood without this peer, and with her in each kind.</summary>
        public (double Without, ByKind With) Scores(int peer)
        {
            if (NetworkStructure.ChannelsTo(Links, peer) != Channels.None)
            {
                (double without, ByKind[] with) = scorer.Scan(Links.Where(link => link.Peer != peer), [peer]);
                return (without, with[0]);
            }
            int position = Array.BinarySearch(candidates, peer);
            if (scan.Links != Links)
            {
                (double without, ByKind[] with) = scorer.Scan(Links, candidates[position..]);
                scan = (Links, position, without, with);
            }
            return (scan.Without, scan.With[position - scan.First]);
        }
    }
}
