using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// Walks through the log as one agent lived it, keeping her <see cref="AgentState"/> up to date. It reads only her own and her
/// peers' events, so agents can be replayed in any order. What a peer does at time t shows strictly after t.
/// </summary>
internal interface ILogReplay
{
    AgentState View { get; }

    /// <summary>Which alternatives' variables have changed. A reader that caches them clears these marks.</summary>
    bool[] Changed { get; }

    static ILogReplay For(PeersSystem system, EventLog log, Window window) =>
        system.Community.Timeline.HasPlainPeers
        && system.Changes.AreNone
        && system.Equations.All(equation => !equation.OwnChoices.AreUsed && equation.PeersLast.Count == 0)
            ? new LogReplay(system, log, window)
            : new DatedReplay(system, log, window);

    /// <summary>Replays one agent.</summary>
    /// <param name="agent">The agent.</param>
    /// <param name="wait">Gets the start and the end of each stretch of the window in which her state stays the same.</param>
    /// <param name="choose">Gets the position of each of her events in the window, while the state is as before it.</param>
    void Run(int agent, Action<double, double>? wait, Action<int>? choose);
}
