using System.Numerics.Tensors;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>Tests, at the estimates, what was assumed of the waves that are taken as draws from the long run.</summary>
internal static class EquilibriumChecks
{
    private const double Level = 0.01;

    /// <summary>The number of independent observations below which a normal approximation is in doubt.</summary>
    public static int Enough(int parameters) => Math.Max(30, 2 * parameters);

    /// <summary>
    /// Warns where a unit's scores in waves that follow one another are alike, which is what makes standard errors too small.
    /// Under independence their products are martingale differences.
    /// </summary>
    public static IEnumerable<Diagnostic> OfIndependence(IEnumerable<UnitTerm> inOrderOfTime, FitResult fit)
    {
        UnitTerm[] terms = [.. inOrderOfTime];
        double[][] scores = Standardized(terms, fit);
        double[] products =
        [
            .. Enumerable
                .Range(0, terms.Length)
                .GroupBy(i => terms[i].Unit, i => scores[i])
                .SelectMany(own => own.Zip(own.Skip(1), (now, next) => Dense.Dot(now, next))),
        ];
        double z = products.Sum() / Dense.Norm(products);
        return z > 0 && JointTest.Tail(z * z, 1) / 2 is < Level and var pValue ? [CrossSectionText.WavesLinked(z, pValue)] : [];
    }

    /// <summary>
    /// The score test that the first waves and the later changes have the same parameters. The terms of the first waves come
    /// first. Null where either kind is too few.
    /// </summary>
    public static (double Statistic, int Degrees)? OfFirstWave(UnitTerm[] terms, int firstWaves, FitResult fit)
    {
        if (Math.Min(firstWaves, terms.Length - firstWaves) < Enough(fit.DegreesOfFreedom))
            return null;
        double[][] scores = Standardized(terms, fit)[..firstWaves];
        int size = scores[0].Length;
        double[] sum = Dense.Combine(scores, [.. scores.Select(_ => 1.0)], size);

        // Where the first waves hold a share s of the information, their score at the joint estimates has variance s (1 - s).
        var shared = Array.FindAll(Dense.Eigen(Dense.OuterSum(scores, size)), pair => pair.Value is > 1e-3 and < 1 - 1e-3);
        double statistic = shared.Sum(pair => Math.Pow(Dense.Dot(pair.Vector, sum), 2) / (pair.Value * (1 - pair.Value)));
        return shared.Length == 0 ? null : (statistic, shared.Length);
    }

    /// <summary>The fit with the outcome of <see cref="OfFirstWave"/>.</summary>
    public static FitResult WithFirstWave(FitResult fit, (double Statistic, int Degrees)? test)
    {
        double? pValue = test is var (statistic, degrees) ? JointTest.Tail(statistic, degrees) : null;
        return fit with
        {
            CodedWarnings =
                pValue < Level ? [.. fit.CodedWarnings, CrossSectionText.FirstWaveRejected(pValue.Value)] : fit.CodedWarnings,
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["first wave"] = pValue is null
                    ? "its equilibrium was not tested: that needs a converged fit, 30 or more groups and no random effects"
                    : $"that it has the parameters of the later changes is {(pValue < Level ? "REJECTED" : "not rejected")} at "
                        + $"the 1% level ({JointTest.Describe(pValue.Value)})",
            },
        };
    }

    /// <summary>The scores in coordinates in which their outer products sum to the identity, without flat directions.</summary>
    private static double[][] Standardized(UnitTerm[] terms, FitResult fit)
    {
        int[] free = [.. from row in fit.Parameters.Index() where row.Item.Status == ParameterStatus.Estimated select row.Index];
        double[] Of(UnitTerm term)
        {
            var all = new double[fit.Parameters.Count];
            term.Score.AddTo(all);
            return Array.ConvertAll(free, index => all[index]);
        }
        double[][] scores = Array.ConvertAll(terms, Of);
        double[] sizes = [.. free.Select((_, k) => Math.Max(1e-300, Math.Sqrt(scores.Sum(score => score[k] * score[k]))))];
        Array.ForEach(scores, score => TensorPrimitives.Divide(score, sizes, score));
        double[][] axes =
        [
            .. from pair in Dense.Eigen(Dense.OuterSum(scores, free.Length))
            where pair.Value > 1e-10
            select Dense.Scaled(pair.Vector, 1 / Math.Sqrt(pair.Value)),
        ];
        return Array.ConvertAll(scores, score => Dense.Apply(axes, score));
    }
}
