using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Estimation;

/// <summary>
/// The test of "no link at all", at the 5% level. One point of that goes to a bound that needs no simulation, and four to a
/// parametric bootstrap that repeats the search on data without links.
/// </summary>
/// <param name="PValue">A p-value that errs on the large side.</param>
/// <param name="Draws">The samples that were searched; 0 where the bound decided, or the search found nothing.</param>
/// <param name="AsGood">Those in which the search gained as much as in the data, or failed.</param>
internal sealed record NoNetworkTest(double PValue, int Draws = 0, int AsGood = 0)
{
    public const int DefaultDraws = 49;

    /// <summary>The part of the level that the bound may use.</summary>
    public const double BoundLevel = 0.01;

    private const double Level = 0.05;
    private const int FewestDraws = 24;
    private const int MostDraws = 100_000;

    /// <summary>The test where the search itself kept no link.</summary>
    public static NoNetworkTest NothingFound { get; } = new(1);

    /// <summary>Why a sample could not be drawn or searched, if one could not.</summary>
    public string? Failure { get; private init; }

    public bool Rejects => PValue < Level + 1e-9;

    public static void Validate(int draws)
    {
        if (draws is < FewestDraws or > MostDraws)
            throw InputException.AtKey(
                "network.test_draws",
                $"The test of no network cannot have {Words.Count(draws, "draw")}.",
                $"Give {FewestDraws} to {Words.Count(MostDraws)}; with fewer it could never reject."
            );
    }

    /// <summary>
    /// The log of a network's weight, such that the weights of all networks sum to less than 1: m links share 1 / (m (m + 1)).
    /// </summary>
    public static double LogWeight(int links, int candidates, int kinds = 1) =>
        links == 0
            ? double.NegativeInfinity
            : -Math.Log(links * (links + 1.0)) - SpecialFunctions.BinomialLn(candidates, links) - links * Math.Log(kinds);

    /// <summary>
    /// The likelihood-ratio p-value of one network over its weight. That is Bonferroni's correction for having tried every
    /// network, so it holds however this one was found.
    /// </summary>
    public static double Bound(double gain, int degrees, double logWeight)
    {
        double half = Math.Max(1, degrees) / 2.0,
            tail = JointTest.Tail(2 * gain, Math.Max(1, degrees));
        // Chernoff's bound takes over where the tail underflows.
        double logTail = tail > 1e-280 ? Math.Log(tail) : half * Math.Log(gain / half) + half - gain;
        return gain > 0 ? Math.Exp(Math.Min(0, logTail - logWeight)) : 1;
    }

    /// <summary>
    /// Simulates unless the bound decides, and stops as soon as so many samples did as well that the test can no longer reject
    /// (Besag and Clifford 1991).
    /// </summary>
    /// <param name="gain">What the search gained over no links.</param>
    /// <param name="bound">From <see cref="Bound"/>.</param>
    /// <param name="draws">The most samples to search.</param>
    /// <param name="options">The seed and the threads.</param>
    /// <param name="gainWithoutLinks">Simulates without links and searches, under the options that it is given.</param>
    public static NoNetworkTest Run(
        double gain,
        double bound,
        int draws,
        FitOptions options,
        Func<FitOptions, double> gainWithoutLinks
    )
    {
        if (bound <= BoundLevel)
            return new NoNetworkTest(bound);
        (double Gain, string? Failure) Draw(int number)
        {
            long seed = (long)(new RandomStream(options.Seed, "no network", number).Bits() >> 16);
            try
            {
                return (gainWithoutLinks(options with { Seed = seed, Threads = 1, Progress = null }), null);
            }
            catch (InputException error)
            {
                return (double.PositiveInfinity, error.Problem);
            }
        }

        var workers = new Workers(options);
        (int enough, int done, int asGood, string? failure) = ((int)((Level - BoundLevel) * (draws + 1) + 1e-9), 0, 0, null);
        while (done < draws)
        {
            workers.Report($"Test of no network: sample {Words.Count(done + 1)} of at most {Words.Count(draws)}");
            // Samples are read in order, so the number of threads changes nothing.
            foreach (var sample in workers.Map(Math.Min(workers.Threads, draws - done), k => Draw(done + k)))
            {
                (done, asGood, failure) = (done + 1, asGood + (sample.Gain < gain ? 0 : 1), failure ?? sample.Failure);
                if (asGood == enough)
                    return new NoNetworkTest(Math.Min(1, BoundLevel + (double)asGood / done), done, asGood) { Failure = failure };
            }
        }
        return new NoNetworkTest(BoundLevel + (asGood + 1.0) / (draws + 1), draws, asGood) { Failure = failure };
    }
}
