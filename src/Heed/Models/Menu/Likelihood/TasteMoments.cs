using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// A start for correlated tastes. In a fit without them, the consumers' scores vary by more than the information says, and the
/// excess is about H Σ H for one consumer's information H. Climbs from no correlation stop on lower maxima.
/// </summary>
internal static class TasteMoments
{
    // Shrinking by this much keeps the start off the boundary.
    private const double Shrinkage = 0.95;

    /// <summary>
    /// The point with the spreads and correlations that the scores suggest; as it was, where they suggest none.
    /// </summary>
    public static double[] Suggested(CriterionInputs inputs, Surface plain, EvaluatedPoint top)
    {
        MenuSystem system = inputs.System;
        int consumers = ((MenuLikelihood)plain.Likelihood).Terms.Length;
        if (system.HasClasses || system.Correlations.Count == 0 || Curvature.Measure(plain, plain.Free, top) is not { } curvature)
            return top.Point;
        double[][] Variance(StandardErrors kind) =>
            Covariance.Compute(plain, curvature, top.Point, new FitOptions { Errors = kind });
        (double[][] actual, double[][] expected, double[] point) = (
            Variance(StandardErrors.Robust),
            Variance(StandardErrors.Hessian),
            [.. top.Point]
        );
        foreach (CorrelatedTerms group in system.Correlations)
        {
            RandomTerm[] terms = Array.ConvertAll(group.Terms, term => system.RandomTerms[term]);

            // Without a clear excess in every term, as where nobody chooses twice, the moments are noise.
            if (terms.Any(term => !(actual[term.Mean][term.Mean] > 1.2 * expected[term.Mean][term.Mean])))
                continue;
            double Excess(int i, int j) => actual[terms[i].Mean][terms[j].Mean] - expected[terms[i].Mean][terms[j].Mean];
            double[][] positive = Dense.OuterSum(
                from pair in Dense.Eigen([
                    .. terms.Select(
                        (_, i) => terms.Select((_, j) => Excess(i, j) / Math.Sqrt(Excess(i, i) * Excess(j, j))).ToArray()
                    ),
                ])
                where pair.Value > 0
                select Dense.Scaled(pair.Vector, Math.Sqrt(pair.Value)),
                terms.Length
            );
            foreach ((int position, RandomTerm term) in terms.Index())
                point[term.Spread] = Math.Min(
                    Math.Sqrt(consumers * Excess(position, position)),
                    10 * system.Parameters[term.Spread].Start
                );
            foreach ((int slot, int earlier, int later) in group.Pairs)
                point[slot] =
                    Shrinkage * positive[earlier][later] / Math.Sqrt(positive[earlier][earlier] * positive[later][later]);
            double[] angles = group.Root(point, null).Angles;
            foreach ((int slot, _, _) in group.Pairs)
                point[slot] = inputs.IsAngle![slot] ? angles[slot - group.FirstSlot] : top.Point[slot];
        }
        return point;
    }
}
