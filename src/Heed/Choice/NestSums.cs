using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Choice;

/// <summary>
/// Expectations over the subsets of all nests at once: over their combinations where those are few, and otherwise by (K2) of
/// docs/kernel.md, whose integrand is a product over the nests.
/// </summary>
internal sealed class NestSums(NestSubsets listed, int capacity)
{
    // One subset costs the quadrature about as much as so many entries of a combination.
    private const int CostOfIntegrating = 40;
    private const double Negligible = 1e-13;

    private readonly int[] picked = new int[capacity];
    private readonly NestLane[] nestLanes = new NestLane[capacity];
    private SubsetLane[] lanes = [];

    /// <summary>The expected payoff, and the chance of the outside option. Writes the subsets' sums.</summary>
    public (double Payoff, double Outside) Expect(double outsidePayoff) =>
        AreFew() ? Enumerate(outsidePayoff) : Integrate(outsidePayoff);

    /// <summary>The mean logarithm of the total weight that is considered, given that there is some.</summary>
    public double LogSum()
    {
        double sum = 0, some = 0;
        if (!AreFew())
            return IntegrateLogSum();
        for (bool more = First(); more; more = Next())
        {
            (double chance, double total, _) = Combination();
            (sum, some) = total > 0 ? (sum + chance * Math.Log(total), some + chance) : (sum, some);
        }
        return sum / some;
    }

    private bool AreFew()
    {
        double entries = listed.Nests;
        for (int nest = 0; nest < listed.Nests; nest++)
            entries *= listed.Of(nest).End - listed.Of(nest).First;
        return entries <= CostOfIntegrating * listed.All.Length;
    }

    private bool First()
    {
        for (int nest = 0; nest < listed.Nests; nest++)
            picked[nest] = listed.Of(nest).First;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Next()
    {
        for (int nest = 0; nest < listed.Nests; nest++)
        {
            (int first, int end) = listed.Of(nest);
            if (++picked[nest] < end)
                return true;
            picked[nest] = first;
        }
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Chance, double Total, double Paid) Combination()
    {
        Span<NestSubset> all = listed.All;
        (double chance, double total, double paid) = (1, listed.Outside, 0);
        foreach (int s in picked.AsSpan(0, listed.Nests))
            (chance, total, paid) = (chance * all[s].Chance, total + all[s].Weight, paid + all[s].Weight * all[s].Payoff);
        return (chance, total, paid);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double, double) Enumerate(double outsidePayoff)
    {
        Span<NestSubset> all = listed.All;
        (double expected, double outside) = (0, 0);
        for (bool more = First(); more; more = Next())
        {
            (double chance, double total, double paid) = Combination();
            if (total == 0)
                continue;
            double unit = chance / total, payoff = (paid + listed.Outside * outsidePayoff) / total;
            (expected, outside) = (expected + chance * payoff, outside + unit * listed.Outside);
            foreach (int s in picked.AsSpan(0, listed.Nests))
            {
                ref NestSubset subset = ref all[s];
                subset.Part += chance * payoff;
                subset.WeightSlope += unit * (subset.Payoff - payoff);
                subset.Win += unit * subset.Weight;
            }
        }
        return (expected, outside);
    }

    /// <summary>The largest total weight, and the time beyond which even the least one leaves nothing to integrate.</summary>
    private (double Total, double LastTime) Range()
    {
        (double total, double least) = (listed.Outside, 1);
        for (int nest = 0; nest < listed.Nests; nest++)
        {
            double most = 0;
            foreach (NestSubset subset in listed.All[listed.Of(nest).First..listed.Of(nest).End])
                (most, least) = (Math.Max(most, subset.Weight), subset.Weight > 0 ? Math.Min(least, subset.Weight) : least);
            total += most;
        }
        double slowest = listed.Outside > 0 ? listed.Outside : least;
        return (total, -Math.Log(Negligible * slowest / total) / slowest);
    }

    // Products carry the payoff as the coefficient of ε, as in PayoffQuadrature.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double, double) Integrate(double outsidePayoff)
    {
        Span<NestSubset> all = listed.All;
        if (lanes.Length < all.Length)
            lanes = new SubsetLane[2 * all.Length];
        Array.Clear(lanes, 0, all.Length);
        (double total, double lastTime) = Range();
        Vector<double> expected = default, unchosen = default;
        foreach ((Vector<double> node, Vector<double> width) in SetQuadrature.Nodes)
        {
            Vector<double> time = node / total, product = Vector<double>.One, paid = default;
            for (int nest = 0; nest < listed.Nests; nest++)
            {
                ref NestLane own = ref nestLanes[nest];
                own = new NestLane { Prefix = product, PaidPrefix = paid };
                for (int s = listed.Of(nest).First; s < listed.Of(nest).End; s++)
                {
                    Vector<double> survival = lanes[s].Survival = Exp(time * -all[s].Weight) * all[s].Chance;
                    (own.Factor, own.Paid) = (own.Factor + survival, own.Paid + survival * (all[s].Weight * all[s].Payoff));
                }
                (product, paid) = (product * own.Factor, MultiplyAdd(paid, own.Factor, product * own.Paid));
            }
            product = Exp(time * -listed.Outside) * width / total;
            paid = product * (listed.Outside * outsidePayoff);
            for (int nest = listed.Nests - 1; nest >= 0; nest--)
            {
                ref NestLane own = ref nestLanes[nest];
                Vector<double> others = own.Prefix * product,
                    othersPaid = MultiplyAdd(own.Prefix, paid, own.PaidPrefix * product);
                for (int s = listed.Of(nest).First; s < listed.Of(nest).End; s++)
                {
                    ref SubsetLane lane = ref lanes[s];
                    Vector<double> present = lane.Survival * others,
                        part = MultiplyAdd(lane.Survival, othersPaid, present * (all[s].Weight * all[s].Payoff));
                    (lane.Present, lane.Part, lane.Pull) = (
                        lane.Present + present,
                        lane.Part + part,
                        MultiplyAdd(part, time, lane.Pull)
                    );
                }
                (product, paid) = (product * own.Factor, MultiplyAdd(paid, own.Factor, product * own.Paid));
            }
            (expected, unchosen) = (expected + paid, unchosen + product);
            if (!(time[Vector<double>.Count - 1] < lastTime))
                break;
        }
        for (int s = 0; s < all.Length; s++)
        {
            double present = Vector.Sum(lanes[s].Present);
            (all[s].Part, all[s].Win) = (Vector.Sum(lanes[s].Part), present * all[s].Weight);
            all[s].WeightSlope = all[s].Weight > 0 ? present * all[s].Payoff - Vector.Sum(lanes[s].Pull) : 0;
        }
        return (Vector.Sum(expected), listed.Outside * Vector.Sum(unchosen));
    }

    // ln x = ∫ (exp(-t) - exp(-t x)) / t dt. Where a nest is the first with something considered, the rest may be empty.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double IntegrateLogSum()
    {
        Span<NestSubset> all = listed.All;
        (double total, double lastTime) = Range();
        Vector<double> Survival(Vector<double> time, Span<NestSubset> subsets)
        {
            Vector<double> some = listed.Outside > 0 ? Exp(time * -listed.Outside) : default;
            double none = listed.Outside > 0 ? 0 : 1;
            for (int nest = 0; nest < listed.Nests; nest++)
            {
                (Vector<double> filled, double empty) = (default, 0);
                foreach (ref NestSubset subset in subsets[listed.Of(nest).First..listed.Of(nest).End])
                    (filled, empty) =
                        subset.Weight > 0
                            ? (filled + Exp(time * -subset.Weight) * subset.Chance, empty)
                            : (filled, subset.Chance);
                (some, none) = (MultiplyAdd(some, filled + Vector.Create(empty), filled * none), none * empty);
            }
            return some;
        }

        (double chance, Vector<double> sum) = (Survival(default, all)[0], default);
        foreach ((Vector<double> node, Vector<double> width) in SetQuadrature.Nodes)
        {
            sum += (Exp(-node) - Survival(node / total, all) / chance) * width / node;
            if (!(node[Vector<double>.Count - 1] / total < lastTime))
                break;
        }
        return Math.Log(total) + Vector.Sum(sum);
    }

    private struct NestLane
    {
        public Vector<double> Factor, Paid, Prefix, PaidPrefix;
    }

    private struct SubsetLane
    {
        public Vector<double> Survival, Present, Part, Pull;
    }
}
