using Heed.Estimation;
using Heed.Simulation;

namespace Heed.Adoption;

/// <summary>What the column "time" says. With every kind, time 0 marks those who had adopted at the start.</summary>
public enum AdoptionTiming
{
    /// <summary>Only who had adopted by the horizon is known.</summary>
    Unknown,

    /// <summary>The time is a rank. Tied ranks are in unknown order.</summary>
    Order,

    /// <summary>Time k means after k - 1 and no later than k.</summary>
    Periods,

    /// <summary>The time is the moment of adoption.</summary>
    Exact,

    /// <summary>
    /// The time is the moment of adoption, where that is known. Otherwise she adopted after the column "earliest" (if empty: the
    /// start) and no later than the column "latest" (if empty: the horizon).
    /// </summary>
    Mixed,
}

/// <summary>
/// Peer effects in irreversible decisions (Starck 2025). Each person adopts at a rate that changes as her peers adopt.
/// </summary>
/// <param name="Rate">The formula for the log of the rate, such as <c>income + peer_share</c>.</param>
public sealed record AdoptionModel(string Rate)
{
    /// <summary>The random effects in the log of the rate.</summary>
    public RandomEffects? RateRandom { get; init; }

    /// <summary>What is known of when people adopted.</summary>
    public AdoptionTiming Timing { get; init; }

    /// <summary>For simulating mixed timing: what is recorded of the times. When null: as much as in the data.</summary>
    public TimeRecording? Recording { get; init; }

    /// <summary>How long people were observed. With unknown timing or ranks it is 1 when null; the others need it.</summary>
    public double? Horizon { get; init; }

    /// <summary>
    /// For competing options: the name of not adopting, then the options. The column "adopted" holds these names.
    /// </summary>
    public IReadOnlyList<string>? Alternatives { get; init; }

    /// <summary>The most coupled adopters whose likelihood is computed exactly, up to 22. Larger groups are simulated.</summary>
    public int ExactLimit { get; init; } = 14;

    /// <summary>The draws for each simulated group, rounded up to a power of 2. A fit adds more where it needs them.</summary>
    public int? Draws { get; init; }

    /// <summary>
    /// Whether a fit also gives a regression on the peers' mean and a spatial autoregression, as the table "comparison".
    /// </summary>
    public bool Compare { get; init; }

    /// <summary>Whether adoptions have a place in time, and not only an order.</summary>
    internal bool IsDated => Timing is not (AdoptionTiming.Unknown or AdoptionTiming.Order);

    /// <summary>Reads and checks the data.</summary>
    /// <param name="data">The people and their network.</param>
    /// <param name="earlier">A fit whose categories the data should be coded by, to evaluate or predict on new data.</param>
    /// <exception cref="InputException">The data or the model cannot be used.</exception>
    public AdoptionProblem Bind(AdoptionData data, FitResult? earlier = null) => new(this, data, earlier);

    /// <summary>
    /// Simulates who adopts and, as far as the timing records it, when. The result can be passed to <see cref="Bind"/>.
    /// </summary>
    /// <param name="parameters">The true parameters.</param>
    /// <param name="options">What to generate, and the seed. The duration is the model's horizon.</param>
    /// <param name="data">People and edges, where they are not generated. Those who had adopted at the start stay so.</param>
    /// <param name="earlier">A fit whose categories the data should be coded by.</param>
    /// <exception cref="InputException">The data, the options or the parameters cannot be used.</exception>
    public AdoptionData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        SimulationOptions options,
        AdoptionData? data = null,
        FitResult? earlier = null
    ) => AdoptionSimulator.Simulate(this, parameters, options, data ?? new AdoptionData(), earlier).Data;
}
