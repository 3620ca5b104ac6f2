using Heed.Estimation;
using Heed.Numerics;
using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Reporting;

/// <summary>A fit, laid out for people.</summary>
public static class FitReport
{
    private const int MostCharted = 60;

    /// <summary>The summary that <c>heed fit</c> prints, followed by the warnings.</summary>
    public static string ToText(FitResult fit) => PlainText.Render(Summary(fit, withWarnings: true));

    /// <summary>The report that <c>heed fit</c> writes: one HTML file that works offline.</summary>
    public static string ToHtml(FitResult fit) => Html.Render(Report(fit));

    internal static Document Report(FitResult fit) =>
        new(
            Title(fit),
            [
                Findings(fit),
                Warnings(fit),
                CoefficientTable.Of(fit),
                .. Figures(fit),
                .. fit.Plots.Select(ResultBlocks.Of),
                .. fit.Parts.Select(ResultBlocks.Of),
                Evidence(fit),
                Data(fit),
                Model(fit),
            ]
        );

    /// <summary>On a terminal the findings come last, where they stay in view.</summary>
    internal static Document Summary(FitResult fit, bool withWarnings)
    {
        Block[] blocks =
        [
            Data(fit),
            Model(fit),
            CoefficientTable.Of(fit),
            .. fit.Parts.Select(ResultBlocks.Of),
            Evidence(fit),
            Findings(fit),
        ];
        return new Document(Title(fit), withWarnings ? [.. blocks, Warnings(fit)] : blocks);
    }

    private static string Title(FitResult fit) => $"Fit of the {fit.Model} model{(fit.Converged ? "" : " (NOT CONVERGED)")}";

    private static Block.Sentences Findings(FitResult fit) => new("Findings", fit.Findings);

    private static Block.Sentences Warnings(FitResult fit) => new("Warnings", fit.Warnings, IsWarning: true);

    private static Block.Facts Data(FitResult fit) => new("Data", fit.Data);

    private static Block.Facts Model(FitResult fit) =>
        new("Model", [.. fit.Specification.Where(entry => !fit.Data.ContainsKey(entry.Key))]);

    private static Block.Facts Evidence(FitResult fit)
    {
        string errors = fit.Covariance is null
            ? "none"
            : fit.Errors switch
            {
                StandardErrors.Robust => "robust (sandwich)",
                StandardErrors.Cluster => $"clustered by {fit.Cluster} ({Words.Count(fit.Clusters ?? 0, "cluster")})",
                _ => "from the Hessian",
            };
        if (fit.Covariance is not null && fit.Parameters.Any(row => row.AtBoundary))
            errors += ", with the boundaries held; any bounds there are from the profile likelihood";
        string step = fit.RemainingStep is { } remaining
            ? $" (a Newton step would move {Words.Number(remaining, 1)} standard errors)"
            : "";
        var facts = new OrderedDictionary<string, string>
        {
            ["log-likelihood"] =
                $"{Words.Decimals(fit.LogLikelihood, 3)}, with {Words.Count(fit.DegreesOfFreedom, "parameter")} "
                + $"and {Words.Count(fit.Observations, "observation")}",
            ["AIC, BIC"] = $"{Words.Decimals(fit.Aic, 2)}, {Words.Decimals(fit.Bic, 2)}",
            ["standard errors"] = errors,
            ["starts"] = $"{Words.Count(fit.StartsAtBest)} of {Words.Count(fit.Starts)} reached the best value",
            ["converged"] = (fit.Converged ? "yes, by the gradient and the Hessian" : "NO") + step,
        };
        // A model's own account of a topic, such as its standard errors, takes the place of the usual one.
        return new Block.Facts("Fit", [.. facts.Where(fact => !fit.Details.ContainsKey(fact.Key)), .. fit.Details]);
    }

    private static IEnumerable<Block> Figures(FitResult fit)
    {
        ParameterEstimate[] rows = [.. fit.Parameters.Where(row => row.StdError > 0)];
        if (rows.Length == 0)
            yield break;
        string caption =
            "Estimates with 95% intervals, each in its term's own units. Parameters without a standard error are left out."
            + (rows.Any(row => row.Lower is null || row.Upper is null) ? " A line that meets the edge has no end there." : "")
            + (rows.Length > MostCharted ? $" Only the first {MostCharted} are drawn." : "");
        var intervals = rows.Take(MostCharted)
            .Select(row =>
                (row.Name, new Interval(row.Estimate, row.Lower ?? double.NegativeInfinity, row.Upper ?? double.PositiveInfinity))
            );
        yield return ResultBlocks.Of(new Plot.Intervals("Coefficients", caption, "Estimate", [.. intervals]));
    }
}
