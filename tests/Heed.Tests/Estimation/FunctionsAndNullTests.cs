using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Menu;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Simulation;
using Heed.Tests.Menu;

namespace Heed.Tests.Estimation;

/// <summary>
/// What every model shares: base levels, the null model, and tests and profiles of functions of the parameters.
/// </summary>
public class FunctionsAndNullTests
{
    private static readonly MenuModel Brands = new() { Outside = OutsideOption.None, Utility = new("product + x") };
    private static readonly MenuData Choices = Brands.Simulate(
        MixtureFitTests.Values(("product[b]", 0.5), ("product[c]", -0.4), ("x", 1)),
        MixtureFitTests.Panel(300, 2)
    );
    private static readonly SimulationOptions Village = new()
    {
        Agents = 30,
        Duration = 20,
        Network = new NetworkDesign { Peers = 3 },
    };

    [Fact]
    public void Another_base_level_gives_the_contrasts_and_the_joint_test_of_the_first()
    {
        FitResult first = Test(Brands, "utility.product[c] - utility.product[b]"),
            second = Test(Brands with { Utility = new("relevel(product, ref = 'b') + x") }, "utility.product[c]");
        Assert.Equal(["utility.product[a]", "utility.product[c]", "utility.x"], second.Parameters.Select(row => row.Name));
        Expect.Close(first.LogLikelihood, second.LogLikelihood, 1e-12);
        Expect.Close(second["utility.product[c]"].Estimate, first.Tables["tests"].Numbers("estimate")[0], 1e-6);
        Expect.Close(second["utility.product[c]"].Lower!.Value, first.Tables["tests"].Numbers("lower")[0], 1e-5);
        Expect.Close(second["utility.product[c]"].PValue!.Value, first.Tables["tests"].Numbers("p_value")[0], 1e-3);

        Table joint = Test(
            Brands,
            "utility.product[b] = 0",
            "utility.product[c] == 0",
            "utility.product[b] = utility.product[c]"
        ).Tables["tests"];
        Assert.Equal(2, joint.Numbers("df")[0]);
        Expect.Close(JointTest.PValue(second, [0, 1])!.Value, joint.Numbers("p_value")[0], 1e-3);
    }

    [Theory]
    [InlineData("relevel(product, 'z')", "no level 'z'")]
    [InlineData("relevel(x, 1)", "relevel(C(x)")]
    [InlineData("relevel(product)", "names no base level")]
    [InlineData("relevel(product, 'b') + relevel(product, 'c'):x", "two base levels")]
    public void A_base_that_is_none_is_refused(string formula, string words) =>
        Expect.Refusal(() => (Brands with { Utility = new(formula) }).Bind(Choices), words);

    [Theory]
    [InlineData("utility.xx / 2", "Did you mean 'utility.x'")]
    [InlineData("utility.x +", "no function of the parameters")]
    [InlineData("1 = 2", "names no parameter")]
    [InlineData("utility.x = 1 = 2", "several equals signs")]
    public void A_function_that_is_none_is_refused(string function, string words) =>
        Expect.Refusal(() => Test(Brands, function), words);

    [Fact]
    public void A_curved_function_is_warned_of_and_one_on_a_boundary_gets_no_test()
    {
        Assert.Empty(Test(Brands, "exp(utility.x) * 1e-3").Warnings);
        Assert.Contains(Test(Brands, "1 / (utility.x - 0.9)").Diagnostics, one => one.Code == "function_is_curved");
        FitResult bounded = Brands
            .Bind(Choices)
            .Fit(
                Testing("utility.x = 0") with
                {
                    Bounds = new Dictionary<string, (double, double)> { ["utility.x"] = (0, 0.5) },
                }
            );
        Assert.Contains(bounded.Findings, finding => finding.Contains("has no test") && finding.Contains("boundary"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_walk_ends_where_the_profile_of_a_curved_function_has_fallen_enough(bool isRobust)
    {
        // The likelihood is normal in (a, b - a²), so the profile of b - a² is exact, and far from the delta method's straight
        // line.
        static double Banana(double[] point, double[] gradient)
        {
            double rest = point[1] - point[0] * point[0];
            (gradient[0], gradient[1]) = (-point[0] + 2 * point[0] * rest, -rest);
            return -(point[0] * point[0] + rest * rest) / 2;
        }

        double variance = isRobust ? 4 : 1;
        var fit = new FitResult
        {
            Parameters = [new("a", 0, ParameterStatus.Estimated), new("b", 0, ParameterStatus.Estimated)],
            Covariance = [[variance, 0], [0, variance]],
        };
        static double[] Function(double[] point) => [point[0] + point[1] - point[0] * point[0]];
        double[][] ends = new ProfileWalk(new Uncertainty([new("a"), new("b")], fit), Banana, isRobust).Ends(
            Function,
            new Workers()
        );
        double reach = 1.96 * Math.Sqrt(2 * variance);
        Expect.Close(reach, Function(ends[0])[0], 0.1);
        Expect.Close(-reach, Function(ends[1])[0], 0.1);
    }

    [Fact]
    public void The_null_of_a_menu_is_equal_shares()
    {
        FitResult fit = Brands.Bind(Choices).Fit();
        Expect.Close(-600 * Math.Log(3), fit.NullLogLikelihood!.Value, 1e-12);
        Expect.Close(1 + fit.LogLikelihood / (600 * Math.Log(3)), fit.RhoSquared!.Value, 1e-12);

        // With one product on every menu, a constant gives everyone the same chance of buying.
        FitResult constant = new MenuModel { Outside = OutsideOption.Unobserved, Utility = new("1") }
            .Bind(Shops.Data(OutsideOption.Unobserved, 20, 1, markets: true))
            .Fit();
        Expect.Close(constant.LogLikelihood, constant.NullLogLikelihood!.Value, 1e-9);
    }

    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    public void The_null_of_a_log_is_the_fit_with_utilities_of_zero_and_rho_does_not_depend_on_the_unit_of_time(Observed observed)
    {
        var model = new PeersModel(["none", "a", "b"]) { Utility = "relevel(alternative, 'b') + peers" };
        var truth = new Dictionary<string, double>
        {
            ["utility.Intercept"] = -1,
            ["utility.alternative[a]"] = 0.5,
            ["utility.peers"] = 0.6,
            ["clock.Intercept"] = 0,
        };
        RevisionData data = model.Simulate(truth, Village, new RevisionData { Observed = observed });
        FitResult fit = model.Bind(data).Fit(),
            flat = model.Bind(data).Fit(new() { Fixed = truth.Keys.SkipLast(1).ToDictionary(name => name, _ => 0.0) });
        Expect.Close(flat.LogLikelihood, fit.NullLogLikelihood!.Value, 1e-9);
        RevisionData inTenths = data with
        {
            Events = data.Events!.With("time", data.Events.Numbers("time").Select(time => 10 * time)),
            End = 200,
        };
        Assert.InRange(fit.RhoSquared!.Value, 0.001, 1);
        Expect.Close(fit.RhoSquared.Value, model.Bind(inTenths).Fit().RhoSquared!.Value, 1e-5);
    }

    [Fact]
    public void The_null_of_a_log_without_the_default_is_the_fit_with_one_utility_for_all()
    {
        var model = new PeersModel(["none", "a", "b"]) { Utility = "peers", ClockRate = 1 };
        var truth = new Dictionary<string, double> { ["utility.Intercept"] = -1, ["utility.peers"] = 0.3 };
        MatchesWithout(
            model.Bind(model.Simulate(truth, Village, new RevisionData { Observed = Observed.NonDefault })),
            "utility.peers"
        );
    }

    [Fact]
    public void The_null_of_even_snapshots_is_the_fit_with_utilities_of_zero()
    {
        var model = new PeersModel(["none", "a", "b"]) { Utility = "1" };
        var zero = new Dictionary<string, double> { ["utility.Intercept"] = 0 };
        RevisionData data = model.Simulate(
            new Dictionary<string, double>(zero) { ["clock.Intercept"] = -1 },
            Village with
            {
                Gap = 1,
            }
        );
        FitResult fit = model.Bind(data).Fit(new() { Fixed = zero });
        Expect.Close(fit.LogLikelihood, fit.NullLogLikelihood!.Value, 1e-8);
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact)]
    [InlineData(AdoptionTiming.Unknown)]
    public void The_null_of_adoption_has_one_rate(AdoptionTiming timing)
    {
        var model = new AdoptionModel("peer_share") { Horizon = 1, Timing = timing };
        AdoptionData data = model.Simulate(
            new Dictionary<string, double> { ["rate.Intercept"] = -1.2, ["rate.peer_share"] = 1 },
            Village with
            {
                Duration = null,
            }
        );
        MatchesWithout(model.Bind(data), "rate.peer_share");
    }

    [Theory]
    [InlineData(OpeningClock.Independent)]
    [InlineData(OpeningClock.Shared)]
    public void The_null_of_expansion_has_one_chance(OpeningClock clock)
    {
        var model = new ExpansionModel { Utility = "log1p(own)", Clock = clock };
        var truth = new Dictionary<string, double> { ["utility.Intercept"] = -5, ["utility.log1p(own)"] = 0.5 };
        MatchesWithout(
            model.Bind(
                model.Simulate(
                    truth,
                    new()
                    {
                        Markets = 10,
                        Firms = ["A", "B"],
                        Duration = 500,
                    }
                )
            ),
            "utility.log1p(own)"
        );
    }

    private static void MatchesWithout(Problem problem, string slope) =>
        Expect.Close(
            problem.Fit(new() { Fixed = new Dictionary<string, double> { [slope] = 0 } }).LogLikelihood,
            problem.Fit().NullLogLikelihood!.Value,
            1e-8
        );

    private static FitOptions Testing(params string[] functions) =>
        new() { Tests = new Dictionary<string, IReadOnlyList<string>> { ["it"] = functions } };

    private static FitResult Test(MenuModel model, params string[] functions) => model.Bind(Choices).Fit(Testing(functions));
}
