using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>
/// The means of quantities over runs of a diffusion, with intervals. The runs come in batches, and each batch is repeated at two
/// mirrored draws of the parameters. What changes within a batch is then the effect of the parameters, and not the luck of a run.
/// </summary>
internal sealed class DiffusionMeans
{
    public const int Batches = 100;

    // Each plausible point repeats the first few batches.
    private const int BatchesAtPlausible = 10;

    private readonly double[][] atPoint;
    private readonly double[][] atDraws;
    private readonly double[][] atPlausible;

    private DiffusionMeans(double[][] atPoint, double[][] atDraws, double[][] atPlausible) =>
        (this.atPoint, this.atDraws, this.atPlausible) = (atPoint, atDraws, atPlausible);

    /// <summary>The finding in place of a forecast that has no numbers; null for one that has.</summary>
    public string? Obstacle { get; private init; }

    /// <summary>Simulates a setup up to a time, and measures each run.</summary>
    public static DiffusionMeans Of(
        DiffusionSetup setup,
        double until,
        Func<Diffusion, double[]> measure,
        Uncertainty uncertainty,
        double[][] plausiblePoints,
        HazardThresholds thresholds,
        long seed,
        Workers workers
    )
    {
        int size = thresholds.Runs / Batches;
        (double[] Parameters, int Batch)[] tasks =
        [
            .. Enumerable.Range(0, Batches).Select(batch => (uncertainty.Point, batch)),
            .. Enumerable
                .Range(0, uncertainty.IsKnown ? 2 * Batches : 0)
                .Select(draw => (uncertainty.Draw(seed, draw), draw / 2)),
            .. plausiblePoints.SelectMany(point => Enumerable.Range(0, BatchesAtPlausible).Select(batch => (point, batch))),
        ];
        var means = new double[tasks.Length][];
        workers.For(means.Length, task =>
        {
            workers.Report($"Simulating {setup.Name}: {Words.Count(task + 1)} of {Words.Count(means.Length)}");
            (var diffusion, int batch) = (new Diffusion(setup, tasks[task].Parameters, thresholds), tasks[task].Batch);
            for (int run = batch * size; run < (batch + 1) * size; run++)
            {
                workers.StopIfCancelled();
                diffusion.Run(run, until);
                double[] quantities = measure(diffusion);
                Dense.AddScaled(means[task] ??= new double[quantities.Length], 1.0 / size, quantities);
            }
        });
        Index firstPlausible = ^(plausiblePoints.Length * BatchesAtPlausible);
        return new DiffusionMeans(means[..Batches], means[Batches..firstPlausible], means[firstPlausible..]);
    }

    /// <summary>The same quantities without values, for the given reason.</summary>
    public DiffusionMeans Blank(string obstacle) =>
        new([.. atPoint.Select(batch => Array.ConvertAll(batch, _ => double.NaN))], [], []) { Obstacle = obstacle };

    public double Mean(int quantity) => atPoint.Average(batch => batch[quantity]);

    /// <summary>
    /// The simulation error of a mean, taking the batches as independent. Spreading the thresholds makes the truth smaller.
    /// </summary>
    public double Error(int quantity)
    {
        double mean = Mean(quantity);
        return Math.Sqrt(atPoint.Sum(batch => Math.Pow(batch[quantity] - mean, 2)) / (Batches * (Batches - 1)));
    }

    public Interval Amount(int quantity) => Spread(quantity, (mean, moved, original) => mean + moved - original);

    public Interval Share(int quantity) => Amount(quantity).Within(0, 1);

    /// <summary>For times, which change in proportion.</summary>
    public Interval Duration(int quantity) =>
        Spread(quantity, (mean, moved, original) => original == 0 ? mean : mean * moved / original);

    /// <summary>The differences from a forecast with the same runs and draws, in the quantities that both have.</summary>
    public DiffusionMeans Minus(DiffusionMeans other)
    {
        static double[][] Subtract(double[][] these, double[][] those) =>
            [.. these.Zip(those, (one, another) => one.Zip(another, (a, b) => a - b).ToArray())];
        return new DiffusionMeans(
            Subtract(atPoint, other.atPoint),
            Subtract(atDraws, other.atDraws),
            Subtract(atPlausible, other.atPlausible)
        );
    }

    private Interval Spread(int quantity, Func<double, double, double, double> move)
    {
        double mean = Mean(quantity);
        if (atDraws.Length == 0)
            return new Interval(mean);
        double[] sorted = [.. atDraws.Select((moved, draw) => move(mean, moved[quantity], atPoint[draw / 2][quantity])).Order()];
        int outside = sorted.Length / 40;
        double here = atPoint.Take(BatchesAtPlausible).Average(batch => batch[quantity]);
        return new Interval(mean, sorted[outside - 1], sorted[^outside]).Reaching(
            atPlausible.Chunk(BatchesAtPlausible).Select(there => move(mean, there.Average(batch => batch[quantity]), here))
        );
    }
}
