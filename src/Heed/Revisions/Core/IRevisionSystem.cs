using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>A model of how agents revise, bound to a community. Snapshots and the long run know a model only as this.</summary>
internal interface IRevisionSystem
{
    Community Community { get; }

    Clock Clock { get; }

    /// <summary>The links that can change a choice, with their channels.</summary>
    Network Influence { get; }

    /// <summary>What each formula sees of time, the clock's too.</summary>
    IReadOnlyList<TimeVariables> TimeVariables { get; }

    /// <summary>When anything that the formulas read changes, other than choices.</summary>
    ChangeTimes Changes { get; }

    /// <summary>A variable that looks at the past, so that current choices are no Markov state; null if there is none.</summary>
    string? HistoryTerm { get; }

    /// <summary>The positions of the coefficients of such variables.</summary>
    IEnumerable<int> HistoryParameters => [];

    /// <summary>Whether a formula reads an agent's own choices from before her current one.</summary>
    bool ReadsOwnPast => false;

    /// <summary>A variable that counts over all of her past, and so never forgets it; null if there is none.</summary>
    string? CumulativeTerm => null;

    /// <summary>The lengths of time after which a formula forgets a peer's choice.</summary>
    IEnumerable<double> RecentSpans => [];

    /// <summary>Whether the model has an equation for what, or who, is overlooked.</summary>
    bool LimitsAttention { get; }

    /// <summary>Whether a link can act on attention or on preference alone.</summary>
    bool HasChannels => false;

    /// <summary>Whether a formula reads what peers do through any of these channels.</summary>
    bool HasPeerEffects(Channels channels);

    /// <summary>The alternative that an agent ranks first; null where agents have no rankings.</summary>
    int? FavouriteOf(int agent);

    PeerVariables PeerVariables { get; }

    IResponses NewResponses();

    /// <summary>The same where variables of history may count every peer's choice as just made.</summary>
    IResponses NewResponses(bool peersJustChose) => NewResponses();

    IReviser NewReviser(double[] parameters);

    /// <summary>Makes a tracer for one thread.</summary>
    IChoiceTracer NewTracer(EventLog log, double[] parameters);

    /// <summary>Whether an agent has all her covariates from a time on.</summary>
    bool IsKnown(int agent, double time) => TimeVariables.All(formula => formula.AreKnown(agent, time));

    /// <summary>Whether everyone has all her covariates whenever she is present in a window, as a simulation needs.</summary>
    bool IsKnownThroughout(Window window) =>
        Enumerable
            .Range(0, Community.Agents.Count)
            .All(agent =>
                Community.Timeline.Presence.Within(agent, window) is var own && (own.Length <= 0 || IsKnown(agent, own.Start))
            );

    /// <summary>The agents who are present at the end, with all their covariates.</summary>
    IEnumerable<int> AgentsNow() => Community.Timeline.PresentAt(Community.Now).Where(agent => IsKnown(agent, Community.Now));
}

/// <summary>Gives an agent's choice probabilities all along a log.</summary>
internal interface IChoiceTracer
{
    /// <summary>Walks through her part of the window. The array of probabilities is reused.</summary>
    /// <param name="agent">The agent.</param>
    /// <param name="wait">Gets the start and the end of each spell, her own choice, and the probabilities.</param>
    /// <param name="choose">Gets the position of each of her events, and the probabilities.</param>
    void Trace(int agent, Action<double, double, int, double[]>? wait, Action<int, double[]>? choose);
}

/// <summary>Numbers the distinct ways in which agents respond to the current choices.</summary>
internal interface IResponses
{
    /// <summary>
    /// An agent's response, which depends on her world at the time, her own choice and her peers' tallies. Not thread-safe.
    /// </summary>
    int Find(int agent, int[] choices, double time);

    /// <summary>The same after a history, all of which lies before the time.</summary>
    int Find(int agent, History history, double time) => Find(agent, history.Choices, time);

    /// <summary>Computes responses at a point. Use one per thread.</summary>
    IResponder At(double[] parameters);

    /// <summary>Adds each equation's design moments, given how much each response is used.</summary>
    void AddMoments(CrossProducts moments, double[] usage);
}

/// <summary>The choice probabilities of responses, with their gradients.</summary>
internal interface IResponder
{
    /// <summary>Writes the probability of each alternative.</summary>
    void Probabilities(int response, Span<double> probabilities);

    /// <summary>Adds the gradient of the weighted sum of the probabilities.</summary>
    void AddGradient(int response, ReadOnlySpan<double> weights, double[] gradient);
}

/// <summary>What a scenario imposes on every decision.</summary>
/// <param name="FullAttention">Whether nothing and nobody is overlooked.</param>
/// <param name="Removed">The alternatives that cannot be chosen.</param>
internal sealed record ChoiceRestrictions(bool FullAttention, int[] Removed)
{
    public static ChoiceRestrictions Nothing { get; } = new(false, []);

    public bool Removes(int alternative) => Removed.Length > 0 && Array.IndexOf(Removed, alternative) >= 0;
}
