using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>Means over some menus at some parameters.</summary>
internal delegate double[] MenuMeans(double[] parameters, int[] menus, Workers workers);

/// <summary>
/// What every analysis of a menu model starts from: the parameters with their uncertainty, and who faces each menu.
/// </summary>
internal sealed class Forecast
{
    // Rows times draws times evaluations, over all the parameter values behind one set of intervals.
    private const double IntervalBudget = 1e7;
    private const int FewestForIntervals = 200;

    private readonly Uncertainty uncertainty;
    private int? sampled;

    public Forecast(MenuSystem system, Purchases purchases, Uncertainty uncertainty, RunOptions options)
    {
        (System, Purchases, this.uncertainty, Seed, Workers) = (
            system,
            purchases,
            uncertainty,
            options.Seed,
            new Workers(options)
        );
        Draws = new SobolTastes(system, Seed, Workers);
        Warnings = [.. system.Description.Warnings];
        if (system.Outside == OutsideOption.Unobserved && purchases.MarketSize is null)
            Warnings.Add(
                "Only purchases are recorded, so how many people bought nothing, and with it every change in total sales, "
                    + "rests on functional form. Give a market_size to pin it down."
            );
    }

    public MenuSystem System { get; }

    public Purchases Purchases { get; }

    public ITasteDraws Draws { get; }

    public Workers Workers { get; }

    public long Seed { get; }

    public double[] Point => uncertainty.Point;

    public List<string> Warnings { get; }

    /// <summary>Where the intervals come from.</summary>
    public string IntervalMethod =>
        !uncertainty.IsKnown
            ? "none; give a fit with standard errors to get them"
            : "95%, from the parameters' covariance by the delta method"
                + (sampled is { } count ? $", with widths measured on {Words.Count(count)} or more occasions" : "");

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

    /// <summary>
    /// The means over all menus with their intervals. On large data the widths come from a sample of the menus.
    /// </summary>
    /// <param name="means">The quantities.</param>
    /// <param name="evaluations">About how many times they evaluate each menu.</param>
    /// <param name="step">The step to report.</param>
    public Interval[] Estimate(MenuMeans means, double evaluations, string step)
    {
        Menus menus = System.Menus;
        Workers.Report(step);
        double[] values = means(Point, [.. menus.All], Workers);
        if (!uncertainty.IsKnown)
            return [.. values.Select(value => new Interval(value))];
        Workers.Report($"{step}: intervals");
        double cost = evaluations * System.Draws * menus.Row.Length / menus.Count * (2 * Point.Length + 1);
        int[] sample = menus.Sample((int)Math.Clamp(IntervalBudget / cost, FewestForIntervals, int.MaxValue));
        if (sample.Length < menus.Count)
            sampled = Math.Min(sampled ?? int.MaxValue, sample.Length);
        Interval[] widths = uncertainty.Delta(parameters => means(parameters, sample, Workers.Serial), Workers);
        // A sample that misses a rare product says nothing of its interval.
        Interval Around(double value, Interval width) =>
            width.Value == 0 && value != 0
                ? new Interval(value)
                : new Interval(value, value + width.Lower - width.Value, value + width.Upper - width.Value);
        return [.. values.Zip(widths, Around)];
    }

    /// <summary>Sums over menus. Each chunk of them gets a body of its own, which adds one menu to the sums.</summary>
    public static double[] Sum(int[] menus, int length, Workers workers, Func<Action<int, double[]>> newBody)
    {
        var sums = new double[length];
        workers.Sum(menus.Length, 32, sums, (from, to, part) =>
        {
            Action<int, double[]> add = newBody();
            foreach (int menu in menus.AsSpan(from, to - from))
            {
                workers.StopIfCancelled();
                add(menu, part);
            }
            return 0;
        });
        return sums;
    }

    /// <summary>A change that is 0 in theory should not show the last digits of the quadrature.</summary>
    public static double Denoised(double change, double scale) => Math.Abs(change) < 1e-9 * scale ? 0 : change;

    /// <summary>A change such as "+4.2% (95% interval +3.1% to +5.3%)".</summary>
    public static string Describe(Interval change, Func<double, string> format)
    {
        string Signed(double value) => (value > 0 ? "+" : "") + format(Denoised(value, 1));
        return Signed(change.Value)
            + (double.IsNaN(change.Lower) ? "" : $" (95% interval {Signed(change.Lower)} to {Signed(change.Upper)})");
    }
}
