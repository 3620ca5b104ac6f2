using System.Numerics;
using System.Runtime.CompilerServices;

namespace Heed.Adoption;

/// <summary>Complex numbers side by side, one for each of a few nodes of a contour.</summary>
internal readonly struct ComplexVector(Vector<double> real, Vector<double> imaginary)
{
    public readonly Vector<double> Real = real;
    public readonly Vector<double> Imaginary = imaginary;

    public static int Lanes => Vector<double>.Count;

    public Complex this[int lane] => new(Real[lane], Imaginary[lane]);

    public static ComplexVector Of(Func<int, Complex> ofLane)
    {
        Span<double> parts = stackalloc double[2 * Lanes];
        for (int lane = 0; lane < Lanes; lane++)
        {
            Complex value = ofLane(lane);
            (parts[lane], parts[Lanes + lane]) = (value.Real, value.Imaginary);
        }
        return new ComplexVector(new Vector<double>(parts), new Vector<double>(parts[Lanes..]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexVector operator *(ComplexVector a, ComplexVector b) =>
        new(RealOfProduct(a, b), a.Real * b.Imaginary + a.Imaginary * b.Real);

    public static ComplexVector operator *(ComplexVector a, double factor) => new(a.Real * factor, a.Imaginary * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> RealOfProduct(ComplexVector a, ComplexVector b) => a.Real * b.Real - a.Imaginary * b.Imaginary;

    /// <summary>numerator / (this + shift).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexVector Inverse(double numerator = 1, double shift = 0)
    {
        Vector<double> real = Real + Vector.Create(shift);
        Vector<double> factor = Vector.Create(numerator) / (real * real + Imaginary * Imaginary);
        return new ComplexVector(real * factor, -Imaginary * factor);
    }
}
