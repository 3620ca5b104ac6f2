using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics.Distributions;

namespace Heed.Menu;

/// <summary>Reads the coefficients of a menu fit: through which equation a variable works, and how tastes spread.</summary>
internal static class MenuFindings
{
    private const double Level = 0.05;

    public static IEnumerable<Diagnostic> Of(MenuSystem system, FitResult fit)
    {
        var uncertainty = new Uncertainty(system.Parameters, fit);
        return ProductVariable
            .All(system)
            .Select(variable => OfChannels(variable, system, fit))
            .Concat(
                system.RandomTerms.Where(term => term.IsCoefficient).Take(12).Select(term => OfTastes(term, fit, uncertainty))
            )
            .OfType<Diagnostic>();
    }

    /// <summary>What it means for one parameter to be on a boundary.</summary>
    public static string? OfBoundary(MenuSystem system, int parameter, ParameterEstimate estimate)
    {
        BoundMenuEquation equation = Array.Find(system.Equations, equation => parameter < equation.EndParameter)!;
        int column = parameter - equation.FirstParameter;
        if (column >= equation.Design.Columns.Count)
            return estimate.Estimate == 0 ? MenuFitText.NoSpread : null;
        if (estimate.Status == ParameterStatus.AtBound)
            return null;
        bool high = estimate.Status == ParameterStatus.PlusInfinity;
        if (system.RandomTerms.Exists(term => term.Mean == parameter && term.Kind == RandomKind.LogNormal))
            return high ? null : MenuFitText.LogNormalAtZero;

        string term = equation.Design.TermOf(column),
            name = equation.Design.Columns[column];
        return equation == system.Attention && system.Model.DefaultColumn is not null
            ? MenuFitText.BoundaryOfDefault(term, name, high)
            : MenuFitText.BoundaryOfProduct(term, name, high, inAttention: equation == system.Attention);
    }

    private static Diagnostic? OfChannels(ProductVariable variable, MenuSystem system, FitResult fit)
    {
        (double PValue, bool Significant)? Test(BoundMenuEquation equation)
        {
            int[] terms =
            [
                .. equation
                    .ColumnsReading(variable.Name)
                    .Select(column => equation.FirstParameter + column)
                    .Where(index => fit.Parameters[index].Status != ParameterStatus.Fixed),
            ];
            // A log-normal coefficient is not 0 when its parameter is.
            bool isLogNormal = system.RandomTerms.Exists(term => term.Kind == RandomKind.LogNormal && terms.Contains(term.Mean));
            return terms.Length > 0 && !isLogNormal && JointTest.PValue(fit, terms) is { } pValue
                ? (pValue, pValue < Level)
                : null;
        }

        return system.Attention is not null && Test(system.Attention) is { } attention
            ? MenuFitText.Channels(variable.Name, attention, Test(system.Utility), variable.InUtility is not null)
            : null;
    }

    private static Diagnostic? OfTastes(RandomTerm term, FitResult fit, Uncertainty uncertainty)
    {
        (ParameterEstimate mean, ParameterEstimate spread) = (fit.Parameters[term.Mean], fit.Parameters[term.Spread]);
        if (mean.Status != ParameterStatus.Estimated || spread.Status != ParameterStatus.Estimated)
            return null;
        Interval Of(Func<double, double, double> quantity) =>
            uncertainty.Delta(point => [quantity(point[term.Mean], point[term.Spread])], new Workers().Serial)[0];
        if (term.Kind == RandomKind.LogNormal)
            return MenuFitText.LogNormalTaste(
                mean.Name,
                Of((centre, _) => centre).Map(Math.Exp),
                Of((centre, width) => centre + width * width / 2).Map(Math.Exp)
            );
        Interval share = Of((centre, width) => Math.Sign(mean.Estimate) * centre / Math.Max(width, 1e-100))
            .Map(ratio => double.IsNaN(ratio) ? ratio : Normal.CDF(0, 1, ratio));
        return MenuFitText.SignOfTaste(mean.Name, mean.Estimate < 0, share);
    }
}
