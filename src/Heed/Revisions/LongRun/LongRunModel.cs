using Heed.Estimation;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>What the long run needs of a model that is bound to its data.</summary>
/// <param name="Problem">Its name, parameters and description.</param>
/// <param name="Behaviour">How agents revise.</param>
/// <param name="Data">The data as given.</param>
/// <param name="LastSeen">Each agent's last snapshot; null without snapshots.</param>
/// <param name="Rebind">Gives the same model on another community, with the same categories.</param>
internal sealed record LongRunModel(
    Problem Problem,
    IRevisionSystem Behaviour,
    RevisionData Data,
    int[]? LastSeen,
    Func<Community, ChoiceRestrictions, IRevisionSystem> Rebind
)
{
    /// <summary>When paths set out: at the start of a log, or at the last snapshot. Null where the data have no times.</summary>
    public double? StartTime { get; init; }

    /// <summary>Null without random effects.</summary>
    public EffectSet? Effects { get; init; }

    /// <summary>The variables that were computed from the log, and now stand for lasting tastes.</summary>
    public string[] Traits { get; init; } = [];

    /// <summary>When the data end.</summary>
    public double? EndTime { get; init; }
}
