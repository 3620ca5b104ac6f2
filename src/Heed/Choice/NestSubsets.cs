using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Heed.Choice;

/// <summary>
/// One way in which a nest may be considered. The last three fields are written by whoever sums over the nests.
/// </summary>
internal struct NestSubset
{
    public double Chance;

    /// <summary>S^λ, relative to the largest of all nests; 0 for the empty subset.</summary>
    public double Weight;

    /// <summary>The mean payoff, given that the choice falls in this subset.</summary>
    public double Payoff;

    /// <summary>The utility of its best member, and ln S with the weights relative to that one's.</summary>
    public double Best, LogSum;

    /// <summary>The part of the expected payoff that arises where the nest is considered in this way.</summary>
    public double Part;

    /// <summary>The derivative of the expected payoff in the weight.</summary>
    public double WeightSlope;

    /// <summary>The chance that the nest is considered in this way, and chosen.</summary>
    public double Win;
}

/// <summary>Lists the subsets of each nest that may be considered, and carries slopes from them back to the options.</summary>
internal sealed class NestSubsets(int capacity)
{
    /// <summary>The nest of an option that is in none.</summary>
    public const int Alone = -1;

    /// <summary>The most options of one nest that may be overlooked. Each doubles the work.</summary>
    public const int MostUncertain = 12;

    // A nest this far behind loses whenever the best is considered, to 130 digits.
    private const double WidestGap = 300;
    private const double Absent = -1;

    private readonly int[] members = new int[capacity];
    private readonly double[] ratios = new double[capacity];
    private readonly List<Nest> nests = [];
    private NestSubset[] subsets = new NestSubset[16];

    // For each subset and each member of its nest: her chance within the subset, or Absent.
    private double[] shares = new double[64];
    private int used, usedShares;

    public int Nests => nests.Count;

    public Span<NestSubset> All => subsets.AsSpan(0, used);

    /// <summary>The utility that has weight 1.</summary>
    public double Reference { get; private set; }

    public double Outside { get; private set; }

    /// <summary>The positions of a nest's subsets among all.</summary>
    public (int First, int End) Of(int nest) => (nests[nest].FirstSubset, nests[nest].EndSubset);

    /// <summary>Lists the subsets. With no nests given, every option is alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void List(Options options, ReadOnlySpan<int> nestOf, ReadOnlySpan<double> scales, bool hasOutside)
    {
        Sort(options, nestOf);
        nests.Clear();
        (used, usedShares, Reference) = (0, 0, hasOutside ? 0 : double.NegativeInfinity);
        for (int first = 0, end; first < options.Count; first = end)
        {
            int id = nestOf.IsEmpty ? Alone : nestOf[members[first]];
            for (end = first + 1; id != Alone && end < options.Count && nestOf[members[end]] == id;)
                end++;
            var nest = new Nest(id, id == Alone ? 1 : scales[id], first, end - first, used, usedShares, 0);
            AddSubsets(options, members.AsSpan(first..end), nest.Scale);
            nests.Add(nest with { EndSubset = used });
        }
        foreach (ref NestSubset subset in All)
            subset.Weight = double.IsNegativeInfinity(subset.Weight) ? 0 : Relative(subset.Weight);
        Outside = hasOutside ? Relative(0) : 0;
    }

    /// <summary>Gives each subset its mean payoff, and clears its sums. No payoffs stand for payoffs of 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pay(ReadOnlySpan<double> payoffs)
    {
        foreach (ref readonly Nest nest in CollectionsMarshal.AsSpan(nests))
        {
            for (int s = nest.FirstSubset, at = nest.FirstShare; s < nest.EndSubset; s++)
            {
                ref NestSubset subset = ref subsets[s];
                subset.Payoff = subset.Part = subset.WeightSlope = subset.Win = 0;
                for (int k = 0; k < nest.Size && !payoffs.IsEmpty; k++, at++)
                    subset.Payoff += shares[at] > 0 ? shares[at] * payoffs[members[nest.FirstMember + k]] : 0;
            }
        }
    }

    /// <summary>Writes each option's probability, once the subsets have their sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteProbabilities(Span<double> probabilities)
    {
        foreach (ref readonly Nest nest in CollectionsMarshal.AsSpan(nests))
        {
            for (int k = 0; k < nest.Size; k++)
            {
                double sum = 0;
                for (int s = nest.FirstSubset, at = nest.FirstShare + k; s < nest.EndSubset; s++, at += nest.Size)
                    sum += shares[at] > 0 ? shares[at] * subsets[s].Win : 0;
                probabilities[members[nest.FirstMember + k]] = sum;
            }
        }
    }

    /// <summary>Writes the options' slopes and the scales'. The slope in an attention of exactly 0 or 1 is given as 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteSlopes(Options options, ReadOnlySpan<double> payoffs, Span<double> scaleSlopes)
    {
        scaleSlopes.Clear();
        foreach (ref readonly Nest nest in CollectionsMarshal.AsSpan(nests))
        {
            double inScale = 0, inverse = 1 / nest.Scale;
            for (int k = 0; k < nest.Size; k++)
            {
                int option = members[nest.FirstMember + k];
                (double with, double without, double inUtility) = (0, 0, 0);
                for (int s = nest.FirstSubset, at = nest.FirstShare + k; s < nest.EndSubset; s++, at += nest.Size)
                {
                    ref NestSubset subset = ref subsets[s];
                    if (shares[at] == Absent)
                    {
                        without += subset.Part;
                        continue;
                    }
                    double between = subset.WeightSlope * subset.Weight,
                        slope = shares[at] * (between + subset.Win * (payoffs[option] - subset.Payoff) * inverse);
                    (with, inUtility) = (with + subset.Part, inUtility + slope);
                    inScale += shares[at] * between * subset.LogSum - slope * (options.Utility[option] - subset.Best) * inverse;
                }
                (double attention, double neglect) = (options.Attention[option], options.Neglect[option]);
                options.AttentionSlope[option] = attention > 0 && neglect > 0 ? with / attention - without / neglect : 0;
                options.UtilitySlope[option] = inUtility;
            }
            if (nest.Id != Alone)
                scaleSlopes[nest.Id] = inScale;
        }
    }

    private double Relative(double utility) => Math.Exp(Math.Max(utility - Reference, -WidestGap));

    // By nest, and within one by falling utility.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sort(Options options, ReadOnlySpan<int> nestOf)
    {
        for (int option = 0; option < options.Count; option++)
        {
            int at = option, nest = nestOf.IsEmpty ? Alone : nestOf[option];
            for (; at > 0 && nest != Alone; at--)
            {
                int other = members[at - 1];
                if (nestOf[other] > nest || (nestOf[other] == nest && options.Utility[other] >= options.Utility[option]))
                    break;
                members[at] = other;
            }
            members[at] = option;
        }
    }

    // Each subset is measured from its own best member, so no scale is too small.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSubsets(Options options, ReadOnlySpan<int> nest, double scale)
    {
        double overlooked = 1;
        for (int top = 0; top < nest.Length && overlooked > 0; overlooked *= options.Neglect[nest[top++]])
        {
            (double best, int uncertain) = (options.Utility[nest[top]], 0);
            for (int k = top + 1; k < nest.Length; k++)
            {
                ratios[k] = Math.Exp((options.Utility[nest[k]] - best) / scale);
                uncertain += options.Neglect[nest[k]] > 0 ? 1 : 0;
            }
            for (int mask = 0; mask < 1 << uncertain; mask++)
            {
                Span<double> own = NewShares(nest.Length);
                (double chance, double sum, own[top]) = (overlooked * options.Attention[nest[top]], 1, 1);
                for (int k = top + 1, bit = 0; k < nest.Length; k++)
                {
                    bool isIn = !(options.Neglect[nest[k]] > 0) || (mask >> bit++ & 1) != 0;
                    chance *= isIn ? options.Attention[nest[k]] : options.Neglect[nest[k]];
                    if (isIn)
                        sum += own[k] = ratios[k];
                }
                for (int k = top; k < nest.Length; k++)
                    own[k] = own[k] == Absent ? Absent : own[k] / sum;
                double logSum = sum == 1 ? 0 : Math.Log(sum);
                Add(new NestSubset { Chance = chance, Best = best, LogSum = logSum, Weight = best + scale * logSum });
            }
        }
        if (!(overlooked > 0))
            return;
        NewShares(nest.Length);
        Add(new NestSubset { Chance = overlooked, Weight = double.NegativeInfinity });
    }

    private Span<double> NewShares(int count)
    {
        if (usedShares + count > shares.Length)
            Array.Resize(ref shares, 2 * (usedShares + count));
        Span<double> own = shares.AsSpan(usedShares, count);
        for (int k = 0; k < own.Length; k++)
            own[k] = Absent;
        usedShares += count;
        return own;
    }

    // Until all are listed, a subset's weight is its logarithm.
    private void Add(NestSubset subset)
    {
        if (used == subsets.Length)
            Array.Resize(ref subsets, 2 * used);
        (subsets[used++], Reference) = (subset, Math.Max(Reference, subset.Weight));
    }

    private readonly record struct Nest(
        int Id,
        double Scale,
        int FirstMember,
        int Size,
        int FirstSubset,
        int FirstShare,
        int EndSubset
    );
}
