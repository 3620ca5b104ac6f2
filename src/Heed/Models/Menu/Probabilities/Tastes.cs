using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Menu;

/// <summary>
/// One consumer's random coefficients at every draw, and the slopes in them. A term is computed when first met, since a consumer
/// sees few of all the products.
/// </summary>
internal sealed class Tastes(IReadOnlyList<RandomTerm> terms, ITasteDraws draws)
{
    // Far beyond any sensible coefficient, and small enough that an index stays finite.
    private const double LargestLog = 200;

    private readonly int blocks = Padded(draws.Count) / Vector<double>.Count;
    private readonly Vector<double>[]?[] coefficients = new Vector<double>[terms.Count][];
    private readonly Vector<double>[]?[] slopes = new Vector<double>[terms.Count][];
    private readonly double[]?[] normals = new double[terms.Count][];
    private readonly bool[] isMet = new bool[terms.Count];
    private readonly List<int> met = [];
    private double[] parameters = [];
    private int consumer;

    public void Begin(double[] parameters, int consumer)
    {
        (this.parameters, this.consumer) = (parameters, consumer);
        foreach (int term in met)
            isMet[term] = false;
        met.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double>[] Coefficient(int term) => isMet[term] ? coefficients[term]! : Meet(term);

    /// <summary>Where to add the derivative in a coefficient that has been met, draw by draw.</summary>
    public Vector<double>[] Slope(int term) => slopes[term]!;

    /// <summary>Adds the weighted sum of the slopes over the draws to the gradient, by the chain rule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(Vector<double>[] weights, double[] gradient)
    {
        foreach (int index in met)
        {
            RandomTerm term = terms[index];
            ReadOnlySpan<Vector<double>> z = MemoryMarshal.Cast<double, Vector<double>>(normals[index].AsSpan());
            Vector<double>[] slope = slopes[index]!,
                coefficient = coefficients[index]!;
            Vector<double> inMean = default,
                inSpread = default;
            for (int block = 0; block < blocks; block++)
            {
                Vector<double> weighted = weights[block] * slope[block];
                if (term.Kind == RandomKind.LogNormal)
                    weighted *= coefficient[block];
                inMean += weighted;
                inSpread = MultiplyAdd(weighted, z[block], inSpread);
            }
            if (term.Mean >= 0)
                gradient[term.Mean] += Vector.Sum(inMean);
            if (term.Spread >= 0)
                gradient[term.Spread] += Vector.Sum(inSpread);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double>[] Meet(int index)
    {
        RandomTerm term = terms[index];
        isMet[index] = true;
        met.Add(index);
        Vector<double>[] coefficient = coefficients[index] ??= new Vector<double>[blocks];
        Array.Clear(slopes[index] ??= new Vector<double>[blocks]);
        double[] values = normals[index] ??= new double[blocks * Vector<double>.Count];
        draws.Of(index, consumer).CopyTo(values);
        ReadOnlySpan<Vector<double>> z = MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());
        Vector<double> mean = Vector.Create(term.Mean < 0 ? 0 : parameters[term.Mean]),
            spread = Vector.Create(term.Spread < 0 ? term.KnownSpread : parameters[term.Spread]);
        for (int block = 0; block < blocks; block++)
        {
            Vector<double> normal = MultiplyAdd(spread, z[block], mean);
            coefficient[block] = term.Kind == RandomKind.LogNormal ? Exp(Vector.Min(normal, Vector.Create(LargestLog))) : normal;
        }
        return coefficient;
    }
}
