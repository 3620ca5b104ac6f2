namespace Heed.Simulation;

/// <summary>The shapes of generated networks.</summary>
public enum NetworkKind
{
    /// <summary>Each agent's peers are drawn from all the others.</summary>
    Random,

    /// <summary>Agents sit in blocks of equal size, and draw peers mostly or only from their own. Adds a column "block".</summary>
    Blocks,

    /// <summary>Agents sit on a ring and follow their nearest neighbours, with some links rewired (Watts and Strogatz 1998).</summary>
    SmallWorld,
}

/// <summary>A directed network to generate, in which every agent has the same number of peers.</summary>
public sealed record NetworkDesign
{
    /// <summary>The shape.</summary>
    public NetworkKind Kind { get; init; }

    /// <summary>The number of peers of each agent.</summary>
    public int Peers { get; init; } = 4;

    /// <summary>For <see cref="NetworkKind.Blocks"/>: the number of blocks.</summary>
    public int Blocks { get; init; } = 2;

    /// <summary>For <see cref="NetworkKind.Blocks"/>: the chance that a peer is from the agent's own block.</summary>
    public double Within { get; init; } = 1;

    /// <summary>For <see cref="NetworkKind.SmallWorld"/>: the chance that a link leads to a random agent instead.</summary>
    public double Rewire { get; init; } = 0.1;

    /// <summary>The chance that a link changes attention only.</summary>
    public double AttentionOnly { get; init; }

    /// <summary>The chance that a link changes preference only. The remaining links change both.</summary>
    public double PreferenceOnly { get; init; }
}
