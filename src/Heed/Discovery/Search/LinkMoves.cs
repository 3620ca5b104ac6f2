using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Search;

/// <summary>Setting one link, with its gain in log-likelihood and its added cost.</summary>
internal readonly record struct Move(Edge Edge, double Gain, double Cost)
{
    /// <summary>Another link of the same agent that is set at the same time, where two exchange their channels.</summary>
    public Edge? Partner { get; init; }

    public double Net => Gain - Cost;

    public NetworkStructure ApplyTo(NetworkStructure structure, bool symmetric) =>
        (Partner is { } partner ? structure.With(partner, symmetric) : structure).With(Edge, symmetric);
}

/// <summary>
/// Improves links and rankings at fixed parameters. Agents' likelihoods are then separate, so each is improved alone.
/// </summary>
internal sealed class LinkMoves(ISearchModel model, SearchSpace space, Workers workers)
{
    public const double Improvement = 1e-6;

    private const int Replacements = 6;
    private const long MostRemembered = 100_000_000;

    private readonly Dictionary<int, int[]>[] seenAtEvents = [.. space.Candidates.Select(_ => new Dictionary<int, int[]>())];

    /// <summary>Each agent's history of herself alone.</summary>
    public AgentHistory[] Own { get; } =
    [
        .. model.Community.Initial.Select(
            (_, agent) => AgentHistory.Of(model.Community, model.Log, agent, model.Given.Behaviour)
        ),
    ];

    /// <summary>A structure that no move improves at these parameters.</summary>
    public NetworkStructure Sweep(NetworkStructure structure, double[] parameters)
    {
        (Link[][] links, int[][]? rankings) = ([.. structure.Links], structure.Rankings is null ? null : [.. structure.Rankings]);
        workers.For(links.Length, agent =>
        {
            if (rankings is not null)
                rankings[agent] = BestRanking(agent, links[agent], rankings[agent], parameters);
            if (!space.IsSymmetric)
                links[agent] = BestLinks(agent, links[agent], Scorer(agent, rankings?[agent], parameters));
        });
        structure = new NetworkStructure(links, rankings);
        return space.IsSymmetric ? BestPairs(structure, parameters) : structure;
    }

    /// <summary>
    /// Every allowed change of one link, and every exchange. A symmetric pair comes once, with both directions' gains.
    /// </summary>
    public Move[] All(NetworkStructure structure, double[] parameters)
    {
        var moves = new Move[structure.Links.Length][];
        workers.For(moves.Length, agent =>
        {
            AgentScorer scorer = Scorer(agent, structure.Rankings?[agent], parameters);
            (double score, Move[] single) = Moves(agent, structure.Links[agent], scorer);
            moves[agent] = space.IsSymmetric ? single : [.. single, .. Exchanges(agent, structure.Links[agent], scorer, score)];
        });
        IEnumerable<Move> all = moves.SelectMany(own => own);
        if (space.IsSymmetric)
        {
            all = all.GroupBy(move =>
                    move.Edge.Agent < move.Edge.Peer ? move.Edge : new Edge(move.Edge.Peer, move.Edge.Agent, move.Edge.Channels)
                )
                .Select(pair => new Move(pair.Key, pair.Sum(move => move.Gain), pair.Sum(move => move.Cost)));
        }
        return [.. all.Where(move => space.Admits(structure, move.Edge))];
    }

    /// <summary>The rankings that moving one alternative elsewhere gives.</summary>
    public static IEnumerable<int[]> Reorderings(int[] ranking) =>
        from moved in ranking
        let rest = ranking.Where(other => other != moved).ToArray()
        from position in Enumerable.Range(0, ranking.Length)
        where ranking[position] != moved
        select (int[])[.. rest[..position], moved, .. rest[position..]];

    /// <summary>The log-likelihood lost under an agent's next-best ranking.</summary>
    public double RankingEvidence(Fitted best, int agent)
    {
        int[] ranking = best.Structure.Rankings![agent];
        double Score(int[] order) => Scorer(agent, order, best.Parameters).Score(best.Structure.Links[agent]);
        return Score(ranking) - Reorderings(ranking).Select(Score).DefaultIfEmpty(double.NaN).Max();
    }

    public AgentScorer Scorer(int agent, int[]? ranking, double[] parameters)
    {
        bool remember = (long)space.Candidates[agent].Length * model.Log.Events.Length <= MostRemembered;
        int[] Seen(int peer)
        {
            if (seenAtEvents[agent].TryGetValue(peer, out int[]? seen))
                return seen;
            seen = model.Signals.Tracks[peer].At(Own[agent].Times);
            return remember ? seenAtEvents[agent][peer] = seen : seen;
        }

        return new AgentScorer(model, Own[agent], Seen, model.Behaviour(agent, ranking, parameters), time =>
            model.Given.Behaviour.Clock.RateAt(agent, time, parameters)
        );
    }

    private (double Score, Move[] Moves) Moves(int agent, Link[] links, AgentScorer scorer)
    {
        var moves = new List<Move>();
        int[] unlinked = [.. space.Candidates[agent].Except(links.Select(link => link.Peer))];
        (double score, ByKind[] added) = scorer.Scan(links, unlinked);
        void Offer(Link now, Channels kind, double newScore)
        {
            if (kind != now.Channels && space.Allows(agent, now.Peer, kind))
                moves.Add(
                    new Move(
                        new Edge(agent, now.Peer, kind),
                        newScore - score,
                        space.Cost(agent, kind) - space.Cost(agent, now.Channels)
                    )
                );
        }

        foreach (Channels kind in space.Kinds)
        {
            for (int c = 0; c < unlinked.Length; c++)
                Offer(new Link(unlinked[c], Channels.None), kind, added[c][kind]);
        }
        foreach (Link link in links)
        {
            (double without, ByKind[] with) = scorer.Scan(links.Except([link]), [link.Peer]);
            Offer(link, Channels.None, without);
            foreach (Channels kind in space.Kinds)
                Offer(link, kind, with[0][kind]);
        }
        return (score, [.. moves]);
    }

    private Link[] BestLinks(int agent, Link[] links, AgentScorer scorer)
    {
        while (true)
        {
            (double score, Move[] moves) = Moves(agent, links, scorer);
            Move[] possible =
            [
                .. moves.Where(move =>
                    move.Net > Improvement
                    && (links.Length < space.MaxDegree || NetworkStructure.ChannelsTo(links, move.Edge.Peer) != Channels.None)
                ),
            ];
            if (possible.Length > 0)
            {
                Edge best = possible.MaxBy(move => move.Net).Edge;
                links = NetworkStructure.Set(links, best.Peer, best.Channels);
                continue;
            }
            (Link[] Links, double Net) paired = PairedChanges(agent, links, moves, scorer, score)
                .DefaultIfEmpty((Links: links, Net: double.NegativeInfinity))
                .MaxBy(change => change.Net);
            if (!(paired.Net > score - space.Cost(agent, links) + Improvement))
                return links;
            links = paired.Links;
        }
    }

    /// <summary>
    /// Changes of two links at once: a link or one of its channels handed to a new peer, or two links' channels exchanged.
    /// </summary>
    private IEnumerable<(Link[] Links, double Net)> PairedChanges(
        int agent,
        Link[] links,
        Move[] moves,
        AgentScorer scorer,
        double present
    )
    {
        int[] promising =
        [
            .. moves
                .OrderByDescending(move => move.Net)
                .Select(move => move.Edge.Peer)
                .Except(links.Select(link => link.Peer))
                .Take(Replacements),
        ];
        (Link[], double) Priced(Link[] changed, double score) => (changed, score - space.Cost(agent, changed));
        var weakened =
            from link in links
            from kept in space.Kinds.Append(Channels.None)
            where kept != link.Channels && (kept & link.Channels) == kept && space.Allows(agent, link.Peer, kept)
            select NetworkStructure.Set(links, link.Peer, kept);
        foreach (Link[] rest in weakened.Where(rest => rest.Length < space.MaxDegree))
        {
            foreach ((int peer, ByKind with) in promising.Zip(scorer.Scan(rest, promising).With))
            {
                foreach (Channels kind in space.Kinds.Where(kind => space.Allows(agent, peer, kind)))
                    yield return Priced(NetworkStructure.Set(rest, peer, kind), with[kind]);
            }
        }
        foreach (Move exchange in Exchanges(agent, links, scorer, present))
            yield return Priced(Exchanged(links, exchange.Edge, exchange.Partner!.Value), present + exchange.Gain);
    }

    // An attention-only and a preference-only peer can often trade places at little loss, though neither can change alone.
    private IEnumerable<Move> Exchanges(int agent, Link[] links, AgentScorer scorer, double present) =>
        from first in links
        from second in links
        where first.Peer < second.Peer && first.Channels != second.Channels
        where space.Allows(agent, first.Peer, second.Channels) && space.Allows(agent, second.Peer, first.Channels)
        let edge = new Edge(agent, first.Peer, second.Channels)
        let partner = new Edge(agent, second.Peer, first.Channels)
        select new Move(edge, scorer.Score(Exchanged(links, edge, partner)) - present, 0) { Partner = partner };

    private static Link[] Exchanged(Link[] links, Edge edge, Edge partner) =>
        NetworkStructure.Set(NetworkStructure.Set(links, edge.Peer, edge.Channels), partner.Peer, partner.Channels);

    // Moves that share no agent do not interfere, so each pass makes many.
    private NetworkStructure BestPairs(NetworkStructure structure, double[] parameters)
    {
        while (true)
        {
            var moved = new HashSet<int>();
            foreach (
                Edge edge in All(structure, parameters)
                    .Where(move => move.Net > Improvement)
                    .OrderByDescending(move => move.Net)
                    .Select(move => move.Edge)
            )
            {
                // An agent whose best move is blocked waits for the next pass, and does not settle for a worse one.
                if (moved.Add(edge.Agent) & moved.Add(edge.Peer))
                    structure = structure.With(edge, symmetric: true);
            }
            if (moved.Count == 0)
                return structure;
        }
    }

    private int[] BestRanking(int agent, Link[] links, int[] ranking, double[] parameters)
    {
        (int[] Ranking, double Score) Scored(int[] order) => (order, Scorer(agent, order, parameters).Score(links));
        for (var best = Scored(ranking); ;)
        {
            var next = Reorderings(best.Ranking).Select(Scored).Append(best).MaxBy(entry => entry.Score);
            if (!(next.Score > best.Score + Improvement))
                return best.Ranking;
            best = next;
        }
    }
}
