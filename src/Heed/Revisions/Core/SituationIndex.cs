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

    private readonly IResponses responses;
    private readonly Network influence;
    private readonly List<(int Response, int ClockRow, int Own)> situations = [];
    private readonly Dictionary<(int, int, int), int> numbers = [];

    // What an agent sees is remembered under a sum of random 64-bit marks: one for herself, and one for each choice in view.
    private readonly Dictionary<long, int> remembered = [];
    private readonly long[] choiceMarks;
    private readonly long agentMark;

    public SituationIndex(IRevisionSystem system)
    {
        (System, responses, influence) = (system, system.NewResponses(), system.Influence);
        Alternatives = system.Community.Alternatives.Count;
        var random = new RandomStream(0, "marks");
        choiceMarks = [.. Enumerable.Range(0, ((int)Channels.Both + 1) * Alternatives).Select(_ => (long)random.Bits())];
        agentMark = (long)random.Bits() | 1;
    }

    public IRevisionSystem System { get; }

    public int Alternatives { get; }

    public int Count => situations.Count;

    public int OwnChoice(int situation) => situations[situation].Own;

    /// <summary>An agent's situation. Only her own and her peers' choices are read. Threads may look up known ones.</summary>
    public int Find(int agent, int[] choices)
    {
        ReadOnlySpan<int> peers = influence.PeersOf(agent);
        ReadOnlySpan<Channels> channels = influence.ChannelsOf(agent);
        long key = agent * agentMark + choiceMarks[choices[agent]];
        for (int link = 0; link < peers.Length; link++)
            key += choiceMarks[(int)channels[link] * Alternatives + choices[peers[link]]];
        if (remembered.TryGetValue(key, out int known))
            return known;

        var situation = (responses.Find(agent, choices), System.Clock.RowOfAgent[agent], choices[agent]);
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, situation, out bool exists);
        if (!exists)
        {
            number = situations.Count;
            situations.Add(situation);
        }
        return remembered[key] = number;
    }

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
            byResponse[situations[situation].Response] += usage[situation];
            byClock[situations[situation].ClockRow] += usage[situation];
        }
        var moments = new CrossProducts(parameters);
        responses.AddMoments(moments, byResponse);
        System.Clock.Rows.AddMoments(moments, byClock);
        return moments;
    }

    /// <summary>Computes single situations at one point. Use one per thread.</summary>
    public sealed class Rater(SituationIndex situations, double[] parameters)
    {
        private readonly IResponder responder = situations.responses.At(parameters);
        private readonly double[] weights = new double[situations.Alternatives];

        public void Rates(int situation, Span<double> rates)
        {
            responder.Probabilities(situations.situations[situation].Response, rates);
            TensorPrimitives.Multiply(rates, ClockRate(situation), rates);
        }

        /// <summary>Adds the gradient of a function with these slopes in the situation's rates.</summary>
        public void AddGradient(int situation, ReadOnlySpan<double> rates, ReadOnlySpan<double> slopes, double[] gradient)
        {
            if (!slopes.ContainsAnyExcept(0))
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
