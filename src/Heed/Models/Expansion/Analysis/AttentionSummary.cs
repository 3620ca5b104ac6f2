using Heed.Data;
using Heed.Diagnostics;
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

    // Each agent as she enters the window, then each as she leaves it.
    private readonly FirmMarketState[] states;
    private readonly Uncertainty uncertainty;

    public AttentionSummary(ExpansionSystem system, IReadOnlyList<Parameter> parameters, FitResult fit)
    {
        (this.system, industry, this.fit) = (system, system.Industry, fit);
        Window window = industry.Window;
        agents = industry.AgentsDuring(window.Start, window.End);
        states = new FirmMarketState[2 * agents.Length];
        void Fill(int offset, Func<int, int, double> timeOf, Func<double, int[]> storesAt)
        {
            double Time(int row) => timeOf(industry.Split(agents[row]).Market, industry.Split(agents[row]).Firm);
            foreach (var rows in Enumerable.Range(0, agents.Length).GroupBy(Time))
            {
                var stores = new StoreCounts(industry, storesAt(rows.Key));
                foreach (int row in rows)
                    states[offset + row] = system.StateOf(agents[row], rows.Key, stores);
            }
        }

        Fill(0, (market, firm) => Math.Max(window.Start, industry.Entry(market, firm)), industry.StoresBefore);
        Fill(agents.Length, (market, firm) => Math.Min(window.End, industry.Exit(market, firm)), industry.StoresAfter);
        uncertainty = new Uncertainty(parameters, fit);
    }

    private IEnumerable<IGrouping<string, int>> RowsByFirm =>
        Enumerable.Range(0, agents.Length).GroupBy(row => industry.Firms.Names[states[row].Firm]).Take(MostFirmsDescribed);

    private int? FirmsShown => industry.Firms.Count > MostFirmsDescribed ? MostFirmsDescribed : null;

    /// <summary>The fit, with the tables, charts and findings on attention and on the refit without it.</summary>
    public FitResult AddTo(ExpansionProblem attentive, FitResult full, Workers workers)
    {
        Interval[] Of(Func<Chances[], IEnumerable<double>> probabilities) =>
            uncertainty.OfChances(point => [.. probabilities(system.ChancesOf(states, point))], workers);
        Interval[] attention = Of(each => each.Select(one => one.Attention));
        double[] profitability = Profitability(system, uncertainty, workers),
            judged = Profitability(attentive.System, new Uncertainty(attentive.Parameters, full), workers);
        var details = new OrderedDictionary<string, string>(fit.Details)
        {
            ["with full attention"] =
                $"log-likelihood {Words.Decimals(full.LogLikelihood, 3)}, AIC {Words.Decimals(full.Aic, 2)}, "
                + $"BIC {Words.Decimals(full.Bic, 2)}"
                + (full.Converged ? "" : " (NOT CONVERGED)"),
        };
        bool isComparable = full.Converged && profitability.Concat(judged).All(double.IsFinite);
        return fit with
        {
            Parts = [.. fit.Parts, Beside(full), AttentionTable(attention), ProfitabilityTable(profitability, judged)],
            Plots =
            [
                .. fit.Plots,
                AttentionPlot(attention),
                .. isComparable ? [ProfitabilityPlot(profitability, judged)] : (Plot[])[],
            ],
            Details = details,
            CodedFindings =
            [
                .. fit.CodedFindings,
                .. RowsByFirm.Zip(Of(MeansByFirm).Chunk(2), (rows, means) =>
                    ExpansionFindings.Attention(rows.Key, means[0], means[1])
                ),
                ExpansionFindings.Levels(FirmsShown),
                .. isComparable ? [Misjudgement(profitability, judged, workers)] : (Diagnostic[])[],
                .. full.Converged ? [Gain(full)] : (Diagnostic[])[],
            ],
            CodedWarnings = full.Converged ? fit.CodedWarnings : [.. fit.CodedWarnings, ExpansionWarnings.RefitNotConverged()],
        };
    }

    private IEnumerable<double> MeansByFirm(Chances[] each) =>
        RowsByFirm.SelectMany(rows =>
            new[] { rows.Average(row => each[row].Attention), rows.Average(row => each[agents.Length + row].Attention) }
        );

    /// <summary>The chances of opening when considered; NaN where a fit does not determine one.</summary>
    private double[] Profitability(ExpansionSystem model, Uncertainty estimates, Workers workers)
    {
        double[] Chances(double[] point) => [.. model.ChancesOf(states, point).Select(one => one.Profitability)];
        HashSet<int> arbitrary = estimates.Undetermined(
            point => [.. Chances(point).Select(chance => Math.Log(chance + 1e-12))],
            workers
        );
        return [.. Chances(estimates.Point).Select((chance, row) => arbitrary.Contains(row) ? double.NaN : chance)];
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

    private ResultTable ProfitabilityTable(double[] own, double[] judged)
    {
        double Ratio(int row) => judged[row] / own[row];
        int[] rows = ByEnd(Ratio);
        Table table = industry.Label([.. rows.Select(row => agents[row])]);
        foreach ((string name, int offset) in new[] { ("start", 0), ("end", agents.Length) })
        {
            table = table
                .With(name, rows.Select(row => own[offset + row]))
                .With($"{name}_full", rows.Select(row => judged[offset + row]))
                .With($"{name}_ratio", rows.Select(row => Ratio(offset + row)));
        }
        const string Heading = "Chance of opening when considered, and as judged with full attention, the most underrated first";
        return new ResultTable("profitability", Heading, table) { Shown = 8 };
    }

    private Plot.Curves AttentionPlot(Interval[] attention)
    {
        Series Line(IGrouping<string, int> rows, string when, int offset)
        {
            double[] sorted = [.. rows.Select(row => attention[offset + row].Value).Where(double.IsFinite).Order()];
            return new Series($"{rows.Key}, {when}", [.. sorted.Select((_, rank) => rank + 1.0)], sorted)
            {
                Style = offset == 0 ? SeriesStyle.Dashed : SeriesStyle.Line,
            };
        }

        return new Plot.Curves(
            "Attention by firm and market",
            "The chance that a firm considers each market when the clock rings, at the start and at the end of the sample."
                + ExpansionFindings.FirmsLeftOut(FirmsShown),
            "Markets, from the least to the most considered",
            "Chance of being considered",
            [.. RowsByFirm.SelectMany(rows => new[] { Line(rows, "end", agents.Length), Line(rows, "start", 0) })]
        );
    }

    private Plot.Curves ProfitabilityPlot(double[] own, double[] judged)
    {
        double[] Logs(IEnumerable<int> rows, double[] each) =>
            [.. rows.Select(row => Math.Log10(Math.Max(1e-12, each[agents.Length + row])))];
        Series[] dots =
        [
            .. RowsByFirm.Select(rows => new Series(rows.Key, Logs(rows, own), Logs(rows, judged))
            {
                Style = SeriesStyle.Dots,
            }),
        ];
        double[] ends = [dots.Min(series => series.X.Min()), dots.Max(series => series.X.Max())];
        return new Plot.Curves(
            "Profitability with and without attention",
            "Each dot is a market at the end of the sample: the chance of opening a store when it is considered. Below the line, "
                + "ignoring attention underrates the market."
                + ExpansionFindings.FirmsLeftOut(FirmsShown),
            "With limited attention (log10 of the chance)",
            "With full attention (log10 of the chance)",
            [.. dots, new Series("equal", ends, ends) { Style = SeriesStyle.Dashed }]
        );
    }

    // The chances under full attention are pinned down by the openings themselves, so the doubt lies in this model's.
    private Diagnostic Misjudgement(double[] own, double[] judged, Workers workers)
    {
        double[] LogMedians(double[] point) =>
            [
                .. system
                    .ChancesOf(states, point)
                    .Zip(judged, (one, full) => full / one.Profitability)
                    .Chunk(agents.Length)
                    .Select(ratios => Math.Log(ratios.Median())),
            ];
        Interval[] medians = [.. uncertainty.Delta(LogMedians, workers).Select(log => log.Map(Math.Exp))];
        double agreement = Correlation.Spearman(own[agents.Length..], judged[agents.Length..]);
        return ExpansionFindings.Misjudgement(medians[0], medians[1], agreement);
    }

    private Diagnostic Gain(FitResult full) =>
        ExpansionFindings.Gain(
            fit.LogLikelihood - full.LogLikelihood,
            fit.DegreesOfFreedom - full.DegreesOfFreedom,
            fit.Tables.GetValueOrDefault(MarketLinks.TableName)?.RowCount > 0 ? null : fit.Bic < full.Bic
        );
}
