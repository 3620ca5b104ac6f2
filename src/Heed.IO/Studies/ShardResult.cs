using System.Text.Json.Nodes;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Replication;
using Heed.IO.Results;
using Heed.Resampling;
using Heed.Results;

namespace Heed.IO;

/// <summary>The replicates of a bootstrap or a Monte Carlo study: a part of them, or all with their result.</summary>
public sealed class ShardResult
{
    /// <summary>A fit that needs no replicates, or did not converge.</summary>
    internal ShardResult(FitResult fit) => (Model, Fit) = (fit.Model, fit);

    internal ShardResult(RunHeader header, Replicate[] replicates, string? folder)
    {
        (Model, Shard, Replications) = (header.Model, header.Shard, replicates.Length);
        Failed = replicates.Count(replicate => replicate.Failure is not null);
        Path = folder is null ? null : System.IO.Path.Combine(folder, header.FileName);
        if (header.Shard != Shard.Whole)
        {
            Diagnostics = [.. Replicate.DescribeFailures(replicates)];
        }
        else if (header.Fit is { } fit)
        {
            Fit = Bootstrap.Apply(fit, replicates, header.Cluster);
        }
        else
        {
            Analysis study = Resampling.MonteCarlo.Summarize(header.Model, replicates, header.Truth);
            MonteCarlo = study with { Command = "montecarlo", CodedWarnings = [.. header.Warnings, .. study.CodedWarnings] };
        }
    }

    /// <summary>The part that this is.</summary>
    public Shard Shard { get; } = Shard.Whole;

    /// <summary>The number of its replicates.</summary>
    public int Replications { get; }

    /// <summary>How many of their fits failed.</summary>
    public int Failed { get; }

    /// <summary>The fit, once a bootstrap is whole. A fit that did not converge comes at once, without replicates.</summary>
    public FitResult? Fit { get; }

    /// <summary>The Monte Carlo study, once it is whole.</summary>
    public Analysis? MonteCarlo { get; }

    internal string Model { get; }

    /// <summary>The file that keeps the replicates.</summary>
    internal string? Path { get; }

    /// <summary>What to know about a part.</summary>
    internal IReadOnlyList<Diagnostic> Diagnostics { get; private set; } = [];

    /// <summary>Joins all the shards of one run, given their folders or their files.</summary>
    /// <exception cref="InputException">One is missing, unfinished or given twice, or they are of different runs.</exception>
    public static ShardResult Merge(IEnumerable<string> places)
    {
        (RunHeader header, Replicate[] replicates) = ShardSet.Merge(places);
        return new ShardResult(header with { Shard = Shard.Whole }, replicates, null);
    }

    internal JsonObject ToJson()
    {
        JsonObject json = Json.Document(Model);
        (json["shard"], json["replications"], json["failed"]) = (Shard.ToString(), Replications, Failed);
        return json.WithDiagnostics(Diagnostics);
    }

    /// <summary>Runs the replicates that the folder does not yet hold.</summary>
    internal static ShardResult Run(
        RunHeader header,
        string? folder,
        Func<long, Sample> draw,
        FitOptions options,
        IEnumerable<Diagnostic> notes
    )
    {
        var result = new ShardResult(header, Journal.Complete(folder, header, draw, options), folder);
        result.Diagnostics = [.. notes.Union(result.Diagnostics)];
        return result;
    }
}
