using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What a unit of money is worth to consumers, and how quantities in money are summed up over them.</summary>
internal sealed class MoneyValues(MenuSystem system)
{
    // A quantile is the mean of this share of the values on each side of it, so that it has a slope in the parameters.
    private const double Window = 0.01;

    // Above this, (1.96 / z)² of the price's coefficient, Fieller's interval and the delta method's part ways (Finney 1978).
    private const double WeakPrice = 0.1;

    private readonly BoundMenuEquation utility = system.Utility;

    public Money Money => utility.Money!;

    /// <summary>The random terms among the price's coefficients.</summary>
    public int[] RandomTerms => [.. Money.Columns.Select(column => utility.Terms.OfColumn[column]).Where(term => term >= 0)];

    /// <summary>Whether the worth of money stays away from 0, so that what is divided by it has a mean.</summary>
    public bool HasMeans =>
        RandomTerms is [] || (Money.Columns.Length == 1 && system.RandomTerms[RandomTerms[0]].Kind == RandomKind.LogNormal);

    /// <summary>Smooth quantiles of weighted values. It sorts them.</summary>
    public static double[] Quantiles(double[] values, double[] weights, double[] levels)
    {
        Array.Sort(values, weights);
        double total = weights.Sum();
        return Array.ConvertAll(levels, level =>
        {
            (double below, double sum) = (0, 0);
            for (int at = 0; at < values.Length && below < level + Window; below += weights[at++] / total)
            {
                if (Math.Min(below + weights[at] / total, level + Window) - Math.Max(below, level - Window) is > 0 and var share)
                    sum += share * values[at];
            }
            return sum / (2 * Window);
        });
    }

    /// <summary>The mean row of <see cref="Money.Slopes"/>.</summary>
    public double[] MeanSlopes(Purchases purchases) =>
        Dense.Scaled(Dense.Combine(Money.Slopes, purchases.Weight, Money.Columns.Length), 1 / purchases.Weight.Sum());

    /// <summary>The worth of money with every random term at its median.</summary>
    public double CentralWorth(double[] slots, double[] meanSlopes)
    {
        double Median(int column) =>
            utility.Terms.OfColumn[column] is >= 0 and var term && system.RandomTerms[term].Kind == RandomKind.LogNormal
                ? Math.Exp(slots[utility.FirstParameter + column])
                : slots[utility.FirstParameter + column];
        return Money
            .Columns.Select((column, at) => (system.ScaleSlot is null ? -meanSlopes[at] : 1) * Median(column))
            .Sum();
    }

    /// <summary>The warnings on a price that does not lower utility, or does so too uncertainly.</summary>
    public IEnumerable<Diagnostic> DoubtsAboutPrice(Purchases purchases, Uncertainty uncertainty, Workers workers)
    {
        (string name, double[] slopes) = (Money.Name, MeanSlopes(purchases));
        bool differs =
            system.HasClasses && Money.Columns.Any(column => system.Slots[utility.FirstParameter + column].IsByClass);
        int?[] owners = differs ? [.. system.Layout.AllClasses.Select(one => (int?)one)] : [null];
        Interval[] worths = uncertainty.Delta(
            point => [.. owners.Select(owner => CentralWorth(system.Layout.Expand(point, owner ?? 0), slopes))],
            workers
        );
        foreach ((int? owner, Interval worth) in owners.Zip(worths))
        {
            if (worth.Value <= 0)
                yield return MoneyText.WrongSign(name, owner + 1);
            else if (Math.Pow((worth.Value - worth.Lower) / worth.Value, 2) > WeakPrice)
                yield return MoneyText.WeakPrice(
                    name,
                    owner + 1,
                    Confidence.NormalQuantile * worth.Value / (worth.Value - worth.Lower)
                );
        }
    }

    /// <summary>Writes the marginal utility of money at each draw, given a row of <see cref="Money.Slopes"/>.</summary>
    public void Worth(ClassIntegrator consumer, double[] slopes, Span<double> worth)
    {
        worth.Clear();
        foreach ((int at, int column) in Money.Columns.Index())
            AddCoefficient(consumer, column, system.ScaleSlot is null ? -slopes[at] : 1, worth);
    }

    /// <summary>Adds a multiple of one of the utility's coefficients at each draw.</summary>
    public void AddCoefficient(ClassIntegrator consumer, int column, double factor, Span<double> sums)
    {
        if (utility.Terms.OfColumn[column] is >= 0 and var term)
            Dense.AddScaled(sums, factor, consumer.Coefficient(term));
        else
            System.Numerics.Tensors.TensorPrimitives.Add(sums, factor * consumer.Slots[utility.FirstParameter + column], sums);
    }
}
