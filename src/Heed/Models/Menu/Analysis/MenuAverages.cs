using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Means over some menus at some parameters.</summary>
internal delegate double[] MenuMeans(double[] parameters, SampledMenu[] menus, Workers workers);

/// <summary>
/// What every analysis of a menu model starts from: the parameters with their uncertainty, and who faces each menu.
/// </summary>
internal sealed class MenuAverages
{
    /// <summary>Rows times draws times evaluations, over all the parameter values behind one set of intervals.</summary>
    public const double UsualBudget = 3e7;

    private const int FewestMenus = 200;

    private readonly double[] sizes;
    private int? sampled;

    public MenuAverages(MenuSystem system, Purchases purchases, Uncertainty uncertainty, RunOptions options)
    {
        (System, Purchases, Uncertainty, Seed, Workers) = (
            system,
            purchases,
            uncertainty,
            options.Seed,
            new Workers(options)
        );
        Draws = new SobolTastes(system, Seed, Workers);
        sizes = [.. system.Menus.All.Select(menu => Visits(menu, 1))];
        Warnings = [];
        if (system.Outside == OutsideOption.Unobserved && purchases.MarketSize is null)
            Warnings.Add(MenuDataText.NoMarketSize());
    }

    public MenuSystem System { get; }

    public Purchases Purchases { get; }

    public ITasteDraws Draws { get; }

    public Workers Workers { get; }

    public long Seed { get; }

    public Uncertainty Uncertainty { get; }

    public double[] Point => Uncertainty.Point;

    /// <summary>Whether the widths of some intervals came from a sample of the menus.</summary>
    public bool HasSampled => sampled is not null;

    public List<Diagnostic> Warnings { get; }

    /// <summary>Gives the walk along the fit's likelihood; or null, where these are not the data that it was fitted to.</summary>
    public Func<ProfileWalk?> NewWalk { get; init; } = () => null;

    /// <summary>Where the intervals come from.</summary>
    public string IntervalMethod =>
        !Uncertainty.IsKnown
            ? "none; give a fit with standard errors to get them"
            : "95%, from the parameters' covariance by the delta method"
                + Uncertainty.Widening
                + (sampled is { } count ? $", with widths measured on a sample of {Words.Count(count)} or more occasions" : "");

    /// <summary>How many people face a menu. Where only purchases are recorded, each stands for 1 / its probability.</summary>
    public double Visits(int menu, double purchase)
    {
        int sharing = Purchases.ByOccasion[System.Menus.Occasion[menu]].Length;
        double people =
            System.Outside != OutsideOption.Unobserved ? 1
            : Purchases.MarketSize is not { } sizes ? 1 / purchase
            : sharing == 1 || Purchases.Bought is null ? sizes[menu] / sharing
            : Purchases.Total[menu] / purchase;
        return Purchases.Weight[menu] * people;
    }

    /// <summary>All the menus, or a sample of them where so many evaluations of each would exceed the budget.</summary>
    public SampledMenu[] Sample(double evaluations, double budget) =>
        MenuSample.Of(
            sizes,
            Math.Max(
                FewestMenus,
                Math.Floor(budget / (evaluations * System.Draws * System.Menus.Row.Length / System.Menus.Count))
            )
        );

    /// <summary>Enough menus to give a profile its direction. The values at its ends use more.</summary>
    public SampledMenu[] Guide => MenuSample.Of(sizes, 40);

    /// <summary>Intervals that also hold the means at some other parameters.</summary>
    public Interval[] Holding(Interval[] intervals, MenuMeans means, double[][] points, double evaluations)
    {
        SampledMenu[] sample = points.Length == 0 ? [] : Sample(evaluations * (points.Length + 1), UsualBudget);
        double[][] values = Workers.Map(
            points.Length == 0 ? 0 : points.Length + 1,
            k => means(k == 0 ? Point : points[k - 1], sample, Workers.Serial)
        );
        return
        [
            .. intervals.Select(
                (interval, i) => interval.Holding(values.Select(there => interval.Value + there[i] - values[0][i]))
            ),
        ];
    }

    /// <summary>The means with their intervals. On large data the widths come from a sample of the menus.</summary>
    /// <param name="means">The quantities.</param>
    /// <param name="evaluations">About how many times they evaluate each menu.</param>
    /// <param name="step">The step to report.</param>
    /// <param name="budget">What the intervals may cost.</param>
    /// <param name="menus">The menus behind the values, where these are not all.</param>
    public Interval[] Estimate(
        MenuMeans means,
        double evaluations,
        string step,
        double budget = UsualBudget,
        SampledMenu[]? menus = null
    )
    {
        Workers.Report(step);
        menus ??= MenuSample.Of(sizes, double.PositiveInfinity);
        Func<double[], double[]> Over(SampledMenu[] some) =>
            parameters => means(parameters, some, parameters == Point ? Workers : Workers.Serial);
        SampledMenu[] sample = Uncertainty.IsKnown ? Sample(evaluations * (2 * Point.Length + 1), budget) : menus;
        if (sample.Length >= menus.Length)
            return Uncertainty.Delta(Over(menus), Workers);

        sampled = Math.Min(sampled ?? int.MaxValue, sample.Length);
        Interval[] widths = Uncertainty.Delta(Over(sample), Workers);
        // A sample that misses a rare product says nothing of its interval.
        Interval Around(double value, Interval width) =>
            width.Value == 0 && value != 0
                ? new Interval(value)
                : new Interval(value, value + width.Lower - width.Value, value + width.Upper - width.Value);
        return Uncertainty.Blanked([.. Over(menus)(Point).Zip(widths, Around)], Over(menus), Workers);
    }

    /// <summary>
    /// Sums over menus. Each chunk of them gets a body of its own, which adds a multiple of one menu to the sums.
    /// </summary>
    public static double[] Sum(SampledMenu[] menus, int length, Workers workers, Func<Action<int, double, double[]>> newBody)
    {
        var sums = new double[length];
        workers.Sum(menus.Length, 32, sums, (from, to, part) =>
        {
            Action<int, double, double[]> add = newBody();
            foreach ((int menu, double factor) in menus.AsSpan(from, to - from))
            {
                workers.StopIfCancelled();
                add(menu, factor, part);
            }
            return 0;
        });
        return sums;
    }

    /// <summary>A change that is 0 in theory should not show the last digits of the quadrature.</summary>
    public static double Denoised(double change, double scale) => Math.Abs(change) < 1e-9 * scale ? 0 : change;

    /// <summary>The same for a relative change and its interval.</summary>
    public static Interval Denoised(Interval change) => change.Map(value => Denoised(value, 1));
}
