using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Carries what a fit leaves open over to quantities computed from the parameters.</summary>
internal sealed class Uncertainty
{
    private const double Step = 0.01;

    private readonly IReadOnlyList<Parameter> parameters;
    private readonly FlatDirections flat;

    private readonly double[][] covariance = [];

    private readonly Lazy<double[][]> axes;

    /// <summary>The uncertainty around a point. There is none without a fit, and no interval without standard errors.</summary>
    public Uncertainty(IReadOnlyList<Parameter> parameters, double[] point, FitResult? fit)
    {
        (this.parameters, Point, axes) = (parameters, point, new(FindAxes));
        List<string> names = [.. fit?.Parameters.Select(row => row.Name) ?? []];
        int[] rows = [.. parameters.Select(parameter => names.IndexOf(parameter.Name))];
        double[] Reordered(double[] values, double[] absent) => [.. rows.Select((row, i) => row < 0 ? absent[i] : values[row])];
        flat = new FlatDirections(
            [.. FlatDirections.Of(fit).Select(change => Reordered(change, new double[rows.Length]))],
            fit?.StraightDirections ?? 0
        );
        string[] unidentified = [.. FlatDirections.Unidentified(fit).Select(index => names[index])];
        Obstacle = IdentificationText.Obstacle(unidentified);
        if (fit?.Covariance is not { } stored)
            return;
        PlausiblePoints = fit.PlausiblePoints is { } points
            ? [.. points.Select(values => Reordered(values, point))]
            :
            [
                .. parameters
                    .Select((parameter, i) => rows[i] < 0 ? null : AtItsBound(i, fit[parameter.Name]))
                    .OfType<double[]>(),
            ];
        covariance = [.. rows.Select(i => Array.ConvertAll(rows, j => i < 0 || j < 0 ? 0 : stored[i][j]))];
        IsKnown = PlausiblePoints.Count > 0 || covariance.Where((row, i) => row[i] > 0).Any();
    }

    /// <summary>The uncertainty around a fit's own estimates.</summary>
    public Uncertainty(IReadOnlyList<Parameter> parameters, FitResult fit)
        : this(parameters, [.. fit.Parameters.Select(row => row.Estimate)], fit) { }

    public double[] Point { get; }

    /// <summary>Changes of the parameters whose outer products sum to the covariance matrix.</summary>
    public double[][] Axes => axes.Value;

    /// <summary>Distant parameters that the data do not reject, and that the covariance matrix knows nothing of.</summary>
    public IReadOnlyList<double[]> PlausiblePoints { get; } = [];

    public bool IsKnown { get; }

    /// <summary>Why a quantity has no value.</summary>
    public string Obstacle { get; }

    /// <summary>What to add to the name of the intervals' method; empty where the covariance matrix says all.</summary>
    public string Widening =>
        PlausiblePoints.Count > 0 ? ", and widened to the bounds at boundaries and to maxima that fit nearly as well" : "";

    /// <summary>
    /// Quantities that are smooth in the parameters, with intervals by the delta method that also reach the plausible points.
    /// One that moves along a flat direction has no value.
    /// </summary>
    public Interval[] Delta(Func<double[], double[]> quantities, Workers workers)
    {
        double[] values = quantities(Point);
        Interval[] intervals = [.. values.Zip(HalfWidths(quantities, values.Length, workers), Interval.Around)];
        return Blanked(Widened(intervals, AtEach(PlausiblePoints, quantities, workers)), quantities, workers);
    }

    /// <summary>The same for probabilities, on the scale of log-odds, which keeps the intervals between 0 and 1.</summary>
    public Interval[] OfChances(Func<double[], double[]> chances, Workers workers)
    {
        // Beyond these the log-odds are rounding error.
        static double LogOdds(double chance) => Math.Log(Math.Max(1e-300, chance) / Math.Max(1e-12, 1 - chance));
        return [.. Delta(point => Array.ConvertAll(chances(point), LogOdds), workers).Select(odds => odds.Map(Logistic.Of))];
    }

    /// <summary>
    /// The same for quantities that come with their gradients, at a cost that does not grow with the parameters.
    /// </summary>
    public Interval[] Delta(Func<double[], (double Value, double[] Gradient)[]> quantities, Workers workers)
    {
        (double Value, double[] Gradient)[] here = quantities(Point);
        double HalfWidth(double[] gradient) =>
            IsKnown
                ? Confidence.NormalQuantile * Math.Sqrt(Math.Max(0, Dense.Dot(gradient, Dense.Apply(covariance, gradient))))
                : double.NaN;
        Interval[] intervals = Widened(
            [.. here.Select(one => Interval.Around(one.Value, HalfWidth(one.Gradient)))],
            [.. PlausiblePoints.Select(point => Array.ConvertAll(quantities(point), one => one.Value))]
        );
        return Without(
            intervals,
            [
                .. flat.Moving(change => Array.ConvertAll(here, one => Dense.Dot(one.Gradient, change)), workers),
                .. flat.MovingFar(point => Array.ConvertAll(quantities(point), one => one.Value), Point, workers.Serial),
            ]
        );
    }

    /// <summary>Half the widths of the delta method's intervals, from the covariance matrix alone. It costs 2K calls.</summary>
    public double[] HalfWidths(Func<double[], double[]> quantities, int count, Workers workers)
    {
        double[][] changes = AtEach(axes.Value, axis => Difference(quantities, axis), workers);
        double HalfWidth(int i) => Confidence.NormalQuantile * Math.Sqrt(changes.Sum(change => change[i] * change[i]));
        return [.. Enumerable.Range(0, count).Select(i => IsKnown ? HalfWidth(i) : double.NaN)];
    }

    /// <summary>The intervals, with each end moved out for the furthest value on its side at the plausible points.</summary>
    public static Interval[] Widened(Interval[] intervals, double[][] atPlausiblePoints) =>
        [.. intervals.Select((interval, i) => interval.Reaching(atPlausiblePoints.Select(values => values[i])))];

    /// <summary>The intervals, without those of quantities that move along a flat direction.</summary>
    public Interval[] Blanked(Interval[] intervals, Func<double[], double[]> quantities, Workers workers) =>
        Without(intervals, Undetermined(quantities, workers));

    /// <summary>A table that is smooth in the parameters, with the numbers that move along a flat direction missing.</summary>
    public Table Blanked(Func<double[], Table> tabulate, Workers workers)
    {
        Table table = tabulate(Point);
        static Column[] Numeric(Table table) => [.. table.Columns.Where(column => column.Values is not null)];
        HashSet<int> arbitrary = Undetermined(
            point => [.. Numeric(tabulate(point)).SelectMany(column => column.Values!)],
            workers
        );
        foreach ((int number, Column column) in arbitrary.Count == 0 ? [] : Numeric(table).Index())
        {
            int first = number * column.Length;
            table = table.With(
                column.Name,
                column.Values!.Select((value, row) => arbitrary.Contains(first + row) ? double.NaN : value)
            );
        }
        return table;
    }

    /// <summary>The positions of the quantities that move along a flat direction.</summary>
    public HashSet<int> Undetermined(Func<double[], double[]> quantities, Workers workers) =>
        [.. flat.Moving(change => Difference(quantities, change), workers), .. flat.MovingFar(quantities, Point, workers)];

    /// <summary>Whether a simulation is free of the flat directions, judged by the rates that drive it.</summary>
    public bool Determines(Func<double[], double[]> rates, Workers workers) => Undetermined(rates, workers).Count == 0;

    /// <summary>The few plausible points that change a simulation's rates most. To simulate at all would take too long.</summary>
    public double[][] PlausiblePointsFor(Func<double[], double[]> rates, Workers workers)
    {
        const int Most = 6;
        if (PlausiblePoints.Count <= Most)
            return [.. PlausiblePoints];
        double[] here = rates(Point);
        double[] distances = AtEach(PlausiblePoints, point => Dense.Norm(Dense.Step(rates(point), -1, here)), workers);
        return [.. distances.Index().OrderByDescending(entry => entry.Item).Take(Most).Select(far => PlausiblePoints[far.Index])];
    }

    /// <summary>
    /// One draw from the estimates' normal distribution, for quantities that are simulated. Draws come in mirrored pairs.
    /// </summary>
    public double[] Draw(long seed, int index)
    {
        var random = new RandomStream(seed, "parameters", index / 2);
        double[] change = Dense.Combine(axes.Value, [.. axes.Value.Select(_ => random.Normal())], Point.Length);
        return Within(Dense.Step(Point, index % 2 == 0 ? 1 : -1, change));
    }

    private static Interval[] Without(Interval[] intervals, HashSet<int> arbitrary) =>
        [.. intervals.Select((interval, i) => arbitrary.Contains(i) ? Interval.Undetermined : interval)];

    private static T[] AtEach<T>(IReadOnlyList<double[]> points, Func<double[], T> compute, Workers workers) =>
        workers.Map(points.Count, k => compute(points[k]));

    // In correlations, so that parameters of very different sizes keep their digits.
    private double[][] FindAxes()
    {
        double[] errors = [.. covariance.Select((row, i) => Math.Sqrt(row[i]))];
        double Correlation(int i, int j) => errors[i] > 0 && errors[j] > 0 ? covariance[i][j] / (errors[i] * errors[j]) : 0;
        return
        [
            .. Dense
                .Eigen([.. errors.Select((_, i) => errors.Select((_, j) => Correlation(i, j)).ToArray())])
                .Where(pair => pair.Value > 1e-14)
                .Select(pair => pair.Vector.Zip(errors, (entry, error) => entry * error * Math.Sqrt(pair.Value)).ToArray()),
        ];
    }

    private double[] Difference(Func<double[], double[]> quantities, double[] change) =>
        Dense.Scaled(
            Dense.Step(
                quantities(Within(Dense.Step(Point, Step, change))),
                -1,
                quantities(Within(Dense.Step(Point, -Step, change)))
            ),
            1 / (2 * Step)
        );

    // For a stored fit that lists no plausible points.
    private double[]? AtItsBound(int index, ParameterEstimate row)
    {
        if (!row.AtBoundary)
            return null;
        double[] point = [.. Point];
        point[index] = row.InnerBound ?? parameters[index].Start;
        return point;
    }

    public double[] Within(double[] point) =>
        [.. point.Zip(parameters, (value, parameter) => Math.Clamp(value, parameter.Lower, parameter.Upper))];
}
