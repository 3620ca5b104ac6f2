using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>The segments of all groups that are too large to be exact. How they are split up depends on the data alone.</summary>
internal sealed class UnseenPaths
{
    private const int MostBatches = 8;
    private const int IntervalsPerBatch = 200;
    private const int FewestDraws = 100;

    // Draws times intervals: what a default takes, and what memory allows.
    private const double UsualSize = 8e6;
    private const double MostSize = 1e8;

    private readonly PathBatch[] batches;

    public UnseenPaths(IRevisionSystem system, Panel panel, IReadOnlyList<PanelSegment> segments, int? draws, long seed)
    {
        SegmentPaths[] paths =
        [
            .. segments.Select(
                (segment, index) => new SegmentPaths(segment, system.Community, new RandomStream(seed, "paths", index))
            ),
        ];
        int intervals = Intervals = Math.Max(1, paths.Sum(segment => segment.Intervals.Count));
        MostDraws = (int)(MostSize / intervals);
        Draws = draws ?? Math.Min(MostDraws, (int)Math.Clamp(UsualSize / intervals / 100, 5, 40) * 100);
        if (Draws < FewestDraws || Draws > MostDraws)
        {
            throw InputException.AtKey(
                "estimation.draws",
                $"There cannot be {Words.Count(Draws)} draws of {Words.Count(intervals)} unseen paths.",
                MostDraws < FewestDraws
                    ? "Fit a part of the waves or of the groups."
                    : $"Give {Words.Count(FewestDraws)} to {Words.Count(MostDraws)}."
            );
        }
        var followers = new Network(
            system.Influence.Agents,
            system.Influence.Edges.Select(edge => new Edge(edge.Peer, edge.Agent))
        );
        int count = Math.Clamp(intervals / IntervalsPerBatch, 1, MostBatches);
        batches =
        [
            .. paths.Chunk((paths.Length + count - 1) / count).Select(chunk => new PathBatch(system, followers, panel, chunk)),
        ];
    }

    /// <summary>The draws of a full sample.</summary>
    public int Draws { get; }

    public int MostDraws { get; }

    /// <summary>The number of one agent's paths from one wave to the next, which sets the cost of a draw.</summary>
    public int Intervals { get; }

    public DrawnSegments[] Draw(double[] parameters, int draws, Workers workers) =>
        Each(batch => batch.Draw(parameters, draws, workers), workers);

    /// <summary>The log-likelihood of these segments, with its Monte Carlo error.</summary>
    public (double Value, double Error) LogLikelihood(double[] parameters, Workers workers, int? draws = null)
    {
        workers.Report("Integrating the log-likelihood");
        (double Value, double Variance)[] parts = Each(
            batch => batch.LogLikelihood(parameters, draws ?? Draws, workers),
            workers
        );
        return (parts.Sum(part => part.Value), Math.Sqrt(parts.Sum(part => part.Variance)));
    }

    private T[] Each<T>(Func<PathBatch, T> work, Workers workers) => workers.Map(batches.Length, batch => work(batches[batch]));
}
