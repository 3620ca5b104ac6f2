namespace Heed.IO;

/// <summary>How a bootstrap or a Monte Carlo study runs.</summary>
public sealed record ReplicationOptions : RunOptions
{
    /// <summary>The number of refits or samples, in place of the model file's.</summary>
    public int? Replications { get; init; }

    /// <summary>
    /// Where to keep finished replicates, so that a run resumes and shards can be merged. When null, none are kept.
    /// </summary>
    public string? Folder { get; init; }

    internal static ReplicationOptions From(RunOptions? options, Shard shard)
    {
        ReplicationOptions own = options as ReplicationOptions ?? (options ?? new RunOptions()).Onto(new ReplicationOptions());
        return shard == Shard.Whole || own.Folder is not null
            ? own
            : throw new InputException(null, null, "A shard must be kept in a folder.", "Give ReplicationOptions with a Folder.");
    }
}
