using Heed.Data;
using Heed.Estimation;

namespace Heed.Menu;

/// <summary>What the data say about choosing nothing.</summary>
public enum OutsideOption
{
    /// <summary>An occasion with no chosen row bought nothing.</summary>
    Observed,

    /// <summary>People may buy nothing, but only purchases are recorded.</summary>
    Unobserved,

    /// <summary>One product must be chosen.</summary>
    None,
}

/// <summary>The menus and what was chosen from them.</summary>
public sealed record MenuData
{
    /// <summary>One row an available product: occasion, product, chosen, optionally consumer, and covariates.</summary>
    public Table? Choices { get; init; }

    /// <summary>One row an occasion: occasion, optionally market_size, and covariates.</summary>
    public Table? Occasions { get; init; }

    /// <summary>The column, in either table, that weights each occasion.</summary>
    public string? Weights { get; init; }
}

/// <summary>The attention or the utility equation of a <see cref="MenuModel"/>.</summary>
/// <param name="Formula">The formula of the index.</param>
public sealed record MenuEquation(string Formula)
{
    /// <summary>The terms whose coefficients are normal across consumers.</summary>
    public IReadOnlyList<string> Random { get; init; } = [];

    /// <summary>
    /// The terms whose coefficients are log-normal. Their parameters are the mean and the spread of the logarithm.
    /// </summary>
    public IReadOnlyList<string> LogNormal { get; init; } = [];

    /// <summary>
    /// Whether each consumer has a lasting normal effect for each product, with one estimated standard deviation.
    /// </summary>
    public bool ConsumerEffects { get; init; }

    /// <summary>
    /// The known standard deviation of a normal shock to each product that all consumers share. For minimum distance.
    /// </summary>
    public double ProductShocks { get; init; }
}

/// <summary>The settings of the minimum-distance estimator.</summary>
public sealed record MinimumDistance
{
    /// <summary>The number of subsamples behind the intervals.</summary>
    public int Subsamples { get; init; } = 100;

    /// <summary>
    /// The occasions, consumers or clusters in each subsample. When null: a quarter of them, and 1,000 at most.
    /// </summary>
    public int? SubsampleSize { get; init; }
}

/// <summary>
/// Attention and utility from varying menus (Kawaguchi, Uetake and Watanabe 2018). Each available product is considered
/// independently, and the choice is logit among those considered. Without attention it is ordinary or mixed logit.
/// </summary>
public sealed record MenuModel
{
    /// <summary>The log-odds of considering a product. When null, all are considered.</summary>
    public MenuEquation? Attention { get; init; }

    /// <summary>The utility of a product.</summary>
    public MenuEquation Utility { get; init; } = new("product");

    /// <summary>What the data say about choosing nothing.</summary>
    public OutsideOption Outside { get; init; }

    /// <summary>The products that are always considered.</summary>
    public IReadOnlyList<string> Always { get; init; } = [];

    /// <summary>
    /// The 0/1 column that marks each occasion's default, for the model of Abaluck and Adams-Prassl (2021): the attention index
    /// of that row gives the chance of looking at the whole menu, and a consumer who does not look keeps her default.
    /// </summary>
    public string? DefaultColumn { get; init; }

    /// <summary>The Sobol draws for each consumer's random terms. When null: 128 with attention, else 512.</summary>
    public int? Draws { get; init; }

    /// <summary>Estimates by minimum distance. When null: by maximum likelihood.</summary>
    public MinimumDistance? MinimumDistance { get; init; }

    /// <summary>Reads and checks the data.</summary>
    /// <param name="data">The menus. Without a column "chosen" they serve for predictions and counterfactuals only.</param>
    /// <param name="earlier">A fit whose categories the data should be coded by, to evaluate or predict on new data.</param>
    /// <exception cref="InputException">The data or the model cannot be used.</exception>
    public MenuProblem Bind(MenuData data, FitResult? earlier = null) => new(this, data, earlier);

    /// <summary>Simulates choices. The result can be passed to <see cref="Bind"/>.</summary>
    /// <param name="parameters">The true parameters.</param>
    /// <param name="options">What to generate, and the seed.</param>
    /// <param name="data">The menus, where they are not generated.</param>
    /// <param name="earlier">A fit whose categories the data should be coded by.</param>
    /// <exception cref="InputException">The data, the options or the parameters cannot be used.</exception>
    public MenuData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        MenuSimulation options,
        MenuData? data = null,
        FitResult? earlier = null
    ) => MenuSimulator.Simulate(this, parameters, options, data ?? new MenuData(), earlier).Data;
}
