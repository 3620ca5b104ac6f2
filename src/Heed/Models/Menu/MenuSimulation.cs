namespace Heed.Menu;

/// <summary>The menus to generate, where the data give none. Distributions are written as in <c>normal(0, 1)</c>.</summary>
public sealed record MenuSimulation : RunOptions
{
    /// <summary>The number of occasions.</summary>
    public int? Occasions { get; init; }

    /// <summary>The number of consumers, who share the occasions equally. When null, there is no column for them.</summary>
    public int? Consumers { get; init; }

    /// <summary>The names of the products.</summary>
    public IReadOnlyList<string> Products { get; init; } = [];

    /// <summary>The limits between which a menu's size is uniform. When null, every menu has all the products.</summary>
    public (int Smallest, int Largest)? MenuSize { get; init; }

    /// <summary>Whether whole-number weights are sampling weights. If not, each occasion is drawn that many times.</summary>
    public bool SamplingWeights { get; init; }

    /// <summary>Columns drawn afresh for each product on each occasion.</summary>
    public IReadOnlyDictionary<string, string> Covariates { get; init; } = new Dictionary<string, string>();

    /// <summary>Columns drawn once for each product.</summary>
    public IReadOnlyDictionary<string, string> ProductCovariates { get; init; } = new Dictionary<string, string>();

    /// <summary>Columns drawn once for each occasion. One of them may be market_size.</summary>
    public IReadOnlyDictionary<string, string> OccasionCovariates { get; init; } = new Dictionary<string, string>();

    /// <summary>Columns drawn once for each consumer.</summary>
    public IReadOnlyDictionary<string, string> ConsumerCovariates { get; init; } = new Dictionary<string, string>();
}
