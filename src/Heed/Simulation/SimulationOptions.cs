namespace Heed.Simulation;

/// <summary>What to generate for a simulation. Whatever is left out is taken from the data.</summary>
public sealed record SimulationOptions : RunOptions
{
    /// <summary>The length of time to simulate. When null: the data's window.</summary>
    public double? Duration { get; init; }

    /// <summary>For peers and selection: the time between snapshots, which then take the place of the log.</summary>
    public double? Gap { get; init; }

    /// <summary>The number of agents to create, where there is no table of them.</summary>
    public int? Agents { get; init; }

    /// <summary>The network to generate, where there are no edges.</summary>
    public NetworkDesign? Network { get; init; }

    /// <summary>
    /// Columns to add to the agents, each with its distribution: <c>normal(mean, sd)</c>, <c>lognormal(mu, sigma)</c>,
    /// <c>uniform(low, high)</c>, <c>bernoulli(p)</c>, <c>poisson(mean)</c> or <c>category('a', 'b', ...)</c>.
    /// </summary>
    public IReadOnlyDictionary<string, string> Covariates { get; init; } = new Dictionary<string, string>();

    /// <summary>Covariates that change over time, or differ by alternative, by their names.</summary>
    public IReadOnlyDictionary<string, ChangingCovariate> Changing { get; init; } = new Dictionary<string, ChangingCovariate>();

    /// <summary>The chance that an agent enters late, at a time spread evenly over the first half.</summary>
    public double Enter { get; init; }

    /// <summary>The chance that an agent exits early, at a time spread evenly over the second half.</summary>
    public double Exit { get; init; }

    /// <summary>For adoption: the names of several diffusions to run on the one network.</summary>
    public IReadOnlyList<string>? Diffusions { get; init; }
}

/// <summary>A covariate to generate, which is drawn afresh at the start and at random times.</summary>
/// <param name="Draw">Its distribution, as in <see cref="SimulationOptions.Covariates"/>.</param>
public sealed record ChangingCovariate(string Draw)
{
    /// <summary>Whether each agent has her own values.</summary>
    public bool ByAgent { get; init; }

    /// <summary>Whether each non-default alternative has its own values.</summary>
    public bool ByAlternative { get; init; }

    /// <summary>How often each value is drawn again.</summary>
    public int Changes { get; init; } = 3;
}
