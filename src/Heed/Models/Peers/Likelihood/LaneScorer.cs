using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Heed.Choice;
using Heed.Formulas;

namespace Heed.Peers;

/// <summary>
/// <see cref="SituationScorer.AddAll"/> for the commonest model, with a vector of situations at a time. It rests on the canonical
/// order of <see cref="Situations"/>, in which a target is the first option or the default. Use one per thread.
/// </summary>
internal sealed class LaneScorer(PeersSystem system, Situations situations, RowIndices values, double[] gradient)
{
    private readonly int options = system.OptionCount;
    private readonly SetsInLanes sets = new(system.OptionCount);
    private readonly RowSlopes clock = new(system.Clock.Rows);
    private readonly RowSlopes attention = new(situations.AttentionRows!);
    private readonly RowSlopes utility = new(situations.UtilityRows!);

    // Each is [option][lane], with the target's first.
    private readonly int[] attentionRows = new int[system.OptionCount * Width];
    private readonly int[] utilityRows = new int[system.OptionCount * Width];
    private readonly double[] considered = new double[system.OptionCount * Width];
    private readonly double[] overlooked = new double[system.OptionCount * Width];
    private readonly double[] weights = new double[system.OptionCount * Width];

    private static int Width => Vector<double>.Count;

    /// <summary>Whether attention is a formula, the default competes by logit, and a few options are always open.</summary>
    public static bool Suits(PeersSystem system, RowIndices values) =>
        system is { Attention.IsTable: false, Utility: not null, DefaultLast: false, Community.HasClosedOptions: false }
        && system.OptionCount is >= 2 and <= ConsiderationKernel.MostEnumerated
        && !values.HasExtremes;

    /// <summary>Returns the terms of a run of situations, and adds to the gradient.</summary>
    public double AddAll(int first, ReadOnlySpan<(double Events, double Exposure)> totals)
    {
        Span<int> ofDefault = stackalloc int[Width],
            ofOption = stackalloc int[Width];
        (int defaults, int others, double sum) = (0, 0, 0);
        for (int i = 0; i < totals.Length; i++)
        {
            Situation situation = situations[first + i];
            if (situation.Target == Situation.Nothing)
            {
                double expected = totals[i].Exposure * values.Clock[situation.ClockRow].Rate;
                clock.Add(gradient, situation.ClockRow, -expected);
                sum -= expected;
            }
            else if (situation.Target == Options.Default)
            {
                ofDefault[defaults++] = i;
                if (defaults == Width)
                    (sum, defaults) = (sum + Add(first, totals, ofDefault, isDefault: true), 0);
            }
            else
            {
                ofOption[others++] = i;
                if (others == Width)
                    (sum, others) = (sum + Add(first, totals, ofOption, isDefault: false), 0);
            }
        }
        sum += defaults > 0 ? Add(first, totals, ofDefault[..defaults], isDefault: true) : 0;
        sum += others > 0 ? Add(first, totals, ofOption[..others], isDefault: false) : 0;
        clock.Flush(gradient);
        attention.Flush(gradient);
        utility.Flush(gradient);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> ByOption(double[] lanes) => MemoryMarshal.Cast<double, Vector<double>>(lanes.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Add(int first, ReadOnlySpan<(double Events, double Exposure)> totals, ReadOnlySpan<int> batch, bool isDefault)
    {
        Load(first, batch);
        Span<Vector<double>> yes = ByOption(considered),
            no = ByOption(overlooked),
            weight = ByOption(weights);

        // As in ConsiderationKernel, weights are relative to the target's.
        int skipped = isDefault ? 0 : 1;
        Vector<double> one = Vector<double>.One,
            unit = isDefault ? one : one / weight[0],
            outside = isDefault ? default : unit,
            noticed = isDefault ? one : yes[0],
            missed = isDefault ? default : no[0];
        Span<SetsInLanes.Lanes> rivals = sets.Rivals.AsSpan(0, options - skipped);
        for (int k = 0; k < rivals.Length; k++)
        {
            rivals[k].Attention = yes[k + skipped];
            rivals[k].Neglect = no[k + skipped];
            rivals[k].Weight = unit * weight[k + skipped];
        }
        (Vector<double> win, Vector<double> squared, Vector<double> rivalsWin) = sets.Solve(rivals.Length, one + outside);
        Vector<double> chance = noticed * win,
            complement = missed + noticed * (outside * win + rivalsWin);

        Span<double> slopes = stackalloc double[Width];
        double sum = 0;
        for (int lane = 0; lane < batch.Length; lane++)
        {
            (double events, double exposure) = totals[batch[lane]];
            int row = situations[first + batch[lane]].ClockRow;
            (double rate, double logRate) = values.Clock[row];
            double expected = exposure * rate * complement[lane];
            clock.Add(gradient, row, events - expected);
            slopes[lane] = exposure * rate + (events > 0 ? events / chance[lane] : 0);
            sum += (events > 0 ? events * (logRate + Math.Log(chance[lane])) : 0) - expected;
        }

        // The slopes in the indices take the places of the chances and the weights.
        Vector<double> scale = new Vector<double>(slopes) * noticed,
            ownPull = outside * squared;
        for (int k = 0; k < rivals.Length; k++)
        {
            ref SetsInLanes.Lanes rival = ref rivals[k];
            yes[k + skipped] = scale * (rival.AttentionSlope * rival.Attention * rival.Neglect);
            weight[k + skipped] = -scale * rival.Pull;
            ownPull += rival.Pull;
        }
        if (!isDefault)
        {
            yes[0] = scale * (win * missed);
            weight[0] = scale * ownPull;
        }
        Scatter(batch.Length);
        return sum;
    }

    // A lane without a situation repeats the first, so that all its arithmetic is finite.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(int first, ReadOnlySpan<int> batch)
    {
        ((double Attention, double Neglect)[] chances, (double Index, double Weight)[] utilities) = (
            values.Attention,
            values.Utility
        );
        for (int lane = 0; lane < Width; lane++)
        {
            Situation situation = situations[first + batch[lane < batch.Length ? lane : 0]];
            for (int k = 0, at = lane; k < options; k++, at += Width)
            {
                (considered[at], overlooked[at]) = chances[attentionRows[at] = situation.AttentionRow(k)];
                weights[at] = utilities[utilityRows[at] = situation.UtilityRow(k)].Weight;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(int lanes)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            for (int at = lane; at < weights.Length; at += Width)
            {
                attention.Add(gradient, attentionRows[at], considered[at]);
                utility.Add(gradient, utilityRows[at], weights[at]);
            }
        }
    }
}
