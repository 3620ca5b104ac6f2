using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;
using MathNet.Numerics.Integration;

namespace Heed.Snapshots;

/// <summary>Segments that are simulated together on one thread. Their chains go on from where the last round left them.</summary>
internal sealed class PathBatch(IRevisionSystem system, Network followers, Panel panel, SegmentPaths[] segments)
{
    private const int SweepsPerDraw = 2;
    private const int BurnIn = 20;
    private const int Nodes = 10;
    private const int Blocks = 8;

    private readonly SituationIndex situations = new(system);
    private readonly PathSampler sampler = new(system, followers, panel);

    public DrawnSegments Draw(double[] parameters, int draws, Workers workers)
    {
        var terms = new PathTerms(situations, parameters);
        double[] scratch = [];
        var drawn = new List<PathDraws>();
        foreach (SegmentPaths paths in segments)
        {
            Warm(paths, terms, BurnIn + draws / 20, workers);
            drawn.Add(new PathDraws(paths.Segment));
            for (int draw = 0; draw < draws; draw++)
            {
                Sweep(SweepsPerDraw, workers);
                ReadOnlySpan<SufficientStatistic> statistics = sampler.Statistics();
                if (scratch.Length < situations.Count * situations.Alternatives)
                    scratch = new double[2 * situations.Count * situations.Alternatives];
                drawn[^1].Add(statistics, scratch);
            }
            if (sampler.Statistics().ToArray().Any(statistic => !IsStay(statistic) && terms.Rate(statistic.Cell) == 0))
                throw panel.Impossible(paths.Segment);
        }
        return new DrawnSegments(situations, drawn, terms);
    }

    /// <summary>
    /// The log-likelihood with the variance of its estimate, by path sampling (Gelman and Meng 1998): that of agents who ignore
    /// each other, plus the integral of the expected derivative as their rates turn into the model's.
    /// </summary>
    public (double Value, double Variance) LogLikelihood(double[] parameters, int draws, Workers workers)
    {
        double[][] reference = PooledRates(new PathTerms(situations, parameters));
        (double value, double variance) = (Independent(new MarkovBridge(reference)), 0);
        var rule = new GaussLegendreRule(0, 1, Nodes);
        foreach ((double beta, double weight) in rule.Abscissas.Zip(rule.Weights).OrderDescending())
        {
            var terms = new PathTerms(situations, parameters, reference, beta);
            int perBlock = (int)Math.Ceiling(draws * weight / Blocks);
            foreach (SegmentPaths paths in segments)
            {
                Warm(paths, terms, BurnIn, workers);
                double[] means = [.. Enumerable.Range(0, Blocks).Select(_ => MeanBetaSlope(terms, perBlock, workers))];
                double mean = means.Average();
                value += weight * mean;
                variance += weight * weight * means.Sum(block => (block - mean) * (block - mean)) / (Blocks * (Blocks - 1));
            }
        }
        return (value, variance);
    }

    private bool IsStay(SufficientStatistic statistic) =>
        statistic.Cell % situations.Alternatives == situations.OwnChoice(statistic.Cell / situations.Alternatives);

    private void Warm(SegmentPaths paths, PathTerms terms, int sweeps, Workers workers)
    {
        sampler.Begin(paths, terms);
        Sweep(sweeps, workers);
    }

    private void Sweep(int sweeps, Workers workers)
    {
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            workers.StopIfCancelled();
            sampler.Sweep();
        }
    }

    private double MeanBetaSlope(PathTerms terms, int draws, Workers workers)
    {
        double sum = 0;
        for (int draw = 0; draw < draws; draw++)
        {
            Sweep(1, workers);
            foreach (SufficientStatistic statistic in sampler.Statistics())
                sum += statistic.Amount * terms.BetaSlope(statistic.Cell);
        }
        return sum / draws;
    }

    /// <summary>The rates of change from each alternative to each other, over the present paths of all members.</summary>
    private double[][] PooledRates(PathTerms terms)
    {
        int size = situations.Alternatives;
        double[][] amounts = Dense.Diagonal(size, 0);
        foreach (SegmentPaths paths in segments)
        {
            sampler.Begin(paths, terms);
            foreach (SufficientStatistic statistic in sampler.Statistics())
                amounts[situations.OwnChoice(statistic.Cell / size)][statistic.Cell % size] += statistic.Amount;
        }
        return
        [
            .. amounts.Select(
                (row, own) =>
                    row.Select(
                            (changes, v) =>
                                system.Community.Forbidden.Forbids(own, v)
                                    ? 0
                                    : (changes + 1.0 / size) / (row[own] + panel.MedianGap)
                        )
                        .ToArray()
            ),
        ];
    }

    private double Independent(MarkovBridge chain)
    {
        var reaches = new Dictionary<(int, double), double[]>();
        double sum = 0;
        foreach (
            UnseenInterval interval in segments
                .SelectMany(paths => paths.Intervals)
                .Where(interval => interval.To.Choice != Panel.Unseen)
        )
        {
            (int End, double Length) key = (interval.To.Choice, interval.To.Time - interval.From.Time);
            if (!reaches.TryGetValue(key, out double[]? reach))
                reaches[key] = reach = chain.Reach(key.End, key.Length);
            sum += Math.Log(
                interval.From.Choice == Panel.Unseen ? Dense.Dot(panel.FirstShares, reach) : reach[interval.From.Choice]
            );
        }
        return sum;
    }
}
