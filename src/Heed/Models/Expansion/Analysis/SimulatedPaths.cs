using Heed.Numerics;
using Heed.Results;
using MathNet.Numerics.Statistics;

namespace Heed.Expansion;

/// <summary>What was measured along each simulated history. Histories with the same number share their random draws.</summary>
/// <param name="Central">At the given parameters.</param>
/// <param name="Spread">Each at its own draw of the parameters, where they are uncertain.</param>
/// <param name="AtPlausible">The first few again, at each plausible point.</param>
internal sealed record SimulatedPaths(double[][] Central, double[][] Spread, double[][][] AtPlausible)
{
    /// <summary>No histories, and so no numbers.</summary>
    public static SimulatedPaths None { get; } = new([], [], []);

    /// <summary>An entry's mean, with the band that holds 95% of the histories.</summary>
    public Interval Band(int entry)
    {
        if (Central.Length == 0)
            return Interval.Undetermined;
        (double mean, double[] sorted) = (Central.Average(path => path[entry]), [.. Spread.Select(path => path[entry]).Order()]);
        var band = new Interval(
            mean,
            SortedArrayStatistics.Quantile(sorted, 0.025),
            SortedArrayStatistics.Quantile(sorted, 0.975)
        );
        return band.Reaching(
            AtPlausible.Select(paths => mean + paths.Zip(Central, (there, here) => there[entry] - here[entry]).Average())
        );
    }

    /// <summary>The simulation error of an entry's mean.</summary>
    public double Error(int entry) => Central.Select(path => path[entry]).StandardDeviation() / Math.Sqrt(Central.Length);

    public SimulatedPaths Minus(SimulatedPaths other)
    {
        static double[][] Subtract(double[][] these, double[][] those) =>
            [.. these.Zip(those, (one, another) => Dense.Step(one, -1, another))];
        return new(
            Subtract(Central, other.Central),
            Subtract(Spread, other.Spread),
            [.. AtPlausible.Zip(other.AtPlausible, Subtract)]
        );
    }
}
