using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Results;
using MathNet.Numerics.Distributions;

namespace Heed.Tests.Expansion;

public class ForecastIntervalTests
{
    // 16 openings by four agents in 100 days. With one constant the future is Poisson, given that constant.
    private static readonly ExpansionData Data = new()
    {
        Openings = LiteralExpansion.Stores([
            .. Enumerable.Range(0, 16).Select(k => (6.0 * k + 1, k % 2 == 0 ? "A" : "B", k % 4 < 2 ? "x" : "y")),
        ]),
        Start = 0,
        End = 100,
    };

    private static readonly ExpansionProblem Constant = new ExpansionModel().Bind(Data);

    [Fact]
    public void Ranges_are_the_quantiles_of_a_poisson_mixed_over_the_estimate()
    {
        const int Histories = 6000;
        FitResult fit = Constant.Fit();
        Analysis forecast = Constant.Forecast(fit, new HistoryOptions { Horizon = 200, Histories = Histories });
        (Table firms, Table pairs) = (forecast.Tables["openings_by_firm"], forecast.Tables["predictions"]);
        void AssertRange(double lower, double upper, int agents, double error)
        {
            double AtMost(double count) => MixedPoisson(count, 200 * agents, fit.Parameters[0].Estimate, error);
            double noise = 4 * Math.Sqrt(0.025 * 0.975 / Histories);
            foreach ((double end, double level) in new[] { (lower, 0.025), (upper, 0.975) })
                Assert.InRange(level, AtMost(end - 1) - noise, AtMost(end) + noise);
        }

        double error = fit.Parameters[0].StdError!.Value;
        AssertRange(forecast.Numbers["openings_lower"], forecast.Numbers["openings_upper"], 4, error);
        AssertRange(firms.Numbers("openings_lower")[1], firms.Numbers("openings_upper")[1], 2, error);
        AssertRange(firms.Numbers("by_chance_lower")[1], firms.Numbers("by_chance_upper")[1], 2, 0);
        AssertRange(pairs.Numbers("openings_lower")[3], pairs.Numbers("openings_upper")[3], 1, error);
        var said = forecast.Diagnostics.Single(one => one.Code == "expected_openings").Values;
        AssertRange((double)said["by_chance_lower"], (double)said["by_chance_upper"], 4, 0);
        Assert.Equal(forecast.Numbers["openings_upper"], said["openings_upper"]);
        Assert.True((bool)said["includes_estimates"]);
    }

    [Fact]
    public void The_interval_of_a_probability_is_that_of_the_rate()
    {
        FitResult fit = Constant.Fit();
        Table table = Constant.Forecast(fit, new HistoryOptions { Horizon = 10, Histories = 8000 }).Tables["predictions"];
        static double Chance(double? constant) => 1 - Math.Exp(-10 * Literal.Logistic(constant!.Value));
        Assert.All(table.Numbers("probability_lower"), end => Expect.Close(Chance(fit.Parameters[0].Lower), end, 0.04));
        Assert.All(table.Numbers("probability_upper"), end => Expect.Close(Chance(fit.Parameters[0].Upper), end, 0.04));
    }

    [Fact]
    public void The_simulation_error_of_a_chance_is_its_spread_over_seeds()
    {
        var start = new HistoryStart(Constant.System, 0, new int[4]);
        OpeningForecast[] forecasts =
        [
            .. Enumerable.Range(0, 200).Select(seed => new OpeningForecast(new(start, 20, 100, new() { Seed = seed }), [-3])),
        ];
        double truth = 1 - Math.Exp(-20 * Literal.Logistic(-3));
        double spread = Math.Sqrt(forecasts.SelectMany(one => one.Chance).Average(chance => Math.Pow(chance - truth, 2)));
        Expect.Close(spread, forecasts.SelectMany(one => one.ChanceError).Average(), 0.1);
    }

    [Fact]
    public void A_fit_leaves_the_point_forecast_alone_and_threads_change_nothing()
    {
        ExpansionProblem problem = SimulatedChains.Model.Bind(SimulatedChains.Draw(SimulatedChains.Model, 12, 400));
        FitResult fit = problem.Fit(new FitOptions { Starts = 1 });
        var options = new HistoryOptions { Horizon = 40, Histories = 100, Threads = 1 };
        Table known = problem.Forecast(fit.Values, options).Tables["predictions"],
            serial = problem.Forecast(fit, options).Tables["predictions"],
            parallel = problem.Forecast(fit, options with { Threads = 3 }).Tables["predictions"];

        Assert.Equal(known.Numbers("expected_openings"), serial.Numbers("expected_openings"));
        Assert.All(known.Numbers("probability_lower"), end => Assert.True(double.IsNaN(end)));
        Assert.All(serial.Numbers("probability_lower"), end => Assert.InRange(end, 0, 1));
        Assert.All(serial.ColumnNames, name => Assert.Equal(serial.Text(name), parallel.Text(name)));
    }

    [Fact]
    public void A_forecast_says_when_its_range_is_of_chance_alone_or_missing()
    {
        Analysis bare = Constant.Forecast(Constant.Fit(new() { Errors = StandardErrors.None }), new() { Histories = 100 }),
            few = Constant.Forecast(Constant.Fit(), new() { Histories = 99 });
        Assert.Contains("takes the parameters as known, and is too narrow", bare.Findings[0]);
        Assert.InRange(bare.Numbers["expected_openings"], bare.Numbers["openings_lower"], bare.Numbers["openings_upper"]);
        Assert.Contains("a range needs 100 histories", few.Findings[0]);
        Assert.True(double.IsNaN(few.Numbers["openings_upper"]));
    }

    [Fact]
    public void A_plausible_point_widens_the_intervals_on_its_side()
    {
        FitResult fit = Constant.Fit();
        var options = new HistoryOptions { Horizon = 10, Histories = 400 };
        Analysis near = Constant.Forecast(fit, options),
            far = Constant.Forecast(fit with { PlausiblePoints = [[0]] }, options);

        // There, 20 openings are expected, and every agent is all but sure to have one.
        Assert.Equal(near.Numbers["openings_lower"], far.Numbers["openings_lower"]);
        Assert.InRange(far.Numbers["openings_upper"], 22, 32);
        Assert.All(far.Tables["predictions"].Numbers("probability_upper"), end => Assert.InRange(end, 0.95, 1));
    }

    [Fact]
    public void Openings_that_run_away_at_some_draws_leave_no_intervals()
    {
        // At the estimates each store slows the next, but a third of the draws have it speed them up.
        ExpansionProblem problem = new ExpansionModel { Utility = "I(own^2)", ClockRate = 1000 }.Bind(Data);
        FitResult fit = problem.Fit();
        fit = fit with { Covariance = [[0, 0], [0, Math.Pow(2 * fit.Parameters[1].Estimate, 2)]] };
        Analysis forecast = problem.Forecast(fit, new HistoryOptions { Horizon = 200, Histories = 200 });

        Assert.Contains(forecast.Diagnostics, one => one.Code == "forecast_unbounded");
        Assert.True(double.IsNaN(forecast.Numbers["openings_upper"]));
        Assert.InRange(forecast.Numbers["expected_openings"], 1, 32);
    }

    [Fact]
    public void The_level_of_groups_in_the_data_is_known_better_than_the_intercept()
    {
        // Four markets leave the mean of all markets open, but each has some 100 openings.
        var model = new ExpansionModel { UtilityRandom = new RandomEffects(["Intercept"]) { By = "market" } };
        var truth = new Dictionary<string, double> { ["utility.Intercept"] = -3, ["utility.sd(Intercept)"] = 1 };
        ExpansionData data = model.Simulate(truth, new() { Firms = ["A"], Markets = 4, Duration = 2000 });
        ExpansionProblem problem = model.Bind(data);
        Analysis forecast = problem.Forecast(problem.Fit(), new HistoryOptions { Horizon = 1000, Histories = 400 });

        // Half as many again are due, with a variance of n / 2 from chance and n / 4 from the estimated rates.
        double width = 2 * 1.96 * Math.Sqrt(0.75 * data.Openings!.RowCount);
        Expect.Close(width, forecast.Numbers["openings_upper"] - forecast.Numbers["openings_lower"], 0.25);
    }

    [Fact]
    public void The_back_test_gives_the_range_of_a_forecast_made_at_the_cut()
    {
        ExpansionProblem before = new ExpansionModel().Bind(Data with { End = 60 });
        Analysis forecast = before.Forecast(before.Fit(), new HistoryOptions { Horizon = 40, Histories = 400 });
        Table scores = Constant.Backtest(40, histories: 400).Tables["backtest"];

        Assert.Equal("chance and estimates", scores.Text("range")[0]);
        Assert.All(["openings_lower", "openings_upper"], end => Assert.Equal(forecast.Numbers[end], scores.Numbers(end)[0]));
    }

    [Fact]
    public void Openings_in_batches_bring_a_warning()
    {
        Table fourfold = Data.Openings!.Take([.. Enumerable.Range(0, 64).Select(row => row / 4)]);
        ExpansionProblem batched = new ExpansionModel().Bind(Data with { Openings = fourfold });
        bool Warns(ExpansionProblem problem) =>
            problem.Forecast(problem.Fit()).Diagnostics.Any(one => one.Code == "range_ignores_batches");
        Assert.Equal((true, false), (Warns(batched), Warns(Constant)));
    }

    private static double MixedPoisson(double count, double rings, double constant, double error) =>
        Enumerable
            .Range(0, 1000)
            .Select(k => Literal.Logistic(constant + error * Normal.InvCDF(0, 1, (k + 0.5) / 1000)))
            .Average(chance => count < 0 ? 0 : Poisson.CDF(rings * chance, count));
}
