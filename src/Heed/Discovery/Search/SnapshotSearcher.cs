using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Search;

/// <summary>
/// Searches for links and rankings on the exact likelihood of snapshots. Unseen moves tie a group's agents together, so unlike
/// with a log, a move is scored on whole groups: all at the present parameters, and the most promising after a refit.
/// </summary>
internal sealed class SnapshotSearcher(ISearchModel model, Panel panel, SearchSpace space, FitOptions options)
{
    private const int DefaultStarts = 3;
    private const int Refitted = 3;

    // A move this far behind at the present parameters is not worth a refit.
    private const double Hopeless = -25;

    // For the links' probabilities: how many networks have their neighbours scored, and how far behind they may be.
    private const int MostVisited = 20;
    private const double Window = 4;

    private readonly Parameter[] parameters = ParameterSettings.Restrict(model.Given.Parameters, options);
    private readonly Workers workers = new(options);
    private readonly Workers silent = new(options with { Progress = null });
    private readonly Dictionary<string, GroupTransitions> transitionsOfGroups = [];
    private readonly Dictionary<string, Fitted> fitted = [];
    private readonly Dictionary<(string Parameters, string Group), double> values = [];

    public SearchOutcome Run()
    {
        double?[] given = ParameterSettings.Partial(parameters, options.Start);
        int starts = Math.Min(options.Starts ?? DefaultStarts, model.Community.Agents.Count);
        Fitted[] ends =
        [
            .. SnapshotStarts
                .For(model.Community, panel, space, starts)
                .Select(seed => Descend(Refit(space.Build(seed, model.FirstRankings), given, starts: 2))),
        ];
        while (true)
        {
            Fitted best = Descend(Best);
            Fitted[] relabeled = [.. Searcher.Relabelings.Select(relabeling => Relabeled(best, relabeling))];
            Array.ForEach([.. relabeled.OrderByDescending(rival => rival.Score).Where(rival => rival != best).Take(2)], rival =>
                Descend(rival)
            );
            Move[] moves =
            [
                .. Changes(best.Structure).Where(edge => IsLinked(best.Structure, edge)).Select(edge => Measured(best, edge)),
            ];
            Array.ForEach([.. Reorderings(best.Structure).Select(change => change.Structure)], structure =>
                Refit(structure, best)
            );
            if (Best.Score > best.Score + LinkMoves.Improvement)
                continue;
            return new SearchOutcome(
                best,
                relabeled[0] == best ? null : relabeled[0],
                relabeled.Where(rival => rival != best).MaxBy(rival => rival.LogLikelihood),
                moves,
                AllRefitted: true,
                ends.Length,
                ends.Count(end => end.Score > best.Score - 0.01)
            )
            {
                RankingEvidence = agent => RankingEvidence(best, agent),
                Chances = Chances,
            };
        }
    }

    /// <summary>The exact likelihood of a model's snapshots under a structure.</summary>
    public static ILikelihood Likelihood(
        ISearchModel model,
        NetworkStructure structure,
        Workers workers,
        Func<int[], GroupTransitions> transitionsOf
    )
    {
        (IRevisionSystem system, Panel panel) = (model.SystemOn(structure), model.Given.Panel!);
        var exact = new ExactSegments(system, panel, Components.Of(structure.Network).Select(transitionsOf), workers);
        return new SnapshotLikelihood(new ObservedSituations(system, panel, model.Given.Parameters.Count, workers), [exact]);
    }

    /// <summary>The log-likelihood lost under an agent's next-best ranking.</summary>
    private double RankingEvidence(Fitted best, int agent) =>
        best.LogLikelihood
        - Reorderings(best.Structure)
            .Where(change => change.Agent == agent)
            .Select(change => Refit(change.Structure, best).LogLikelihood)
            .DefaultIfEmpty(double.NaN)
            .Max();

    private Fitted Best => fitted.Values.MaxBy(entry => entry.Score)!;

    private static bool IsLinked(NetworkStructure structure, Edge edge) =>
        NetworkStructure.ChannelsTo(structure.Links[edge.Agent], edge.Peer) != Channels.None;

    private static IEnumerable<(int Agent, NetworkStructure Structure)> Reorderings(NetworkStructure structure) =>
        from agent in Enumerable.Range(0, structure.Rankings?.Length ?? 0)
        from order in LinkMoves.Reorderings(structure.Rankings![agent]).DistinctBy(order => string.Join(',', order))
        select (
            agent,
            structure with
            {
                Rankings = [.. structure.Rankings!.Select((ranking, other) => other == agent ? order : ranking)],
            }
        );

    /// <summary>
    /// The links' shares among the likeliest networks and their neighbours, each weighed by its prior and by BIC (Madigan and
    /// Raftery 1994). A neighbour is scored at the parameters of the network that it came from, until it is visited itself.
    /// </summary>
    private LinkChances Chances()
    {
        var prior = new LinkPrior(space);
        Dictionary<string, (NetworkStructure Structure, double LogWeight, Fitted Near)> seen = [];
        void Note(NetworkStructure structure, double score, Fitted near)
        {
            double logWeight = score + space.Cost(structure) + prior.LogOf(structure);
            if (!seen.TryGetValue(structure.Key, out var known) || logWeight > known.LogWeight)
                seen[structure.Key] = (structure, logWeight, near);
        }

        foreach (Fitted known in fitted.Values)
            Note(known.Structure, known.Score, known);
        for (HashSet<string> visited = []; visited.Count < MostVisited;)
        {
            workers.Report($"Probabilities of links: network {Words.Count(visited.Count + 1)}");
            double least = seen.Values.Max(entry => entry.LogWeight) - Window;
            var open = seen.Values.Where(entry => entry.LogWeight > least && !visited.Contains(entry.Structure.Key)).ToArray();
            if (open.Length == 0)
                break;
            (NetworkStructure next, _, Fitted near) = open.MaxBy(entry => entry.LogWeight);
            Fitted from = Refit(next, near);
            visited.Add(next.Key);
            double offset = from.Score - HeldScore(next, from.Parameters);
            foreach (NetworkStructure structure in Neighbours(next).Append(next))
                Note(structure, offset + HeldScore(structure, from.Parameters), from);
        }
        return LinkChances.Among(space, [.. seen.Values.Select(entry => (entry.Structure, entry.LogWeight))]);
    }

    private Fitted Descend(Fitted from)
    {
        while (true)
        {
            workers.Report(
                $"Network search: {Words.Count(from.Structure.Edges.Count(), "link")}, log-likelihood "
                    + $"{Words.Decimals(from.LogLikelihood, 1)}"
            );
            double here = HeldScore(from.Structure, from.Parameters);
            IEnumerable<NetworkStructure> promising = Neighbours(from.Structure)
                .Select(structure => (Structure: structure, Net: HeldScore(structure, from.Parameters) - here))
                .Where(move => move.Net > Hopeless)
                .OrderByDescending(move => move.Net)
                .Take(Refitted)
                .Select(move => move.Structure);
            if (
                promising
                    .Select(structure => Refit(structure, from))
                    .FirstOrDefault(next => next.Score > from.Score + LinkMoves.Improvement)
                is not { } better
            )
                return from;
            from = better;
        }
    }

    /// <summary>Every allowed setting of one link to other channels, or to none.</summary>
    private IEnumerable<Edge> Changes(NetworkStructure structure) =>
        from agent in Enumerable.Range(0, structure.Links.Length)
        from peer in space.Candidates[agent]
        where !space.IsSymmetric || agent < peer
        from kind in space.Kinds.Append(Channels.None)
        let edge = new Edge(agent, peer, kind)
        where kind != NetworkStructure.ChannelsTo(structure.Links[agent], peer) && space.Admits(structure, edge)
        select edge;

    private IEnumerable<NetworkStructure> Neighbours(NetworkStructure structure)
    {
        IEnumerable<NetworkStructure> moved =
            from link in structure.Edges
            let cut = link with
            {
                Channels = Channels.None,
            }
            where space.Admits(structure, cut)
            let without = structure.With(cut, space.IsSymmetric)
            from peer in space.Candidates[link.Agent]
            let added = link with
            {
                Peer = peer,
            }
            where !IsLinked(structure, added) && space.Admits(without, added)
            select without.With(added, space.IsSymmetric);
        return
        [
            .. Changes(structure).Select(edge => structure.With(edge, space.IsSymmetric)),
            .. moved,
            .. Reorderings(structure).Select(change => change.Structure),
        ];
    }

    private Move Measured(Fitted best, Edge edge)
    {
        NetworkStructure changed = best.Structure.With(edge, space.IsSymmetric);
        return new Move(
            edge,
            Refit(changed, best).LogLikelihood - best.LogLikelihood,
            space.Cost(changed) - space.Cost(best.Structure)
        );
    }

    private Fitted Relabeled(Fitted best, Channels[] relabeling) =>
        space.Kinds.Length == 1 ? best : Refit(space.Relabeled(best.Structure, relabeling), best, starts: 2);

    /// <summary>
    /// The penalised log-likelihood at given parameters. A move changes one or two groups, so the others' are remembered.
    /// </summary>
    private double HeldScore(NetworkStructure structure, double[] point)
    {
        (double sum, string pointKey, IRevisionSystem? system) = (
            -space.Cost(structure),
            string.Join(',', point.Select(Words.Exact)),
            null
        );
        foreach (int[] group in Components.Of(structure.Network))
        {
            var part = new NetworkStructure(
                [.. group.Select(agent => structure.Links[agent])],
                structure.Rankings is { } rankings ? [.. group.Select(agent => rankings[agent])] : null
            );
            (string, string) key = (pointKey, $"{string.Join(',', group)} {part.Key}");
            if (!values.TryGetValue(key, out double value))
                values[key] = value = new ExactSegments(
                    system ??= model.SystemOn(structure),
                    panel,
                    [TransitionsOf(group)],
                    silent
                ).Value(point, silent);
            sum += value;
        }
        return sum;
    }

    private Fitted Refit(NetworkStructure structure, Fitted near, int starts = 1) =>
        Refit(structure, [.. near.Parameters.Cast<double?>()], starts);

    private Fitted Refit(NetworkStructure structure, double?[] start, int starts)
    {
        if (fitted.TryGetValue(structure.Key, out Fitted? known))
            return known;
        var surface = new Surface(Likelihood(model, structure, silent, TransitionsOf), parameters, silent);
        return fitted[structure.Key] = Searcher.Climb(model, space, structure, surface, start, starts, options.Seed);
    }

    private GroupTransitions TransitionsOf(int[] group)
    {
        string key = string.Join(',', group);
        return transitionsOfGroups.TryGetValue(key, out GroupTransitions? known)
            ? known
            : transitionsOfGroups[key] = new GroupTransitions(panel, group, model.Community.Alternatives.Count);
    }
}
