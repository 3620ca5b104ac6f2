using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// For one alternative: moves toward it against exposure to peers on it. A row is a revision, a step from one snapshot to the
/// next, or a stretch of waiting.
/// </summary>
/// <param name="slices">The slices of time.</param>
/// <param name="agents">The number of agents.</param>
/// <param name="isByState">Whether entering the alternative and leaving it each have effects of their own.</param>
/// <param name="alternative">The alternative.</param>
internal sealed class ComparisonRows(TimeSlices slices, int agents, bool isByState, int alternative)
{
    private const int MostClasses = 3;
    private const int FewestInClass = 20;

    // An agent is a peer to others in her class, so each of its means holds a little of her own choices. They must be few.
    private const int Phases = 4;

    private readonly List<int> agentOf = [],
        currentOf = [],
        sliceOf = [];
    private readonly List<double> weights = [],
        exposures = [],
        outcomes = [],
        products = [],
        controls = [];

    /// <summary>Adds to the last row if that has the same agent, choice, slice and control.</summary>
    /// <param name="agent">Whose row it is.</param>
    /// <param name="current">Her choice before it.</param>
    /// <param name="time">Its time.</param>
    /// <param name="control">The chance that her circumstances alone give the alternative.</param>
    /// <param name="weight">1 for a revision or a step, a stretch's length, and 0 for the event that ends one.</param>
    /// <param name="exposure">The exposure, integrated over a stretch.</param>
    /// <param name="outcome">1 for a move to the alternative, -1 for one away where that counts, else 0.</param>
    public void Add(int agent, int current, double time, double control, double weight, double exposure, int outcome)
    {
        int slice = slices.At(time);
        if (
            agentOf.Count == 0
            || agentOf[^1] != agent
            || currentOf[^1] != current
            || sliceOf[^1] != slice
            || controls[^1] != control
        )
        {
            agentOf.Add(agent);
            currentOf.Add(current);
            sliceOf.Add(slice);
            controls.Add(control);
            weights.Add(0);
            exposures.Add(0);
            outcomes.Add(0);
            products.Add(0);
        }

        weights[^1] += weight;
        exposures[^1] += weight > 0 ? exposure : 0;
        outcomes[^1] += outcome;
        products[^1] += outcome * exposure;
    }

    /// <summary>
    /// By block: the sum of outcome times exposure, once both are rid of their means by agent, choice and slice.
    /// </summary>
    public double[] Scores()
    {
        (int[] classOf, int rows) = (Classes(), weights.Count);
        (var person, var moment, var phase) = (new int[rows], new int[rows], new int[rows]);
        for (int row = 0; row < rows; row++)
        {
            int state = isByState && currentOf[row] == alternative ? 1 : 0;
            person[row] = 2 * agentOf[row] + state;
            moment[row] = 2 * sliceOf[row] + state;
            phase[row] = 2 * (sliceOf[row] * Phases / slices.Count * MostClasses + classOf[agentOf[row]]) + state;
        }

        var sweep = new Sweep(
            [.. weights],
            [person, moment, phase, [.. currentOf]],
            controls.Exists(one => one != 0)
                ?
                [
                    [.. controls],
                ]
                : []
        );
        double[] exposure = sweep.Fitted([.. exposures]),
            outcome = sweep.Fitted([.. outcomes]);
        var scores = new double[slices.Blocks];
        double size = 0;
        for (int row = 0; row < rows; row++)
        {
            size += Math.Abs(products[row]) + Math.Abs(exposure[row] * outcomes[row]) + Math.Abs(outcome[row] * exposures[row]);
            scores[slices.BlockOf(agentOf[row], sliceOf[row])] +=
                products[row] - exposure[row] * outcomes[row] - outcome[row] * (exposures[row] - exposure[row] * weights[row]);
        }

        // Where the effects absorb everything, what is left is the sweep's own error.
        return Dense.Largest(scores) > 1e-4 * size / scores.Length ? scores : new double[scores.Length];
    }

    // A trend moves those who like the alternative otherwise than those who do not, and like-minded peers with them.
    private int[] Classes()
    {
        (var sums, var totals, var order) = (new double[agents], new double[agents], new int[agents]);
        for (int row = 0; row < weights.Count; row++)
        {
            sums[agentOf[row]] += exposures[row];
            totals[agentOf[row]] += weights[row];
        }

        for (int agent = 0; agent < agents; agent++)
            sums[agent] = totals[agent] > 0 ? Math.Round(sums[agent] / totals[agent], 9) : 0;
        double[] sorted = (double[])sums.Clone();
        Array.Sort(sorted);
        double[] cuts = TimeSlices.Quantiles(sorted, Math.Clamp(agents / FewestInClass, 1, MostClasses));
        for (int agent = 0; agent < agents; agent++)
            order[agent] = SortedTimes.CountUpTo(cuts, sums[agent]);
        return order;
    }
}
