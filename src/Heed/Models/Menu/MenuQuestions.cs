namespace Heed.Menu;

/// <summary>A change to the menus, to compare with the data as they are.</summary>
/// <param name="Name">The scenario's name in the results.</param>
public sealed record MenuScenario(string Name)
{
    /// <summary>
    /// New values by column: a category for a text column, else a number or an expression such as <c>price * 1.1</c>.
    /// </summary>
    public IReadOnlyDictionary<string, string> Set { get; init; } = new Dictionary<string, string>();

    /// <summary>The products to which <see cref="Set"/> applies; all when empty.</summary>
    public IReadOnlyList<string> Products { get; init; } = [];

    /// <summary>The products to take off every menu.</summary>
    public IReadOnlyList<string> Remove { get; init; } = [];

    /// <summary>The products to add.</summary>
    public IReadOnlyList<AddedProduct> Add { get; init; } = [];

    /// <summary>Whether every product is considered.</summary>
    public bool FullAttention { get; init; }
}

/// <summary>A product that joins every menu which has another one, with that one's covariates.</summary>
/// <param name="Product">Its name.</param>
/// <param name="Like">The product that it copies. A product that is new to the data also takes that one's coefficients.</param>
public sealed record AddedProduct(string Product, string Like)
{
    /// <summary>The columns in which it differs, as in <see cref="MenuScenario.Set"/>.</summary>
    public IReadOnlyDictionary<string, string> Set { get; init; } = new Dictionary<string, string>();
}

/// <summary>The counterfactuals to compute.</summary>
public sealed record MenuWhatIf
{
    /// <summary>The scenarios to compare with the baseline.</summary>
    public IReadOnlyList<MenuScenario> Scenarios { get; init; } = [];

    /// <summary>The columns to compute elasticities for.</summary>
    public IReadOnlyList<string> Elasticities { get; init; } = [];

    /// <summary>The columns for which to compute elasticities and diversion ratios, product by product.</summary>
    public IReadOnlyList<string> Matrix { get; init; } = [];

    /// <summary>The products of those matrices; all when empty.</summary>
    public IReadOnlyList<string> MatrixProducts { get; init; } = [];

    /// <summary>The quantiles to give of each elasticity, over products and people, from 0.01 to 0.99.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [];

    /// <summary>The columns and menu variables whose whole coefficient to give, with all their interactions.</summary>
    public IReadOnlyList<string> Coefficients { get; init; } = [];

    /// <summary>The columns whose values define the segments of those coefficients.</summary>
    public IReadOnlyList<string> Segments { get; init; } = [];

    /// <summary>Context columns, each with the values at which to compute the elasticities and coefficients again.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> At { get; init; } = new Dictionary<string, IReadOnlyList<string>>();
}

/// <summary>The recommendation policies to compare.</summary>
/// <param name="Variable">The 0/1 column that marks a recommended product.</param>
public sealed record MenuRecommendation(string Variable)
{
    /// <summary>The column with the revenue or margin of one sale. When null, units sold are maximised.</summary>
    public string? Revenue { get; init; }

    /// <summary>The most products to recommend at once. When null: the whole menu.</summary>
    public int? Most { get; init; }

    /// <summary>The columns whose values define the segments of consumers.</summary>
    public IReadOnlyList<string> Segments { get; init; } = [];

    /// <summary>The columns whose values define the contexts. When empty, each occasion is a context of its own.</summary>
    public IReadOnlyList<string> Context { get; init; } = [];

    /// <summary>Columns, each with the values to set it to on all occasions before comparing the policies again.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> At { get; init; } = new Dictionary<string, IReadOnlyList<string>>();
}

/// <summary>What to hold constant, and what to assume, in bounding attention with no formula.</summary>
public sealed record MenuIdentification
{
    /// <summary>The columns at each of whose values a product's attention is bounded separately.</summary>
    public IReadOnlyList<string> By { get; init; } = [];

    /// <summary>The columns that must be the same, for the other products, on the menus that are compared.</summary>
    public IReadOnlyList<string> Match { get; init; } = [];

    /// <summary>The columns that are assumed not to move attention. The lower bound is the best over their values.</summary>
    public IReadOnlyList<string> UtilityOnly { get; init; } = [];

    /// <summary>The columns that are assumed to move only their own product's attention. They give upper bounds.</summary>
    public IReadOnlyList<string> AttentionOnly { get; init; } = [];

    /// <summary>Whether to assume the lower bound attained: some option always loses to the product, once considered.</summary>
    public bool Attained { get; init; }

    /// <summary>The column whose groups are independent of each other. When null: consumers, or else occasions.</summary>
    public string? Cluster { get; init; }

    /// <summary>Whether whole-number weights are sampling weights. If not, they count occasions.</summary>
    public bool SamplingWeights { get; init; }
}
