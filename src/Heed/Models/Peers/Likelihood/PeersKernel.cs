using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Choice;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// The chance of a situation's target at a vector of nodes. The indices are each option's attention, if the model has any, and
/// then each one's utility, if it has any. Logit among a few options is computed for all nodes at once, and the rest by the rule.
/// </summary>
internal sealed class PeersKernel : IDecisionKernel
{
    private const int MostEnumerated = 7;

    private readonly Situations situations;
    private readonly IChoiceRule? rule;
    private readonly Options options;
    private readonly int count;
    private readonly int firstUtility;
    private readonly bool hasAttention,
        hasUtility,
        hasOutside,
        isTable,
        mayClose;
    private readonly Vector<double>[] attention,
        neglect;

    // By set of rivals: its chance, that of its part without its last member, and the means of s / t and s / t^2, where s is
    // the target's weight and t that of all who compete.
    private readonly Vector<double>[] chance,
        earlier,
        win,
        squared;

    public PeersKernel(PeersSystem system, Situations situations)
    {
        (this.situations, count, options) = (situations, system.OptionCount, new Options(system.OptionCount));
        (hasAttention, hasUtility, hasOutside) = (system.Attention is not null, system.Utility is not null, !system.DefaultLast);
        (firstUtility, mayClose) = (hasAttention ? count : 0, system.Community.HasClosedOptions);
        isTable = system.Attention is { IsTable: true };
        rule = mayClose || isTable || !hasUtility || (hasAttention && count > MostEnumerated) ? system.NewRule() : null;
        (attention, neglect) = (new Vector<double>[count], new Vector<double>[count]);
        Vector<double>[] BySet() => new Vector<double>[rule is null && hasAttention ? 1 << count : 0];
        (chance, earlier, win, squared) = (BySet(), BySet(), BySet(), BySet());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector<double> Probability(int decision, ReadOnlySpan<Vector<double>> odds, Span<Vector<double>> slopes)
    {
        if (rule is not null)
            return ByRule(situations[decision], odds, slopes);
        int target = situations[decision].Target;
        if (!hasAttention)
            return Logit(target, odds, slopes);
        for (int k = 0; k < count; k++)
        {
            neglect[k] = Vector<double>.One / (Vector<double>.One + odds[k]);
            attention[k] = odds[k] * neglect[k];
        }
        if (target != Options.Default || hasOutside)
            return OverSets(target, odds[count..], slopes);
        Vector<double> none = Vector<double>.One;
        foreach (Vector<double> overlooked in neglect)
            none *= overlooked;
        for (int k = 0; k < count; k++)
            (slopes[k], slopes[count + k]) = (-none * attention[k], default);
        return none;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double> Logit(int target, ReadOnlySpan<Vector<double>> weights, Span<Vector<double>> slopes)
    {
        Vector<double> outside = hasOutside ? Vector<double>.One : default,
            own = target < 0 ? outside : weights[target],
            others = target < 0 ? default : outside;
        for (int k = 0; k < count; k++)
            others += k == target ? default : weights[k];
        Vector<double> scale = Vector<double>.One / (own + others),
            value = own * scale;
        for (int k = 0; k < count; k++)
            slopes[k] = value * (scale * (k == target ? others : -weights[k]));
        return value;
    }

    // As SetEnumeration does, but with the nodes in the lanes of the vectors.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double> OverSets(int target, ReadOnlySpan<Vector<double>> weights, Span<Vector<double>> slopes)
    {
        (Vector<double>[] chance, Vector<double>[] earlier) = (this.chance, this.earlier);
        (Vector<double>[] win, Vector<double>[] squared) = (this.win, this.squared);
        Vector<double> one = Vector<double>.One,
            own = target < 0 ? one : weights[target],
            noticed = target < 0 ? one : attention[target],
            outside = target >= 0 && hasOutside ? one : default;
        int sets = 1;
        (chance[0], win[0]) = (one, own + outside);
        for (int k = 0; k < count; k++)
        {
            if (k == target)
                continue;
            for (int set = 0; set < sets; set++)
            {
                Vector<double> before = earlier[sets + set] = chance[set];
                chance[set] = before * neglect[k];
                chance[sets + set] = before * attention[k];
                win[sets + set] = win[set] + weights[k];
            }
            sets *= 2;
        }
        for (int set = 0; set < sets; set++)
        {
            Vector<double> inverse = one / win[set];
            win[set] = own * inverse;
            squared[set] = win[set] * inverse;
        }
        Vector<double> pulls = default;
        for (int k = count - 1; k >= 0; k--)
        {
            if (k == target)
                continue;
            sets /= 2;
            Vector<double> slope = default,
                pull = default,
                yes = attention[k],
                no = neglect[k];
            for (int set = 0, with = sets; set < sets; set++, with++)
            {
                slope += earlier[with] * (win[with] - win[set]);
                pull += earlier[with] * squared[with];
                win[set] = no * win[set] + yes * win[with];
                squared[set] = no * squared[set] + yes * squared[with];
            }
            pull *= noticed * yes * weights[k];
            slopes[k] = noticed * slope * yes * no;
            slopes[count + k] = -pull;
            pulls += pull;
        }
        if (target >= 0)
        {
            slopes[target] = noticed * neglect[target] * win[0];
            slopes[count + target] = pulls + noticed * outside * squared[0];
        }
        return noticed * win[0];
    }

    // A table holds the chance itself, which must come back from its exponential within 0 and 1.
    private static (double Attention, double Neglect) Entry(double exponential)
    {
        double entry = exponential >= Math.E - 1e-15 ? 1 : Math.Max(0, Math.Log(exponential));
        return (entry, 1 - entry);
    }

    private Vector<double> ByRule(Situation situation, ReadOnlySpan<Vector<double>> odds, Span<Vector<double>> slopes)
    {
        Vector<double> value = default;
        options.Stay = mayClose ? situation.Stay : -1;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            for (int k = 0; k < count; k++)
            {
                bool isClosed = situation.UtilityRow(k) == Situation.Closed;
                double ratio = hasAttention ? odds[k][lane] : 0;
                (options.Attention[k], options.Neglect[k]) =
                    isClosed ? (0, 1)
                    : isTable ? Entry(ratio)
                    : hasAttention ? (ratio / (1 + ratio), 1 / (1 + ratio))
                    : (1, 0);
                options.Utility[k] = hasUtility && !isClosed ? Math.Log(odds[firstUtility + k][lane]) : 0;
            }
            value = value.WithElement(lane, rule!.Probability(options, situation.Target).Value);
            for (int k = 0; k < count; k++)
            {
                double link = isTable ? 1 : options.Attention[k] * options.Neglect[k];
                if (hasAttention)
                    slopes[k] = slopes[k].WithElement(lane, options.AttentionSlope[k] * link);
                if (hasUtility)
                    slopes[firstUtility + k] = slopes[firstUtility + k].WithElement(lane, options.UtilitySlope[k]);
            }
        }
        return value;
    }
}
