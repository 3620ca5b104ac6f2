using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;
using Heed.Selection;

namespace Heed.Search;

/// <summary>
/// Estimates the network along with the parameters, by penalised likelihood. The fit has a table "links"; pass the fit to the
/// model's <c>Bind</c> to use that network. Edges in the data are only a first start.
/// </summary>
public sealed record NetworkSearch
{
    /// <summary>
    /// The pairs that may be linked: agent, peer, and optionally the one channel allowed. When null: all pairs.
    /// </summary>
    public Table? Candidates { get; init; }

    /// <summary>
    /// Links known to exist: agent, peer, and optionally channel. Where that is left empty, it is searched for.
    /// </summary>
    public Table? Known { get; init; }

    /// <summary>The most peers that an agent may have.</summary>
    public int? MaxDegree { get; init; }

    /// <summary>Whether every link holds both ways, through the same channels.</summary>
    public bool Symmetric { get; init; }

    /// <summary>
    /// The log-likelihood that each channel of a link must earn. When null: half the log of the agent's number of events; and
    /// a link must earn at least 2 plus the log of her number of candidates.
    /// </summary>
    public double? Penalty { get; init; }

    /// <summary>Whether the links are tested against there being none, or taken as given as in the papers.</summary>
    public SearchProcedure Procedure { get; init; }

    /// <summary>The most samples without links on which that test repeats the search.</summary>
    public int TestDraws { get; init; } = NoNetworkTest.DefaultDraws;

    /// <summary>
    /// For a log: the sweeps of the sampler behind the links' probabilities. When null: 30 to 200, by the data's size.
    /// </summary>
    public int? Sweeps { get; init; }

    /// <summary>
    /// The problem whose fit searches. Under the ranking rule, rankings are estimated too if the agents have none.
    /// </summary>
    /// <exception cref="InputException">The data, the model or these settings cannot be used.</exception>
    public Problem Bind(PeersModel model, RevisionData data) =>
        new SearchProblem(this, new PeersSearchModel(model, Searchable(model.Rules, data)));

    /// <summary>The problem whose fit searches.</summary>
    /// <exception cref="InputException">The data, the model or these settings cannot be used.</exception>
    public Problem Bind(SelectionModel model, RevisionData data) =>
        new SearchProblem(this, new SelectionSearchModel(model, Searchable(model.Rules, data)));

    private static RevisionData Searchable(RevisionRules rules, RevisionData data) =>
        rules.RandomKey is { } key
            ? throw InputException.AtKey(
                key,
                "The search for a network cannot allow for random effects.",
                "Search without them, or give the edges."
            )
        : UsualExposure.Lacking(rules, data).FirstOrDefault(name => name != UsualExposure.FirstChoice) is { } name
            ? throw InputException.AtKey(
                "network.search",
                $"{Words.Quote(name)} is computed from the network, which the search has yet to find.",
                "Search without it, or give the edges."
            )
        : UsualExposure.AddTo(rules, data);
}
