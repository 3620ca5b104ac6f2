using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using MathNet.Numerics.Statistics;

namespace Heed.Expansion;

/// <summary>Attention at the start and the end of the sample, and how a model without it misjudges each market.</summary>
internal sealed class AttentionSummary
{
    private const int MostFirmsDescribed = 6;

    private readonly ExpansionSystem system;
    private readonly Industry industry;
    private readonly FitResult fit;
    private readonly int[] agents;

    // Each agent as she enters the window, then each as it ends.
    private readonly Outlook[] outlooks;
    private readonly Chances[] chances;
    private readonly Uncertainty uncertainty;

    public AttentionSummary(ExpansionSystem system, IReadOnlyList<Parameter> parameters, FitResult fit)
    {
        (this.system, industry, this.fit) = (system, system.Industry, fit);
        agents = system.AgentsAt(industry.Window.End);
        double Entry(int agent) =>
            Math.Max(industry.Window.Start, industry.Entry(industry.Split(agent).Market, industry.Split(agent).Firm));
        outlooks = new Outlook[2 * agents.Length];
        foreach (var entering in Enumerable.Range(0, agents.Length).GroupBy(row => Entry(agents[row])))
        {
            int[] stores = industry.StoresBefore(entering.Key);
            foreach (int row in entering)
                outlooks[row] = system.OutlookOf(agents[row], entering.Key, stores);
        }
        int[] last = industry.StoresAfter(industry.Window.End);
        foreach ((int row, int agent) in agents.Index())
            outlooks[agents.Length + row] = system.OutlookOf(agent, industry.Window.End, last);
        uncertainty = new Uncertainty(parameters, ValuesOf(fit), fit);
        chances = system.ChancesOf(outlooks, uncertainty.Point);
    }

    /// <summary>Whether the level of attention is the data's, and not an arbitrary point on a flat direction.</summary>
    private bool IsDetermined => fit.Parameters.All(row => row.Status != ParameterStatus.Unidentified);

    private IEnumerable<IGrouping<string, int>> RowsByFirm =>
        Enumerable.Range(0, agents.Length).GroupBy(row => industry.Firms.Names[outlooks[row].Firm]).Take(MostFirmsDescribed);

    /// <summary>The fit, with the tables, charts and findings on attention and on the refit without it.</summary>
    public FitResult AddTo(ExpansionSystem fullSystem, FitResult full, Workers workers)
    {
        Chances[] judged = fullSystem.ChancesOf(outlooks, ValuesOf(full));
        Interval[] attention = Intervals(each => each.Select(one => one.Attention), workers);
        Interval[] means = Intervals(MeansByFirm, workers);
        var details = new OrderedDictionary<string, string>(fit.Details)
        {
            ["with full attention"] =
                $"log-likelihood {Words.Decimals(full.LogLikelihood, 3)}, AIC {Words.Decimals(full.Aic, 2)}, BIC {Words.Decimals(full.Bic, 2)}"
                + (full.Converged ? "" : " (NOT CONVERGED)"),
        };
        string[] doubts =
        [
            .. full.Converged
                ? []
                : new[] { "The refit with full attention did not converge, so the comparison with it is unreliable." },
            .. IsDetermined
                ? []
                : new[] { "Some parameters are not identified, so attention and profitability by market may be arbitrary." },
        ];
        return fit with
        {
            Parts = [.. fit.Parts, Beside(full), AttentionTable(attention), ProfitabilityTable(judged)],
            Plots = [.. fit.Plots, AttentionPlot(), ProfitabilityPlot(judged)],
            Details = details,
            Findings =
            [
                .. fit.Findings,
                .. IsDetermined ? AttentionFindings(means) : [],
                .. IsDetermined && full.Converged ? Misjudgement(full, judged) : [],
            ],
            Warnings = [.. fit.Warnings, .. doubts],
        };
    }

    private static double[] ValuesOf(FitResult fit) => [.. fit.Parameters.Select(row => row.Estimate)];

    private static string WithInterval(Interval share) =>
        Words.Percent(share.Value)
        + (double.IsNaN(share.Lower) ? "" : $" (95%: {Words.Percent(share.Lower)} to {Words.Percent(share.Upper)})");

    private IEnumerable<double> MeansByFirm(Chances[] each) =>
        RowsByFirm.SelectMany(rows =>
            new[] { rows.Average(row => each[row].Attention), rows.Average(row => each[agents.Length + row].Attention) }
        );

    /// <summary>Intervals for probabilities, made on the log-odds scale so that they stay between 0 and 1.</summary>
    private Interval[] Intervals(Func<Chances[], IEnumerable<double>> probabilities, Workers workers)
    {
        static double LogOdds(double p) => Math.Log(Math.Max(1e-300, p) / Math.Max(1e-15, 1 - p));
        Interval[] logOdds = uncertainty.Delta(
            point => [.. probabilities(system.ChancesOf(outlooks, point)).Select(LogOdds)],
            workers
        );

        // With a parameter held on a boundary or left on a flat direction, the covariance matrix understates the doubt.
        bool isRegular = IsDetermined && !fit.Parameters.Any(row => row.AtBoundary);
        return
        [
            .. probabilities(chances)
                .Zip(logOdds, (value, odds) =>
                    isRegular ? new Interval(value, Logistic.Of(odds.Lower), Logistic.Of(odds.Upper)) : new Interval(value)
                ),
        ];
    }

    private ResultTable Beside(FitResult full)
    {
        ParameterEstimate[] own = [.. full.Parameters.Select(row => fit[row.Name])];
        static double Shown(ParameterEstimate row) =>
            row.Status is ParameterStatus.Estimated or ParameterStatus.Fixed or ParameterStatus.AtBound
                ? row.Estimate
                : double.NaN;
        Table table = new Table()
            .With("parameter", own.Select(row => row.Name))
            .With("estimate", own.Select(Shown))
            .With("std_error", own.Select(row => row.StdError ?? double.NaN))
            .With("full_estimate", full.Parameters.Select(Shown))
            .With("full_std_error", full.Parameters.Select(row => row.StdError ?? double.NaN));
        return new ResultTable("full_attention", "Utility, beside the same model refitted with full attention", table)
        {
            Shown = 60,
        };
    }

    private int[] ByEnd(Func<int, double> key) =>
        [.. Enumerable.Range(0, agents.Length).OrderBy(row => key(agents.Length + row))];

    private ResultTable AttentionTable(Interval[] attention)
    {
        int[] rows = ByEnd(row => attention[row].Value);
        Table table = industry.Label([.. rows.Select(row => agents[row])]);
        foreach ((string name, int offset) in new[] { ("start", 0), ("end", agents.Length) })
        {
            table = table
                .With(name, rows.Select(row => attention[offset + row].Value))
                .With($"{name}_lower", rows.Select(row => attention[offset + row].Lower))
                .With($"{name}_upper", rows.Select(row => attention[offset + row].Upper));
        }
        return new ResultTable("attention", "Attention at the start and the end, the most overlooked first", table) { Shown = 8 };
    }

    private ResultTable ProfitabilityTable(Chances[] judged)
    {
        double Ratio(int row) => judged[row].Profitability / chances[row].Profitability;
        int[] rows = ByEnd(Ratio);
        Table table = industry.Label([.. rows.Select(row => agents[row])]);
        foreach ((string name, int offset) in new[] { ("start", 0), ("end", agents.Length) })
        {
            table = table
                .With(name, rows.Select(row => chances[offset + row].Profitability))
                .With($"{name}_full", rows.Select(row => judged[offset + row].Profitability))
                .With($"{name}_ratio", rows.Select(row => Ratio(offset + row)));
        }
        const string Heading = "Chance of opening when considered, and as judged with full attention, the most underrated first";
        return new ResultTable("profitability", Heading, table) { Shown = 8 };
    }

    private Plot.Curves AttentionPlot()
    {
        Series Line(IGrouping<string, int> rows, string when, int offset) =>
            new(
                $"{rows.Key}, {when}",
                [.. rows.Select((_, rank) => rank + 1.0)],
                [.. rows.Select(row => chances[offset + row].Attention).Order()]
            )
            {
                Style = offset == 0 ? SeriesStyle.Dashed : SeriesStyle.Line,
            };
        return new Plot.Curves(
            "Attention by firm and market",
            "The chance that a firm considers each market when the clock rings, at the start and at the end of the sample.",
            "Markets, from the least to the most considered",
            "Chance of being considered",
            [.. RowsByFirm.SelectMany(rows => new[] { Line(rows, "end", agents.Length), Line(rows, "start", 0) })]
        );
    }

    private Plot.Curves ProfitabilityPlot(Chances[] judged)
    {
        double[] Logs(IEnumerable<int> rows, Chances[] each) =>
            [.. rows.Select(row => Math.Log10(Math.Max(1e-12, each[agents.Length + row].Profitability)))];
        Series[] dots =
        [
            .. RowsByFirm.Select(rows => new Series(rows.Key, Logs(rows, chances), Logs(rows, judged))
            {
                Style = SeriesStyle.Dots,
            }),
        ];
        double[] ends = [dots.Min(series => series.X.Min()), dots.Max(series => series.X.Max())];
        return new Plot.Curves(
            "Profitability with and without attention",
            "Each dot is a market at the end of the sample: the chance of opening a store when it is considered. Below the line, "
                + "ignoring attention underrates the market.",
            "With limited attention (log10 of the chance)",
            "With full attention (log10 of the chance)",
            [.. dots, new Series("equal", ends, ends) { Style = SeriesStyle.Dashed }]
        );
    }

    private IEnumerable<string> AttentionFindings(Interval[] means) =>
        RowsByFirm
            .Select(
                (rows, firm) =>
                    $"At a ring of the clock, {rows.Key} considers the average market with probability {WithInterval(means[2 * firm])} "
                    + $"at the start, and {WithInterval(means[2 * firm + 1])} at the end."
            )
            .Append(
                "Levels of attention and profitability rest on the clock rate and on the logistic form; comparisons between markets are safer."
            );

    private IEnumerable<string> Misjudgement(FitResult full, Chances[] judged)
    {
        double MedianRatio(int offset) =>
            Enumerable
                .Range(offset, agents.Length)
                .Select(row => judged[row].Profitability / chances[row].Profitability)
                .Median();
        double agreement = Correlation.Spearman(
            chances.Skip(agents.Length).Select(one => one.Profitability),
            judged.Skip(agents.Length).Select(one => one.Profitability)
        );
        yield return $"Ignoring attention puts the chance of opening in a considered market at {Words.Percent(MedianRatio(0))} of this "
            + $"model's at the start and {Words.Percent(MedianRatio(agents.Length))} at the end, in the median over firms and markets."
            + (
                double.IsFinite(agreement)
                    ? $" The two rankings at the end have a correlation of {Words.Decimals(agreement, 2)}."
                    : ""
            );
        yield return $"Limited attention adds {Words.Decimals(fit.LogLikelihood - full.LogLikelihood, 1)} to the log-likelihood with "
            + $"{Words.Count(fit.DegreesOfFreedom - full.DegreesOfFreedom, "more parameter")}"
            + (
                fit.Tables.ContainsKey(MarketLinks.TableName)
                    ? " and the choice of links."
                    : $"; BIC prefers {(fit.Bic < full.Bic ? "it" : "full attention")}."
            );
    }
}
