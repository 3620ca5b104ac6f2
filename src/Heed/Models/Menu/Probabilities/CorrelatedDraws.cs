using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// Mixes one consumer's independent normal draws into correlated ones, and carries slopes back to the correlations.
/// </summary>
internal sealed class CorrelatedDraws(CorrelatedTerms group, ITasteDraws draws, bool[]? isAngle)
{
    private readonly Vector<double>[][] independent = Array.ConvertAll(group.Terms, _ =>
        new Vector<double>[VectorMath.Padded(draws.Count) / Vector<double>.Count]
    );
    private readonly double[] values = new double[group.Count];
    private CorrelationRoot? root;

    public int[] Terms => group.Terms;

    public void Begin(double[] slots, int consumer)
    {
        ReadOnlySpan<double> wanted = slots.AsSpan(group.FirstSlot, group.Count);
        if (root is null || !wanted.SequenceEqual(values))
            root = group.Root(slots, isAngle);
        wanted.CopyTo(values);
        for (int k = 0; k < independent.Length; k++)
            draws.Of(group.Terms[k], consumer).CopyTo(IndexGrid.Lanes(independent[k]));
    }

    /// <summary>Writes the standard normal values of the term at one position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mix(int position, Span<Vector<double>> normals)
    {
        normals.Clear();
        for (int k = 0; k <= position; k++)
            IndexGrid.AddScaled(normals, root!.Rows[position][k], independent[k]);
    }

    /// <summary>Adds the gradient, given a multiple of the slope in each of those values.</summary>
    public void AddGradient(int position, double factor, Vector<double>[] slopes, double[] gradient)
    {
        for (int k = 0; k <= position; k++)
        {
            double inEntry = factor * Dense.Dot(IndexGrid.Lanes(slopes), IndexGrid.Lanes(independent[k]));
            Dense.AddScaled(gradient.AsSpan(group.FirstSlot, group.Count), inEntry, root!.Slopes[position][k]);
        }
    }
}
