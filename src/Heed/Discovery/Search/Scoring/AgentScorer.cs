using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Search;

/// <summary>A value for each kind of link.</summary>
internal readonly record struct ByKind(double Attention, double Preference, double Both)
{
    public double this[Channels kind] =>
        kind == Channels.Attention ? Attention
        : kind == Channels.Preference ? Preference
        : Both;

    public double Total => Attention + Preference + Both;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ByKind Plus(ByKind other, double weight) =>
        new(Attention + weight * other.Attention, Preference + weight * other.Preference, Both + weight * other.Both);
}

/// <summary>
/// One agent's log-likelihood under any links, at fixed parameters, less the terms that links cannot change. All candidates
/// with the same signal have the same effect, so a scan of them costs a table of probabilities and one look-up an event.
/// </summary>
internal sealed class AgentScorer
{
    // With more signals than this, few of a state's joins are asked for twice.
    private const int FewSignals = 32;

    private readonly ISearchModel model;
    private readonly PeerContributions signals;
    private readonly Responder respond;
    private readonly Func<double, double> rateAt;
    private readonly AgentHistory alone;
    private readonly Func<int, int[]> signalsAtEvents;

    // A state is the agent's own choice, then the sums of her attention peers' and her preference peers' signals, then her epoch.
    private readonly TupleIndex states;

    // By state: the probabilities, followed by their logs; and the state that each signal and kind leads to, plus one.
    private readonly List<double[]?> probabilities = [];
    private readonly List<int[]?> joins = [];
    private readonly int alternatives;

    /// <summary>Makes a scorer for one thread.</summary>
    /// <param name="model">The model.</param>
    /// <param name="own">The agent's history of herself alone.</param>
    /// <param name="signalsAtEvents">Gives a peer's signal at each of her events.</param>
    /// <param name="respond">How she chooses at the parameters.</param>
    /// <param name="rateAt">Her rate of revisions at a time.</param>
    public AgentScorer(
        ISearchModel model,
        AgentHistory own,
        Func<int, int[]> signalsAtEvents,
        Responder respond,
        Func<double, double> rateAt
    )
    {
        (this.model, signals, this.signalsAtEvents) = (model, model.Signals, signalsAtEvents);
        (this.respond, this.rateAt, alternatives) = (respond, rateAt, model.Community.Alternatives.Count);
        states = new TupleIndex(2 + 2 * signals.Width);
        for (int state = 0; state < own.Epochs.Length * alternatives; state++)
            states.Intern([state % alternatives, .. new long[2 * signals.Width], state / alternatives]);
        alone =
            model.UsesCurrent || model.Log.Observed == Observed.Changes
                ? own
                : own.Renumbered(state => state - state % alternatives);
    }

    public double Score(IEnumerable<Link> links) => Score(Follow(links));

    /// <summary>The score under the links, and under the links with each candidate added in each kind.</summary>
    public (double Without, ByKind[] With) Scan(IEnumerable<Link> links, IReadOnlyList<int> candidates)
    {
        AgentHistory agentHistory = Follow(links);
        var numbers = new Dictionary<int, int>();
        List<(int State, int Choice)> outcomes = [];
        var outcomeOf = new int[agentHistory.States.Length];
        for (int e = 0; e < outcomeOf.Length; e++)
        {
            (int state, int choice) = (agentHistory.States[e], agentHistory.Choices[e]);
            int key = state * alternatives + choice;
            ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, key, out bool isOld);
            if (!isOld)
            {
                number = outcomes.Count;
                outcomes.Add((state, choice));
            }
            outcomeOf[e] = number;
        }
        var ofEvent = new PairMemo<ByKind>(outcomes.Count, signals.Count, (outcome, signal) =>
            EachKind(outcomes[outcome].State, signal, state => LogProbability(state, outcomes[outcome].Choice))
        );
        var ofWait = agentHistory.Waiting is null
            ? null
            : new PairMemo<ByKind>(states.Count, signals.Count, (state, signal) => EachKind(state, signal, Hazard));

        var with = new ByKind[candidates.Count];
        for (int c = 0; c < with.Length; c++)
        {
            ByKind sum = SumEvents(ofEvent, outcomeOf, signalsAtEvents(candidates[c]));
            if (agentHistory.Waiting is { } waiting)
            {
                foreach (
                    (int state, int signal, _, double length) in waiting.Beside(
                        signals.Tracks[candidates[c]],
                        agentHistory.Window
                    )
                )
                    sum = sum.Plus(ofWait!.Get(state, signal), -length);
            }
            with[c] = sum;
        }
        return (Score(agentHistory), with);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ByKind SumEvents(PairMemo<ByKind> terms, int[] outcomes, int[] seen)
    {
        ByKind sum = default;
        for (int e = 0; e < outcomes.Length; e++)
            sum = sum.Plus(terms.Get(outcomes[e], seen[e]), 1);
        return sum;
    }

    private AgentHistory Follow(IEnumerable<Link> links) =>
        links.Aggregate(alone, (agentHistory, link) =>
            agentHistory.With(
                signals.Tracks[link.Peer],
                signals.Count > FewSignals
                    ? new PairMemo<int>(states.Count, signals.Count, (state, signal) => Sum(state, signal, link.Channels)).Get
                    : (state, signal) => Join(state, signal, link.Channels),
                signalsAtEvents(link.Peer)
            )
        );

    private double Score(AgentHistory agentHistory)
    {
        double sum = 0;
        for (int e = 0; e < agentHistory.States.Length; e++)
            sum += LogProbability(agentHistory.States[e], agentHistory.Choices[e]);
        if (agentHistory.Waiting is not null)
        {
            foreach ((int state, _, _, double length) in agentHistory.Waits)
                sum -= length * Hazard(state);
        }
        return sum;
    }

    private ByKind EachKind(int state, int signal, Func<int, double> term)
    {
        double Of(Channels kind) => model.Kinds.Contains(kind) ? term(Join(state, signal, kind)) : double.NegativeInfinity;
        return new ByKind(Of(Channels.Attention), Of(Channels.Preference), Of(Channels.Both));
    }

    private int Join(int state, int signal, Channels channels)
    {
        if (signals.Count > FewSignals)
            return Sum(state, signal, channels);
        while (joins.Count <= state)
            joins.Add(null);
        ref int known = ref (joins[state] ??= new int[3 * signals.Count])[3 * signal + (int)channels - 1];
        return (known > 0 ? known : known = 1 + Sum(state, signal, channels)) - 1;
    }

    private int Sum(int state, int signal, Channels channels)
    {
        Span<long> joined = stackalloc long[2 + 2 * signals.Width];
        states[state].CopyTo(joined);
        Span<long> attention = joined.Slice(1, signals.Width),
            preference = joined.Slice(1 + signals.Width, signals.Width);
        if ((channels & Channels.Attention) != 0)
            TensorPrimitives.Add(attention, signals[signal], attention);
        if ((channels & Channels.Preference) != 0)
            TensorPrimitives.Add(preference, signals[signal], preference);
        return states.Intern(joined);
    }

    private double Hazard(int state) =>
        rateAt(TimeOf(state)) * (1 - Probabilities(state)[model.Log.Observed == Observed.Changes ? states[state][0] : 0]);

    private double TimeOf(int state) => alone.Epochs[states[state][^1]].Time;

    private double LogProbability(int state, int choice)
    {
        double[] both = Probabilities(state);
        ref double log = ref both[alternatives + choice];
        return double.IsNaN(log) ? log = Math.Log(both[choice]) : log;
    }

    private double[] Probabilities(int state)
    {
        while (probabilities.Count <= state)
            probabilities.Add(null);
        if (probabilities[state] is { } known)
            return known;
        ReadOnlySpan<long> parts = states[state];
        var computed = new double[2 * alternatives];
        computed.AsSpan(alternatives).Fill(double.NaN);
        respond(
            alone.Epochs[parts[^1]],
            (int)parts[0],
            parts.Slice(1, signals.Width),
            parts.Slice(1 + signals.Width, signals.Width),
            computed.AsSpan(0, alternatives)
        );
        return probabilities[state] = computed;
    }
}
