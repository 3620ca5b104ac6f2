using System.Numerics;

namespace Heed.Numerics;

/// <summary>Sobol points with Owen's nested scrambling. Any 2^k points from the start spread evenly in every dimension.</summary>
internal sealed class Sobol
{
    public const int MostDimensions = 20_000;

    private const int Bits = 32;

    // The first direction numbers of Joe and Kuo (2008). Later dimensions take arbitrary odd ones, which is equally valid.
    private static readonly uint[][] Tuned =
    [
        [1],
        [1, 3],
        [1, 3, 1],
        [1, 1, 1],
        [1, 1, 3, 3],
        [1, 3, 5, 13],
        [1, 1, 5, 5, 17],
        [1, 1, 5, 5, 5],
        [1, 1, 7, 11, 19],
        [1, 1, 5, 1, 1],
        [1, 1, 1, 3, 11],
        [1, 3, 5, 5, 31],
    ];

    private readonly uint[][] directions;

    public Sobol(int dimensions)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimensions, MostDimensions);
        uint[] first = [.. Enumerable.Range(0, Bits).Select(bit => 1u << (Bits - 1 - bit))];
        directions = [.. PrimitivePolynomials().Select(Directions).Prepend(first).Take(dimensions)];
    }

    /// <summary>
    /// Writes one coordinate of the points numbered from <paramref name="first"/>, each strictly between 0 and 1. The key
    /// picks the scrambling: take a new one from a <see cref="RandomStream"/> for each dimension and each independent set.
    /// </summary>
    public void Fill(int dimension, ulong key, Span<double> coordinates, int first = 0)
    {
        uint[] numbers = directions[dimension];
        uint point = 0;
        for (uint gray = (uint)(first ^ (first >> 1)); gray != 0; gray &= gray - 1)
            point ^= numbers[BitOperations.TrailingZeroCount(gray)];
        for (int i = 0; i < coordinates.Length; i++)
        {
            coordinates[i] = (Scramble(point, key) + 0.5) / (1L << Bits);
            point ^= numbers[BitOperations.TrailingZeroCount(first + i + 1)];
        }
    }

    // Each step flips a bit by a function of the bits below it, so on reversed bits it is a nested permutation (Burley 2020).
    private static uint Scramble(uint point, ulong key)
    {
        uint x = Reverse(point) + (uint)key;
        x ^= x * 0x9E3779B8;
        x *= (uint)(key >> 32) | 1;
        x ^= x * 0x85EBCA6A;
        x += (uint)(key >> 16);
        x ^= x * 0xC2B2AE36;
        return Reverse(x);
    }

    private static uint Reverse(uint x)
    {
        x = (x >> 1 & 0x55555555) | (x & 0x55555555) << 1;
        x = (x >> 2 & 0x33333333) | (x & 0x33333333) << 2;
        x = (x >> 4 & 0x0F0F0F0F) | (x & 0x0F0F0F0F) << 4;
        return System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(x);
    }

    private static uint[] Directions(uint polynomial, int position)
    {
        int degree = BitOperations.Log2(polynomial);
        var random = new RandomStream(0, "sobol", position);
        var numbers = new uint[Bits];
        for (int bit = 0; bit < Bits; bit++)
        {
            if (bit < degree)
            {
                numbers[bit] =
                    (position < Tuned.Length ? Tuned[position][bit] : (uint)random.Below(2 << bit) | 1) << (Bits - 1 - bit);
                continue;
            }
            numbers[bit] = numbers[bit - degree] >> degree;
            for (int back = 1; back <= degree; back++)
                numbers[bit] ^= (polynomial >> (degree - back) & 1) * numbers[bit - back];
        }
        return numbers;
    }

    // Over GF(2), a polynomial of degree d is primitive when x has order 2^d - 1 modulo it.
    private static IEnumerable<uint> PrimitivePolynomials()
    {
        for (int degree = 1; ; degree++)
        {
            uint order = (1u << degree) - 1;
            uint[] divisors =
            [
                .. Enumerable.Range(1, (int)order - 1).Select(divisor => (uint)divisor).Where(divisor => order % divisor == 0),
            ];
            for (uint polynomial = order + 2; polynomial <= 2 * order + 1; polynomial += 2)
            {
                if (
                    PowerOfX(order, polynomial, degree) == 1
                    && Array.TrueForAll(divisors, divisor => PowerOfX(divisor, polynomial, degree) != 1)
                )
                    yield return polynomial;
            }
        }
    }

    private static uint PowerOfX(uint exponent, uint polynomial, int degree)
    {
        uint TimesX(uint value) => (value << 1 >> degree & 1) == 1 ? value << 1 ^ polynomial : value << 1;
        uint power = 1;
        for (int bit = BitOperations.Log2(exponent); bit >= 0; bit--)
        {
            uint square = 0;
            for (int term = degree - 1; term >= 0; term--)
                square = TimesX(square) ^ (power >> term & 1) * power;
            power = (exponent >> bit & 1) == 1 ? TimesX(square) : square;
        }
        return power;
    }
}
