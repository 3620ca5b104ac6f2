using Heed.Data;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>A model of how agents revise, bound to a community. Snapshots and the long run know a model only as this.</summary>
internal interface IRevisionSystem
{
    Community Community { get; }

    Clock Clock { get; }

    /// <summary>The links that can change a choice, with their channels.</summary>
    Network Influence { get; }

    /// <summary>A variable that looks at the past, so that current choices are no Markov state; null if there is none.</summary>
    string? HistoryTerm { get; }

    /// <summary>The positions of the coefficients of such variables.</summary>
    IEnumerable<int> HistoryParameters => [];

    /// <summary>Whether the model has an equation for what, or who, is overlooked.</summary>
    bool LimitsAttention { get; }

    /// <summary>Whether a link can act on attention or on preference alone.</summary>
    bool HasChannels => false;

    /// <summary>Whether a formula reads what peers do through any of these channels.</summary>
    bool HasPeerEffects(Channels channels);

    /// <summary>The alternative that an agent ranks first; null where agents have no rankings.</summary>
    int? FavouriteOf(int agent);

    IResponses NewResponses();

    IReviser NewReviser(double[] parameters);
}

/// <summary>Numbers the distinct ways in which agents respond to the current choices.</summary>
internal interface IResponses
{
    /// <summary>
    /// An agent's response, which depends on her own choice and on her peers' tallies by channel. Not thread-safe.
    /// </summary>
    int Find(int agent, int[] choices);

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
