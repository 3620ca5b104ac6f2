using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Search;

/// <summary>
/// Writes an agent's choice probabilities, the default first, given her own choice and her peers'
/// <see cref="PeerContributions"/>.
/// </summary>
/// <param name="epoch">The time at which her world is read, and how many of her own events came before.</param>
/// <param name="current">Her current choice.</param>
/// <param name="attention">The sum of the signals of the peers who sway her attention.</param>
/// <param name="preference">The same for her preferences.</param>
/// <param name="probabilities">One entry an alternative.</param>
internal delegate void Responder(
    (double Time, int Earlier) epoch,
    int current,
    ReadOnlySpan<long> attention,
    ReadOnlySpan<long> preference,
    Span<double> probabilities
);

/// <summary>All that the network search knows of a model.</summary>
internal interface ISearchModel
{
    /// <summary>The model bound to the data as given. Its parameters are those of every structure.</summary>
    RevisionProblem Given { get; }

    Community Community { get; }

    EventLog Log =>
        Given.Log
        ?? throw InputException.AtKey(
            "network.search",
            "There are no choices to find the network from.",
            "Give [data] events or snapshots."
        );

    /// <summary>The kinds of link that make a difference in this model.</summary>
    Channels[] Kinds { get; }

    PeerContributions Signals { get; }

    /// <summary>Whether choice probabilities depend on the agent's own current choice.</summary>
    bool UsesCurrent { get; }

    /// <summary>A first guess at the rankings, where they are to be searched for.</summary>
    int[][]? FirstRankings { get; }

    /// <summary>One agent's behaviour, for one thread.</summary>
    Responder Behaviour(int agent, int[]? ranking, double[] parameters);

    /// <summary>The model under a structure, without reading the data again.</summary>
    IRevisionSystem SystemOn(NetworkStructure structure);

    /// <summary>The likelihood of the log under a structure, without reading the data again.</summary>
    ILikelihood Likelihood(NetworkStructure structure, Workers workers);

    /// <summary>Gives values to parameters that the present links leave undetermined, so that new links can be judged.</summary>
    void Extrapolate(double[] parameters, IEnumerable<int> undetermined) { }

    RevisionProblem Bind(NetworkStructure structure);

    /// <summary>The same model on choices that are simulated under a structure.</summary>
    ISearchModel OnSimulated(NetworkStructure structure, IReadOnlyDictionary<string, double> values, RunOptions options);

    /// <summary>The same model, with an effect on each alternative in each of some slices of time.</summary>
    ISearchModel WithDrift(Table slices);

    /// <summary>How a user puts time into this model, as the start of a sentence.</summary>
    string DriftRemedy => "Set periods, add alternative:period to a formula";

    /// <summary>The data with the choices and the window of others.</summary>
    static RevisionData WithChoices(RevisionData data, RevisionData other) =>
        data with
        {
            Events = other.Events,
            Snapshots = other.Snapshots,
            Start = other.Start,
            End = other.End,
        };

    /// <summary>The data with one more table of covariates.</summary>
    static RevisionData WithCovariates(RevisionData data, Table added) =>
        data with
        {
            Dynamics = data.Dynamics with { Covariates = [.. data.Dynamics.Covariates, added] },
        };
}
