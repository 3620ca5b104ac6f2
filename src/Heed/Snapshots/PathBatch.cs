using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;
using MathNet.Numerics.Integration;

namespace Heed.Snapshots;

/// <summary>Passages that are simulated together on one thread. Their chains go on from where the last round left them.</summary>
internal sealed class PathBatch(IRevisionSystem system, Network followers, Panel panel, PassagePaths[] passages)
{
    private const int SweepsPerDraw = 2;
    private const int BurnIn = 20;
    private const int Nodes = 10;
    private const int Blocks = 8;

    private readonly SituationBook book = new(system);
    private readonly PathSampler sampler = new(system, followers, panel);

    public DrawnPassages Draw(double[] parameters, int draws, Workers workers)
    {
        var terms = new PathTerms(book, parameters);
        double[] scratch = [];
        var drawn = new List<PathDraws>();
        foreach (PassagePaths paths in passages)
        {
            Warm(paths, terms, BurnIn + draws / 20, workers);
            drawn.Add(new PathDraws(paths.Passage));
            for (int draw = 0; draw < draws; draw++)
            {
                Sweep(SweepsPerDraw, workers);
                ReadOnlySpan<Portion> portions = sampler.Portions();
                if (scratch.Length < book.Count * book.Alternatives)
                    scratch = new double[2 * book.Count * book.Alternatives];
                drawn[^1].Add(portions, scratch);
            }
            if (sampler.Portions().ToArray().Any(portion => !IsStay(portion) && terms.Rate(portion.Cell) == 0))
                throw panel.Impossible(paths.Passage);
        }
        return new DrawnPassages(book, drawn, terms);
    }

    /// <summary>
    /// The log-likelihood with the variance of its estimate, by path sampling (Gelman and Meng 1998): that of agents who ignore
    /// each other, plus the integral of the expected derivative as their rates turn into the model's.
    /// </summary>
    public (double Value, double Variance) LogLikelihood(double[] parameters, int draws, Workers workers)
    {
        double[][] reference = PooledRates(new PathTerms(book, parameters));
        (double value, double variance) = (Independent(new Bridge(reference)), 0);
        var rule = new GaussLegendreRule(0, 1, Nodes);
        foreach ((double beta, double weight) in rule.Abscissas.Zip(rule.Weights).OrderDescending())
        {
            var terms = new PathTerms(book, parameters, reference, beta);
            int perBlock = (int)Math.Ceiling(draws * weight / Blocks);
            foreach (PassagePaths paths in passages)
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

    private bool IsStay(Portion portion) => portion.Cell % book.Alternatives == book.OwnChoice(portion.Cell / book.Alternatives);

    private void Warm(PassagePaths paths, PathTerms terms, int sweeps, Workers workers)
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
            foreach (Portion portion in sampler.Portions())
                sum += portion.Amount * terms.BetaSlope(portion.Cell);
        }
        return sum / draws;
    }

    /// <summary>The rates of change from each alternative to each other, over the present paths of all members.</summary>
    private double[][] PooledRates(PathTerms terms)
    {
        int size = book.Alternatives;
        double[][] amounts = Dense.Diagonal(size, 0);
        foreach (PassagePaths paths in passages)
        {
            sampler.Begin(paths, terms);
            foreach (Portion portion in sampler.Portions())
                amounts[book.OwnChoice(portion.Cell / size)][portion.Cell % size] += portion.Amount;
        }
        return
        [
            .. amounts.Select(
                (row, own) => row.Select(changes => (changes + 1.0 / size) / (row[own] + panel.MedianGap)).ToArray()
            ),
        ];
    }

    private double Independent(Bridge chain)
    {
        var reaches = new Dictionary<(int, double), double[]>();
        double sum = 0;
        foreach (Leg leg in passages.SelectMany(paths => paths.Legs).Where(leg => leg.To.Choice != Panel.Unseen))
        {
            (int End, double Length) key = (leg.To.Choice, leg.To.Time - leg.From.Time);
            if (!reaches.TryGetValue(key, out double[]? reach))
                reaches[key] = reach = chain.Reach(key.End, key.Length);
            sum += Math.Log(leg.From.Choice == Panel.Unseen ? Dense.Dot(panel.FirstShares, reach) : reach[leg.From.Choice]);
        }
        return sum;
    }
}
