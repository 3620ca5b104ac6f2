using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;

namespace Heed.Tests.Expansion;

public class ExpansionLikelihoodTests
{
    public static TheoryData<OpeningClock> Clocks => [OpeningClock.Independent, OpeningClock.Shared];

    [Theory, MemberData(nameof(Clocks))]
    public void The_likelihood_and_its_gradient_match_the_definition(OpeningClock clock)
    {
        ExpansionProblem problem = LiteralExpansion.Model(clock).Bind(LiteralExpansion.Data);
        Expect.Close(
            LiteralExpansion.LogLikelihood(clock, LiteralExpansion.Values),
            problem.Evaluate(LiteralExpansion.Values).LogLikelihood,
            1e-12
        );
        Expect.GradientMatches(problem, LiteralExpansion.Values);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void Each_date_has_the_score_of_its_own_terms(OpeningClock clock)
    {
        ExpansionProblem problem = LiteralExpansion.Model(clock).Bind(LiteralExpansion.Data);
        var likelihood = (OpeningLikelihood)problem.Likelihood(new RunOptions(), new Workers());
        double[] point = ParameterSettings.Complete(problem.Parameters, LiteralExpansion.Values);
        double[][] scores = [.. new OpeningScores(likelihood, point, new Workers()).ByDate()];
        double[] dates = [0, 1, 2, 4, 5, 6, 7.5, 8, 9, 12, 12];
        Assert.Equal(dates.Length - 1, scores.Length);
        foreach ((int date, double[] score) in scores.Index())
        {
            foreach ((int index, string name) in problem.ParameterNames.Index())
            {
                double Moved(double value) =>
                    LiteralExpansion.LogLikelihood(
                        clock,
                        new(LiteralExpansion.Values) { [name] = value },
                        dates[date],
                        dates[date + 1]
                    );
                Expect.Close(Expect.Derivative(Moved, point[index]), score[index], 1e-6, 1e-8, name);
            }
        }
    }

    [Fact]
    public void A_fast_shared_clock_is_the_independent_one_where_no_two_stores_share_a_date()
    {
        var data = new ExpansionData { Openings = LiteralExpansion.Stores((0, "A", "x"), (3, "B", "y"), (7, "A", "y")) };
        var values = new Dictionary<string, double> { ["utility.Intercept"] = -30, ["utility.own"] = 0.5 };
        double At(OpeningClock clock) =>
            new ExpansionModel
            {
                Utility = "own",
                Clock = clock,
                ClockRate = 1e12,
            }
                .Bind(data)
                .Evaluate(values)
                .LogLikelihood;
        Expect.Close(At(OpeningClock.Independent), At(OpeningClock.Shared), 1e-10);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void A_fit_recovers_the_parameters_of_simulated_data(OpeningClock clock)
    {
        ExpansionModel model = SimulatedChains.Model with { Clock = clock, ClockRate = clock == OpeningClock.Shared ? 2 : 1 };
        ExpansionProblem problem = model.Bind(SimulatedChains.Draw(model, 60, 700 / model.ClockRate));
        FitResult fit = problem.Fit(new FitOptions { Starts = 2 });
        Expect.Recovers(fit, SimulatedChains.Truth, 0.2);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Contains("bunch", StringComparison.Ordinal));

        // The model is right, so all kinds of standard error estimate the same thing.
        foreach (
            FitOptions options in new FitOptions[]
            {
                new() { Errors = StandardErrors.Robust },
                new() { Cluster = "market" },
            }
        )
        {
            FitResult other = problem.Fit(options with { Starts = 1, Start = fit.Values });
            Assert.All(fit.Parameters, row =>
                Expect.Close(row.StdError!.Value, other[row.Name].StdError!.Value, 0.35, what: row.Name)
            );
        }
    }

    [Fact]
    public void The_fit_shows_attention_at_both_ends_and_the_same_model_with_full_attention()
    {
        ExpansionData data = SimulatedChains.Draw(SimulatedChains.Model, 20, 600);
        FitResult fit = SimulatedChains.Model.Bind(data).Fit(new FitOptions { Starts = 1 });
        FitResult full = (SimulatedChains.Model with { Attention = null }).Bind(data).Fit(new FitOptions { Starts = 1 });
        Assert.Equal(full.Parameters.Select(row => row.Estimate), fit.Tables["full_attention"].Numbers("full_estimate"));

        // At the start there are no stores, so attention is its intercept.
        ParameterEstimate intercept = fit["attention.Intercept"];
        Assert.Equal(40, fit.Tables["attention"].RowCount);
        Assert.All(fit.Tables["attention"].Numbers("start"), value =>
            Expect.Close(Logistic.Of(intercept.Estimate), value, 1e-12)
        );
        Assert.All(fit.Tables["attention"].Numbers("start_upper"), value =>
            Expect.Close(Logistic.Of(intercept.Upper!.Value), value, 1e-6)
        );

        var table = fit.Tables["profitability"];
        (string firm, string market) = (table.Text("firm")[0], table.Text("market")[0]);
        double income = data.Markets!.Numbers("income")[Array.IndexOf(data.Markets.Text("market"), market)];
        int own = data.Openings!.Text("firm").Zip(data.Openings.Text("market")).Count(store => store == (firm, market));
        double Chance(FitResult of) =>
            Logistic.Of(
                of["utility.Intercept"].Estimate + of["utility.income"].Estimate * income + of["utility.own"].Estimate * own
            );
        Expect.Close(Chance(full) / Chance(fit), table.Numbers("end_ratio")[0], 1e-10);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void A_clock_that_is_too_slow_draws_a_warning(OpeningClock clock)
    {
        var data = new ExpansionData
        {
            Openings = LiteralExpansion.Stores([
                .. Enumerable.Range(0, 60).Select(day => (day / 2.0, "A", day % 20 == 0 ? "y" : "x")),
            ]),
        };
        bool Warns(double rate) =>
            new ExpansionModel
            {
                Utility = "market",
                Clock = clock,
                ClockRate = rate,
            }
                .Bind(data)
                .Fit()
                .Warnings.Any(warning => warning.Contains("presses against 1", StringComparison.Ordinal));
        Assert.True(Warns(1));
        Assert.False(Warns(20));
    }

    [Fact]
    public void Stores_that_come_in_batches_draw_a_warning()
    {
        var rows = Enumerable.Range(0, 240).Select(store => ((double)(store / 12 * (store / 12)), "A", $"m{store % 4}"));
        FitResult fit = new ExpansionModel().Bind(new ExpansionData { Openings = LiteralExpansion.Stores([.. rows]) }).Fit();
        Assert.Contains(fit.Warnings, warning => warning.Contains("bunch on dates", StringComparison.Ordinal));
    }

    [Fact]
    public void A_market_without_openings_is_a_boundary_and_the_other_has_the_poisson_estimate()
    {
        var data = new ExpansionData
        {
            Openings = LiteralExpansion.Stores((0, "A", "x"), (30, "A", "x"), (70, "A", "x"), (100, "A", "x")),
            Markets = new Table().With("market", ["x", "y"]),
        };
        FitResult fit = new ExpansionModel { Utility = "0 + market" }
            .Bind(data)
            .Fit();
        Expect.Close(4.0 / 100, Logistic.Of(fit["utility.market[x]"].Estimate), 1e-5);
        Assert.Equal(ParameterStatus.MinusInfinity, fit["utility.market[y]"].Status);
        Assert.Contains(fit.Findings, finding =>
            finding.Contains("market[y] holds, a market never gets a store", StringComparison.Ordinal)
        );
    }
}
