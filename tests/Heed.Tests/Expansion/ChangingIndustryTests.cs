using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Tests.Expansion;

public class ChangingIndustryTests
{
    private static readonly Dictionary<string, double> Values = LiteralChangingIndustry.Values;

    public static TheoryData<OpeningClock> Clocks => [OpeningClock.Independent, OpeningClock.Shared];

    [Theory]
    [InlineData(OpeningClock.Independent, false)]
    [InlineData(OpeningClock.Independent, true)]
    [InlineData(OpeningClock.Shared, false)]
    [InlineData(OpeningClock.Shared, true)]
    public void The_likelihood_and_its_gradient_match_the_definition(OpeningClock clock, bool asDates)
    {
        ExpansionProblem problem = LiteralChangingIndustry.Model(clock).Bind(LiteralChangingIndustry.Data(asDates));
        Expect.Close(LiteralChangingIndustry.LogLikelihood(clock, Values), problem.Evaluate(Values).LogLikelihood, 1e-12);
        Expect.GradientMatches(problem, Values);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void Each_date_has_the_score_of_its_own_terms(OpeningClock clock)
    {
        ExpansionProblem problem = LiteralChangingIndustry.Model(clock).Bind(LiteralChangingIndustry.Data());
        var likelihood = (OpeningLikelihood)problem.Likelihood(new RunOptions(), new Workers());
        double[] point = ParameterSettings.Complete(problem.Parameters, Values);
        double[][] scores = [.. new OpeningScores(likelihood, point, new Workers()).ByDate()];
        double[] dates = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 14];

        Assert.Equal(dates.Length - 1, scores.Length);
        foreach ((int date, double[] score) in scores.Index())
        {
            foreach ((int index, string name) in problem.ParameterNames.Index())
            {
                double Moved(double value) =>
                    LiteralChangingIndustry.LogLikelihood(
                        clock,
                        new Dictionary<string, double>(Values) { [name] = value },
                        dates[date],
                        dates[date + 1]
                    );
                Expect.Close(Expect.Derivative(Moved, point[index]), score[index], 1e-6, 1e-8, name);
            }
        }
    }

    [Theory, MemberData(nameof(Clocks))]
    public void A_world_that_never_changes_gives_the_plain_numbers(OpeningClock clock)
    {
        ExpansionData plain = LiteralExpansion.Data;
        Table links = plain.Neighbors!,
            firms = plain.Firms!;
        Table waves = new Table()
            .With("market", [.. links.Text("market"), .. links.Text("market")])
            .With("neighbor", [.. links.Text("neighbor"), .. links.Text("neighbor")])
            .With("wave", [2, 2, 2, 2, 7, 7, 7, 7])
            .With("w", Enumerable.Repeat(1, 8))
            .With("kind", Enumerable.Repeat("border", 8));
        ExpansionData spelledOut = plain with
        {
            Neighbors = waves,
            Markets = plain.Markets!.With("enters", Enumerable.Repeat(-9, 8)).With("exits", Enumerable.Repeat(50, 8)),
            Firms = new Table()
                .With("firm", firms.Text("firm"))
                .With("enters", firms.Numbers("date"))
                .With("exits", [40, 40, 40]),
            Dynamics = new Dynamics
            {
                Periods = Periods.Equal(3),
                Covariates =
                [
                    new Table().With("firm", ["A", "B", "C", "A"]).With("date", [0, 0, 0, 6]).With("cash", [1, 2, 4, 1]),
                ],
                LinkTime = "wave",
                LinkWeight = "w",
                LinkLayer = "kind",
            },
        };
        ExpansionModel model = LiteralExpansion.Model(clock);
        Evaluation expected = model.Bind(plain).Evaluate(LiteralExpansion.Values),
            actual = model.Bind(spelledOut).Evaluate(LiteralExpansion.Values);

        Expect.Close(expected.LogLikelihood, actual.LogLikelihood, 1e-13);
        Assert.All(expected.Gradient, slope => Expect.Close(slope.Value, actual.Gradient[slope.Key], 1e-11));
    }

    [Fact]
    public void A_wave_holds_until_the_next_and_an_unweighted_pair_counts_once()
    {
        // y has 2 stores and z has 1. From day 5 on, x is linked to z instead of y; the wave of day 8 has no links at all.
        var data = new ExpansionData
        {
            Openings = LiteralExpansion.Stores((-1, "A", "y"), (-1, "A", "y"), (-1, "A", "z"), (5, "A", "x")),
            Neighbors = new Table()
                .With("market", ["x", "x", "x", "x", "x"])
                .With("neighbor", ["y", "y", "z", "y", "y"])
                .With("kind", ["road", "border", "road", "road", "road"])
                .With("wave", [2, 2, 5, 5, 8])
                .With("linked", [1, 1, 1, 0, 0]),
            Dynamics = new Dynamics { LinkTime = "wave", LinkLayer = "kind" },
            Start = 0,
            End = 10,
        };
        static double P(int near) => Literal.Logistic(-2 + 0.5 * near);
        var values = new Dictionary<string, double> { ["utility.Intercept"] = -2, ["utility.own_near"] = 0.5 };
        double actual = new ExpansionModel { Utility = "own_near" }.Bind(data).Evaluate(values).LogLikelihood;
        Expect.Close(Math.Log(P(1)) - 5 * P(2) - 3 * P(1) - 2 * P(0) - 20 * P(0), actual, 1e-12);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void The_fitted_openings_of_each_period_integrate_the_rate(OpeningClock clock)
    {
        FitResult fit = LiteralChangingIndustry
            .Model(clock)
            .Bind(LiteralChangingIndustry.Data())
            .Fit(AllFixedBut("utility.Intercept"));
        Table table = fit.Tables["events_by_period"];
        double Sum(string column, int period) =>
            table.Numbers(column).Where((_, row) => table.Numbers("period")[row] == period + 1).Sum();
        (int First, int Days, int Stores, int Dates)[] periods = [(1, 4, 7, 4), (5, 4, 5, 4), (9, 5, 7, 5)];
        foreach ((int period, (int first, int days, int stores, int dates)) in periods.Index())
        {
            double expected = Enumerable
                .Range(first, days)
                .Sum(day => LiteralChangingIndustry.RateAt(clock, day + 0.5, fit.Values));
            Expect.Close(expected, Sum("fitted", period), 1e-10);
            Assert.Equal(clock == OpeningClock.Shared ? dates : stores, Sum("observed", period));
        }
        Assert.Equal(
            [0, 0.6, -0.5, 0, 0.28, 0.595],
            fit.Tables["baseline"].Numbers("change").Select(change => Math.Round(change, 9))
        );
    }

    [Fact]
    public void Attention_at_the_end_is_taken_at_the_exit()
    {
        ExpansionModel model = LiteralChangingIndustry.Model(OpeningClock.Independent);
        FitResult fit = model.Bind(LiteralChangingIndustry.Data()).Fit(AllFixedBut("utility.Intercept"));
        (Table attention, Table profit) = (fit.Tables["attention"], fit.Tables["profitability"]);
        static double Cell(Table table, string column, string firm, string market) =>
            table.Numbers(column)[table.Text("firm").Zip(table.Text("market")).ToList().IndexOf((firm, market))];
        double Chance(string when, string firm, string market) =>
            Cell(attention, when, firm, market) * Cell(profit, when, firm, market);

        Assert.Equal(9, attention.RowCount);
        Expect.Close(LiteralChangingIndustry.Chance("C", "z", 6, fit.Values), Chance("start", "C", "z"), 1e-10);
        // At the end, the day's own openings count too. This history has them earlier, and lacks the stores that have closed.
        var withThatDay = LiteralChangingIndustry.Openings.Select(row => row with { Date = row.Date - 0.5 }).ToList();
        withThatDay.Remove((1.5, "A", "x"));
        withThatDay.Remove((2.5, "A", "y"));
        Expect.Close(LiteralChangingIndustry.Chance("B", "y", 10, fit.Values, [.. withThatDay]), Chance("end", "B", "y"), 1e-10);
    }

    [Theory]
    [InlineData(OpeningClock.Independent, false)]
    [InlineData(OpeningClock.Independent, true)]
    [InlineData(OpeningClock.Shared, false)]
    [InlineData(OpeningClock.Shared, true)]
    public void Simulated_openings_have_the_rates_of_the_definition(OpeningClock clock, bool namesRivals)
    {
        // An agent's openings less her integrated rate have mean 0, and the variance of that integral's mean.
        (ExpansionModel model, Dictionary<string, double> values) = namesRivals
            ? (LiteralChangingIndustry.ModelWithNamedRivals(clock), LiteralChangingIndustry.WithNamedRivals)
            : (LiteralChangingIndustry.Model(clock), Values);
        ExpansionData data = LiteralChangingIndustry.Data();
        Dictionary<(string, string, int), (double Seen, double Due)> sums = [];
        for (int seed = 0; seed < 60; seed++)
        {
            Table made = model.Simulate(values, new ExpansionSimulationOptions { Seed = seed }, data).Openings!;
            (double Date, string Firm, string Market)[] history =
            [
                .. made.Numbers("date").Zip(made.Text("firm"), made.Text("market")),
            ];
            double[] times =
            [
                .. history.Select(row => row.Date).Union(Enumerable.Range(1, 14).Select(day => 1.0 * day)).Order().Skip(1),
            ];
            foreach ((double from, double to) in times.Zip(times.Skip(1)))
            {
                foreach ((string firm, string market) in LiteralChangingIndustry.Agents)
                {
                    var key = (firm, market, (int)from / 4);
                    double chance = LiteralChangingIndustry.Chance(firm, market, (from + to) / 2, values, history);
                    (double seen, double due) = sums.GetValueOrDefault(key);
                    sums[key] = (
                        seen + history.Count((to, firm, market).Equals),
                        due + LiteralChangingIndustry.Rate * chance * (to - from)
                    );
                }
            }
        }
        Assert.All(sums.Values, sum => Assert.InRange(sum.Seen - sum.Due, -4 * Math.Sqrt(sum.Due), 4 * Math.Sqrt(sum.Due)));
        Expect.Close(
            sums.Values.Sum(sum => sum.Due),
            sums.Values.Sum(sum => sum.Seen),
            0,
            4 * Math.Sqrt(sums.Values.Sum(sum => sum.Due))
        );
    }

    [Theory, MemberData(nameof(Clocks))]
    public void A_fit_recovers_the_parameters_of_a_generated_world(OpeningClock clock)
    {
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1.5,
            ["attention.log1p(own_near('border'))"] = 0.4,
            ["attention.ads"] = 1,
            ["utility.Intercept"] = -3,
            ["utility.period[2]"] = -0.4,
            ["utility.income"] = 0.5,
            ["utility.log1p(rival_near)"] = -0.2,
        };
        var model = new ExpansionModel
        {
            Attention = "log1p(own_near('border')) + ads",
            Utility = "period + income + log1p(rival_near)",
            Clock = clock,
            Nearest = 3,
        };
        var options = new ExpansionSimulationOptions
        {
            Firms = ["A", "B"],
            Markets = 80,
            Duration = 2000,
            Enter = 0.3,
            Exit = 0.3,
            Changing = new Dictionary<string, ChangingCovariate>
            {
                ["ads"] = new("normal(0, 1.5)") { ByAgent = true, ByAlternative = true },
                ["income"] = new("normal(0, 1)") { ByAgent = true },
            },
            LinkWeight = "uniform(0.5, 2)",
            LinkLayers = ["border", "road"],
            LinkTurnover = 1,
        };
        ExpansionData data = model.Simulate(
            truth,
            options,
            new ExpansionData { Dynamics = new() { Periods = Periods.Equal(2) } }
        );
        Expect.Recovers((model with { Nearest = 0 }).Bind(data).Fit(new FitOptions { Starts = 2 }), truth, 0.2);
    }

    [Theory, MemberData(nameof(Clocks))]
    public void The_evidence_for_a_link_is_what_all_its_rows_add(OpeningClock clock)
    {
        ExpansionModel model = LiteralChangingIndustry.Model(clock);
        (ExpansionData data, FitOptions options) = (LiteralChangingIndustry.Data(), AllFixedBut("utility.Intercept"));
        FitResult searched = (model with { Search = true, Procedure = SearchProcedure.Paper }).Bind(data).Fit(options);
        static (string, string)[] Pairs(Table links) => [.. links.Text("market").Zip(links.Text("neighbor"))];
        double With(IEnumerable<(string, string)> kept) =>
            model
                .Bind(
                    data with
                    {
                        Neighbors = data.Neighbors!.With(
                            "linked",
                            Pairs(data.Neighbors).Select(pair => kept.Contains(pair) ? 1 : 0)
                        ),
                    }
                )
                .Fit(options with { EstimatesOnly = true })
                .LogLikelihood;
        (string, string)[] found = Pairs(searched.Tables["links"]);

        Assert.InRange(found.Length, 1, 5);
        Expect.Close(With(found), searched.LogLikelihood, 1e-9);
        Expect.Close(
            With(found),
            (model with { Search = true }).Bind(data, searched).Evaluate(searched.Values).LogLikelihood,
            1e-9
        );
        foreach (((string, string) pair, double evidence) in found.Zip(searched.Tables["links"].Numbers("evidence")))
            Expect.Close(With(found) - With(found.Except([pair])), evidence, 0, 1e-4);
    }

    [Fact]
    public void An_undirected_link_is_given_one_weight()
    {
        var data = new ExpansionData
        {
            Neighbors = new Table().With("market", ["x", "y"]).With("neighbor", ["y", "z"]),
            Undirected = true,
        };
        var options = new ExpansionSimulationOptions
        {
            Firms = ["A"],
            Duration = 10,
            LinkWeight = "uniform(1, 2)",
        };
        Table links = new ExpansionModel()
            .Simulate(new Dictionary<string, double> { ["utility.Intercept"] = 0 }, options, data)
            .Neighbors!;
        (string From, string To, double Weight)[] rows =
        [
            .. links.Text("market").Zip(links.Text("neighbor"), links.Numbers("weight")),
        ];

        Assert.Equal(4, rows.Length);
        Assert.All(rows, row => Assert.Contains((row.To, row.From, row.Weight), rows));
    }

    private static FitOptions AllFixedBut(string name) =>
        new() { Fixed = Values.Where(entry => entry.Key != name).ToDictionary(), Starts = 1 };
}
