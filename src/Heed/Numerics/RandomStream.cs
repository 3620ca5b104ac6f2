using System.Numerics;

namespace Heed.Numerics;

/// <summary>
/// The xoshiro256++ generator of Blackman and Vigna. A stream is fixed by a seed, a purpose and an index, so one use of
/// randomness never shifts another, and replicate r needs none of the replicates before it.
/// </summary>
internal sealed class RandomStream
{
    private ulong a,
        b,
        c,
        d;

    public RandomStream(long seed, string purpose, long index = 0)
    {
        ulong state = Mix((ulong)seed);
        foreach (char letter in purpose)
            state = Mix(state ^ letter);
        a = Mix(state ^ Mix((ulong)index));
        b = Mix(a);
        c = Mix(b);
        d = Mix(c);
    }

    public ulong Bits()
    {
        ulong result = BitOperations.RotateLeft(a + d, 23) + a;
        ulong shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 45);
        return result;
    }

    /// <summary>Uniform strictly between 0 and 1.</summary>
    public double Uniform() => ((long)(Bits() >> 12) + 0.5) * (1.0 / (1L << 52));

    public double Uniform(double low, double high) => low + (high - low) * Uniform();

    /// <summary>A whole number from 0 to count - 1.</summary>
    public int Below(int count) => (int)Math.BigMul(Bits(), (ulong)count, out _);

    public double Exponential() => -Math.Log(Uniform());

    public double Normal() => Math.Sqrt(2 * Exponential()) * double.CosPi(2 * Uniform());

    /// <summary>An index drawn in proportion to its weight.</summary>
    public int Pick(ReadOnlySpan<double> weights)
    {
        double left = 0;
        foreach (double weight in weights)
            left += weight;
        left *= Uniform();
        int picked = 0;
        for (int i = 0; i < weights.Length && left > 0; i++)
        {
            if (weights[i] > 0)
                (picked, left) = (i, left - weights[i]);
        }
        return picked;
    }

    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int other = Below(i + 1);
            (items[i], items[other]) = (items[other], items[i]);
        }
    }

    // One step of SplitMix64.
    private static ulong Mix(ulong value)
    {
        value += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
