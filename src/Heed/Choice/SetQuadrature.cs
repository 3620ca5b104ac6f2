using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Choice;

/// <summary>
/// A <see cref="SetExpectation"/> in O(J), by equation (K2) of docs/kernel.md: E[1 / (c + W)] = ∫ exp(-c t) Π f_k(t) dt, with
/// f_k = 1 - γ_k + γ_k exp(-t w_k). The product without f_k comes from prefix and suffix products, never from a division, so
/// f_k may be 0. Where the product underflows the node is negligible, since the integral is at least 1 / (c + Σ w).
/// </summary>
internal sealed class SetQuadrature(int mostRivals)
{
    /// <summary>The weights of one contest may differ by a factor of exp(this) at most.</summary>
    public const double WidestLogRatio = 600;

    // The integrand is a positive mixture of exponentials, and this step integrates each to a relative 2e-11.
    private const double Step = 0.35;
    private const double FirstNode = -3.15;
    private const double Negligible = 1e-12;

    /// <summary>The nodes and their weights, in units of the inverse of the total weight.</summary>
    public static readonly (Vector<double> Time, Vector<double> Width)[] Nodes = MakeNodes();

    private readonly Lane[] lanes = new Lane[mostRivals];

    /// <summary>How many nodes the last call used.</summary>
    public int NodesUsed { get; private set; }

    /// <summary>
    /// Solves the contest. The slowest rate is the least total weight of a set that matters: c, unless that is 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SetExpectation Solve(Span<Rival> rivals, double sureWeight, double slowestRate)
    {
        Span<Lane> work = lanes.AsSpan(0, rivals.Length);
        double total = sureWeight,
            leastNeglect = 1;
        for (int k = 0; k < rivals.Length; k++)
        {
            total += rivals[k].Weight;
            leastNeglect = double.MinNative(leastNeglect, rivals[k].Neglect);
            work[k].Slope = work[k].Pull = work[k].Present = Vector<double>.Zero;
        }

        Vector<double> win = default,
            winSquared = default,
            unit = Vector.Create(1 / total);
        double negligible = Negligible * slowestRate / total,
            lastTime = -Math.Log(negligible) / slowestRate;
        int block = 0;
        for (bool more = true; more && block < Nodes.Length; block++)
        {
            Vector<double> time = Nodes[block].Time * unit,
                minusTime = -time;
            Vector<double> sureSurvival = Exp(minusTime * sureWeight),
                product = Vector<double>.One;
            for (int k = 0; k < rivals.Length; k++)
                work[k].Survival = Exp(minusTime * rivals[k].Weight);
            for (int k = 0; k < rivals.Length; k++)
            {
                work[k].Prefix = product;
                product *= Factor(in rivals[k], work[k].Survival);
            }

            Vector<double> suffix = sureSurvival * Nodes[block].Width * unit;
            for (int k = rivals.Length - 1; k >= 0; k--)
            {
                ref Lane lane = ref work[k];
                Vector<double> others = lane.Prefix * suffix,
                    present = others * lane.Survival;
                lane.Present += present;
                lane.Slope += present - others;
                lane.Pull = MultiplyAdd(present, time, lane.Pull);
                suffix *= Factor(in rivals[k], lane.Survival);
            }
            win += suffix;
            winSquared = MultiplyAdd(suffix, time, winSquared);

            // The rest of the integral is below integrand / rate. Leaving one factor out raises that by 1 / (1 - γ) at most.
            int last = Vector<double>.Count - 1;
            more = time[last] < lastTime && (sureSurvival * product)[last] >= negligible * leastNeglect;
        }
        NodesUsed = block * Vector<double>.Count;

        double rivalsWin = 0;
        for (int k = 0; k < rivals.Length; k++)
        {
            ref Rival rival = ref rivals[k];
            rival.AttentionSlope = Vector.Sum(work[k].Slope);
            rival.Pull = rival.Attention * rival.Weight * Vector.Sum(work[k].Pull);
            rivalsWin += rival.Win = rival.Attention * rival.Weight * Vector.Sum(work[k].Present);
        }
        return new SetExpectation(Vector.Sum(win), Vector.Sum(winSquared), rivalsWin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Factor(in Rival rival, Vector<double> survival) =>
        MultiplyAdd(Vector.Create(rival.Attention), survival, Vector.Create(rival.Neglect));

    // The trapezoid rule in x, with t = exp(x - exp(-x)) in units of the inverse of the total weight.
    private static (Vector<double> Time, Vector<double> Width)[] MakeNodes()
    {
        int size = Vector<double>.Count,
            count = Padded((int)((WidestLogRatio + 30) / Step));
        double[] x = [.. Enumerable.Range(0, count).Select(i => FirstNode + Step * i)];
        double[] time = Array.ConvertAll(x, at => Math.Exp(at - Math.Exp(-at)));
        double[] width = [.. x.Select((at, i) => Step * time[i] * (1 + Math.Exp(-at)))];
        return
        [
            .. Enumerable
                .Range(0, count / size)
                .Select(block => (new Vector<double>(time, block * size), new Vector<double>(width, block * size))),
        ];
    }

    private struct Lane
    {
        public Vector<double> Survival,
            Prefix,
            Present,
            Slope,
            Pull;
    }
}
