using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Selection;

/// <summary>
/// Agents choose whom to listen to (Kashaev and Lazzati 2025). At Poisson times an agent attends to each peer independently,
/// with a chance that depends on both their choices, and then picks by logit, swayed by the peers she attended to.
/// </summary>
/// <param name="Alternatives">The alternatives. The first is the default.</param>
public sealed record SelectionModel(IReadOnlyList<string> Alternatives)
{
    /// <summary>The formula for the log-odds of attending to a peer. When null, every peer is attended to.</summary>
    public string? Selection { get; init; }

    /// <summary>The formula for utility. When null it is <c>0 + alternative + peer_share</c>.</summary>
    public string? Utility { get; init; }

    /// <summary>The random effects in the log-odds of attending to a peer.</summary>
    public RandomEffects? SelectionRandom { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.UtilityRandom"/>
    public RandomEffects? UtilityRandom { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.ClockRandom"/>
    public RandomEffects? ClockRandom { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.Clock"/>
    public string? Clock { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.ClockRate"/>
    public double? ClockRate { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.Draws"/>
    public int? Draws { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.ExactStates"/>
    public int? ExactStates { get; init; }

    /// <summary>Moves that cannot happen. The target is off the agent's menu.</summary>
    public IReadOnlyList<(string From, string To)> Forbid { get; init; } = [];

    /// <inheritdoc cref="Peers.PeersModel.Available"/>
    public string? Available { get; init; }

    /// <inheritdoc cref="Peers.PeersModel.SharedClock"/>
    public bool SharedClock { get; init; }

    internal RevisionRules Rules =>
        new(
            Alternatives,
            Forbid,
            [
                .. Formula.NamesIn(("selection", Selection), ("utility", Utility), ("clock", Clock)),
                .. RandomEffects.ColumnsOf(SelectionRandom, UtilityRandom, ClockRandom),
                .. Available is null ? [] : (string[])[Available],
            ]
        )
        {
            Available = Available,
            SharedClock = SharedClock,
            RandomKey = RandomEffects.KeyOf(("selection", SelectionRandom), ("utility", UtilityRandom), ("clock", ClockRandom)),
            DefaultHasPeers = true,
        };

    /// <inheritdoc cref="Peers.PeersModel.Bind"/>
    public RevisionProblem Bind(RevisionData data, FitResult? earlier = null) =>
        new SelectionProblem(this, FoundLinks.Apply(data, earlier), earlier);

    /// <inheritdoc cref="Peers.PeersModel.Simulate"/>
    public RevisionData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        SimulationOptions options,
        RevisionData? data = null,
        FitResult? earlier = null
    ) =>
        RevisionSimulator
            .Run(
                Bind(RevisionSimulator.Prepare(Rules, FoundLinks.Apply(data ?? new RevisionData(), earlier), options), earlier),
                parameters,
                options
            )
            .Data;
}
