using Heed.Numerics;
using MathNet.Numerics.Distributions;

namespace Heed.Menu;

/// <summary>One large set of draws of the random coefficients, for their distribution over all consumers.</summary>
internal sealed class PopulationTastes : ITasteDraws
{
    private const int Size = 1 << 13;

    private readonly double[][] values;

    public PopulationTastes(MenuSystem system)
    {
        Count = system.RandomTerms.Exists(term => term.IsCoefficient) ? Size : 1;
        (var sobol, var zeros, int dimension) = (
            new Sobol(1 + system.RandomTerms.Count(term => term.IsCoefficient)),
            new double[VectorMath.Padded(Count)],
            0
        );
        double[] Draw(RandomTerm term)
        {
            var uniform = new double[Size];
            sobol.Fill(dimension++, new RandomStream(0, term.Name).Bits(), uniform);
            return Array.ConvertAll(uniform, level => Normal.InvCDF(0, 1, level));
        }

        values = [.. system.RandomTerms.Select(term => term.IsCoefficient ? Draw(term) : zeros)];
    }

    public int Count { get; }

    public ReadOnlySpan<double> Of(int term, int consumer) => values[term];
}
