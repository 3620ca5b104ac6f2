using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The forward equation through one segment at given rates, and its adjoint. In the Laplace domain each is a recursion over
/// the subsets, and one contour inverts it for all of them, so that neither equal nor huge rates cost anything.
/// </summary>
internal sealed class SegmentRecursion
{
    private readonly WindowSegment segment;
    private readonly double[] rates;
    private readonly double[] start;
    private readonly InversionContour contour;
    private readonly int nodes;

    // Less the lowest of them.
    private readonly double[] exits;

    public SegmentRecursion(WindowSegment segment, double[] rates, double[] start)
    {
        (this.segment, this.rates, this.start, exits) = (segment, rates, start, new double[start.Length]);
        (contour, nodes) = InversionContour.ForAnyPath(segment.Length, segment.Open.Length);
        segment.Clocks.AddExits(rates, exits);
        double lowest = exits.Min();
        for (int subset = 0; subset < exits.Length; subset++)
            exits[subset] -= lowest;
        LogScale = (contour.Apex - lowest) * segment.Length;
    }

    /// <summary>The log of the factor that the results leave out.</summary>
    public double LogScale { get; }

    /// <summary>The weight of each state as the segment begins.</summary>
    public double[] Start => start;

    /// <summary>
    /// Where set, <see cref="Backward"/> adds the weight with which one open adopter moves while another waits.
    /// </summary>
    public double[][]? Precedence { get; set; }

    /// <summary>The weight of each state as the segment ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Forward(ComplexVector[] waves, Workers workers)
    {
        var end = new double[start.Length];
        for (int first = 0; first < nodes; first += ComplexVector.Lanes)
        {
            workers.StopIfCancelled();
            (ComplexVector arguments, ComplexVector weights) = contour.Batch(first, segment.Length);
            Transform(arguments, waves);
            for (int subset = 0; subset < end.Length; subset++)
                end[subset] += Vector.Sum(ComplexVector.RealOfProduct(weights, waves[subset]));
        }
        return end;
    }

    /// <summary>
    /// From the worth of each state at the end, that at the start; and how many times the terms summed exceed their total. Adds
    /// each row's expected rings, less its rate times its expected exposure, to the slopes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Worth, double Cancellation) Backward(double[] later, ComplexVector[] waves, double[] slopes)
    {
        (SubsetTable[] ringing, bool countsOnly, uint full) = (
            segment.Clocks.Ringing,
            segment.Clocks.CountsOnly,
            (uint)start.Length - 1
        );
        (int firstRow, int rows) = (segment.Clocks.All[0].First, segment.Clocks.All.Sum(table => table.Count));
        var flows = new Vector<double>[rows];
        (var worth, var stays, double size) = (new double[start.Length], new double[start.Length], 0);
        for (int first = 0; first < nodes; first += ComplexVector.Lanes)
        {
            (ComplexVector arguments, ComplexVector weights) = contour.Batch(first, segment.Length);
            Transform(arguments, waves);

            // Each subset's adjoint takes the place of its value.
            for (uint subset = full + 1; subset-- > 0;)
            {
                ComplexVector here = waves[subset];
                (Vector<double> real, Vector<double> imaginary) = (
                    weights.Real * later[subset],
                    weights.Imaginary * later[subset]
                );
                for (uint rest = full ^ subset; rest != 0; rest &= rest - 1)
                {
                    int next = BitOperations.TrailingZeroCount(rest),
                        row = ringing[next].RowAt(subset, countsOnly);
                    ComplexVector after = waves[subset | 1u << next] * rates[row];
                    (real, imaginary) = (real + after.Real, imaginary + after.Imaginary);
                    Vector<double> flow = ComplexVector.RealOfProduct(here, after);
                    flows[row - firstRow] += flow;
                    if (Precedence is not null)
                        AddPrecedence(Precedence[next], full ^ subset ^ 1u << next, Vector.Sum(flow));
                }
                ComplexVector adjoint = waves[subset] = new ComplexVector(real, imaginary) * arguments.Inverse(1, exits[subset]);
                worth[subset] += Vector.Sum(adjoint.Real);
                stays[subset] += Vector.Sum(ComplexVector.RealOfProduct(here, adjoint));
                size += Math.Abs(start[subset]) * Vector.Sum(Vector.Abs(adjoint.Real));
            }
        }
        double total = Dense.Dot(start, worth);
        var exposures = new double[rows];
        segment.Clocks.AddExposures(stays, exposures, firstRow);
        for (int row = 0; row < rows; row++)
            slopes[firstRow + row] += (Vector.Sum(flows[row]) - rates[firstRow + row] * exposures[row]) / total;
        Precedence = Precedence?.Select(weights => Dense.Scaled(weights, 1 / total)).ToArray();
        return (Dense.Scaled(worth, 1 / total), size / total);
    }

    private static void AddPrecedence(double[] over, uint waiting, double flow)
    {
        for (; waiting != 0; waiting &= waiting - 1)
            over[BitOperations.TrailingZeroCount(waiting)] += flow;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(ComplexVector arguments, ComplexVector[] waves)
    {
        (SubsetTable[] ringing, bool countsOnly) = (segment.Clocks.Ringing, segment.Clocks.CountsOnly);
        for (uint subset = 0; subset < start.Length; subset++)
            waves[subset] =
                SubsetRecursion.Inflow(
                    new ComplexVector(Vector.Create(start[subset]), default),
                    subset,
                    ringing,
                    countsOnly,
                    rates,
                    waves
                ) * arguments.Inverse(1, exits[subset]);
    }
}
