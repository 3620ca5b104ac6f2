namespace Heed;

/// <summary>How a computation runs. Only <see cref="Seed"/> can change its result.</summary>
public record RunOptions
{
    /// <summary>The seed of every random draw: starts, simulated data, integration points.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most threads to use; all cores when null.</summary>
    public int? Threads { get; init; }

    /// <summary>Receives a short description of the current step, possibly from several threads.</summary>
    public IProgress<string>? Progress { get; init; }

    /// <summary>Stops the computation with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Other options, run as these say.</summary>
    internal T Onto<T>(T other)
        where T : RunOptions =>
        (T)(other with { Seed = Seed, Threads = Threads, Progress = Progress, Cancellation = Cancellation });
}
