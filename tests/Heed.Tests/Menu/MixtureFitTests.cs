using Heed.Data;
using Heed.Estimation;
using Heed.Menu;
using Heed.Numerics;
using Heed.Resampling;

namespace Heed.Tests.Menu;

/// <summary>Fits with correlated tastes, classes and nests: their gradients, what they recover, and their boundaries.</summary>
public class MixtureFitTests
{
    private static readonly MenuModel Plain = new() { Outside = OutsideOption.None, Utility = new("price + x + y") };
    private static readonly MenuModel Correlated = Plain with
    {
        Draws = 64,
        Utility = Plain.Utility with { Random = ["y", "x"], Correlated = true },
    };
    private static readonly MenuModel TwoClasses = Plain with { Classes = 2, Utility = Plain.Utility with { ByClass = ["x"] } };
    private static readonly Dictionary<string, IReadOnlyList<string>> Pair = new() { ["pair"] = ["a", "b"] };

    public static IEnumerable<object[]> Variants =>
        from outside in Enum.GetValues<OutsideOption>()
        from kind in (string[])["correlated", "money", "random scale", "default", "everything"]
        select new object[] { outside, kind };

    internal static MenuSimulation Panel(int consumers, int each) =>
        new()
        {
            Occasions = consumers * each,
            Consumers = consumers,
            Products = ["a", "b", "c"],
            Covariates = new Dictionary<string, string>
            {
                ["price"] = "uniform(1, 3)",
                ["x"] = "normal(0, 1)",
                ["y"] = "normal(0, 1)",
            },
        };

    internal static Dictionary<string, double> Values(params (string Name, double Value)[] values) =>
        values.ToDictionary(entry => entry.Name.Contains('.') ? entry.Name : $"utility.{entry.Name}", entry => entry.Value);

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_gradient_matches_finite_differences(OutsideOption outside, string kind)
    {
        MenuEquation utility = Plain.Utility,
            three = utility with { Random = ["y", "x"], LogNormal = ["price"], Correlated = true };
        MenuModel model = Plain with { Outside = outside, Draws = 7, Money = "price" };
        model = kind switch
        {
            "correlated" => model with { Utility = three },
            "money" => model with { InMoneyUnits = true, Utility = new("I(price / 2) + x") { Random = ["x"] } },
            "random scale" => model with { InMoneyUnits = true, Utility = three },
            "default" => model with { Attention = new("x"), DefaultColumn = "usual", Nests = Pair },
            _ => model with
            {
                Classes = 3,
                AttentiveClasses = [2],
                Nests = Pair,
                InMoneyUnits = true,
                Attention = new("x") { Random = ["1", "x"], Correlated = true, ByClass = ["1"] },
                Utility = three with { ByClass = ["x", "scale"] },
            },
        };
        MenuData data = Plain.Simulate(Values(("price", -1), ("x", 1), ("y", 0)), Panel(4, 2));
        MenuProblem problem = model.Bind(
            data with
            {
                Choices = data.Choices!.With("usual", data.Choices.Text("product").Select(name => name == "a" ? 1 : 0)),
            }
        );
        Dictionary<string, double> values = Shops.Arbitrary(problem);
        if (model.Nests.Count > 0)
            values["nest.scale"] = 0.6;
        Expect.GradientMatches(problem, values);
    }

    [Fact]
    public void The_gradient_in_the_angles_of_a_fit_matches_too()
    {
        MenuData data = Plain.Simulate(Values(("price", -1), ("x", 1), ("y", 0)), Panel(6, 3));
        MenuModel model = Correlated with { Utility = Correlated.Utility with { Random = ["y", "x", "price"] } };
        (var system, var workers) = (new MenuSystem(model, data, new Description()), new Workers());
        var options = new FitOptions { Fixed = Values(("cor(y,price)", 0.2)) };
        var inputs = new CriterionInputs(
            system,
            new Purchases(system.Menus, model.Outside, null),
            new SobolTastes(system, 1, workers)
        );
        var likelihood = new MenuLikelihood(inputs with { IsAngle = CorrelationAngles.For(system, options) });
        (double[] point, var gradient) = ([-1, 0.5, 0.2, 0.7, 0.8, 0.9, 1.1, 0.2, 2.3], new double[9]);
        double value = likelihood.Evaluate(point, gradient, workers);
        Expect.Close(value, new MenuLikelihood(inputs).Evaluate(likelihood.AsReported(point), new double[9], workers), 1e-12);
        for (int index = 0; index < point.Length; index++)
            Expect.Close(
                Expect.Derivative(
                    step => likelihood.Evaluate(Dense.Step(point, step, Dense.Unit(9, index)), new double[9], workers),
                    0
                ),
                gradient[index],
                1e-6,
                1e-8
            );
    }

    [Fact]
    public void Correlated_tastes_have_the_likelihood_and_the_posterior_of_a_double_integral()
    {
        Dictionary<string, double> truth = Values(
            ("price", -1),
            ("x", 0.5),
            ("y", -0.3),
            ("sd(x)", 1),
            ("sd(y)", 0.7),
            ("cor(y,x)", -0.8)
        );
        MenuData data = Correlated.Simulate(truth, Panel(1, 4));
        Table choices = data.Choices!;
        (double total, double ofX) = (0, 0);
        for (double u = -7; u < 7; u += 0.2)
        {
            for (double v = -7; v < 7; v += 0.2)
            {
                (double x, double y) = (0.5 + u, -0.3 + 0.7 * (-0.8 * u + 0.6 * v));
                double weight = Shops
                    .Occasions(choices)
                    .Aggregate(
                        0.04 * Math.Exp(-(u * u + v * v) / 2) / (2 * Math.PI),
                        (product, rows) =>
                        {
                            double[] weights =
                            [
                                .. rows.Select(row =>
                                    Math.Exp(
                                        x * choices.Numbers("x")[row]
                                            + y * choices.Numbers("y")[row]
                                            - choices.Numbers("price")[row]
                                    )
                                ),
                            ];
                            return product * Dense.Dot(weights, choices.Pick("chosen", rows)) / weights.Sum();
                        }
                    );
                (total, ofX) = (total + weight, ofX + weight * x);
            }
        }
        MenuProblem problem = (Correlated with { Draws = 16384 }).Bind(data);
        Expect.Close(Math.Log(total), problem.Evaluate(truth).LogLikelihood, 0, 2e-3);
        Expect.Close(ofX / total, problem.Consumers(truth)!.Numbers("utility.x").Single(), 0, 3e-3);
    }

    [Fact]
    public void Correlations_are_recovered_and_their_covariance_is_that_of_a_fit_without_angles()
    {
        MenuModel model = Correlated with { Draws = 128, Utility = Correlated.Utility with { Random = ["y", "x", "price"] } };
        Dictionary<string, double> truth = Values(
            ("price", -1),
            ("x", 0.5),
            ("y", 0),
            ("sd(price)", 1),
            ("sd(x)", 1),
            ("sd(y)", 0.8),
            ("cor(y,x)", 0.5),
            ("cor(y,price)", -0.3),
            ("cor(x,price)", 0.2)
        );
        MenuProblem problem = model.Bind(model.Simulate(truth, Panel(400, 8)));
        FitResult fit = problem.Fit();
        Expect.Recovers(fit, truth, 0.15);
        Expect.Close(fit.LogLikelihood, problem.Evaluate(fit.Values).LogLikelihood, 1e-10);
        FitResult direct = problem.Fit(
            new()
            {
                Start = fit.Values,
                Bounds = truth.Keys.Where(name => name.Contains("cor")).ToDictionary(name => name, _ => (-0.99, 0.99)),
            }
        );
        foreach (ParameterEstimate row in fit.Parameters)
            Expect.Close(direct[row.Name].StdError!.Value, row.StdError!.Value, 1e-3);
        Expect.Refusal(
            () => problem.Predict(new Dictionary<string, double>(truth) { ["utility.cor(x,price)"] = 0.9 }),
            "correlations",
            "toward 0"
        );
        Expect.Refusal(
            () => problem.Evaluate(new Dictionary<string, double>(truth) { ["utility.cor(x,price)"] = 0.9 }),
            "correlations"
        );
    }

    [Fact]
    public void Tastes_that_move_as_one_are_often_on_a_boundary_which_is_told_in_words()
    {
        Dictionary<string, double> truth = Values(
            ("price", -1),
            ("x", 0.5),
            ("y", 0),
            ("sd(x)", 1),
            ("sd(y)", 1),
            ("cor(y,x)", -1)
        );
        FitResult[] fits =
        [
            .. Enumerable
                .Range(1, 8)
                .Select(seed => Correlated.Bind(Correlated.Simulate(truth, Panel(120, 6) with { Seed = seed })).Fit()),
        ];
        Assert.All(fits, fit => Assert.True(fit.Converged && fit["utility.cor(y,x)"].Estimate < -0.7));
        FitResult[] bound = Array.FindAll(fits, fit => fit["utility.cor(y,x)"].AtBoundary);
        Assert.NotEmpty(bound);
        Assert.All(
            bound,
            fit =>
            {
                Assert.True(fit["utility.cor(y,x)"] is { Estimate: -1, Lower: -1, Upper: > -1 and < -0.5 });
                Assert.Contains(
                    fit.Findings,
                    finding => finding.Contains("move as one") && finding.Contains("is on its bound of -1; it is at most")
                );
            }
        );
    }

    [Fact]
    public void Classes_are_found_and_numbered_by_falling_share_whatever_the_seed_and_the_start()
    {
        MenuModel model = Plain with { Classes = 3, Utility = Plain.Utility with { ByClass = ["x", "y"] } };
        Dictionary<string, double> truth = Values(
            ("price", -1),
            ("x@1", 1.5),
            ("y@1", 0),
            ("x@2", -1),
            ("y@2", 1),
            ("x@3", 0),
            ("y@3", -2),
            ("class.Intercept@2", -0.5),
            ("class.Intercept@3", -1.2)
        );
        MenuProblem problem = model.Bind(model.Simulate(truth, Panel(300, 6)));
        FitResult fit = problem.Fit();
        Expect.Recovers(fit, truth, 0.3);
        FitResult other = problem.Fit(
            new()
            {
                Seed = 9,
                Starts = 1,
                Start = Values(("x@3", 1.5), ("y@1", -2), ("x@2", -1), ("y@2", 1)),
            }
        );
        Assert.All(fit.Parameters, row => Expect.Close(row.Estimate, other[row.Name].Estimate, 0, 1e-4));
        double[] odds = [1, Math.Exp(fit["class.Intercept@2"].Estimate), Math.Exp(fit["class.Intercept@3"].Estimate)];
        Assert.Equal(
            Dense.Scaled(odds, 1 / odds.Sum()),
            fit.Tables["classes"].Numbers("share"),
            (a, b) => Math.Abs(a - b) < 1e-9
        );

        // A class that the user holds by its number keeps it.
        Assert.True(problem.Fit(new() { Fixed = Values(("y@1", -2)) })["class.Intercept@2"].Estimate > 0);
    }

    [Fact]
    public void A_bootstrap_keeps_equally_large_classes_apart()
    {
        Dictionary<string, double> truth = Values(("price", -1), ("y", 0), ("x@1", 1.5), ("x@2", -1.5), ("class.Intercept@2", 0));
        MenuData data = TwoClasses.Simulate(truth, Panel(100, 5));
        FitResult fit = TwoClasses.Bind(data).Fit();
        FitResult resampled = Bootstrap.Run(
            fit,
            seed => TwoClasses.Bind(TwoClasses.Simulate(fit.Values, new() { Seed = seed }, data)),
            30
        );
        Expect.Close(fit["utility.x@1"].StdError!.Value, resampled["utility.x@1"].StdError!.Value, 0.5);
    }

    [Fact]
    public void A_Monte_Carlo_study_keeps_the_numbers_of_the_true_classes_though_the_second_is_larger()
    {
        Dictionary<string, double> truth = Values(("price", -1), ("y", 0), ("x@1", 1.5), ("x@2", -1.5), ("class.Intercept@2", 1));
        Table rows = MonteCarlo
            .Run(seed => TwoClasses.Bind(TwoClasses.Simulate(truth, Panel(100, 5) with { Seed = seed })), truth, 4)
            .Tables["parameters"];
        Expect.Close(1.5, rows.Cell("mean", "utility.x@1"), 0.3);
    }

    [Fact]
    public void A_class_that_the_data_do_not_need_is_said_to_have_collapsed()
    {
        MenuProblem problem = TwoClasses.Bind(Plain.Simulate(Values(("price", -1), ("x", 1.5), ("y", 0)), Panel(100, 10)));
        FitResult empty = problem.Fit(new() { Fixed = Values(("x@2", -3)) });
        Assert.Equal(ParameterStatus.MinusInfinity, empty["class.Intercept@2"].Status);
        Assert.Contains(empty.Findings, finding => finding.StartsWith("Class 2 has collapsed", StringComparison.Ordinal));
        Assert.Contains(
            problem.Fit(new() { Fixed = Values(("x@1", 1.5), ("x@2", 1.5)) }).Warnings,
            warning => warning.Contains("the same as class 1")
        );
    }

    [Fact]
    public void An_inattentive_class_is_recovered_and_gets_no_p_value_where_it_differs_in_attention_alone()
    {
        MenuModel model = Plain with
        {
            Classes = 2,
            AttentiveClasses = [1],
            Attention = new("y"),
            Utility = new("price + x") { ByClass = [] },
        };
        Dictionary<string, double> truth = Values(
            ("price", -2),
            ("x", 1.5),
            ("attention.Intercept@2", -0.5),
            ("attention.y@2", 2),
            ("class.Intercept@2", 0.4)
        );
        FitResult fit = model.Bind(model.Simulate(truth, Panel(150, 6))).Fit(new() { Starts = 4 });
        Expect.Recovers(fit, truth, 0.5);
        Assert.Equal(1, fit.Tables["classes"].Cell("attention", "1"), 12);
        Assert.Contains(fit.Findings, finding => finding.Contains("differ in attention alone"));
    }

    [Theory]
    [InlineData(0.4, "closer substitutes", false)]
    [InlineData(2.5, "above 1", true)]
    public void A_nests_scale_is_recovered_and_tested_against_one(double scale, string words, bool warns)
    {
        MenuModel model = Plain with { Nests = Pair };
        Dictionary<string, double> truth = Values(("price", -1), ("x", 1), ("y", 0), ("nest.scale", scale));
        MenuData data = model.Simulate(truth, Panel(1500, 1));
        FitResult fit = model.Bind(data).Fit();
        Expect.Recovers(fit, truth, 0.3);
        Assert.Contains(fit.Findings, finding => finding.Contains(words));
        Assert.Equal(warns, fit.Diagnostics.Any(one => one.Code == "nest_scale_above_one"));
        Table tests = Comparison
            .Of(new Dictionary<string, FitResult> { ["plain"] = Plain.Bind(data).Fit(), ["nested"] = fit })
            .Tables["tests"];
        Assert.True(tests.Numbers("p_value").Single() < 0.001);
    }

    [Fact]
    public void A_nest_in_which_the_best_always_wins_has_its_scale_at_zero()
    {
        MenuModel model = Plain with { Nests = Pair, Utility = new("x") };
        Dictionary<string, double> truth = Values(("x", 1), ("nest.scale", 0.01));
        MenuSimulation design = Panel(400, 1) with { Covariates = new Dictionary<string, string> { ["x"] = "poisson(2)" } };
        MenuData data = model.Simulate(truth, design);
        FitResult fit = model
            .Bind(
                data with
                {
                    Choices = data.Choices!.With(
                        "x",
                        data.Choices.Numbers("x")
                            .Select(
                                (x, row) =>
                                    x
                                    + 0.01
                                        * data.Choices.Numbers("chosen")[row]
                                        * (data.Choices.Text("product")[row] == "c" ? 0 : 1)
                            )
                    ),
                }
            )
            .Fit();
        Assert.Equal(ParameterStatus.AtBound, fit["nest.scale"].Status);
        Assert.Contains(fit.Findings, finding => finding.Contains("scale goes to 0"));
    }

    [Fact]
    public void Held_out_scores_are_those_of_refits_without_each_consumer()
    {
        MenuModel model = Plain with { Nests = Pair, Folds = 6 };
        MenuData data = model.Simulate(Values(("price", -1), ("x", 1), ("y", 0), ("nest.scale", 0.4)), Panel(6, 60));
        string[] consumers = data.Choices!.Text("consumer");
        double Score(MenuModel one, string consumer)
        {
            MenuProblem Part(bool isHeld) =>
                (one with { Folds = null }).Bind(
                    new MenuData
                    {
                        Choices = data.Choices.Take([
                            .. Enumerable.Range(0, consumers.Length).Where(row => consumers[row] == consumer == isHeld),
                        ]),
                    }
                );
            return Part(true).Evaluate(Part(false).Fit().Values).LogLikelihood;
        }

        (FitResult fit, FitResult plain) = (model.Bind(data).Fit(), (Plain with { Folds = 6 }).Bind(data).Fit());
        double[] gains = [.. consumers.Distinct().Select(consumer => Score(model, consumer) - Score(Plain, consumer))];
        Table scores = fit.Tables["held_out"];
        Expect.Close(consumers.Distinct().Sum(consumer => Score(Plain, consumer)), scores.Cell("log_score", "plain logit"), 1e-5);
        Expect.Close(gains.Sum(), scores.Cell("gain", "this model"), 1e-3);
        Expect.Close(
            gains.Sum() + 1.96 * Math.Sqrt(6 * gains.Sum(gain => Math.Pow(gain - gains.Average(), 2)) / 5),
            scores.Cell("upper", "this model"),
            1e-3
        );
        Assert.Contains(plain.Findings, finding => finding.Contains("the same model"));
        Results.Analysis comparison = Comparison.Of(new Dictionary<string, FitResult> { ["nested"] = fit, ["plain"] = plain });
        Assert.Equal(
            scores.Numbers("log_score"),
            comparison.Tables["fits"].Numbers("log_score"),
            (a, b) => Math.Abs(a - b) < 1e-3
        );
        Assert.Contains(comparison.Findings, finding => finding.Contains("nested has the best log score"));
    }

    [Fact]
    public void What_makes_no_sense_is_refused_with_the_remedy()
    {
        MenuData data = Plain.Simulate(Values(("price", -1), ("x", 1), ("y", 0)), Panel(4, 2));
        void Refuses(MenuModel model, params string[] words) => Expect.Refusal(() => model.Bind(data).Fit(), words);
        Refuses(Plain with { Classes = 0 }, "0 classes");
        Refuses(TwoClasses with { Membership = "x" }, "changes within consumer");
        Refuses(TwoClasses with { AttentiveClasses = [1] }, "[attention]");
        Refuses(TwoClasses with { Utility = Plain.Utility with { ByClass = [] } }, "No term differs");
        Refuses(TwoClasses with { Utility = Plain.Utility with { ByClass = ["prise"] } }, "Did you mean 'price'");
        Refuses(TwoClasses with { MinimumDistance = new() }, "maximum likelihood");
        Refuses(Plain with { Utility = Plain.Utility with { Random = ["x"], Correlated = true } }, "1 random coefficient");
        Refuses(Plain with { Nests = new Dictionary<string, IReadOnlyList<string>> { ["n"] = ["a", "z"] } }, "no product 'z'");
        Refuses(
            Plain with
            {
                Nests = new Dictionary<string, IReadOnlyList<string>>(Pair) { ["n"] = ["b", "c"] },
            },
            "listed twice"
        );
        Refuses(Plain with { ScaleForEachNest = true }, "no nests");
        Refuses(Plain with { Folds = 5 }, "4 consumers", "2 to 4");
        Expect.Refusal(
            () =>
                (
                    Shops.Model(OutsideOption.Observed) with
                    {
                        Nests = new Dictionary<string, IReadOnlyList<string>> { ["all"] = Shops.Design(1, 14).Products },
                    }
                ).Bind(Shops.Data(OutsideOption.Observed, 60, 14)),
            "more than 12",
            "Split the nest"
        );
    }
}
