using System.Runtime.CompilerServices;
using Heed.Choice;
using Heed.Numerics;

namespace Heed.Peers;

/// <summary>The value of every distinct design row at one point, computed once and read by all threads.</summary>
internal sealed class RowIndices
{
    private const int Chunk = 4096;

    public RowIndices(PeersSystem system, Situations situations, double[] parameters, Workers workers)
    {
        Attention = new (double, double)[situations.AttentionRows?.Count ?? 0];
        Utility = new double[situations.UtilityRows?.Count ?? 0];
        Clock = new (double, double)[system.Clock.Rows.Count];
        workers.ForChunks(Math.Max(Attention.Length, Math.Max(Utility.Length, Clock.Length)), Chunk, (first, end) =>
        {
            for (int row = first; row < Math.Min(end, Attention.Length); row++)
                Attention[row] = system.Attention!.Chances(situations.AttentionRows!.Index(row, parameters));
            for (int row = first; row < Math.Min(end, Utility.Length); row++)
                Utility[row] = situations.UtilityRows!.Index(row, parameters);
            for (int row = first; row < Math.Min(end, Clock.Length); row++)
            {
                double logRate = system.Clock.LogRate(row, parameters);
                Clock[row] = (Math.Exp(logRate), logRate);
            }
        });
    }

    public (double Attention, double Neglect)[] Attention { get; }

    public double[] Utility { get; }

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
    private readonly bool forbids;

    public SituationScorer(PeersSystem system, Situations situations, RowIndices values)
    {
        (this.system, this.situations, this.values) = (system, situations, values);
        (rule, options) = (system.NewRule(), new Options(system.OptionCount));
        forbids = system.Community.Forbidden.AreAny;
        Array.Fill(options.Attention, 1);
    }

    /// <summary>Returns the term of a situation with so many events and so much exposure, and adds to the gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Add(int number, double events, double exposure, double[] gradient)
    {
        Situation situation = situations[number];
        (double rate, double logRate) = values.Clock[situation.ClockRow];
        Chance chance = situation.Target == Situation.Nothing ? new Chance(0, 1) : Probability(situation);
        double expected = exposure * rate * chance.Complement;
        system.Clock.Rows.AddTo(gradient, situation.ClockRow, events - expected);
        if (situation.Target == Situation.Nothing)
            return -expected;

        double slope = exposure * rate + (events > 0 ? events / chance.Value : 0);
        if (situations.AttentionRows is { } attentionRows)
        {
            bool isTable = system.Attention!.IsTable;
            for (int k = 0; k < options.Count; k++)
            {
                double link = isTable ? 1 : options.Attention[k] * options.Neglect[k];
                if (situation.AttentionRow(k) is var row and not Situation.Closed)
                    attentionRows.AddTo(gradient, row, slope * (options.AttentionSlope[k] * link));
            }
        }
        if (situations.UtilityRows is { } utilityRows)
        {
            for (int k = 0; k < options.Count; k++)
            {
                if (situation.UtilityRow(k) is var row and not Situation.Closed)
                    utilityRows.AddTo(gradient, row, slope * options.UtilitySlope[k]);
            }
        }
        return events > 0 ? events * (logRate + Math.Log(chance.Value)) - expected : -expected;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Chance Probability(Situation situation)
    {
        options.Stay = forbids ? situation.Stay : -1;
        for (int k = 0; k < options.Count; k++)
        {
            if (forbids)
            {
                bool isClosed = situation.UtilityRow(k) == Situation.Closed;
                (options.Attention[k], options.Neglect[k], options.Utility[k]) = isClosed ? (0, 1, 0) : (1, 0, 0);
                if (isClosed)
                    continue;
            }
            if (values.Attention.Length > 0)
                (options.Attention[k], options.Neglect[k]) = values.Attention[situation.AttentionRow(k)];
            if (values.Utility.Length > 0)
                options.Utility[k] = values.Utility[situation.UtilityRow(k)];
        }
        return rule.Probability(options, situation.Target);
    }
}
