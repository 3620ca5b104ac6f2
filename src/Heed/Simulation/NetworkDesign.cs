namespace Heed.Simulation;

/// <summary>The shapes of generated networks.</summary>
public enum NetworkKind
{
    /// <summary>Each agent's peers are drawn from all the others.</summary>
    Random,

    /// <summary>
    /// Agents sit in blocks of equal size, and draw peers mostly or only from their own. Adds a column "block".
    /// </summary>
    Blocks,

    /// <summary>
    /// Agents sit on a ring and follow their nearest neighbours, with some links rewired (Watts and Strogatz 1998).
    /// </summary>
    SmallWorld,

    /// <summary>Agents sit in groups, in which everyone is a peer of everyone. Adds a column "block".</summary>
    Classrooms,

    /// <summary>
    /// Agents sit in groups, in which two are each other's peers with the chance 1 - d, for d the mean absolute difference
    /// of their covariates (Starck 2025). Adds a column "block".
    /// </summary>
    Homophily,
}

/// <summary>A directed network to generate.</summary>
public sealed record NetworkDesign
{
    /// <summary>The shape.</summary>
    public NetworkKind Kind { get; init; }

    /// <summary>The number of peers of each agent, except in classrooms and with homophily.</summary>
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

    /// <summary>
    /// For <see cref="NetworkKind.Classrooms"/> and <see cref="NetworkKind.Homophily"/>: the agents in each group.
    /// </summary>
    public int Size { get; init; } = 20;

    /// <summary>
    /// For <see cref="NetworkKind.Homophily"/>: the columns in which agents are compared. When null: all generated ones.
    /// </summary>
    public IReadOnlyList<string>? SimilarIn { get; init; }

    /// <summary>The distribution of the links' weights, such as <c>uniform(0.5, 2)</c>. When null they have none.</summary>
    public string? Weight { get; init; }

    /// <summary>The names of layers, of which each link gets one at random.</summary>
    public IReadOnlyList<string>? Layers { get; init; }

    /// <summary>
    /// How often each link is replaced during the simulation, on average. The new peer is one whom the agent has not had, from
    /// the block of the old one where there are blocks.
    /// </summary>
    public double Turnover { get; init; }

    /// <summary>The number of evenly spaced waves at which replacements take hold. When null they do so at once.</summary>
    public int? Waves { get; init; }
}
