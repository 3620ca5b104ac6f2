using System.Buffers;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The probability of a block with windows, by the forward equation from one segment to the next. An adopter joins the state
/// as her window opens and must have adopted as it closes, so the cost depends on how many are open at once.
/// </summary>
internal sealed class ExactWindowFactor : BlockFactor
{
    // Rounding then leaves seven digits at worst.
    private const double MostCancellation = 1e8;

    private readonly BlockWindows windows;
    private readonly WindowSegment[] segments;

    public ExactWindowFactor(RateEquation equation, Block block)
        : base(equation, block)
    {
        windows = block.Windows!;
        segments = new WindowSegment[windows.Open.Length];
        ILookup<double, int> opening = Enumerable.Range(0, block.Adopters).ToLookup(adopter => windows.OfAdopters[adopter].From);
        ILookup<int, int> clocksIn = windows
            .OfClocks.SelectMany((range, clock) => windows.SegmentsOf(range).Select(segment => (segment, clock)))
            .ToLookup(pair => pair.segment, pair => pair.clock);
        for (int number = 0; number < segments.Length; number++)
            segments[number] = Segment(number, opening[windows.Cuts[number]], [.. clocksIn[number]]);
    }

    public override (double Value, double[] Slopes) Evaluate(double[] parameters, Workers workers) =>
        Solve(parameters, null, workers);

    public override Func<int, int, double>[] Precedence(double[] parameters, Workers workers)
    {
        Orders orders = OrdersAt(parameters, workers);
        return
        [
            (first, second) =>
                AdoptedBy(orders, first, windows.OfAdopters[second].From) + orders.WhileOpen.GetValueOrDefault((first, second)),
        ];
    }

    public override Func<int, double, double> AdoptedBy(double[] parameters, Workers workers)
    {
        Orders orders = OrdersAt(parameters, workers);
        return (adopter, time) => AdoptedBy(orders, adopter, time);
    }

    private double AdoptedBy(Orders orders, int adopter, double time) =>
        time <= windows.OfAdopters[adopter].From
            ? 0
            : orders.Adopted.GetValueOrDefault((adopter, time), time < windows.OfAdopters[adopter].To ? double.NaN : 1);

    private Orders OrdersAt(double[] parameters, Workers workers)
    {
        var orders = new Orders([], []);
        Solve(parameters, orders, workers);
        return orders;
    }

    private WindowSegment Segment(int number, IEnumerable<int> opening, int[] clocks)
    {
        (Tier tier, double from) = (Block.Tiers[0], windows.Cuts[number]);
        bool HasClosed(int adopter) => windows.OfAdopters[adopter].To <= from;
        int[] before = number == 0 ? [] : segments[number - 1].Open,
            open = [.. before.Where(adopter => !HasClosed(adopter)), .. opening];
        AffectedClock Within(AffectedClock whole)
        {
            double[] tally = [.. whole.Before];
            foreach (int source in whole.Sources.Where(HasClosed))
                Rows.Equation.Peers.Count(whole.Clock, tally, tier.Adopters[source]);
            int own = Array.IndexOf(open, whole.Own);
            int[] sources = [.. whole.Sources.Select(source => Array.IndexOf(open, source)).Where(bit => bit >= 0).Order()];
            return new AffectedClock(whole.Clock, tally, sources, own, whole.Rings && own >= 0);
        }
        SubsetTables Tables(bool areMoments) =>
            new(
                new Tier(
                    from,
                    Array.ConvertAll(open, adopter => tier.Adopters[adopter]),
                    [
                        .. from clock in clocks
                        where windows.OfClocks[clock].Length == 0 == areMoments
                        select Within(tier.AffectedClocks[clock]),
                    ]
                ),
                Rows
            );
        uint kept = before.Select((adopter, bit) => HasClosed(adopter) ? 0 : 1u << bit).Aggregate(0u, (bits, bit) => bits | bit);
        return new WindowSegment(
            windows.Cuts[number + 1] - from,
            open,
            kept,
            Tables(areMoments: false),
            Tables(areMoments: true).All
        );
    }

    /// <summary>The value is NaN where it cannot be trusted.</summary>
    private (double Value, double[] Slopes) Solve(double[] parameters, Orders? orders, Workers workers)
    {
        double[] rates = Rates(Rows.Indices(parameters)),
            slopes = new double[rates.Length];
        ComplexVector[] waves = ArrayPool<ComplexVector>.Shared.Rent(1 << Block.LargestTier);
        try
        {
            (double value, SegmentRecursion[] recursions) = Forward(rates, waves, workers);
            double[] worth = Dense.Unit(segments[^1].States, segments[^1].States - 1);
            for (int number = segments.Length - 1; number >= 0; number--)
            {
                workers.StopIfCancelled();
                (WindowSegment segment, SegmentRecursion recursion) = (segments[number], recursions[number]);
                recursion.Precedence = orders is null ? null : Dense.Diagonal(segment.Open.Length, 0);
                (double[] atStart, double cancellation) = recursion.Backward(worth, waves, slopes);
                value = cancellation is > 0 and < MostCancellation ? value : double.NaN;
                orders?.Add(segment, windows.Cuts[number], recursion, atStart);
                worth = new double[number == 0 ? 1 : segments[number - 1].States];
                foreach ((int state, int origin) in segment.Origins(worth.Length).Index())
                {
                    worth[origin] = atStart[state] * RingsAt(segment, state, rates);
                    foreach (SubsetTable ring in segment.Rings)
                        slopes[ring.RowAt((uint)state, segment.Clocks.CountsOnly)] += recursion.Start[state] * atStart[state];
                }
            }
            return (value, slopes);
        }
        finally
        {
            ArrayPool<ComplexVector>.Shared.Return(waves);
        }
    }

    private (double Value, SegmentRecursion[] Recursions) Forward(double[] rates, ComplexVector[] waves, Workers workers)
    {
        var recursions = new SegmentRecursion[segments.Length];
        (double[] weights, double logScale) = ([1], 0);
        foreach ((int number, WindowSegment segment) in segments.Index())
        {
            var start = new double[segment.States];
            foreach ((int state, int origin) in segment.Origins(weights.Length).Index())
                start[state] = weights[origin] * RingsAt(segment, state, rates);
            double largest = Dense.Largest(start);
            recursions[number] = new SegmentRecursion(segment, rates, Dense.Scaled(start, 1 / largest));
            weights = recursions[number].Forward(waves, workers);
            logScale += Math.Log(largest) + recursions[number].LogScale + segment.Rings.Sum(ring => Math.Log(rates[ring.First]));
        }
        return (logScale + Math.Log(weights[^1]), recursions);
    }

    // Relative to the rates while no open peer has adopted, so that many rings at one time cannot underflow.
    private static double RingsAt(WindowSegment segment, int state, double[] rates)
    {
        double product = 1;
        foreach (SubsetTable ring in segment.Rings)
            product *= rates[ring.RowAt((uint)state, segment.Clocks.CountsOnly)] / rates[ring.First];
        return product;
    }

    /// <summary>
    /// Given the data: the chance that one moved while another's window was open and she waited; and by each cut.
    /// </summary>
    private sealed record Orders(Dictionary<(int, int), double> WhileOpen, Dictionary<(int, double), double> Adopted)
    {
        public void Add(WindowSegment segment, double from, SegmentRecursion recursion, double[] worth)
        {
            foreach ((int bit, int adopter) in segment.Open.Index())
            {
                Adopted[(adopter, from)] = recursion
                    .Start.Select((weight, state) => (state >> bit & 1) * weight * worth[state])
                    .Sum();
                foreach ((int other, double chance) in segment.Open.Zip(recursion.Precedence![bit]))
                    WhileOpen[(adopter, other)] = WhileOpen.GetValueOrDefault((adopter, other)) + chance;
            }
        }
    }
}
