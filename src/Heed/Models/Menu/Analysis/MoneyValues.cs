using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What a unit of money is worth to consumers, and how quantities in money are summed up over them.</summary>
internal sealed class MoneyValues(MenuSystem system)
{
    // A quantile is the mean of this share of the values on each side of it, so that it has a slope in the parameters.
    private const double Window = 0.01;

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
