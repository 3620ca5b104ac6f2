using Heed.Estimation;
using Heed.Numerics;
using static Heed.Tests.Estimation.BinaryChoices;

namespace Heed.Tests.Estimation;

public class StandardErrorTests
{
    private static readonly bool[] Choices = [.. Sample(30, 10), .. Sample(12, 48)];
    private static readonly double[] Group = [.. Choices.Select((_, agent) => agent < 40 ? 0.0 : 1)];

    [Theory]
    [InlineData(StandardErrors.Hessian)]
    [InlineData(StandardErrors.Robust)]
    public void A_two_by_two_table_gives_the_log_odds_ratio_and_Woolf_s_error(StandardErrors errors)
    {
        FitResult fit = Bind(Choices, "x", agents => agents.With("x", Group)).Fit(new FitOptions { Errors = errors });
        Expect.Close(Math.Log(12.0 / 48 / 3), fit["utility.x"].Estimate, 1e-6);
        Expect.Close(Math.Sqrt(1.0 / 30 + 1.0 / 10 + 1.0 / 12 + 1.0 / 48), fit["utility.x"].StdError!.Value, 1e-6);
        Expect.Close(
            fit["utility.x"].Estimate + 1.959964 * fit["utility.x"].StdError!.Value,
            fit["utility.x"].Upper!.Value,
            1e-6
        );
        Expect.Close(2 * Math.Log(100) - 2 * fit.LogLikelihood, fit.Bic, 1e-12);
        Assert.Equal(1, fit.Starts);
    }

    [Fact]
    public void Clustered_errors_match_the_sandwich_with_its_small_sample_factor()
    {
        FitResult fit = Bind(Choices, "1", agents => agents.With("village", Enumerable.Range(0, 100).Select(agent => agent / 20)))
            .Fit(new FitOptions { Cluster = "village" });
        double meat = Choices.Chunk(20).Sum(village => Math.Pow(village.Count(yes => yes) - 20 * 0.42, 2));
        Expect.Close(Math.Sqrt(5.0 / 4 * meat) / (100 * 0.42 * 0.58), fit["utility.Intercept"].StdError!.Value, 1e-6);
        Assert.Contains(fit.Warnings, warning => warning.Contains("only 5 clusters"));
    }

    [Fact]
    public void Robust_errors_differ_from_the_Hessian_s_as_the_sandwich_says_when_the_model_is_wrong()
    {
        double[] x = [.. Group.Select(group => 1 + 2 * group)];
        FitResult fit = Bind(Choices, "0 + x", agents => agents.With("x", x))
            .Fit(new FitOptions { Errors = StandardErrors.Robust });
        double[] p = [.. x.Select(value => Literal.Logistic(fit["utility.x"].Estimate * value))];
        double bread = x.Select((value, i) => value * value * p[i] * (1 - p[i])).Sum();
        double meat = x.Select((value, i) => Math.Pow(value * ((Choices[i] ? 1 : 0) - p[i]), 2)).Sum();
        Expect.Close(Math.Sqrt(meat) / bread, fit["utility.x"].StdError!.Value, 1e-6);
    }

    [Theory]
    [InlineData(1e9, 0)]
    [InlineData(1e-9, 0)]
    [InlineData(1, 1970)]
    [InlineData(86400, 1.6e9)]
    public void Units_and_origins_do_not_matter(double scale, double shift)
    {
        var random = new RandomStream(1, "units");
        double[] x = [.. Enumerable.Range(0, 2000).Select(_ => (double)random.Below(10))];
        bool[] choices = [.. x.Select(value => random.Uniform() < Literal.Logistic(1 - 0.8 * value + 0.08 * value * value))];
        FitResult Fit(IEnumerable<double> values) =>
            Bind(choices, "x + I(x^2)", agents => agents.With("x", values))
                .Fit(new FitOptions { Errors = StandardErrors.Robust });
        FitResult plain = Fit(x),
            moved = Fit(x.Select(value => shift + scale * value));
        Assert.True(moved.Converged);
        Expect.Close(plain.LogLikelihood, moved.LogLikelihood, 1e-9);
        Expect.Close(plain["utility.I(x^2)"].Estimate, moved["utility.I(x^2)"].Estimate * scale * scale, 1e-5);
        Expect.Close(plain["utility.I(x^2)"].StdError!.Value, moved["utility.I(x^2)"].StdError!.Value * scale * scale, 1e-3);
    }

    [Fact]
    public void A_fixed_parameter_stays_and_is_not_counted()
    {
        FitResult fit = Bind(Choices, "x", agents => agents.With("x", Group))
            .Fit(new FitOptions { Fixed = new Dictionary<string, double> { ["utility.x"] = 0 } });
        Assert.Equal(
            (ParameterStatus.Fixed, 0, null, 1),
            (fit["utility.x"].Status, fit["utility.x"].Estimate, fit["utility.x"].StdError, fit.DegreesOfFreedom)
        );
        Expect.Close(Math.Log(42.0 / 58), fit["utility.Intercept"].Estimate, 1e-6);
    }

    [Fact]
    public void Clusters_that_cannot_work_are_refused()
    {
        Problem problem = Bind(Choices, "1", agents => agents.With("country", Choices.Select(_ => "kr")));
        Expect.Refusal(() => problem.Fit(new FitOptions { Cluster = "country" }), "one cluster");
        Expect.Refusal(() => problem.Fit(new FitOptions { Cluster = "contry" }), "Did you mean 'country'?");
        Expect.Refusal(() => problem.Fit(new FitOptions { Errors = StandardErrors.Cluster }), "need a cluster");
    }

    [Fact]
    public void Uncertainty_carries_over_to_a_probability_as_the_binomial_formula_says()
    {
        Problem problem = Bind(Choices, "x", agents => agents.With("x", Group));
        FitResult fit = problem.Fit();
        var uncertainty = new Uncertainty(problem.Parameters, [.. fit.Values.Values], fit);
        var share = uncertainty.Delta(point => [Literal.Logistic(point[0] + point[1])], new Workers())[0];
        Expect.Close(0.2 + 1.959964 * Math.Sqrt(0.2 * 0.8 / 60), share.Upper, 1e-5);

        double variance = Enumerable
            .Range(0, 20_000)
            .Average(index => Math.Pow(uncertainty.Draw(1, index).Sum() - uncertainty.Point.Sum(), 2));
        Expect.Close(1.0 / 12 + 1.0 / 48, variance, 4 * Math.Sqrt(2.0 / 10_000));
    }
}
