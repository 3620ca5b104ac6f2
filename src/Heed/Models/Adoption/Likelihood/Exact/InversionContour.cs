using System.Numerics;

namespace Heed.Adoption;

/// <summary>
/// A parabola on which the trapezoid rule inverts a block's Laplace transform F. The poles of F are minus the exits. The
/// parabola passes right of them through the saddle of exp(sT) F(s), where the integrand is one hump and nothing cancels.
/// Equal rates, tiny rates and huge rates are then no special cases.
/// </summary>
/// <param name="Apex">Where it crosses the real axis.</param>
/// <param name="Focus">The distance from the apex to the focus.</param>
/// <param name="Step">The distance between nodes along the imaginary axis.</param>
internal readonly record struct InversionContour(double Apex, double Focus, double Step)
{
    // In units of 1 / T. Nearer to the pole the nodes would have to be dense; this far, a digit cancels at most.
    private const double NearestPole = 3;
    private const int MostSearches = 30;

    /// <summary>Finds the contour.</summary>
    /// <param name="length">The time T.</param>
    /// <param name="lowestExits">The lowest exit after each number of adoptions.</param>
    /// <param name="relativeTransform">F at each argument over F at the first, which is real.</param>
    public static InversionContour Find(double length, double[] lowestExits, Func<ComplexVector, ComplexVector> relativeTransform)
    {
        double pole = -lowestExits.Min(),
            nearest = NearestPole / length;
        double distance = Math.Max(nearest, SaddleOfPath(lowestExits, length) - pole);
        double spread = 0;
        for (int search = 0; search < MostSearches; search++)
        {
            // F(s + iy) / F(s) is the characteristic function of a total time, whose mean is T at the saddle.
            double apex = pole + distance,
                probe = 1e-3 * distance / Math.Sqrt(lowestExits.Length);
            Complex log = Complex.Log(relativeTransform(ComplexVector.Of(lane => new Complex(apex, lane * probe)))[1]);
            double mean = -log.Imaginary / probe;
            spread = Math.Sqrt(-2 * log.Real) / probe;
            double next = Math.Max(Math.Max(nearest, distance / 3), distance + mean / (spread * spread) * (mean / length - 1));
            if (!(Math.Abs(mean - length) > 0.7 * spread) || next == distance || search == MostSearches - 1)
                break;
            distance = next;
        }

        // A wider parabola keeps clear of a cluster of distant poles. The step keeps both kinds of aliasing near 1e-13.
        double focus = Math.Max(distance, lowestExits.Length / (4 * length));
        double clearance = 2 * distance / (1 + Math.Sqrt(1 - distance / focus));
        double density = Math.Max(1.25 * spread + 2.5 / clearance, 5 / clearance);
        return new InversionContour(pole + distance, focus, 1 / density);
    }

    /// <summary>
    /// A parabola that needs no search, for all paths at once whose exits are 0 or more, and its number of nodes. It is that of
    /// Weideman and Trefethen, with more nodes for longer paths, whose poles may pile up.
    /// </summary>
    public static (InversionContour Contour, int Nodes) ForAnyPath(double length, int mostJumps)
    {
        int nodes = 16 + 4 * ((mostJumps + 1) / 3);
        double apex = Math.PI * nodes / 12 / length;
        return (new InversionContour(apex, apex, Math.PI / 2 / length), nodes);
    }

    /// <summary>The s at which waits with the rates s + exit have the total mean T.</summary>
    public static double SaddleOfPath(double[] exits, double length)
    {
        // Newton's method rises to the root from the left, as the mean is convex in s.
        double lowest = exits.Min(),
            distance = 1 / length;
        for (int step = 0; step < 100; step++)
        {
            (double mean, double variance) = (0, 0);
            foreach (double exit in exits)
            {
                double wait = 1 / (distance + (exit - lowest));
                (mean, variance) = (mean + wait, variance + wait * wait);
            }
            if (!(mean > 1.001 * length))
                break;
            distance += (mean - length) / variance;
        }
        return distance - lowest;
    }

    public Complex Node(int number) => Apex + Offset(number);

    /// <summary>The inverse is exp(Apex T) times the real part of the sum of weight times F over the nodes from 0.</summary>
    public Complex Weight(int number, double length) =>
        Complex.Exp(Offset(number) * length)
        * new Complex(1, number * Step / (2 * Focus))
        * (Step / Math.PI * (number == 0 ? 0.5 : 1));

    /// <summary>The nodes from one on, side by side, with their weights.</summary>
    public (ComplexVector Nodes, ComplexVector Weights) Batch(int first, double length)
    {
        InversionContour contour = this;
        return (
            ComplexVector.Of(lane => contour.Node(first + lane)),
            ComplexVector.Of(lane => contour.Weight(first + lane, length))
        );
    }

    private Complex Offset(int number) => new(-Math.Pow(number * Step, 2) / (4 * Focus), number * Step);
}
