using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Resampling;

/// <summary>A link by its labels. The channel is empty where a model has none.</summary>
internal readonly record struct NamedLink(string From, string To, string Channel)
{
    /// <summary>The links of a table whose first two columns are their ends.</summary>
    public static NamedLink[] In(Table table, string usualChannel = "") =>
        [
            .. Enumerable
                .Range(0, table.RowCount)
                .Select(row => new NamedLink(
                    table.Columns[0].Text(row),
                    table.Columns[1].Text(row),
                    (table.Named(EdgeList.FittedChannel) ?? table.Named("channel"))?.Text(row) ?? usualChannel
                )),
        ];
}

/// <summary>One simulated or resampled data set, ready to be bound.</summary>
/// <param name="Bind">Binds it. A refusal here is a failed replicate, not a mistake of the user's.</param>
/// <param name="TrueLinks">The links that a search should find, where they are known.</param>
internal sealed record Sample(Func<Problem> Bind, NamedLink[]? TrueLinks = null)
{
    /// <summary>What the user should know about how it was drawn.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];
}

/// <summary>What is kept of one fit among many. It depends only on the seed and its number, which counts from 1.</summary>
internal sealed record Replicate(int Number)
{
    public const int MostReplications = 1_000_000;

    /// <summary>Why the fit failed; null if it did not.</summary>
    public string? Failure { get; init; }

    public IReadOnlyList<ParameterEstimate> Estimates { get; init; } = [];

    /// <summary>The links that a search found; null without a search.</summary>
    public NamedLink[]? Links { get; init; }

    public NamedLink[]? TrueLinks { get; init; }

    public static long SeedOf(long seed, int number) => (long)(new RandomStream(seed, "replicate", number).Bits() >> 16);

    /// <summary>The numbers 1 to count.</summary>
    public static int[] Numbers(int count, string key = "replications") =>
        count is >= 2 and <= MostReplications
            ? [.. Enumerable.Range(1, count)]
            : throw InputException.AtKey(
                key,
                $"There cannot be {Words.Count(count, "replication")}.",
                $"Give 2 to {Words.Count(MostReplications)}."
            );

    /// <summary>Fits the numbered replicates, each on one thread, and hands each on as it finishes.</summary>
    public static Replicate[] RunAll(
        int[] numbers,
        Func<long, Sample> draw,
        FitOptions options,
        Action<Replicate>? onFinished = null
    )
    {
        var workers = new Workers(options);
        var replicates = new Replicate[numbers.Length];
        int finished = 0;
        workers.For(numbers.Length, k =>
        {
            long seed = SeedOf(options.Seed, numbers[k]);
            replicates[k] = Run(numbers[k], draw(seed), options with { Seed = seed, Threads = 1, Progress = null });
            onFinished?.Invoke(replicates[k]);
            workers.Report(
                $"Replicates: {Words.Count(Interlocked.Increment(ref finished))} of {Words.Count(numbers.Length)} done"
            );
        });
        return replicates;
    }

    /// <summary>A warning about the failed ones, if there are any.</summary>
    public static IEnumerable<Diagnostic> DescribeFailures(IReadOnlyList<Replicate> replicates)
    {
        Replicate[] failed = [.. replicates.Where(replicate => replicate.Failure is not null)];
        if (failed.Length > 0)
            yield return MonteCarloText.Failures(failed.Length, replicates.Count, failed[0].Number, failed[0].Failure!);
    }

    // Where the model has one channel only, a link through both is a link through that one.
    private static NamedLink[]? AsSearched(NamedLink[]? truth, Table? found) =>
        truth is null || found is null ? null
        : found.Named("next_channel") is null && NamedLink.In(found) is [{ Channel: var only }, ..]
            ? [.. truth.Select(link => link.Channel == EdgeList.NameOf(Channels.Both) ? link with { Channel = only } : link)]
        : truth;

    private static Replicate Run(int number, Sample sample, FitOptions options)
    {
        try
        {
            FitResult fit = sample.Bind().Fit(options with { EstimatesOnly = true });
            Table? links = fit.Tables.GetValueOrDefault("links");
            return !fit.Converged
                ? new Replicate(number) { Failure = "The fit did not converge." }
                : new Replicate(number)
                {
                    Estimates = [.. fit.Parameters, .. DerivedEstimates.Of(fit)],
                    Links = links is null ? null : NamedLink.In(links),
                    TrueLinks = AsSearched(sample.TrueLinks, links),
                };
        }
        catch (InputException error)
        {
            return new Replicate(number) { Failure = $"{error.Problem} {error.Remedy}" };
        }
    }
}
