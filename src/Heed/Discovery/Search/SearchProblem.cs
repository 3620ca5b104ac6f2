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
    private readonly NetworkSearch settings;
    private readonly ISearchModel model;
    private readonly SearchSpace space;

    public SearchProblem(NetworkSearch settings, ISearchModel model)
        : base(model.Given.Model)
    {
        (this.settings, this.model) = (settings, model);
        if (model.Given.Data.Equilibrium != InEquilibrium.None)
            throw InputException.AtKey(
                RevisionData.EquilibriumKey,
                "The search for links reads who moves after whom, and cannot use draws from the long run.",
                "Remove this key, or give the links and remove [network] search."
            );
        if (model.Community.SharesClock && model.Given.Data.Observed != Observed.Revisions)
            throw InputException.AtKey(
                RevisionRules.ClockKindKey,
                "The search scores each agent's links apart, but rings that go unlogged tie all agents together.",
                "Give a log of every revision, or remove this key or [network] search."
            );
        NoNetworkTest.Validate(settings.TestDraws);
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
        NetworkStructure structure = space.StandIn(model.FirstRankings);
        return model.Given.Panel is null
            ? model.Likelihood(structure, workers)
            : model.Bind(structure).Likelihood(options, workers);
    }

    internal override void RefuseInestimable(FitOptions options) => model.Given.RefuseInestimable(options);

    internal override FitResult Run(FitOptions options)
    {
        RefuseInestimable(options);
        SearchOutcome search = Search(space, options);
        FitResult FitOn(SearchOutcome outcome, FitOptions how)
        {
            var start = ParameterNames.Zip(outcome.Best.Parameters).ToDictionary();
            FitResult fit = model.Bind(outcome.Best.Structure).Fit(how with { Start = start, LinksAreSearched = true });
            return fit with { CodedWarnings = [.. Description.Warnings.Union(fit.CodedWarnings)] };
        }

        if (settings.Procedure == SearchProcedure.Paper)
        {
            FitResult untested = SearchReport.AddTo(FitOn(search, options), model, space, search, chances: null);
            Diagnostic[] labels =
                search.Best.Structure.Edges.Any() ? [SearchText.NetworkAsGiven(), NetworkTestText.PaperProcedure] : [];
            return untested with { CodedWarnings = [.. labels, .. untested.CodedWarnings] };
        }

        int added = space.Added(search.Best.Structure);
        SearchOutcome none = added == 0 ? search : Search(space.OnlyKnown(), options);
        var checks = new NetworkChecks(model, space, search.Best, none.Best, options);
        NoNetworkTest test = added == 0 ? NoNetworkTest.NothingFound : checks.Test(settings.TestDraws, GainOn);
        SearchOutcome reported = test.Rejects ? search : none;
        bool isChosen = test.Rejects || space.HasOpenChannels;
        FitResult fit = SearchReport.AddTo(
            FitOn(reported, isChosen ? SearchedInference.Withheld(options) : options),
            model,
            space,
            reported,
            isChosen && !options.EstimatesOnly ? reported.Chances() : null
        );
        if (isChosen)
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings, NetworkTestText.NoErrors] };
        bool hasKnown = space.Certain.Any(links => links.Length > 0);
        DriftCheck? drift = test.Rejects && !options.EstimatesOnly ? checks.Drift() : null;
        return SearchedInference.Reworded(SearchedInference.AddTo(fit, test, drift, added, hasKnown, model.DriftRemedy));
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

    /// <summary>What the same search gains over the known links, on other data.</summary>
    private double GainOn(ISearchModel sample, FitOptions options)
    {
        var again = new SearchProblem(settings, sample);
        Fitted best = again.Search(again.space, options).Best;
        return again.space.Added(best.Structure) == 0
            ? 0
            : best.Score - again.Search(again.space.OnlyKnown(), options).Best.Score;
    }

    private SearchOutcome Search(SearchSpace among, FitOptions options) =>
        model.Given.Panel is { } panel
            ? new SnapshotSearcher(model, panel, among, options).Run()
            : new Searcher(model, among, new LinkMoves(model, among, new Workers(options)), options).Run();
}
