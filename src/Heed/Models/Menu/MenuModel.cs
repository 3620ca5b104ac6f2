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
    /// The known standard deviation of a normal shock to each product that all consumers share.
    /// </summary>
    public double ProductShocks { get; init; }

    /// <summary>
    /// Whether there are such shocks with their standard deviation as a parameter, in the place of <see cref="ProductShocks"/>.
    /// </summary>
    public bool EstimatesProductShocks { get; init; }

    /// <summary>Whether the normal and log-normal coefficients are correlated with each other.</summary>
    public bool Correlated { get; init; }

    /// <summary>With latent classes: the terms whose coefficients differ between them. When null, all do.</summary>
    public IReadOnlyList<string>? ByClass { get; init; }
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

    /// <summary>The number of latent classes. A consumer keeps hers.</summary>
    public int Classes { get; init; } = 1;

    /// <summary>The formula, in consumers' columns, for the log-odds of each class against the first. When null: "1".</summary>
    public string? Membership { get; init; }

    /// <summary>The classes, numbered from 1, that consider every product and so have no attention equation.</summary>
    public IReadOnlyList<int> AttentiveClasses { get; init; } = [];

    /// <summary>The products of each nest, by its name. Any other product is alone, and so is the outside option.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Nests { get; init; } =
        new Dictionary<string, IReadOnlyList<string>>();

    /// <summary>Whether each nest has a scale of its own. If not, they share one.</summary>
    public bool ScaleForEachNest { get; init; }

    /// <summary>
    /// The column that holds the price. With it, fits give willingness to pay and counterfactuals give welfare.
    /// </summary>
    public string? Money { get; init; }

    /// <summary>Whether utility is a scale times (the other terms - <see cref="Money"/>), with coefficients in money.</summary>
    public bool InMoneyUnits { get; init; }

    /// <summary>
    /// The number of groups of consumers that a fit holds out in turn, to score its predictions. When null, none.
    /// </summary>
    public int? Folds { get; init; }

    /// <summary>
    /// The Sobol draws for each consumer's random terms. When null: 128 with attention or nests, else 512; four times that if
    /// correlated.
    /// </summary>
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
