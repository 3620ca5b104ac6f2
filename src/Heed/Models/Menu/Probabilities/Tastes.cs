using System.Numerics;
using System.Runtime.CompilerServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Menu;

/// <summary>
/// One consumer's random coefficients at every draw, and the slopes in them. A term is computed when first met, since a consumer
/// sees few of all the products.
/// </summary>
internal sealed class Tastes
{
    // Far beyond any sensible coefficient, and small enough that an index stays finite.
    private const double LargestLog = 200;

    private readonly List<RandomTerm> terms;
    private readonly ITasteDraws draws;
    private readonly int blocks;
    private readonly Vector<double>[]?[] coefficients, slopes, normals;
    private readonly CorrelatedDraws[] groups;
    private readonly (CorrelatedDraws? Group, int Position)[] placeOf;
    private readonly bool[] isMet;
    private readonly List<int> met = [];
    private double[] parameters = [];
    private int consumer;

    public Tastes(MenuSystem system, ITasteDraws draws, bool[]? isAngle = null)
    {
        (terms, this.draws, blocks) = (system.RandomTerms, draws, Padded(draws.Count) / Vector<double>.Count);
        Vector<double>[]?[] ForEachTerm() => new Vector<double>[terms.Count][];
        (coefficients, slopes, normals, isMet) = (ForEachTerm(), ForEachTerm(), ForEachTerm(), new bool[terms.Count]);
        groups = [.. system.Correlations.Select(group => new CorrelatedDraws(group, draws, isAngle))];
        placeOf = new (CorrelatedDraws?, int)[terms.Count];
        foreach (CorrelatedDraws group in groups)
        {
            foreach ((int position, int term) in group.Terms.Index())
                placeOf[term] = (group, position);
        }
    }

    public void Begin(double[] parameters, int consumer)
    {
        (this.parameters, this.consumer) = (parameters, consumer);
        foreach (int term in met)
            isMet[term] = false;
        met.Clear();
        foreach (CorrelatedDraws group in groups)
            group.Begin(parameters, consumer);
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
            Vector<double>[] z = normals[index]!,
                slope = slopes[index]!,
                coefficient = coefficients[index]!;
            Vector<double> inMean = default,
                inSpread = default;
            for (int block = 0; block < blocks; block++)
            {
                Vector<double> weighted = weights[block] * slope[block];
                if (term.Kind == RandomKind.LogNormal)
                    weighted *= coefficient[block];
                inMean += slope[block] = weighted;
                inSpread = MultiplyAdd(weighted, z[block], inSpread);
            }
            if (term.Mean >= 0)
                gradient[term.Mean] += Vector.Sum(inMean);
            if (term.Spread >= 0)
                gradient[term.Spread] += Vector.Sum(inSpread);
            placeOf[index].Group?.AddGradient(placeOf[index].Position, parameters[term.Spread], slope, gradient);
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
        Vector<double>[] z = normals[index] ??= new Vector<double>[blocks];
        if (placeOf[index] is ({ } group, int position))
            group.Mix(position, z);
        else
            draws.Of(index, consumer).CopyTo(IndexGrid.Lanes(z));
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
