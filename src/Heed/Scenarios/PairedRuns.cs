using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics.Statistics;

namespace Heed.Scenarios;

/// <summary>How much to simulate. A baseline and its scenarios share one plan, and so their draws of the parameters.</summary>
/// <param name="Uncertainty">The parameters.</param>
/// <param name="Runs">The number of runs at the estimates.</param>
/// <param name="DrawsPerRun">How often each is repeated at a draw of the parameters; 2 gives mirrored pairs.</param>
/// <param name="PlausiblePoints">Distant parameters that the data do not reject.</param>
/// <param name="RunsAtPlausible">How many of the first runs are repeated at each of those.</param>
/// <param name="Seed">The seed of the draws.</param>
internal sealed record RunPlan(
    Uncertainty Uncertainty,
    int Runs,
    int DrawsPerRun,
    double[][] PlausiblePoints,
    int RunsAtPlausible,
    long Seed
);

/// <summary>
/// Simulated quantities under common random numbers. A run's number decides its random draws, whatever the scenario and the
/// parameters, so a difference between runs with one number is an effect and not luck.
/// </summary>
internal sealed class PairedRuns
{
    private readonly double[][] atPoint;
    private readonly double[][] atDraws;
    private readonly double[][][] atPlausible;

    private PairedRuns(double[][] atPoint, double[][] atDraws, double[][][] atPlausible) =>
        (this.atPoint, this.atDraws, this.atPlausible) = (atPoint, atDraws, atPlausible);

    /// <summary>The finding in place of results where there are no runs; else null.</summary>
    public Diagnostic? Obstacle { get; private init; }

    /// <summary>No runs, and so no numbers, for the given reason.</summary>
    public static PairedRuns None(Diagnostic? obstacle = null) => new([], [], []) { Obstacle = obstacle };

    /// <summary>Makes the plan's runs with a function of the parameters and the run's number.</summary>
    public static PairedRuns Simulate(string name, RunPlan plan, Workers workers, Func<double[], int, double[]> run)
    {
        Uncertainty uncertainty = plan.Uncertainty;
        (int draws, int few) = (
            uncertainty.IsKnown ? plan.DrawsPerRun * plan.Runs : 0,
            Math.Min(plan.Runs, plan.RunsAtPlausible)
        );
        (double[] Parameters, int Run)[] tasks =
        [
            .. Enumerable.Range(0, plan.Runs).Select(number => (uncertainty.Point, number)),
            .. Enumerable.Range(0, draws).Select(draw => (uncertainty.Draw(plan.Seed, draw), draw / plan.DrawsPerRun)),
            .. plan.PlausiblePoints.SelectMany(point => Enumerable.Range(0, few).Select(number => (point, number))),
        ];
        double[][] results = workers.Map(tasks.Length, task =>
        {
            workers.Report($"Simulating {name}: {Words.Count(task + 1)} of {Words.Count(tasks.Length)}");
            return run(tasks[task].Parameters, tasks[task].Run);
        });
        int end = plan.Runs + draws;
        return new PairedRuns(results[..plan.Runs], results[plan.Runs..end], [.. results[end..].Chunk(few)]);
    }

    public double Mean(int quantity) => atPoint.Select(run => run[quantity]).DefaultIfEmpty(double.NaN).Average();

    /// <summary>The simulation error of a mean, taking the runs as independent.</summary>
    public double Error(int quantity) => atPoint.Select(run => run[quantity]).StandardDeviation() / Math.Sqrt(atPoint.Length);

    /// <summary>A mean, with its 95% interval for the uncertainty of the estimates.</summary>
    public Interval Amount(int quantity) => OfMean(quantity, (mean, moved, original) => mean + moved - original);

    public Interval Share(int quantity) => Amount(quantity).Within(0, 1);

    /// <summary>The same for times, which change in proportion.</summary>
    public Interval Duration(int quantity) =>
        OfMean(quantity, (mean, moved, original) => original == 0 ? mean : mean * moved / original);

    /// <summary>A mean, with the band that holds 95% of single runs. It shows chance as well.</summary>
    public Interval Band(int quantity)
    {
        if (atPoint.Length == 0)
            return Interval.Undetermined;
        double[] sorted = [.. (atDraws.Length > 0 ? atDraws : atPoint).Select(run => run[quantity]).Order()];
        var band = new Interval(
            Mean(quantity),
            SortedArrayStatistics.Quantile(sorted, 0.025),
            SortedArrayStatistics.Quantile(sorted, 0.975)
        );
        return Widened(band, quantity, (mean, moved, original) => mean + moved - original);
    }

    /// <summary>The differences from runs of the same plan, in the quantities that both have.</summary>
    public PairedRuns Minus(PairedRuns other)
    {
        static double[][] Subtract(double[][] these, double[][] those) =>
            [.. these.Zip(those, (one, another) => one.Zip(another, (a, b) => a - b).ToArray())];
        return new PairedRuns(
            Subtract(atPoint, other.atPoint),
            Subtract(atDraws, other.atDraws),
            [.. atPlausible.Zip(other.atPlausible, Subtract)]
        );
    }

    private Interval OfMean(int quantity, Func<double, double, double, double> move)
    {
        double mean = Mean(quantity);
        if (atDraws.Length == 0)
            return new Interval(mean);
        int each = atDraws.Length / atPoint.Length,
            outside = Math.Max(1, atDraws.Length / 40);
        double[] sorted =
        [
            .. atDraws.Select((moved, draw) => move(mean, moved[quantity], atPoint[draw / each][quantity])).Order(),
        ];
        return Widened(new Interval(mean, sorted[outside - 1], sorted[^outside]), quantity, move);
    }

    private Interval Widened(Interval interval, int quantity, Func<double, double, double, double> move) =>
        interval.Reaching(
            atPlausible.Select(there =>
                move(
                    interval.Value,
                    there.Average(run => run[quantity]),
                    atPoint.Take(there.Length).Average(run => run[quantity])
                )
            )
        );
}
