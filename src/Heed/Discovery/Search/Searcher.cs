using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Search;

/// <summary>A structure with its best parameters.</summary>
/// <param name="Structure">The links and rankings.</param>
/// <param name="Parameters">The parameters.</param>
/// <param name="LogLikelihood">The log-likelihood there.</param>
/// <param name="Score">That less the links' cost, and less BIC's cost of each parameter that the links bring into play.</param>
internal sealed record Fitted(NetworkStructure Structure, double[] Parameters, double LogLikelihood, double Score);

/// <summary>What a search found.</summary>
/// <param name="Best">The structure with the highest score.</param>
/// <param name="Mirror">That with its one-channel links exchanged, refitted; null where that changes nothing.</param>
/// <param name="Relabeled">The best fit with the three kinds of link renamed in any way, the mirror included.</param>
/// <param name="Moves">Every change of one link. The closest calls are refitted; the rest hold the parameters.</param>
/// <param name="AllRefitted">Whether every change of an existing link was refitted.</param>
/// <param name="Starts">The number of starts.</param>
/// <param name="StartsAtBest">How many of them ended on the best structure.</param>
internal sealed record SearchOutcome(
    Fitted Best,
    Fitted? Mirror,
    Fitted? Relabeled,
    Move[] Moves,
    bool AllRefitted,
    int Starts,
    int StartsAtBest
)
{
    /// <summary>The log-likelihood lost under an agent's next-best ranking.</summary>
    public required Func<int, double> RankingEvidence { get; init; }

    /// <summary>Computes how probable each link is. That takes longer than the search.</summary>
    public required Func<LinkChances> Chances { get; init; }
}

/// <summary>
/// Alternates between links and parameters from several starts. That alone often ends on the mirror of the best network, or
/// one link from it, so each end point is also mirrored, and the closest calls are decided by refitting.
/// </summary>
internal sealed class Searcher(ISearchModel model, SearchSpace space, LinkMoves linkMoves, FitOptions options)
{
    private const int DefaultStarts = 5;
    private const int MostRounds = 50;

    // What attention, preference and both become; first the mirror. With free signs, any kind can mimic any other.
    public static readonly Channels[][] Relabelings =
    [
        [Channels.Preference, Channels.Attention, Channels.Both],
        [Channels.Both, Channels.Preference, Channels.Attention],
        [Channels.Attention, Channels.Both, Channels.Preference],
        [Channels.Preference, Channels.Both, Channels.Attention],
        [Channels.Both, Channels.Attention, Channels.Preference],
    ];

    private readonly Parameter[] parameters = ParameterSettings.Restrict(model.Given.Parameters, options);
    private readonly Workers workers = new(options);
    private readonly Workers silent = new(options with { Progress = null });
    private readonly Dictionary<string, Fitted> fitted = [];
    private readonly Dictionary<Fitted, Fitted> endOf = new(ReferenceEqualityComparer.Instance);
    private string step = "Network search";

    private Fitted Best => fitted.Values.MaxBy(entry => entry.Score)!;

    /// <summary>How many close calls are worth a refit each.</summary>
    private int Budget => Math.Clamp(1_500_000 / Math.Max(1, model.Log.Events.Length), 4, 60);

    public SearchOutcome Run()
    {
        double?[] given = ParameterSettings.Partial(parameters, options.Start);
        Refit(space.Build([], model.FirstRankings), given);
        IEnumerable<Edge[]> seeds = StartingNetworks
            .For(model, space, linkMoves.Own, options.Seed, workers)
            .Take(options.Starts ?? DefaultStarts);
        var ends = new List<double>();
        foreach (Edge[] seed in model.Community.Network.Links > 0 ? seeds.Prepend([.. model.Community.Network.Edges]) : seeds)
        {
            step = $"Network search, start {Words.Count(ends.Count + 1)}";
            Fitted end = Descend(Refit(space.Build(seed, model.FirstRankings), given));
            ends.Add(MirrorOf(end) is { } mirror ? Math.Max(end.Score, Descend(mirror).Score) : end.Score);
        }

        step = "Network search, closest calls";
        while (true)
        {
            Fitted best = Best;
            Descend(best);
            Fitted? mirror = MirrorOf(best, DefaultStarts);
            Fitted[] relabeled = [.. Relabelings.Select(relabeling => Relabeled(best, relabeling)).OfType<Fitted>()];
            foreach (Fitted rival in relabeled.OrderByDescending(entry => entry.Score).Take(Math.Max(2, Budget / 3)))
                Descend(rival);
            (Move[] moves, bool allRefitted) = Reconsider(best);
            // A runner-up can lie on the way to something better, two or three links off.
            foreach (Fitted runnerUp in fitted.Values.OrderByDescending(entry => entry.Score).Take(Budget / 3).ToArray())
                Descend(runnerUp);
            if (ReferenceEquals(best, Best))
                return new SearchOutcome(
                    best,
                    mirror,
                    relabeled.MaxBy(entry => entry.LogLikelihood),
                    moves,
                    allRefitted,
                    ends.Count,
                    ends.Count(score => score > best.Score - 0.01)
                )
                {
                    RankingEvidence = agent => linkMoves.RankingEvidence(best, agent),
                    Chances = () => new LinkPosterior(model, space, linkMoves, options).Sample(best),
                };
        }
    }

    /// <summary>Maximises over the parameters under one structure, and scores it.</summary>
    public static Fitted Climb(
        ISearchModel model,
        SearchSpace space,
        NetworkStructure structure,
        Surface surface,
        double?[] start,
        int starts,
        long seed
    )
    {
        EvaluatedPoint top = MultiStart.Search(surface, start, starts, seed).Best.Top;
        double[] point = [.. top.Point];
        model.Extrapolate(
            point,
            Enumerable.Range(0, point.Length).Where(index => !surface.Parameters[index].IsFixed).Except(surface.Free.Owners)
        );
        double cost = space.Cost(structure) + surface.Free.Count * Math.Log(surface.Likelihood.Observations) / 2;
        return new Fitted(structure, point, top.Value, top.Value - cost);
    }

    private Fitted Refit(NetworkStructure structure, double?[] start, int starts = 2)
    {
        string key = structure.Key;
        if (fitted.TryGetValue(key, out Fitted? known) && starts <= 2)
            return known;
        workers.Report($"{step}: {Words.Count(structure.Edges.Count(), "link")}");
        var surface = new Surface(model.Likelihood(structure, silent), parameters, silent);
        Fitted found = Climb(model, space, structure, surface, start, starts, options.Seed);
        return known is not null && known.LogLikelihood > found.LogLikelihood - 0.01 ? known : fitted[key] = found;
    }

    private Fitted Refit(NetworkStructure structure, Fitted near, int starts = 2) =>
        Refit(structure, [.. near.Parameters.Cast<double?>()], starts);

    private Fitted Descend(Fitted from)
    {
        var path = new List<Fitted>();
        while (!endOf.ContainsKey(from) && !path.Contains(from) && path.Count < MostRounds)
        {
            path.Add(from);
            from = Refit(linkMoves.Sweep(from.Structure, from.Parameters), from);
        }
        Fitted end = endOf.GetValueOrDefault(from, from);
        path.ForEach(visited => endOf[visited] = end);
        return end;
    }

    private Fitted? MirrorOf(Fitted original, int starts = 2) => Relabeled(original, Relabelings[0], starts);

    private Fitted? Relabeled(Fitted original, Channels[] relabeling, int starts = 2)
    {
        if (space.Kinds.Length == 1)
            return null;
        NetworkStructure relabeled = space.Relabeled(original.Structure, relabeling);
        return relabeled.Key == original.Structure.Key ? null : Refit(relabeled, original, starts);
    }

    // In a small network one link can carry a parameter, and holding the parameters then overstates its case.
    private (Move[] Moves, bool AllRefitted) Reconsider(Fitted best)
    {
        Move[] moves = [.. linkMoves.All(best.Structure, best.Parameters).OrderByDescending(move => move.Net)];
        ILookup<bool, int> byExisting = Enumerable
            .Range(0, moves.Length)
            .ToLookup(index =>
                NetworkStructure.ChannelsTo(best.Structure.Links[moves[index].Edge.Agent], moves[index].Edge.Peer)
                != Channels.None
            );
        foreach (int index in byExisting[true].Take(Budget).Concat(byExisting[false].Take(Budget / 2)))
        {
            double refitted =
                Refit(moves[index].ApplyTo(best.Structure, space.IsSymmetric), best).LogLikelihood - best.LogLikelihood;
            moves[index] = moves[index] with { Gain = Math.Max(moves[index].Gain, refitted) };
        }
        return (moves, byExisting[true].Count() <= Budget);
    }
}
