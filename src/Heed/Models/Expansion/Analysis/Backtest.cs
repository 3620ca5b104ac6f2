using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Expansion;

/// <summary>Fits the model and its full-attention twin before a cut, the search included, and scores both after it.</summary>
internal sealed class Backtest
{
    private const int Bins = 8;

    private readonly ExpansionProblem whole,
        training;
    private readonly Industry industry;
    private readonly FitOptions options;
    private readonly Workers workers;
    private readonly double cut,
        holdout;
    private readonly int histories;
    private readonly int[] agents;
    private readonly int[] opened;

    public Backtest(ExpansionProblem problem, double holdout, int histories, FitOptions options)
    {
        const string Key = "predict.holdout";
        (whole, industry, workers) = (problem, problem.System.Industry, new Workers(options));
        this.options = options with
        {
            Errors = options.Errors == StandardErrors.Bootstrap ? null : options.Errors,
            ProfileIntervals = false,
        };
        (this.holdout, this.histories) = (
            HistoryOptions.CheckedLength(holdout, Key),
            HistoryOptions.CheckedCount(histories, "predict")
        );
        Window window = industry.Window;
        cut = window.End - holdout;
        if (cut <= window.Start || !industry.Openings.Any(opening => opening.Time <= cut))
            throw InputException.AtKey(
                Key,
                $"Holding out {Words.Exact(holdout)} of the window {window} leaves no opening to fit.",
                "Hold out less."
            );
        training = problem.On(problem.Data with { Start = window.At(window.Start), End = window.At(cut) }, PeriodsBeforeCut());
        // The settings may name the coefficients of periods that lie after the cut.
        ParameterSettings.Partial(problem.Parameters, options.Start);
        ParameterSettings.Restrict(problem.Parameters, options);
        this.options = AttentionAsUtility.OptionsFor(training.ParameterNames, this.options);
        agents = industry.AgentsAhead(cut, window.End, Key);
        opened = new int[industry.Agents];
        foreach (StoreChange opening in industry.Openings.Where(opening => opening.Time > cut))
            opened[industry.AgentOf(opening.Market, opening.Firm)] += problem.System.IsShared ? 1 : opening.Opened;
    }

    public Analysis Run()
    {
        List<Entrant> entrants =
        [
            Enter(training.System.Attention is null ? "full attention" : "limited attention", training, options),
        ];
        if (training.System.Attention is not null)
        {
            ExpansionProblem full = training.WithFullAttention(entrants[0].Network);
            FitOptions settings = AttentionAsUtility.OptionsFor(full.ParameterNames, options);
            bool isSearched =
                full.System.UsesNeighbors && whole.Specification is { Search: true, Procedure: SearchProcedure.Tested };
            entrants.Add(Enter("full attention", full, isSearched ? SearchedInference.Withheld(settings) : settings));
        }
        Table scores = new Table()
            .With("model", entrants.Select(entrant => entrant.Name))
            .With("log_likelihood", entrants.Select(entrant => entrant.LogLikelihood))
            .With("brier_score", entrants.Select(Brier))
            .With("expected_openings", entrants.Select(entrant => entrant.Forecast.Expected.Sum()))
            .With("openings", entrants.Select(_ => opened.Sum()));
        scores = ForecastReport
            .WithEnds(scores, "openings", entrants.Select(entrant => entrant.Intervals.Total()))
            .With("range", entrants.Select(entrant => ForecastText.Name(entrant.Intervals.Basis)));
        Table byAgent = industry.Label(agents).With("openings", agents.Select(agent => opened[agent]));
        foreach ((Entrant entrant, string column) in entrants.Zip(["probability", "full_probability"]))
            byAgent = byAgent.With(column, agents.Select(agent => entrant.Forecast.Chance[agent]));
        var analysis = new Analysis(whole.Model, "Back-test of the forecast")
        {
            Details = new OrderedDictionary<string, string>
            {
                ["back-test"] =
                    $"fitted{(whole.Specification.Search ? ", with the search," : "")} up to {industry.Window.At(cut)}, "
                    + $"and scored from there to {industry.Window.At(industry.Window.End)} "
                    + "with the covariates as they turned out"
                    + (training.System.Unknown is null ? "" : ", and random effects from their posterior at the cut"),
                ["scores"] =
                    "the log-likelihood sees each store as it opens (higher is better); the Brier score judges the forecast "
                    + "made at the cut (lower is better)",
            },
            Parts =
            [
                new ResultTable("backtest", "Scores on the held-out period", scores),
                new ResultTable("backtest_predictions", "Held-out openings and their forecasts", byAgent) { Shown = 0 },
            ],
            Plots = [Calibration(entrants)],
            CodedFindings = [.. Findings(entrants)],
            CodedWarnings =
            [
                .. entrants.SelectMany(entrant => entrant.Warnings),
                .. ExpansionChecks.OfHorizon(training.System, industry.Window.End),
            ],
        };
        return entrants.Find(entrant => entrant.Obstacle is not null)?.Obstacle is { } obstacle
            ? analysis.WithoutResults(obstacle)
            : analysis;
    }

    // The periods are those of the whole window. The cut may leave a stub without openings, which joins the one before it.
    private Calendar? PeriodsBeforeCut()
    {
        double last = industry.Openings.Last(opening => opening.Time <= cut).Time;
        bool IsKept(double time) => time > industry.Window.Start && time <= last && time < cut;
        return whole.System.Timeline.Calendar is { } all
            ? new Calendar([industry.Window.Start, .. all.Cuts.ToArray().Where(IsKept), cut])
            : null;
    }

    private Entrant Enter(string name, ExpansionProblem problem, FitOptions settings)
    {
        (FitResult fit, ExpansionSystem before, _) = problem.EstimateAlone(settings, workers);
        double[] estimates = ParameterSettings.Complete(problem.Parameters, fit.Values);
        ExpansionProblem extended = problem.On(whole.Data, before.Timeline.Calendar, before.Network);
        double all = extended
            .Likelihood(options.Onto(new RunOptions()), workers)
            .Evaluate(estimates, new double[estimates.Length], workers);
        var start = new HistoryStart(extended.System, cut, industry.StoresAfter(cut))
        {
            Learnt = problem.LearntBy(cut, estimates, workers),
        };
        var uncertainty = new Uncertainty(problem.Parameters, fit);
        var forecast = new ForecastIntervals(new ForecastPlan(start, holdout, histories, options), uncertainty);
        List<Diagnostic> warnings = fit.Converged ? [] : [ExpansionWarnings.BacktestNotConverged(name)];
        foreach (Diagnostic warning in ForecastText.Warnings(forecast.Basis, hasBatches: false))
            warnings.Add(warning.About($"Back-test with {name}: ", "model", name));
        bool isDetermined = uncertainty.Determines(extended.System.LogChances([cut, industry.Window.End]), workers);
        return new Entrant(name, before.Network, all - fit.LogLikelihood, forecast, warnings)
        {
            Obstacle = isDetermined ? null : HistoryFindings.UndeterminedBeforeCut(name, uncertainty.Obstacle),
        };
    }

    private double Brier(Entrant entrant) =>
        agents.Average(agent => Math.Pow(entrant.Forecast.Chance[agent] - Math.Sign(opened[agent]), 2));

    private IEnumerable<Diagnostic> Findings(List<Entrant> entrants)
    {
        yield return HistoryFindings.HeldOut(
            opened.Sum(),
            [.. entrants.Select(entrant => (entrant.Name, entrant.Intervals.Total(), entrant.Intervals.Basis))]
        );
        if (entrants is not [var limited, var full])
            yield break;
        var lacking = new AttentionAsUtility(whole.Specification.Attention!, whole.Specification.Utility);
        double lead = limited.LogLikelihood - full.LogLikelihood;
        yield return HistoryFindings.Scores(lead, Brier(limited), Brier(full), lacking.AddsTerms ? lacking.Terms : null);
    }

    private Plot.Curves Calibration(List<Entrant> entrants)
    {
        Series Dots(Entrant entrant)
        {
            double[] chance = entrant.Forecast.Chance;
            int[][] bins = [.. agents.OrderBy(agent => chance[agent]).Chunk((agents.Length + Bins - 1) / Bins)];
            return new Series(
                entrant.Name,
                [.. bins.Select(bin => bin.Average(agent => chance[agent]))],
                [.. bins.Select(bin => bin.Average(agent => Math.Sign(opened[agent])))]
            )
            {
                Style = SeriesStyle.Dots,
            };
        }
        return new Plot.Curves(
            "Forecasts against what happened",
            "Pairs of firm and market in the held-out period, grouped by their forecast. A good forecast lies near the line.",
            "Forecast chance of an opening",
            "Share with an opening",
            [.. entrants.Select(Dots), new Series("equal", [0, 1], [0, 1]) { Style = SeriesStyle.Dashed }]
        );
    }

    private sealed record Entrant(
        string Name,
        Network Network,
        double LogLikelihood,
        ForecastIntervals Intervals,
        List<Diagnostic> Warnings
    )
    {
        public Diagnostic? Obstacle { get; init; }

        public OpeningForecast Forecast => Intervals.AtEstimates;
    }
}
