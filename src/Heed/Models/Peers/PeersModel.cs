using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Peers;

/// <summary>How an agent chooses among the alternatives that she considers.</summary>
public enum ChoiceRule
{
    /// <summary>By logit in the utilities.</summary>
    Logit,

    /// <summary>By the strict order in her "ranking" column, such as <c>steak&gt;fish</c>. The default comes last.</summary>
    Ranking,
}

/// <summary>
/// Peer effects in attention and preferences (Kashaev, Lazzati and Xiao 2026). Agents revise at Poisson times, consider each
/// non-default alternative independently, and choose among those considered; peers can change either step.
/// </summary>
/// <param name="Alternatives">The alternatives. The first is the default.</param>
public sealed record PeersModel(IReadOnlyList<string> Alternatives)
{
    /// <summary>
    /// The formula for the log-odds of considering an alternative. With no formula and no table, all are considered.
    /// </summary>
    public string? Attention { get; init; }

    /// <summary>In place of a formula: the chance of considering an alternative with 0, 1, ... peers on it.</summary>
    public IReadOnlyList<double>? AttentionTable { get; init; }

    /// <summary>The formula for utility. With no formula and no table it is <c>0 + alternative</c>.</summary>
    public string? Utility { get; init; }

    /// <summary>In place of a formula: the utility of an alternative with 0, 1, ... peers on it.</summary>
    public IReadOnlyList<double>? UtilityTable { get; init; }

    /// <summary>The random effects in attention.</summary>
    public RandomEffects? AttentionRandom { get; init; }

    /// <summary>The random effects in utility.</summary>
    public RandomEffects? UtilityRandom { get; init; }

    /// <summary>The random effects in the log of the rate of revisions.</summary>
    public RandomEffects? ClockRandom { get; init; }

    /// <summary>How agents choose among what they consider.</summary>
    public ChoiceRule Rule { get; init; }

    /// <summary>
    /// Whether the default is chosen only when nothing else is considered. Otherwise it competes with utility 0.
    /// </summary>
    public bool DefaultLast { get; init; }

    /// <summary>
    /// The formula for the log of an agent's rate of revisions. With no formula and no fixed rate it is <c>1</c>.
    /// </summary>
    public string? Clock { get; init; }

    /// <summary>In place of a formula: the known rate of every agent.</summary>
    public double? ClockRate { get; init; }

    /// <summary>
    /// For snapshots of large groups: how many times to draw the unseen paths. When null: 500 to 4,000, by the data's size.
    /// </summary>
    public int? Draws { get; init; }

    /// <summary>
    /// For snapshots: the most joint choices of a group whose likelihood is exact. When null it depends on the groups.
    /// </summary>
    public int? ExactStates { get; init; }

    /// <summary>
    /// Moves that cannot happen. The target is off the agent's menu; where that is the default, she stays as she is if she
    /// considers nothing.
    /// </summary>
    public IReadOnlyList<(string From, string To)> Forbid { get; init; } = [];

    /// <summary>
    /// The column of the covariates, by alternative and by agent or time, that says whether an alternative is on the menu.
    /// When null, all always are.
    /// </summary>
    public string? Available { get; init; }

    /// <summary>Whether one clock rings for all agents at once. Otherwise each has her own.</summary>
    public bool SharedClock { get; init; }

    internal RevisionRules Rules =>
        new(
            Alternatives,
            Forbid,
            [
                .. Formula.NamesIn(("attention", Attention), ("utility", Utility), ("clock", Clock)),
                .. RandomEffects.ColumnsOf(AttentionRandom, UtilityRandom, ClockRandom),
                .. Available is null ? [] : (string[])[Available],
            ]
        )
        {
            Available = Available,
            SharedClock = SharedClock,
            RandomKey = RandomEffects.KeyOf(("attention", AttentionRandom), ("utility", UtilityRandom), ("clock", ClockRandom)),
            UsualThrough =
                (UsualExposure.IsIn("attention", Attention) ? Channels.Attention : Channels.None)
                | (UsualExposure.IsIn("utility", Utility) ? Channels.Preference : Channels.None),
        };

    /// <summary>Reads and checks the data.</summary>
    /// <param name="data">The log or the snapshots, the network and the agents.</param>
    /// <param name="earlier">A fit whose categories the data should be coded by, to evaluate or predict on new data.</param>
    /// <exception cref="InputException">The data or the model cannot be used.</exception>
    public RevisionProblem Bind(RevisionData data, FitResult? earlier = null) =>
        new PeersProblem(this, FoundLinks.Apply(data, earlier), earlier);

    /// <summary>Simulates a log, or snapshots. The result can be passed to <see cref="Bind"/>.</summary>
    /// <param name="parameters">The true parameters.</param>
    /// <param name="options">What to generate, and the seed.</param>
    /// <param name="data">Agents, edges, a window and the kind of log, where they are not generated.</param>
    /// <param name="earlier">A fit whose categories the data should be coded by.</param>
    /// <exception cref="InputException">The data, the options or the parameters cannot be used.</exception>
    public RevisionData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        SimulationOptions options,
        RevisionData? data = null,
        FitResult? earlier = null
    ) =>
        RevisionSimulator
            .Run(
                Bind(PeersSimulator.Prepare(this, FoundLinks.Apply(data ?? new RevisionData(), earlier), options), earlier),
                parameters,
                options
            )
            .Data;
}
