using System.Numerics;
using System.Runtime.CompilerServices;

namespace Heed.Adoption;

/// <summary>Complex numbers side by side, one for each of a few nodes of a contour.</summary>
internal readonly struct Wave(Vector<double> real, Vector<double> imaginary)
{
    public readonly Vector<double> Real = real;
    public readonly Vector<double> Imaginary = imaginary;

    public static int Lanes => Vector<double>.Count;

    public Complex this[int lane] => new(Real[lane], Imaginary[lane]);

    public static Wave Of(Func<int, Complex> ofLane)
    {
        Span<double> parts = stackalloc double[2 * Lanes];
        for (int lane = 0; lane < Lanes; lane++)
        {
            Complex value = ofLane(lane);
            (parts[lane], parts[Lanes + lane]) = (value.Real, value.Imaginary);
        }
        return new Wave(new Vector<double>(parts), new Vector<double>(parts[Lanes..]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wave operator *(Wave a, Wave b) => new(RealOfProduct(a, b), a.Real * b.Imaginary + a.Imaginary * b.Real);

    public static Wave operator *(Wave a, double factor) => new(a.Real * factor, a.Imaginary * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> RealOfProduct(Wave a, Wave b) => a.Real * b.Real - a.Imaginary * b.Imaginary;

    /// <summary>numerator / (this + shift).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wave Inverse(double numerator = 1, double shift = 0)
    {
        Vector<double> real = Real + Vector.Create(shift);
        Vector<double> factor = Vector.Create(numerator) / (real * real + Imaginary * Imaginary);
        return new Wave(real * factor, -Imaginary * factor);
    }
}
