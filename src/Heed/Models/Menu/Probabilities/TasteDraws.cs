using System.Numerics;
using Heed.Numerics;
using MathNet.Numerics.Distributions;

namespace Heed.Menu;

/// <summary>The standard normal values at which random terms are evaluated.</summary>
internal interface ITasteDraws
{
    int Count { get; }

    /// <summary>One consumer's values for one random term, padded to whole vectors.</summary>
    ReadOnlySpan<double> Of(int term, int consumer);
}

/// <summary>One draw, with every random term at its median.</summary>
internal sealed class MedianTastes : ITasteDraws
{
    private readonly double[] zeros = new double[Vector<double>.Count];

    public int Count => 1;

    public ReadOnlySpan<double> Of(int term, int consumer) => zeros;
}

/// <summary>
/// Scrambled Sobol draws. Each term has a bank of independent scramblings. Any pick of one a term is a valid point set, so where
/// there are too many consumers for one each they pick at random, and memory does not grow with the data.
/// </summary>
internal sealed class SobolTastes : ITasteDraws
{
    private const int BankCells = 1 << 22;
    private const int FewestSets = 8;

    private readonly double[][] banks;
    private readonly uint[] salts;
    private readonly int stride;
    private readonly bool oneEach;
    private readonly int[]? numbers;

    /// <summary>
    /// On a scenario's menus, which may lack some consumers, each keeps the draws that she has in the baseline.
    /// </summary>
    public SobolTastes(MenuSystem system, long seed, Workers workers, string purpose = "tastes", Menus? baseline = null)
    {
        static Data.Labels Names(Menus menus) => menus.ConsumerNames ?? menus.OccasionNames;
        numbers = baseline is null ? null : [.. Names(system.Menus).Select(Names(baseline).IndexOf)];
        int consumers = (baseline ?? system.Menus).Consumers;
        List<RandomTerm> terms = system.RandomTerms;
        (Count, stride) = (system.Draws, VectorMath.Padded(system.Draws));
        int room = 1 << BitOperations.Log2((uint)Math.Max(FewestSets, BankCells / stride / Math.Max(1, terms.Count)));
        oneEach = consumers <= room;
        int sets = Math.Min(room, consumers);
        var sobol = new Sobol(Math.Max(1, terms.Count(term => term.IsCoefficient)));
        (banks, salts) = (new double[terms.Count][], new uint[terms.Count]);
        workers.For(terms.Count, index =>
        {
            RandomTerm term = terms[index];
            var random = new RandomStream(seed, $"{purpose} {term.Name}");
            int dimension = term.IsCoefficient ? terms.Take(index).Count(other => other.IsCoefficient) : 0;
            salts[index] = (uint)random.Bits();
            banks[index] = new double[stride * (term.Kind == RandomKind.ProductShock ? 1 : sets)];
            for (int start = 0; start < banks[index].Length; start += stride)
            {
                Span<double> set = banks[index].AsSpan(start, Count);
                sobol.Fill(dimension, random.Bits(), set);
                // Hundreds of Sobol dimensions over a few points are correlated, so product effects form a Latin hypercube.
                if (!term.IsCoefficient)
                    random.Shuffle(set);
                foreach (ref double value in set)
                    value = Normal.InvCDF(0, 1, value);
            }
        });
    }

    public int Count { get; }

    public ReadOnlySpan<double> Of(int term, int consumer)
    {
        (double[] bank, consumer) = (banks[term], numbers?[consumer] ?? consumer);
        uint set = oneEach ? (uint)consumer : Mix((uint)consumer ^ salts[term]);
        return bank.AsSpan((int)(set % (uint)(bank.Length / stride)) * stride, stride);
    }

    private static uint Mix(uint value)
    {
        value = (value ^ (value >> 16)) * 0x85EBCA6B;
        value = (value ^ (value >> 13)) * 0xC2B2AE35;
        return value ^ (value >> 16);
    }
}
