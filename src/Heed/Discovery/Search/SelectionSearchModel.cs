using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Search;

/// <summary>The selection model, as the network search sees it. Its links are of one kind.</summary>
internal sealed class SelectionSearchModel : ISearchModel
{
    private readonly SelectionModel model;
    private readonly RevisionData data;
    private readonly SelectionSystem system;

    public SelectionSearchModel(SelectionModel model, RevisionData data)
    {
        data = SearchProblem.WithPlainLinks(data).WithNamedTables();
        // The agents must not depend on the links, which will change.
        data = data with { Agents = data.Agents ?? data.ReadPopulation().ToTable() };
        var given = new SelectionProblem(model, data, null);
        (this.model, this.data, Given, system) = (model, data, given, given.System);
        if (!system.Social.Equation.Design.Uses(system.Social.Equation.Share!))
            throw InputException.AtKey(
                "network.search",
                "No term of the model depends on peers.",
                "Add 'peer_share' under [utility]."
            );
    }

    public RevisionProblem Given { get; }

    public Community Community => system.Community;

    private EventLog Log => Given.Log!;

    public Channels[] Kinds { get; } = [Channels.Both];

    public PeerContributions Signals => field ??= new PeerContributions(Community, Log, usesLatest: false, [], []);

    public bool UsesCurrent => true;

    public int[][]? FirstRankings => null;

    public Responder Behaviour(int agent, int[]? ranking, double[] parameters)
    {
        var responses = new SelectionResponses(system);
        IResponder responder = responses.At(parameters);
        return (epoch, current, peers, _, probabilities) =>
            responder.Probabilities(responses.Find(agent, epoch.Time, current, peers[PeerContributions.On(0)..]), probabilities);
    }

    public IRevisionSystem SystemOn(NetworkStructure structure) =>
        new SelectionSystem(model, Community.With(structure.Network), new Description());

    public ILikelihood Likelihood(NetworkStructure structure, Workers workers) =>
        new TalliedLikelihood(SystemOn(structure), Log, Given.Parameters.Count, workers);

    public ISearchModel OnSimulated(NetworkStructure structure, IReadOnlyDictionary<string, double> values, RunOptions options)
    {
        RevisionData simulated = model.Simulate(values, options.Onto(new SimulationOptions()), Bind(structure).Data);
        return new SelectionSearchModel(model, ISearchModel.WithChoices(data, simulated));
    }

    public ISearchModel WithDrift(Table slices) =>
        new SelectionSearchModel(
            model with { Utility = $"{model.Utility ?? "0 + alternative + peer_share"} + alternative:{DriftCheck.Variable}" },
            ISearchModel.WithCovariates(data, slices)
        );

    public RevisionProblem Bind(NetworkStructure structure) =>
        model.Bind(data with { Edges = EdgeList.Write(structure.Network, Community.Agents.Labels), Undirected = false });
}
