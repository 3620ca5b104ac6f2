using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// Numbers the distinct situations in which agents find themselves: a response, a clock and an own choice. Likelihoods and
/// chains are written in the rates λ P(v) of these situations, held as one row of alternatives for each.
/// </summary>
internal sealed class SituationIndex
{
    private const int Chunk = 128;

    // The response of an agent who is absent, and so never moves.
    private const int Absent = -1;

    private readonly IResponses responses;
    private readonly Network influence;
    private readonly List<(int Response, int ClockRow, int Own)> situations = [];
    private readonly Dictionary<(int, int, int), int> numbers = [];

    // What an agent sees is remembered under a sum of random 64-bit marks: one for herself, and one for each choice in view.
    private readonly Dictionary<long, int> remembered = [];
    private readonly long[] choiceMarks;
    private readonly long agentMark;
    private readonly long epochMark;
    private readonly ChangeTimes? changes;

    // Null where the network says all, or where peers change nothing.
    private readonly LinkSpells? spells;

    public SituationIndex(IRevisionSystem system)
    {
        (System, responses, influence) = (system, system.NewResponses(), system.Influence);
        Alternatives = system.Community.Alternatives.Count;
        var random = new RandomStream(0, "marks");
        choiceMarks = [.. Enumerable.Range(0, ((int)Channels.Both + 1) * Alternatives).Select(_ => (long)random.Bits())];
        (agentMark, epochMark) = ((long)random.Bits() | 1, (long)random.Bits() | 1);
        changes = system.Changes.AreNone ? null : system.Changes;
        spells = system.Community.Timeline.HasPlainPeers || influence.Links == 0 ? null : system.Community.Timeline.Spells;
    }

    public IRevisionSystem System { get; }

    public int Alternatives { get; }

    public int Count => situations.Count;

    public IResponses Responses => responses;

    public (int Response, int ClockRow, int Own) this[int situation] => situations[situation];

    public int OwnChoice(int situation) => situations[situation].Own;

    /// <summary>An agent's situation. Only her own and her peers' choices are read. Threads may look up known ones.</summary>
    public int Find(int agent, int[] choices, double time)
    {
        long key = agent * agentMark + choiceMarks[choices[agent]] + (changes?.EpochOf(agent, time) ?? 0) * epochMark;
        if (spells is null)
        {
            ReadOnlySpan<int> peers = influence.PeersOf(agent);
            ReadOnlySpan<Channels> channels = influence.ChannelsOf(agent);
            for (int link = 0; link < peers.Length; link++)
                key += choiceMarks[(int)channels[link] * Alternatives + choices[peers[link]]];
        }
        else
        {
            foreach (LinkSpell spell in spells.Around(agent, time))
                key += spell.HoldsAt(time) ? MarkOf((long)spell.Kind * Alternatives + choices[spell.Peer]) : 0;
        }
        return remembered.TryGetValue(key, out int known)
            ? known
            : remembered[key] = Number((responses.Find(agent, choices, time), System.Clock.RowAt(agent, time), choices[agent]));
    }

    /// <summary>The same, but with rates of 0 while she is absent.</summary>
    public int FindIfPresent(int agent, int[] choices, double time) =>
        changes is null || System.Community.Timeline.Presence.At(agent, time)
            ? Find(agent, choices, time)
            : Number((Absent, 0, choices[agent]));

    public Rater At(double[] parameters) => new(this, parameters);

    /// <summary>The rate at which each alternative is picked in each situation, the current one included.</summary>
    public double[] Rates(double[] parameters, Workers workers)
    {
        var rates = new double[Count * Alternatives];
        workers.ForChunks(Count, Chunk, (first, end) =>
        {
            Rater rater = At(parameters);
            for (int situation = first; situation < end; situation++)
                rater.Rates(situation, rates.AsSpan(situation * Alternatives, Alternatives));
        });
        return rates;
    }

    /// <summary>The rates as rows of a generator: the entry of the current choice is minus the rate of leaving it.</summary>
    public double[] Flows(double[] rates)
    {
        double[] flows = [.. rates];
        for (int situation = 0; situation < rates.Length / Alternatives; situation++)
            ToFlows(flows.AsSpan(situation * Alternatives, Alternatives), OwnChoice(situation));
        return flows;
    }

    public static void ToFlows(Span<double> rates, int own)
    {
        rates[own] = 0;
        rates[own] = -TensorPrimitives.Sum(rates);
    }

    /// <summary>The gradient in the parameters of a function with these slopes in the rates.</summary>
    public double[] Gradient(double[] parameters, double[] rates, double[] slopes, Workers workers)
    {
        var gradient = new double[parameters.Length];
        workers.Sum(slopes.Length / Alternatives, Chunk, gradient, (first, end, partial) =>
        {
            Rater rater = At(parameters);
            for (int situation = first; situation < end; situation++)
            {
                int row = situation * Alternatives;
                rater.AddGradient(situation, rates.AsSpan(row, Alternatives), slopes.AsSpan(row, Alternatives), partial);
            }
            return 0;
        });
        return gradient;
    }

    /// <summary>The design moments, given how much each situation is used.</summary>
    public CrossProducts Moments(int parameters, ReadOnlySpan<double> usage)
    {
        var byResponse = new double[situations.Select(situation => situation.Response + 1).DefaultIfEmpty().Max()];
        var byClock = new double[System.Clock.Rows.Count];
        for (int situation = 0; situation < usage.Length; situation++)
        {
            if (situations[situation].Response == Absent)
                continue;
            byResponse[situations[situation].Response] += usage[situation];
            byClock[situations[situation].ClockRow] += usage[situation];
        }
        var moments = new CrossProducts(parameters);
        responses.AddMoments(moments, byResponse);
        System.Clock.Rows.AddMoments(moments, byClock);
        return moments;
    }

    // SplitMix64's finaliser: weights can make as many kinds of peer as there are links, too many for a table of marks.
    private static long MarkOf(long number)
    {
        ulong bits = (ulong)(number + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return (long)(bits ^ (bits >> 31));
    }

    private int Number((int Response, int ClockRow, int Own) situation)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, situation, out bool exists);
        if (!exists)
        {
            number = situations.Count;
            situations.Add(situation);
        }
        return number;
    }

    /// <summary>Computes single situations at one point. Use one per thread.</summary>
    public sealed class Rater(SituationIndex situations, double[] parameters)
    {
        private readonly IResponder responder = situations.responses.At(parameters);
        private readonly double[] weights = new double[situations.Alternatives];

        public void Rates(int situation, Span<double> rates)
        {
            if (situations.situations[situation].Response == Absent)
            {
                rates.Clear();
                return;
            }
            responder.Probabilities(situations.situations[situation].Response, rates);
            TensorPrimitives.Multiply(rates, ClockRate(situation), rates);
        }

        /// <summary>Adds the gradient of a function with these slopes in the situation's rates.</summary>
        public void AddGradient(int situation, ReadOnlySpan<double> rates, ReadOnlySpan<double> slopes, double[] gradient)
        {
            if (!slopes.ContainsAnyExcept(0) || situations.situations[situation].Response == Absent)
                return;
            situations.System.Clock.Rows.AddTo(gradient, situations.situations[situation].ClockRow, Dense.Dot(rates, slopes));

            // Probabilities sum to 1, so a common slope changes nothing; taking it out leaves most weights at 0.
            (double common, double clock) = (TensorPrimitives.Min(slopes), ClockRate(situation));
            for (int v = 0; v < weights.Length; v++)
                weights[v] = clock * (slopes[v] - common);
            if (weights.AsSpan().ContainsAnyExcept(0))
                responder.AddGradient(situations.situations[situation].Response, weights, gradient);
        }

        private double ClockRate(int situation) =>
            Math.Exp(situations.System.Clock.LogRate(situations.situations[situation].ClockRow, parameters));
    }
}
