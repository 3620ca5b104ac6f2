namespace Heed.Numerics;

/// <summary>A function to maximise: it fills the gradient and returns the value, which may be non-finite.</summary>
internal delegate double Objective(double[] point, double[] gradient);

/// <summary>A point with the value and the gradient there.</summary>
internal sealed record EvaluatedPoint(double[] Point, double Value, double[] Gradient)
{
    public bool IsFinite => double.IsFinite(Value) && Array.TrueForAll(Gradient, double.IsFinite);

    public static EvaluatedPoint At(Objective objective, double[] point)
    {
        var gradient = new double[point.Length];
        return new EvaluatedPoint(point, objective(point, gradient), gradient);
    }
}

/// <summary>
/// BFGS ascent inside a box, for coordinates in which a step of 1 is a large one. A non-finite trial is a rejected step.
/// It reports where it stopped and never claims convergence: the caller judges that.
/// </summary>
internal sealed class QuasiNewton(Objective objective, double[] lower, double[] upper)
{
    // Longer steps leap onto the plateaus of logistic functions, where no gradient leads back.
    private const double LongestStep = 3;
    private const int MostTrials = 30;
    private const int GainSpan = 15;

    /// <summary>The running estimate of minus the inverse Hessian. Set it to start from a known curvature.</summary>
    public double[][]? InverseCurvature { get; set; }

    /// <summary>The climb also stops once its last few iterations together gain less than this.</summary>
    public double LeastGain { get; init; } = double.NegativeInfinity;

    /// <summary>It also stops at the first point for which this holds.</summary>
    public Func<EvaluatedPoint, bool>? HasArrived { get; init; }

    /// <summary>Climbs until no free slope exceeds the tolerance, or no step helps.</summary>
    public EvaluatedPoint Maximize(double[] start, double tolerance, Action<int, double>? onIteration = null)
    {
        EvaluatedPoint here = EvaluatedPoint.At(objective, start);
        int limit = 1000 + 10 * start.Length,
            explorations = InverseCurvature is null ? 10 + start.Length : 0;
        var values = new List<double>();
        for (int iteration = 1; iteration <= limit && here.IsFinite; iteration++)
        {
            values.Add(here.Value);
            if (values.Count > GainSpan && here.Value - values[^(GainSpan + 1)] < LeastGain)
                break;
            double[] slope = Unblocked(here.Point, here.Gradient);
            if (Dense.Largest(slope) <= tolerance || HasArrived?.Invoke(here) == true)
                break;
            onIteration?.Invoke(iteration, here.Value);
            double[] direction = InverseCurvature is null
                ? Dense.Scaled(slope, 1 / Math.Max(1, Dense.Norm(slope)))
                : NewtonDirection(InverseCurvature, here, slope);
            EvaluatedPoint? next = Dense.Dot(direction, slope) > 0 ? LineSearch(here, direction) : null;
            if (next is null)
            {
                if (InverseCurvature is null)
                    break;
                InverseCurvature = null;
                continue;
            }
            Learn(here, next, mayGrow: iteration <= explorations);
            here = next;
        }
        return here;
    }

    private bool IsBlocked(double[] point, int i, double heading) =>
        (point[i] <= lower[i] && heading <= 0) || (point[i] >= upper[i] && heading >= 0);

    private double[] Unblocked(double[] point, double[] heading) =>
        [.. heading.Select((entry, i) => IsBlocked(point, i, entry) ? 0 : entry)];

    // Eliminating a pinned coordinate from the inverse gives the Newton step within the face of the box.
    private double[] NewtonDirection(double[][] inverse, EvaluatedPoint here, double[] slope)
    {
        var pinned = new bool[slope.Length];
        while (true)
        {
            double[] direction = Dense.Apply(inverse, slope);
            int pin = Enumerable
                .Range(0, slope.Length)
                .FirstOrDefault(
                    i => !pinned[i] && (IsBlocked(here.Point, i, here.Gradient[i]) || IsBlocked(here.Point, i, direction[i])),
                    -1
                );
            if (pin < 0)
                return [.. direction.Select((entry, i) => pinned[i] ? 0 : entry)];
            pinned[pin] = true;
            double[] pivot = inverse[pin];
            inverse = [.. inverse.Select(row => Dense.Step(row, -row[pin] / pivot[pin], pivot))];
        }
    }

    private EvaluatedPoint? LineSearch(EvaluatedPoint here, double[] direction)
    {
        double slope = Dense.Dot(here.Gradient, direction);
        double noise = 1e-12 * (1 + Math.Abs(here.Value));
        double longest = LongestStep / Dense.Norm(direction);
        for (int i = 0; i < direction.Length; i++)
        {
            if (direction[i] != 0)
                longest = Math.Min(longest, ((direction[i] > 0 ? upper[i] : lower[i]) - here.Point[i]) / direction[i]);
        }

        EvaluatedPoint? accepted = null;
        double tooShort = 0,
            tooLong = double.PositiveInfinity,
            step = Math.Min(1, longest);
        for (int trial = 0; trial < MostTrials; trial++)
        {
            EvaluatedPoint there = EvaluatedPoint.At(objective, InsideBox(Dense.Step(here.Point, step, direction)));
            double gain = there.Value - here.Value,
                slopeThere = Dense.Dot(there.Gradient, direction);
            // Near the top the gain drowns in rounding, but the slope still tells a good step from an overshoot.
            bool rose = Math.Abs(gain) <= noise ? slopeThere >= -0.8 * slope : gain >= 1e-4 * step * slope;
            if (there.IsFinite && rose)
            {
                (accepted, tooShort) = (there, step);
                if (slopeThere <= 0.9 * slope || step >= longest)
                    break;
                step = double.IsFinite(tooLong) ? (tooShort + tooLong) / 2 : Math.Min(4 * step, longest);
                continue;
            }
            tooLong = step;
            double vertex = there.IsFinite && accepted is null ? slope * step / (2 * (slope * step - gain)) : 0.5;
            step = tooShort + (tooLong - tooShort) * (vertex > 0.1 ? Math.Min(vertex, 0.5) : 0.1);
        }
        return accepted is null || accepted.Point.AsSpan().SequenceEqual(here.Point) ? null : accepted;
    }

    private double[] InsideBox(double[] point)
    {
        const double Snap = 1e-13;
        for (int i = 0; i < point.Length; i++)
            point[i] =
                point[i] <= lower[i] + Snap ? lower[i]
                : point[i] >= upper[i] - Snap ? upper[i]
                : point[i];
        return point;
    }

    private void Learn(EvaluatedPoint from, EvaluatedPoint to, bool mayGrow)
    {
        double[] step = Dense.Step(to.Point, -1, from.Point),
            fall = Dense.Step(from.Gradient, -1, to.Gradient);
        double curvature = Dense.Dot(step, fall);
        if (!(curvature > 1e-12 * Dense.Norm(step) * Dense.Norm(fall)))
            return;
        double[][] inverse = InverseCurvature ??= Dense.Diagonal(step.Length, Dense.Dot(step, step) / curvature);
        double[] expected = Dense.Apply(inverse, fall);

        // BFGS soon corrects an inverse that is too large, and only slowly one that is too small (Al-Baali 1998).
        if (mayGrow && curvature / Dense.Dot(fall, expected) is var growth and > 1)
        {
            foreach (double[] row in inverse.Append(expected))
                Dense.AddScaled(row, growth - 1, row);
        }
        double stretch = (1 + Dense.Dot(fall, expected) / curvature) / curvature;
        for (int i = 0; i < step.Length; i++)
        {
            Dense.AddScaled(inverse[i], stretch * step[i] - expected[i] / curvature, step);
            Dense.AddScaled(inverse[i], -step[i] / curvature, expected);
        }
    }
}
