using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Results;

namespace Heed.Search;

/// <summary>Adds what a search found, and the evidence for it, to the fit on the best network.</summary>
internal static class SearchReport
{
    // A likelihood ratio of about 20 to 1.
    private const double Convincing = 3;

    public static FitResult AddTo(
        FitResult fit,
        ISearchModel model,
        SearchSpace space,
        SearchOutcome search,
        LinkChances? chances
    )
    {
        NetworkStructure best = search.Best.Structure;
        Table links = LinkTable(model.Community.Agents.Labels, space, best, search.Moves);
        double? gap = search.Best.LogLikelihood - search.Mirror?.LogLikelihood;
        var details = new OrderedDictionary<string, string>(fit.Details)
        {
            ["network search"] =
                $"{Words.Count(space.Candidates.Sum(peers => peers.Length), "candidate link")}; "
                + $"{Words.Count(search.StartsAtBest)} of {Words.Count(search.Starts, "start")} ended on this network; "
                + $"its penalty is {Words.Number(space.Cost(best))}",
            ["evidence"] =
                "the log-likelihood lost without a link, and under its next-best channel (alone, or in exchange "
                + "for another link's), with the parameters "
                + (search.AllRefitted ? "refitted" : "held, but refitted for the closest calls"),
        };
        ChanceReport? weighed = chances is null ? null : new(model.Community.Agents.Labels, space, best, chances);
        List<ResultTable> parts =
        [
            .. weighed?.Tables(links) ?? [new("links", "Links", links)],
            Unlinked.Of(model.Community.Agents.Labels, links),
        ];
        if (best.Rankings is not null)
            parts.Add(new ResultTable("rankings", "Rankings", RankingTable(model, search.Best, search.RankingEvidence)));
        if (gap is not null)
            parts.Add(
                new ResultTable(
                    "mirror",
                    "Mirror",
                    new Table().With("log_likelihood", [search.Mirror!.LogLikelihood]).With("gap", [gap.Value])
                )
                {
                    Shown = 0,
                }
            );
        fit = fit with
        {
            Parts = [.. fit.Parts, .. parts],
            Details = details,
            CodedWarnings =
            [
                .. fit.CodedWarnings,
                .. parts.Where(part => part.Name is "links" or "rankings").SelectMany(WeakEvidence),
            ],
        };
        if (weighed is not null)
            return weighed.AddTo(fit, gap, isSampled: model.Given.Panel is null);
        return fit with
        {
            CodedFindings = [.. Findings(best, space, gap), .. fit.CodedFindings],
            CodedWarnings =
            [
                .. fit.CodedWarnings,
                .. Warnings(links, space, search.Best.LogLikelihood - search.Relabeled?.LogLikelihood),
            ],
        };
    }

    /// <summary>The table "links": each link with its evidence, from the gains of all single moves.</summary>
    public static Table LinkTable(Labels agents, SearchSpace space, NetworkStructure best, IEnumerable<Move> moves)
    {
        (int, int) Pair(Edge edge) =>
            space.IsSymmetric && edge.Agent > edge.Peer ? (edge.Peer, edge.Agent) : (edge.Agent, edge.Peer);
        ILookup<(int, int), Move> ofPair = moves
            .SelectMany(move => move.Partner is { } partner ? new[] { move, move with { Edge = partner } } : [move])
            .ToLookup(move => Pair(move.Edge));
        Edge[] edges = [.. best.Edges];
        Move? Removal(Edge edge) =>
            ofPair[Pair(edge)].Where(move => move.Edge.Channels == Channels.None).Cast<Move?>().FirstOrDefault();
        Move? Runner(Edge edge) =>
            ofPair[Pair(edge)].Where(move => move.Edge.Channels != Channels.None).Cast<Move?>().MaxBy(move => move!.Value.Net);
        Table table = new Table()
            .With("agent", edges.Select(edge => agents[edge.Agent]))
            .With("peer", edges.Select(edge => agents[edge.Peer]))
            .With("channel", edges.Select(edge => EdgeList.NameOf(edge.Channels)));
        if (space.Kinds.Length > 1)
            table = table.With(
                "next_channel",
                edges.Select(edge => Runner(edge) is { } move ? EdgeList.NameOf(move.Edge.Channels) : null)
            );
        table = table.With("evidence", edges.Select(edge => -Removal(edge)?.Gain ?? double.NaN));
        return space.Kinds.Length > 1
            ? table.With("channel_evidence", edges.Select(edge => -Runner(edge)?.Gain ?? double.NaN))
            : table;
    }

    private static Table RankingTable(ISearchModel model, Fitted found, Func<int, double> evidence)
    {
        NetworkStructure best = found.Structure;
        return new Table()
            .With("agent", model.Community.Agents.Labels)
            .With(
                "ranking",
                best.Rankings!.Select(ranking => string.Join('>', ranking.Select(choice => model.Community.Alternatives[choice])))
            )
            .With("evidence", best.Rankings!.Select((_, agent) => evidence(agent)));
    }

    private static IEnumerable<Diagnostic> Findings(NetworkStructure best, SearchSpace space, double? gap)
    {
        Edge[] edges = [.. best.Edges];
        int With(Channels kind) => edges.Count(edge => edge.Channels == kind);
        yield return SearchText.Links(
            edges.Length,
            space.Kinds.Length == 1 ? null : (With(Channels.Attention), With(Channels.Preference), With(Channels.Both))
        );
        if (edges.Length > 0 && gap is { } lost)
            yield return SearchText.Mirror(lost);
    }

    private static IEnumerable<Diagnostic> WeakEvidence(ResultTable part)
    {
        if (part.Table.Numbers("evidence").Count(evidence => evidence < Convincing) is var weak and > 0)
            yield return SearchText.WeakEvidence(part.Name, weak, part.Table.RowCount);
    }

    private static IEnumerable<Diagnostic> Warnings(Table links, SearchSpace space, double? gap)
    {
        if (links.RowCount == 0)
            yield break;
        if (gap < Convincing)
            yield return SearchText.MirrorFitsAsWell();
        int doubtful = space.Kinds.Length == 1 ? 0 : links.Numbers("channel_evidence").Count(evidence => evidence < Convincing);
        if (doubtful > 0)
            yield return SearchText.WeakChannels(doubtful, links.RowCount);
        if (space.Kinds.Length > 1 && links.Text("channel").Distinct().Count() == 1)
            yield return SearchText.OneChannel();
    }
}
