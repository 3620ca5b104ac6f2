using Heed.Data;

namespace Heed.LongRun;

/// <summary>How the long run, and the path toward it, are computed.</summary>
public sealed record LongRunOptions : RunOptions
{
    /// <summary>
    /// The alternative that everyone starts on. When null: each agent's last snapshot, or else her initial choice.
    /// </summary>
    public string? Start { get; init; }

    /// <summary>
    /// In a world that changes: the time at which it is frozen for the long run. When null: the end of the data or, if later,
    /// the last change.
    /// </summary>
    public Moment? At { get; init; }

    /// <summary>How far to follow the path from the start. When null: about ten revisions an agent.</summary>
    public double? Horizon { get; init; }

    /// <summary>The most joint choices of a group that is solved exactly; larger groups are simulated. When null: 2^20.</summary>
    public int? ExactStates { get; init; }

    /// <summary>How many independent runs to simulate. When null: 32.</summary>
    public int? Runs { get; init; }

    /// <summary>
    /// The length of each run, of which the first third is discarded. When null: 90 to 30,000 revisions an agent.
    /// </summary>
    public double? Duration { get; init; }
}
