using Heed.Data;

namespace Heed.Identify;

/// <summary>How differences between frequencies are judged.</summary>
public enum DifferenceTest
{
    /// <summary>Pools every configuration of the other peers, and controls the share of false discoveries.</summary>
    Pooled,

    /// <summary>The rule of Kashaev, Lazzati and Xiao (2026): one configuration, and |t| above 0.15 ln T.</summary>
    Threshold,
}

/// <summary>The direction of a peer effect.</summary>
public enum EffectSign
{
    /// <summary>A peer on an alternative makes it less likely.</summary>
    Negative = -1,

    /// <summary>Not known.</summary>
    Unknown = 0,

    /// <summary>A peer on an alternative makes it more likely.</summary>
    Positive = 1,
}

/// <summary>Which probability is taken as known, to turn ratios of attention into levels.</summary>
public enum Normalization
{
    /// <summary>None. Levels are then identified only where the default comes last.</summary>
    None,

    /// <summary>The chance of considering an alternative, with so many attention peers on it.</summary>
    Attention,

    /// <summary>The chance of choosing an alternative over the default alone, with so many preference peers on it.</summary>
    Choice,
}

/// <summary>Whose past choices make up the history that identification holds constant.</summary>
public enum HistoryOf
{
    /// <summary>The agent's own last choices.</summary>
    Own,

    /// <summary>Hers, and those of each of her peers.</summary>
    Peers,

    /// <summary>The last events of the whole log: whether she or which peer chose, and what.</summary>
    Log,
}

/// <summary>What the user knows, and how to test, when identifying a model with no functional form.</summary>
public sealed record IdentifyOptions : RunOptions
{
    /// <summary>How differences are judged.</summary>
    public DifferenceTest Test { get; init; }

    /// <summary>For the pooled test: the expected share of false ones among the discoveries.</summary>
    public double FalseDiscoveryRate { get; init; } = 0.05;

    /// <summary>
    /// Whether everything may depend on the agent's own current choice. Results then come for each such choice.
    /// </summary>
    public bool ConditionOnOwn { get; init; }

    /// <summary>
    /// For a log of the peers model: on how many past choices everything may depend. Results then come for each such history,
    /// and for each own choice. With 0, only current choices count.
    /// </summary>
    public int History { get; init; }

    /// <summary>Whose past choices those are.</summary>
    public HistoryOf HistoryOf { get; init; }

    /// <summary>
    /// Whether to use only the long-run distribution of the snapshots, or of the model. That assumes compatible probabilities.
    /// </summary>
    public bool LongRun { get; init; }

    /// <summary>Links known to exist: agent, peer, and optionally channel.</summary>
    public Table? Known { get; init; }

    /// <summary>Whether peers are known to act through attention alone, as in Kashaev and Lazzati (2019).</summary>
    public bool AttentionOnly { get; init; }

    /// <summary>
    /// Whether an agent with a two-channel peer is known to have a peer with one channel too: Assumption 4 of Kashaev, Lazzati
    /// and Xiao (2026).
    /// </summary>
    public bool Exclusion { get; init; }

    /// <summary>The known direction of peers' effect on attention.</summary>
    public EffectSign AttentionSign { get; init; }

    /// <summary>The known direction of peers' effect on preference.</summary>
    public EffectSign PreferenceSign { get; init; }

    /// <summary>Which probability is known.</summary>
    public Normalization Normalize { get; init; }

    /// <summary>Its value.</summary>
    public double NormalizeValue { get; init; } = 1;

    /// <summary>The number of peers at which it holds. When null: all the agent's peers of that channel.</summary>
    public int? NormalizePeers { get; init; }

    internal void Validate()
    {
        if (!(FalseDiscoveryRate is > 0 and < 1))
            throw InputException.AtKey(
                "identify.false_discovery_rate",
                "The rate is out of range.",
                "Give a share between 0 and 1, such as 0.05."
            );
        if (!(NormalizeValue is > 0 and <= 1))
            throw InputException.AtKey(
                "identify.normalize_value",
                "The known probability is out of range.",
                "Give one above 0 and at most 1."
            );
        if (History < 0 || (History == 0 && HistoryOf != HistoryOf.Own))
            throw InputException.AtKey(
                "identify.history",
                History < 0 ? "The length of the history is negative." : "The key history_of needs the length of the history.",
                "Give a number of past choices, as in history = 2."
            );
        if (LongRun && ConditionOnOwn)
            throw InputException.AtKey(
                "identify.long_run",
                "The long run cannot show how choices depend on the agent's own.",
                "Remove this key."
            );
        if (NormalizePeers < 0)
            throw InputException.AtKey(
                "identify.normalize_peers",
                "The number of peers is negative.",
                "Give 0 or more, or leave it out."
            );
    }
}
