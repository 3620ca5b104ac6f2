using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Tests.Expansion;

public class OpeningHistoryTests
{
    // Two firms in three markets, where nothing depends on the stores: every opening is then Poisson.
    private static readonly ExpansionData Plain = new()
    {
        Markets = new Table().With("market", ["x", "y", "z"]).With("size", [-6, 0, 1]),
        Firms = new Table().With("firm", ["A", "B"]),
        Start = 0,
        End = 10,
    };

    private static readonly Dictionary<string, double> PlainValues = new()
    {
        ["attention.Intercept"] = 0,
        ["utility.Intercept"] = -2,
        ["utility.size"] = 1,
    };

    private static readonly ExpansionModel PlainModel = new() { Attention = "1", Utility = "size" };

    public static TheoryData<OpeningClock> Clocks => [OpeningClock.Independent, OpeningClock.Shared];

    [Theory, MemberData(nameof(Clocks))]
    public void The_score_of_simulated_histories_has_mean_zero(OpeningClock clock)
    {
        const int Samples = 400;
        ExpansionModel model = LiteralExpansion.Model(clock);
        Evaluation Drawn(int seed) =>
            model
                .Bind(
                    model.Simulate(LiteralExpansion.Values, new ExpansionSimulationOptions { Seed = seed }, LiteralExpansion.Data)
                )
                .Evaluate(LiteralExpansion.Values);
        Evaluation[] samples = [.. Enumerable.Range(0, Samples).Select(Drawn)];
        foreach (string name in LiteralExpansion.Values.Keys)
        {
            double[] scores = [.. samples.Select(sample => sample.Gradient[name])];
            Expect.Close(0, scores.Average(), 0, 4 * Dense.Norm(scores) / Samples, name);
        }
    }

    [Theory, MemberData(nameof(Clocks))]
    public void Forecasts_match_the_poisson_chance_even_where_openings_are_rare(OpeningClock clock)
    {
        Table table = (PlainModel with { Clock = clock })
            .Bind(Plain)
            .Forecast(PlainValues, new HistoryOptions { Horizon = 8, Histories = 8000 })
            .Tables["predictions"];
        Assert.Equal(6, table.RowCount);
        foreach ((int row, string market) in table.Text("market").Index())
        {
            double mean = 8 * 0.5 * Logistic.Of(-2 + Plain.Markets!.Numbers("size")[market[0] - 'x']);
            Expect.Close(1 - Math.Exp(-mean), table.Numbers("probability")[row], 0.03);
            Expect.Close(mean, table.Numbers("expected_openings")[row], 0.05);
        }
    }

    [Fact]
    public void A_forecast_begins_with_the_stores_and_covariates_at_the_end()
    {
        Table table = LiteralExpansion
            .Model(OpeningClock.Shared)
            .Bind(LiteralExpansion.Data)
            .Forecast(LiteralExpansion.Values, new HistoryOptions { Horizon = 1, Histories = 2 })
            .Tables["predictions"];
        Assert.Equal(9, table.RowCount);
        for (int row = 0; row < table.RowCount; row++)
        {
            var chances = LiteralExpansion.Chances(
                table.Text("firm")[row],
                table.Text("market")[row],
                12.1,
                LiteralExpansion.Values
            );
            Expect.Close(chances.Attention, table.Numbers("attention")[row], 1e-12);
            Expect.Close(chances.Profitability, table.Numbers("profitability")[row], 1e-12);
        }
    }

    [Fact]
    public void Market_structure_matches_the_closed_form_in_each_scenario()
    {
        const int Histories = 3000;
        ExpansionScenario[] scenarios =
        [
            new("attentive") { FullAttention = true },
            new("larger") { Set = new Dictionary<string, string> { ["size"] = "size + 1" } },
        ];
        Table shares = PlainModel.Bind(Plain).WhatIf(PlainValues, scenarios, new HistoryOptions { Histories = Histories }).Tables[
            "shares"
        ];
        (double[] dates, double[] found, string[] names, string[] kinds) = (
            shares.Numbers("date"),
            shares.Numbers("share"),
            shares.Text("scenario"),
            shares.Text("structure")
        );
        Assert.Equal(3 * 3 * 51, shares.RowCount);
        for (int row = 0; row < shares.RowCount; row += 10)
        {
            double Share(double size)
            {
                double rate = (names[row] == "attentive" ? 1 : 0.5) * Logistic.Of(-2 + size + (names[row] == "larger" ? 1 : 0));
                double absent = Math.Exp(-rate * dates[row]);
                return kinds[row] switch
                {
                    "unserved" => absent * absent,
                    "monopoly" => 2 * absent * (1 - absent),
                    _ => (1 - absent) * (1 - absent),
                };
            }
            Expect.Close(Plain.Markets!.Numbers("size").Average(Share), found[row], 0, 4 * Math.Sqrt(0.25 / (3 * Histories)));
        }
    }

    [Fact]
    public void No_attention_across_markets_is_the_world_without_links_and_a_fit_widens_the_bands()
    {
        ExpansionData data = SimulatedChains.Draw(SimulatedChains.Model, 12, 300);
        ExpansionProblem problem = SimulatedChains.Model.Bind(data);
        ExpansionScenario[] scenarios =
        [
            new("blind") { NeighborsInAttention = false },
            new("cut") { CutLinks = [.. data.Neighbors!.Text("market").Zip(data.Neighbors.Text("neighbor"))] },
        ];
        FitResult fit = problem.Fit(new FitOptions { Starts = 1 });
        var options = new HistoryOptions { Histories = 200, Horizon = 150 };
        Analysis known = problem.WhatIf(fit.Values, scenarios, options),
            estimated = problem.WhatIf(fit, scenarios, options with { Threads = 1 });
        double[] shares = known.Tables["final_shares"].Numbers("share");
        Assert.Equal(shares[3..6], shares[6..]);
        Assert.True(shares[3] > shares[0], "Without attention across markets, more of them stay unserved.");

        static double Width(Analysis analysis) =>
            analysis.Tables["shares"].Numbers("upper").Sum() - analysis.Tables["shares"].Numbers("lower").Sum();
        Assert.Equal(shares, estimated.Tables["final_shares"].Numbers("share"));
        Assert.True(Width(estimated) > Width(known));
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 1)]
    public void A_scenario_is_warned_of_only_if_it_removes_no_effect_of_neighbours(bool keepsAttention, int warnings)
    {
        ExpansionProblem problem = SimulatedChains.Model.Bind(SimulatedChains.Draw(SimulatedChains.Model, 6, 50));
        ExpansionScenario scenario = new("alone") { NeighborsInAttention = keepsAttention, NeighborsInUtility = false };
        Analysis analysis = problem.WhatIf(SimulatedChains.Truth, [scenario], new HistoryOptions { Histories = 2 });
        Assert.Equal(warnings, analysis.Warnings.Count(text => text.Contains("no formula reads", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_back_test_scores_fits_that_never_saw_the_held_out_period()
    {
        ExpansionData data = SimulatedChains.Draw(SimulatedChains.Model, 20, 500);
        var options = new FitOptions { Starts = 1 };
        Table scores = SimulatedChains.Model.Bind(data).Backtest(200, options, histories: 20).Tables["backtest"];
        foreach (
            (int row, ExpansionModel model) in new[]
            {
                SimulatedChains.Model,
                SimulatedChains.Model with
                {
                    Attention = null,
                },
            }.Index()
        )
        {
            FitResult before = model.Bind(data with { End = 300 }).Fit(options);
            double after = model.Bind(data with { Start = 300 }).Evaluate(before.Values).LogLikelihood;
            Expect.Close(after, scores.Numbers("log_likelihood")[row], 1e-9);
            Assert.Equal(data.Openings!.Numbers("date").Count(date => date > 300), scores.Numbers("openings")[row]);
        }
    }

    [Fact]
    public void A_third_firm_counts_only_from_its_entry()
    {
        ExpansionData data = Plain with { Firms = new Table().With("firm", ["A", "B", "C"]).With("date", [0, 0, 6]) };
        Table final = PlainModel.Bind(data).WhatIf(PlainValues, null, new HistoryOptions { Histories = 2000 }).Tables[
            "final_shares"
        ];
        static double AllThree(double size) =>
            Math.Pow(1 - Math.Exp(-10 * Logistic.Of(size - 2)), 2) * (1 - Math.Exp(-4 * Logistic.Of(size - 2)));
        Assert.Equal(("full attention", "three or more"), (final.Text("scenario")[7], final.Text("structure")[7]));
        Expect.Close(Plain.Markets!.Numbers("size").Average(AllThree), final.Numbers("share")[7], 0, 4 * Math.Sqrt(0.25 / 6000));
    }
}
