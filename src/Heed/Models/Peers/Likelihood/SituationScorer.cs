using System.Runtime.CompilerServices;
using Heed.Choice;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Peers;

/// <summary>The value of every distinct design row at one point, computed once and read by all threads.</summary>
internal sealed class RowIndices
{
    private const int Chunk = 4096;

    public RowIndices(PeersSystem system, Situations situations, double[] parameters, Workers workers)
    {
        Attention = new (double, double)[situations.AttentionRows?.Count ?? 0];
        Utility = new (double, double)[situations.UtilityRows?.Count ?? 0];
        Clock = new (double, double)[system.Clock.Rows.Count];
        workers.ForChunks(Math.Max(Attention.Length, Math.Max(Utility.Length, Clock.Length)), Chunk, (first, end) =>
        {
            for (int row = first; row < Math.Min(end, Attention.Length); row++)
                Attention[row] = system.Attention!.Chances(situations.AttentionRows!.Index(row, parameters));
            for (int row = first; row < Math.Min(end, Utility.Length); row++)
            {
                double index = situations.UtilityRows!.Index(row, parameters);
                Utility[row] = (index, Math.Exp(index));
                if (!(Math.Abs(index) <= Options.Moderate))
                    HasExtremes = true;
            }
            for (int row = first; row < Math.Min(end, Clock.Length); row++)
            {
                double logRate = system.Clock.LogRate(row, parameters);
                Clock[row] = (Math.Exp(logRate), logRate);
            }
        });
    }

    public (double Attention, double Neglect)[] Attention { get; }

    public (double Index, double Weight)[] Utility { get; }

    /// <summary>Whether some utility is too large for its weight to be of use.</summary>
    public bool HasExtremes { get; private set; }

    public (double Rate, double LogRate)[] Clock { get; }
}

/// <summary>Computes situations' terms of the log-likelihood, with their gradients. Use one per thread.</summary>
internal sealed class SituationScorer
{
    private readonly PeersSystem system;
    private readonly Situations situations;
    private readonly RowIndices values;
    private readonly IChoiceRule rule;
    private readonly Options options;
    private readonly double[] weights;
    private readonly bool mayClose;

    public SituationScorer(PeersSystem system, Situations situations, RowIndices values)
    {
        (this.system, this.situations, this.values) = (system, situations, values);
        weights = new double[system.OptionCount];
        (rule, options) = (system.NewRule(), new Options(system.OptionCount) { Weight = values.HasExtremes ? null : weights });
        Array.Fill(weights, 1);
        mayClose = system.Community.HasClosedOptions;
        Array.Fill(options.Attention, 1);
    }

    /// <summary>Returns the term of a situation with so many events and so much exposure, and adds to the gradient.</summary>
    public double Add(int number, double events, double exposure, double[] gradient) =>
        Add(number, events, exposure, new AtOnce(system, situations, gradient));

    /// <summary>The same for a run of situations, which share most of their rows.</summary>
    public double AddAll(int first, ReadOnlySpan<(double Events, double Exposure)> totals, double[] gradient)
    {
        (var slopes, double sum) = (new Gathered(system, situations, gradient), 0);
        for (int i = 0; i < totals.Length; i++)
            sum += Add(first + i, totals[i].Events, totals[i].Exposure, slopes);
        slopes.Flush();
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Chance Probability(Situation situation)
    {
        options.Stay = mayClose ? situation.Stay : -1;
        for (int k = 0; k < options.Count; k++)
        {
            if (mayClose)
            {
                bool isClosed = situation.UtilityRow(k) == Situation.Closed;
                (options.Attention[k], options.Neglect[k]) = isClosed ? (0, 1) : (1, 0);
                (options.Utility[k], weights[k]) = (0, 1);
                if (isClosed)
                    continue;
            }
            if (values.Attention.Length > 0)
                (options.Attention[k], options.Neglect[k]) = values.Attention[situation.AttentionRow(k)];
            if (values.Utility.Length > 0)
                (options.Utility[k], weights[k]) = values.Utility[situation.UtilityRow(k)];
        }
        return rule.Probability(options, situation.Target);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Add<TSlopes>(int number, double events, double exposure, TSlopes slopes)
        where TSlopes : struct, ISlopes
    {
        Situation situation = situations[number];
        (double rate, double logRate) = values.Clock[situation.ClockRow];
        Chance chance = situation.Target == Situation.Nothing ? new Chance(0, 1) : Probability(situation);
        double expected = exposure * rate * chance.Complement;
        slopes.OfClock(situation.ClockRow, events - expected);
        if (situation.Target == Situation.Nothing)
            return -expected;

        double slope = exposure * rate + (events > 0 ? events / chance.Value : 0);
        if (system.Attention is { IsTable: var isTable })
        {
            for (int k = 0; k < options.Count; k++)
            {
                double link = isTable ? 1 : options.Attention[k] * options.Neglect[k];
                if (situation.AttentionRow(k) is var row and not Situation.Closed)
                    slopes.OfAttention(row, slope * (options.AttentionSlope[k] * link));
            }
        }
        for (int k = 0; system.Utility is not null && k < options.Count; k++)
        {
            if (situation.UtilityRow(k) is var row and not Situation.Closed)
                slopes.OfUtility(row, slope * options.UtilitySlope[k]);
        }
        return events > 0 ? events * (logRate + Math.Log(chance.Value)) - expected : -expected;
    }

    /// <summary>Takes the derivative in the index of a design row.</summary>
    private interface ISlopes
    {
        void OfClock(int row, double slope);
        void OfAttention(int row, double slope);
        void OfUtility(int row, double slope);
    }

    private readonly struct AtOnce(PeersSystem system, Situations situations, double[] gradient) : ISlopes
    {
        public void OfClock(int row, double slope) => system.Clock.Rows.AddTo(gradient, row, slope);

        public void OfAttention(int row, double slope) => situations.AttentionRows!.AddTo(gradient, row, slope);

        public void OfUtility(int row, double slope) => situations.UtilityRows!.AddTo(gradient, row, slope);
    }

    private readonly struct Gathered(PeersSystem system, Situations situations, double[] gradient) : ISlopes
    {
        private readonly RowSlopes clock = new(system.Clock.Rows);
        private readonly RowSlopes? attention = situations.AttentionRows is { } rows ? new(rows) : null;
        private readonly RowSlopes? utility = situations.UtilityRows is { } rows ? new(rows) : null;

        public void OfClock(int row, double slope) => clock.Add(gradient, row, slope);

        public void OfAttention(int row, double slope) => attention!.Add(gradient, row, slope);

        public void OfUtility(int row, double slope) => utility!.Add(gradient, row, slope);

        public void Flush()
        {
            clock.Flush(gradient);
            attention?.Flush(gradient);
            utility?.Flush(gradient);
        }
    }
}
