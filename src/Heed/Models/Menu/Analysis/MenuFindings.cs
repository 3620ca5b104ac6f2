using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;
using MathNet.Numerics.Distributions;

namespace Heed.Menu;

/// <summary>The coefficients of a menu fit in plain sentences.</summary>
internal static class MenuFindings
{
    private const double Level = 0.05;

    public static IEnumerable<string> Of(MenuSystem system, FitResult fit)
    {
        var uncertainty = new Uncertainty(system.Parameters, fit);
        return ProductVariable
            .All(system)
            .Select(variable => OfChannels(variable, system, fit))
            .Concat(
                system.RandomTerms.Where(term => term.IsCoefficient).Take(12).Select(term => OfTastes(term, fit, uncertainty))
            )
            .OfType<string>();
    }

    /// <summary>What it means for one parameter to be on a boundary.</summary>
    public static string? OfBoundary(MenuSystem system, int parameter, ParameterEstimate estimate)
    {
        BoundMenuEquation equation = Array.Find(system.Equations, equation => parameter < equation.EndParameter)!;
        int column = parameter - equation.FirstParameter;
        if (column >= equation.Design.Columns.Count)
            return estimate.Estimate == 0 ? "Consumers show no differences here" : null;
        if (estimate.Status == ParameterStatus.AtBound)
            return null;
        bool high = estimate.Status == ParameterStatus.PlusInfinity;
        if (system.RandomTerms.Exists(term => term.Mean == parameter && term.Kind == RandomKind.LogNormal))
            return high
                ? null
                : "A log-normal coefficient is positive, and the data want this one at 0 or below (negate its variable)";

        string term = equation.Design.TermOf(column),
            name = equation.Design.Columns[column];
        string where = $"Where {name} {(name.EndsWith(']') ? "holds" : "is positive")}";
        if (equation == system.Attention && system.Model.DefaultColumn is not null)
            return $"{(term == Design.Intercept ? "At the base values" : where)}, "
                + $"consumers {(high ? "always" : "never")} look beyond their default";
        string outcome =
            equation == system.Attention ? $"is {(high ? "always" : "never")} considered"
            : high ? "always wins when it is considered"
            : "is never chosen over another";
        return term switch
        {
            Design.Intercept => $"Every product {outcome}",
            "product" => $"The product {Words.Quote(name["product[".Length..^1])} {outcome}",
            _ => $"{where}, a product {outcome}",
        };
    }

    private static string? OfChannels(ProductVariable variable, MenuSystem system, FitResult fit)
    {
        double? PValue(BoundMenuEquation equation)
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
            return terms.Length == 0 || isLogNormal ? null : JointTest.PValue(fit, terms);
        }

        if (system.Attention is null || PValue(system.Attention) is not { } attention)
            return null;
        string name = Words.Quote(variable.Name),
            first = JointTest.Describe(attention);
        if (PValue(system.Utility) is not { } utility)
            return attention < Level
                ? $"{name} changes attention ({first})"
                    + (
                        variable.InUtility is null
                            ? ", if it has no effect on utility, as the model assumes."
                            : "; its effect on utility has no test here."
                    )
                : $"The effect of {name} on attention is not distinguishable from zero ({first}).";
        string second = JointTest.Describe(utility);
        return (attention < Level, utility < Level) switch
        {
            (true, true) => $"{name} changes both what is noticed ({first}) and what is wanted ({second}).",
            (true, false) => $"{name} changes what is noticed ({first}); an effect on what is wanted is not distinguishable from "
                + $"zero ({second}).",
            (false, true) =>
                $"{name} changes what is wanted ({second}); an effect on what is noticed is not distinguishable from "
                    + $"zero ({first}).",
            _ => $"Neither the effect of {name} on attention ({first}) nor that on utility ({second}) is distinguishable "
                + "from zero by itself.",
        };
    }

    private static string? OfTastes(RandomTerm term, FitResult fit, Uncertainty uncertainty)
    {
        (ParameterEstimate mean, ParameterEstimate spread) = (fit.Parameters[term.Mean], fit.Parameters[term.Spread]);
        if (mean.Status != ParameterStatus.Estimated || spread.Status != ParameterStatus.Estimated)
            return null;
        Interval Of(Func<double, double, double> quantity) =>
            uncertainty.Delta(point => [quantity(point[term.Mean], point[term.Spread])], new Workers().Serial)[0];
        if (term.Kind == RandomKind.LogNormal)
        {
            string Size(Interval logarithm) => logarithm.Map(Math.Exp).Describe(value => Words.Number(value));
            return $"{mean.Name} is the mean of a logarithm: across consumers the coefficient has median "
                + $"{Size(Of((centre, _) => centre))} and mean {Size(Of((centre, width) => centre + width * width / 2))}.";
        }
        Interval share = Of((centre, width) => Math.Sign(mean.Estimate) * centre / Math.Max(width, 1e-100))
            .Map(ratio => double.IsNaN(ratio) ? ratio : Normal.CDF(0, 1, ratio));
        return $"{mean.Name} is {(mean.Estimate < 0 ? "negative" : "positive")} for "
            + $"{share.Describe(Share, " of consumers")}, if it is normal across them.";
    }

    private static string Share(double share) => share > 0.99 ? "over 99%" : $"{Words.Decimals(100 * share, 0)}%";
}
