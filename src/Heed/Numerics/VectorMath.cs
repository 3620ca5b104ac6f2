using System.Numerics;
using System.Runtime.CompilerServices;

namespace Heed.Numerics;

internal static class VectorMath
{
    /// <summary>Arguments of <see cref="Exp"/> below this are raised to it.</summary>
    public const double LowestExponent = -700;

    // Adding 1.5 * 2^52 rounds to a whole number and leaves it, with the exponent's bias, in the low bits.
    private const double Rounder = 6755399441055744.0 + 1023;
    private const double Ln2High = 0.693147180369123816490;
    private const double Ln2Low = 1.90821492927058770002e-10;

    /// <summary>
    /// exp(x) for x up to 700, to a relative 4e-16. Unlike <see cref="Vector.Exp(Vector{double})"/> it inlines, and it has no
    /// scalar path for very negative arguments, which are the rule in the tail of a quadrature.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Exp(Vector<double> x)
    {
        x = Vector.MaxNative(Vector.Create(LowestExponent), x);
        Vector<double> rounded = MultiplyAdd(x, Vector.Create(1.4426950408889634), Vector.Create(Rounder));
        Vector<double> twos = rounded - Vector.Create(Rounder);
        Vector<double> r = MultiplyAdd(twos, Vector.Create(-Ln2Low), MultiplyAdd(twos, Vector.Create(-Ln2High), x));

        // Taylor's series on |r| <= ln(2) / 2, as two interleaved chains.
        Vector<double> square = r * r;
        Vector<double> even = MultiplyAdd(square, Vector.Create(1.0 / 479001600), Vector.Create(1.0 / 3628800));
        Vector<double> odd = MultiplyAdd(square, Vector.Create(1.0 / 39916800), Vector.Create(1.0 / 362880));
        even = MultiplyAdd(square, even, Vector.Create(1.0 / 40320));
        odd = MultiplyAdd(square, odd, Vector.Create(1.0 / 5040));
        even = MultiplyAdd(square, even, Vector.Create(1.0 / 720));
        odd = MultiplyAdd(square, odd, Vector.Create(1.0 / 120));
        even = MultiplyAdd(square, even, Vector.Create(1.0 / 24));
        odd = MultiplyAdd(square, odd, Vector.Create(1.0 / 6));
        even = MultiplyAdd(square, even, Vector.Create(0.5));
        Vector<double> series = MultiplyAdd(square, MultiplyAdd(r, odd, even), r);
        Vector<double> scale = Vector.AsVectorDouble(Vector.AsVectorInt64(rounded) << 52);
        return MultiplyAdd(series, scale, scale);
    }

    /// <summary>a * b + c, fused where the processor can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> c) =>
        Vector.MultiplyAddEstimate(a, b, c);

    /// <summary>The length rounded up to whole vectors.</summary>
    public static int Padded(int length) => (length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
}
