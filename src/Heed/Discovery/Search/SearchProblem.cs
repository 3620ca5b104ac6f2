using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Search;

/// <summary>
/// A model whose network is unknown. It can be checked and fitted; all else needs the network that the fit finds.
/// </summary>
internal sealed class SearchProblem : Problem
{
    private readonly ISearchModel model;
    private readonly SearchSpace space;

    public SearchProblem(NetworkSearch settings, ISearchModel model)
        : base(model.Given.Model)
    {
        this.model = model;
        space = new SearchSpace(settings, model.Community.Agents, model.Kinds, CountChoices());
        if (model.Given.Panel is { } panel)
        {
            Panel.RefuseHistory(model.Given.Behaviour);
            SnapshotStarts.Validate(model.Community, panel, space);
        }
        foreach ((string topic, string fact) in model.Given.Description.Data)
            Description.Data[topic] =
                topic == "links"
                    ? $"to be searched for among {Words.Count(space.Candidates.Sum(peers => peers.Length), "candidate")}"
                    : fact;
        Description.Warnings.AddRange(model.Given.Description.Warnings);
    }

    internal override IReadOnlyList<Parameter> Parameters => model.Given.Parameters;

    internal override IInfluenceModel? InfluenceModel => model.Given.InfluenceModel;

    public static InputException NeedsLinks =>
        InputException.AtKey(
            "network.search",
            "The network is not known before it is searched for.",
            "Run heed fit, and pass its fit.json with --fit."
        );

    /// <summary>Refuses links that the search could not find.</summary>
    public static RevisionData WithPlainLinks(RevisionData data) =>
        data.Dynamics.LinkColumns.ToArray() is [var (key, _), ..]
            ? throw InputException.AtKey(
                $"network.{key}",
                "A search finds links that all count alike, and hold whenever both agents are present.",
                "Remove this key, or the search."
            )
            : data;

    public override Evaluation Evaluate(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null) =>
        throw NeedsLinks;

    /// <summary>
    /// A check runs on a stand-in network with links of every kind, so that it names only what no network identifies.
    /// </summary>
    internal override ILikelihood Likelihood(RunOptions options, Workers workers)
    {
        IEnumerable<Edge> standIn = space.Candidates.SelectMany(
            (peers, agent) =>
                peers
                    .Take(1 + agent % 6)
                    .Select((peer, k) => new Edge(agent, peer, space.Kinds[(agent + k) % space.Kinds.Length]))
        );
        NetworkStructure structure = space.Build(standIn, model.FirstRankings);
        return model.Given.Panel is null
            ? model.Likelihood(structure, workers)
            : model.Bind(structure).Likelihood(options, workers);
    }

    internal override void RefuseInestimable(FitOptions options) => model.Given.RefuseInestimable(options);

    internal override FitResult Run(FitOptions options)
    {
        RefuseInestimable(options);
        (SearchOutcome search, Func<Fitted, int, double> rankingEvidence) = Search(options);
        var start = ParameterNames.Zip(search.Best.Parameters).ToDictionary();
        FitResult fit = model.Bind(search.Best.Structure).Fit(options with { Start = start, LinksAreSearched = true });
        return SearchReport.AddTo(
            fit with
            {
                CodedWarnings = [.. Description.Warnings.Union(fit.CodedWarnings)],
            },
            model,
            space,
            search,
            rankingEvidence
        );
    }

    private protected override Table Predictions(Uncertainty parameters, RunOptions options) => throw NeedsLinks;

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) => [];

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate) => null;

    /// <summary>How many choices of each agent the likelihood explains.</summary>
    private int[] CountChoices()
    {
        if (model.Given.Panel is { } panel)
            return [.. model.Community.Initial.Select((_, agent) => panel.Of(agent).Count - 1)];
        var events = new int[model.Community.Agents.Count];
        foreach (var revision in model.Log.Within(model.Log.Window))
            events[revision.Agent]++;
        if (events.Sum() == 0)
            throw InputException.AtKey(
                "data.start",
                $"No event lies in the window {model.Log.Window}.",
                "Check [data] start and end against the log's times."
            );
        return events;
    }

    private (SearchOutcome Outcome, Func<Fitted, int, double> RankingEvidence) Search(FitOptions options)
    {
        if (model.Given.Panel is { } panel)
        {
            var searcher = new SnapshotSearcher(model, panel, space, options);
            return (searcher.Run(), searcher.RankingEvidence);
        }
        var moves = new LinkMoves(model, space, new Workers(options));
        return (new Searcher(model, space, moves, options).Run(), moves.RankingEvidence);
    }
}
