using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Menu;

/// <summary>Logit on one menu at all draws at once, with one draw to each lane of a vector.</summary>
internal static class LogitAcrossDraws
{
    /// <summary>Adds the log of the target's probability at each draw, and writes its slopes in the utilities.</summary>
    /// <param name="utilities">The menu's rows one after another, each as long as <paramref name="logs"/>.</param>
    /// <param name="hasOutside">Whether buying nothing, with utility 0, competes.</param>
    /// <param name="target">A row, <see cref="MenuRule.Nothing"/> or <see cref="MenuRule.Anything"/>.</param>
    /// <param name="logs">The running log-probability of each draw.</param>
    /// <param name="slopes">Laid out as the utilities.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(
        ReadOnlySpan<Vector<double>> utilities,
        bool hasOutside,
        int target,
        Span<Vector<double>> logs,
        Span<Vector<double>> slopes
    )
    {
        int blocks = logs.Length;
        slopes = slopes[..utilities.Length];
        for (int block = 0; block < blocks; block++)
        {
            Vector<double> best = utilities[block],
                inside = default;
            for (int at = block + blocks; at < utilities.Length; at += blocks)
                best = Vector.MaxNative(best, utilities[at]);
            for (int at = block; at < utilities.Length; at += blocks)
                inside += slopes[at] = Exp(utilities[at] - best);

            // The products' weights are relative to the best of them, and the total is relative to the top, which may be 0.
            Vector<double> top = best,
                scale = Vector<double>.One,
                outside = default;
            if (hasOutside)
            {
                top = Vector.MaxNative(best, Vector<double>.Zero);
                (scale, outside) = (Exp(best - top), Exp(-top));
            }
            Vector<double> total = MultiplyAdd(inside, scale, outside);
            Vector<double> factor = target == MenuRule.Anything ? outside / (inside * total) : -scale / total;
            for (int at = block; at < utilities.Length; at += blocks)
                slopes[at] *= factor;

            if (target == MenuRule.Anything)
                logs[block] += best - top + Vector.Log(inside / total);
            else if (target == MenuRule.Nothing)
                logs[block] -= top + Vector.Log(total);
            else
            {
                slopes[target * blocks + block] += Vector<double>.One;
                logs[block] += utilities[target * blocks + block] - top - Vector.Log(total);
            }
        }
    }
}
