using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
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
            .Concat(Tastes(system).Take(12).Select(one => OfTastes(one, fit, uncertainty)))
            .Concat(NestScales.In(system).Select(index => OfScale(fit.Parameters[index])))
            .OfType<Diagnostic>();
    }

    public static IEnumerable<Diagnostic> ScalesAboveOne(MenuSystem system, double[] point) =>
        NestScales.In(system)
            .Where(index => point[index] > 1)
            .Select(index => MixtureText.ScaleAboveOne(system.Names[index], point[index]));

    /// <summary>What it means for one parameter to be on a boundary.</summary>
    public static string? OfBoundary(MenuSystem system, int parameter, ParameterEstimate estimate)
    {
        (int slot, int? number, bool high) = (
            system.Layout.SlotOf(parameter),
            system.Layout.ClassOf(parameter) + 1,
            estimate.Status == ParameterStatus.PlusInfinity
        );
        if (slot == ParameterLayout.None)
        {
            string column = system.Membership!.Design.Columns[parameter - system.Layout.OfMembership(number!.Value - 1, 0)];
            return !estimate.IsInfinite ? null
                : column == Design.Intercept && system.Membership.Count == 1 ? MixtureText.EmptyClass(number.Value, !high)
                : column == Design.Intercept ? null
                : MixtureText.BoundaryOfMembership(column, number.Value, high);
        }
        return OfBoundaryInClass(system, slot, estimate, high) is not { } meaning ? null
            : number is null ? meaning
            : $"In class {number}, {char.ToLowerInvariant(meaning[0])}{meaning[1..]}";
    }

    private static string? OfBoundaryInClass(MenuSystem system, int slot, ParameterEstimate estimate, bool high)
    {
        if (Array.Find(system.Equations, equation => slot < equation.EndParameter) is not { } equation)
            return estimate.Estimate == Nests.LeastScale ? MixtureText.NestAtZero : null;
        if (system.Correlations.Exists(group => group.Pairs.Any(pair => pair.Slot == slot)))
            return Math.Abs(estimate.Estimate) > 1 - 1e-9 ? MixtureText.OneTaste : null;
        int column = slot - equation.FirstParameter;
        if (column >= equation.Design.Columns.Count)
            return estimate.Estimate == 0 ? MenuFitText.NoSpread : null;
        if (estimate.Status == ParameterStatus.AtBound || slot == system.ScaleSlot)
            return null;
        if (system.RandomTerms.Exists(term => term.Mean == slot && term.Kind == RandomKind.LogNormal))
            return high ? null : MenuFitText.LogNormalAtZero;
        string term = equation.Design.TermOf(column),
            name = equation.Design.Columns[column];
        return equation == system.Attention && system.Model.DefaultColumn is not null
            ? MenuFitText.BoundaryOfDefault(term, name, high)
            : MenuFitText.BoundaryOfProduct(term, name, high, inAttention: equation == system.Attention);
    }

    /// <summary>Each class's random coefficients, pointing at parameters in the place of slots.</summary>
    private static IEnumerable<RandomTerm> Tastes(MenuSystem system) =>
        (
            from term in system.RandomTerms
            where term.IsCoefficient
            from one in system.Layout.AllClasses
            where system.Layout.Position(one, term.Mean) >= 0
            select term with { Mean = system.Layout.Position(one, term.Mean), Spread = system.Layout.Position(one, term.Spread) }
        ).Distinct();

    private static Diagnostic? OfScale(ParameterEstimate row) =>
        row.StdError > 0 ? MixtureText.NestScale(row.Name, row.Interval, NestScales.PValue(row)) : null;

    private static Diagnostic? OfChannels(ProductVariable variable, MenuSystem system, FitResult fit)
    {
        (double PValue, bool Significant)? Test(BoundMenuEquation equation)
        {
            int[] terms =
            [
                .. system
                    .ParametersOf(equation, equation.ColumnsReading(variable.Name))
                    .Where(index => fit.Parameters[index].Status != ParameterStatus.Fixed),
            ];
            // A log-normal coefficient is not 0 when its parameter is.
            bool isLogNormal = Tastes(system).Any(term => term.Kind == RandomKind.LogNormal && terms.Contains(term.Mean));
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
