using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Expansion;

/// <summary>The tables, the chart and the findings of a forecast.</summary>
internal sealed class ForecastReport
{
    private const double DefaultHorizon = 365;
    private const int Charted = 15;

    private readonly ExpansionProblem problem;
    private readonly Industry industry;
    private readonly Uncertainty parameters;
    private readonly Workers workers;
    private readonly ForecastPlan plan;
    private readonly ForecastIntervals forecast;

    // The likeliest to open first.
    private readonly int[] agents;

    public ForecastReport(ExpansionProblem problem, Uncertainty parameters, HistoryOptions options)
    {
        (this.problem, this.parameters, industry, workers) = (problem, parameters, problem.System.Industry, new Workers(options));
        Window window = industry.Window;
        double? given = options.StartIn(window, "predict");
        double from = given ?? window.End;
        double horizon = HistoryOptions.CheckedHorizon(
            from,
            options.Horizon ?? DefaultHorizon,
            window.AreDates,
            "predict.horizon"
        );
        int histories = HistoryOptions.CheckedCount(options.Histories ?? OpeningForecast.DefaultHistories, "predict");
        int[] present = industry.AgentsAhead(from, from + horizon, "predict.start");
        int[] stores = given is null ? industry.StoresAfter(from) : industry.StoresBefore(from);
        var start = new HistoryStart(problem.System, from, stores)
        {
            Learnt = problem.LearntBy(given is null ? from : Math.BitDecrement(from), parameters.Point, workers),
        };
        plan = new ForecastPlan(start, horizon, histories, options);
        forecast = new ForecastIntervals(plan, parameters);
        agents = [.. present.OrderByDescending(agent => forecast.AtEstimates.Chance[agent])];
    }

    public Analysis Analyze()
    {
        (ExpansionSystem system, Window window, HistoryStart start) = (problem.System, industry.Window, plan.Start);
        (double from, double to) = (start.Time, start.Time + plan.Horizon);
        string period = $"{window.At(from)} to {window.At(to)}";
        (Interval total, Interval byChance) = (forecast.Total(), forecast.Total(byChanceAlone: true));
        var analysis = new Analysis(problem.Model, "Forecast of openings")
        {
            Numbers = new OrderedDictionary<string, double>
            {
                ["horizon"] = plan.Horizon,
                ["expected_openings"] = total.Value,
                ["openings_lower"] = total.Lower,
                ["openings_upper"] = total.Upper,
            },
            Details = new OrderedDictionary<string, string>
            {
                ["forecast"] =
                    $"{period}, from {Words.Count(plan.Histories)} histories at the given parameters; each chance has a "
                    + $"simulation error of about {Words.Number(0.5 / Math.Sqrt(plan.Histories), 1)} at most",
                ["intervals"] = ForecastText.Method(forecast.Basis, parameters.Widening),
            },
            Parts =
            [
                Shown("predictions", $"Openings from {period}, the likeliest first", Predictions()),
                Shown("openings_by_firm", "Each firm's openings in all markets", ByFirm()),
            ],
            Plots =
            [
                new Plot.Intervals(
                    "The likeliest openings",
                    ForecastText.Caption(period, forecast.Basis),
                    "Chance of an opening",
                    [.. agents.Take(Charted).Select(agent => ($"{Firm(agent)} in {Market(agent)}", forecast.ChanceOf(agent)))]
                ),
            ],
            CodedFindings =
            [
                HistoryFindings.ExpectedOpenings(window, from, to, total, byChance, forecast.Basis),
                .. agents
                    .Where(agent => start.States[agent].Own == 0)
                    .Take(1)
                    .Select(agent => HistoryFindings.LikeliestEntry(Firm(agent), Market(agent), forecast.ChanceOf(agent))),
                .. ExpansionEffects.NoteOn(system, start.Learnt is not null),
            ],
            CodedWarnings =
            [
                .. problem.SimulationWarnings(window.Start),
                .. ExpansionChecks.OfHorizon(system, to),
                .. ForecastText.Warnings(forecast.Basis, ExpansionChecks.HasBatches(system, problem.Description.Earlier)),
            ],
        };
        return parameters.Determines(system.LogChances([from, to]), workers)
            ? analysis
            : analysis.WithoutResults(HistoryFindings.Undetermined("forecast", parameters.Obstacle));
    }

    /// <summary>Adds the columns name_lower and name_upper.</summary>
    public static Table WithEnds(Table table, string name, IEnumerable<Interval> intervals)
    {
        Interval[] all = [.. intervals];
        return table.With($"{name}_lower", all.Select(one => one.Lower)).With($"{name}_upper", all.Select(one => one.Upper));
    }

    // People see no empty column, and a probability's interval in the chart.
    private static ResultTable Shown(string name, string heading, Table table) =>
        new(name, heading, table)
        {
            Shown = 10,
            ShownColumns =
            [
                .. from column in table.Columns
                where column.Values?.All(double.IsNaN) != true && column.Name is not ("probability_lower" or "probability_upper")
                select column.Name,
            ],
        };

    private string Firm(int agent) => industry.Firms.Names[industry.Split(agent).Firm];

    private string Market(int agent) => industry.Markets.Names[industry.Split(agent).Market];

    private Table Predictions()
    {
        Table table = parameters
            .Blanked(AtStart, workers)
            .With("probability", agents.Select(agent => forecast.AtEstimates.Chance[agent]))
            .With("expected_openings", agents.Select(agent => forecast.AtEstimates.Expected[agent]));
        table = WithEnds(table, "probability", agents.Select(forecast.ChanceOf));
        return WithEnds(table, "openings", agents.Select(forecast.OfAgent));
    }

    private Table ByFirm()
    {
        int[] firms = [.. agents.Select(agent => industry.Split(agent).Firm).Distinct().Order()];
        Interval[] openings = Array.ConvertAll(firms, firm => forecast.OfFirm(firm));
        Table table = new Table()
            .With("firm", firms.Select(firm => industry.Firms.Names[firm]))
            .With("expected_openings", openings.Select(one => one.Value));
        table = WithEnds(table, "openings", openings);
        return WithEnds(table, "by_chance", firms.Select(firm => forecast.OfFirm(firm, byChanceAlone: true)));
    }

    private Table AtStart(double[] point)
    {
        HistoryStart start = plan.Start;
        HashSet<int> present = [.. industry.AgentsDuring(start.Time, start.Time)];
        ExpansionSystem system = start.Learnt is { } learnt ? start.System.Given(learnt.Means) : start.System;
        Chances[] now =
        [
            .. agents.Select(agent =>
                present.Contains(agent) ? system.ChancesOf([start.States[agent]], point)[0] : new Chances(double.NaN, double.NaN)
            ),
        ];
        return industry
            .Label(agents)
            .With("stores", agents.Select(agent => start.States[agent].Own))
            .With("attention", now.Select(chances => chances.Attention))
            .With("profitability", now.Select(chances => chances.Profitability));
    }
}
