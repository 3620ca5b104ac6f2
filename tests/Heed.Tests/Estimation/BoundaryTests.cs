using Heed.Estimation;
using static Heed.Estimation.ParameterStatus;
using static Heed.Tests.Estimation.BinaryChoices;

namespace Heed.Tests.Estimation;

public class BoundaryTests
{
    private const double CriticalFall = 1.352771727;

    private static readonly bool[] SecondGroupAlwaysYes = [.. Sample(30, 10), .. Sample(20, 0)];
    private static readonly string[] Groups = [.. Enumerable.Repeat("a", 40), .. Enumerable.Repeat("b", 20)];

    [Fact]
    public void An_infinite_estimate_gets_the_closed_form_profile_bound()
    {
        FitResult fit = Bind(SecondGroupAlwaysYes, "0 + g", agents => agents.With("g", Groups)).Fit();
        Assert.True(fit.Converged);
        Assert.Equal(
            (PlusInfinity, null, null),
            (fit["utility.g[b]"].Status, fit["utility.g[b]"].StdError, fit["utility.g[b]"].Upper)
        );
        Expect.Close(-Math.Log(Math.Exp(CriticalFall / 20) - 1), fit["utility.g[b]"].Lower!.Value, 1e-4);
        Expect.Close(Math.Sqrt(1.0 / 30 + 1.0 / 10), fit["utility.g[a]"].StdError!.Value, 1e-5);
        Assert.Contains(fit.Findings, finding => finding.Contains("utility.g[b] goes to +infinity"));
    }

    [Fact]
    public void The_profile_refits_the_other_parameters()
    {
        Problem problem = Bind(SecondGroupAlwaysYes.Select(yes => !yes), "g", agents => agents.With("g", Groups));
        FitResult fit = problem.Fit();
        Assert.Equal(MinusInfinity, fit["utility.g[b]"].Status);
        FitResult atBound = problem.Fit(
            new FitOptions { Fixed = new Dictionary<string, double> { ["utility.g[b]"] = fit["utility.g[b]"].Upper!.Value } }
        );
        Expect.Close(CriticalFall, fit.LogLikelihood - atBound.LogLikelihood, 1e-3);
    }

    [Fact]
    public void A_base_level_at_infinity_takes_two_parameters_with_it()
    {
        bool[] choices = [.. Sample(20, 0), .. Sample(10, 20), .. Sample(20, 10)];
        FitResult fit = Bind(choices, "g + x", agents =>
                agents
                    .With("g", choices.Select((_, agent) => agent < 20 ? "a" : "b"))
                    .With("x", choices.Select((_, agent) => agent < 50 ? 0 : 1))
            )
            .Fit();
        Assert.Equal([PlusInfinity, MinusInfinity, Estimated], fit.Parameters.Select(row => row.Status));
        Expect.Close(Math.Sqrt(2.0 / 10 + 2.0 / 20), fit["utility.x"].StdError!.Value, 1e-4);
    }

    [Fact]
    public void Perfect_separation_is_a_boundary_of_both_parameters()
    {
        FitResult fit = Bind(Sample(20, 20), "x", agents => agents.With("x", Enumerable.Range(0, 40))).Fit();
        Assert.True(fit.Converged);
        Assert.Equal([PlusInfinity, MinusInfinity], fit.Parameters.Select(row => row.Status));
    }

    [Fact]
    public void A_binding_bound_holds_the_parameter_and_a_slack_one_changes_nothing()
    {
        Problem problem = Bind([.. Sample(30, 10), .. Sample(5, 15)], "g", agents => agents.With("g", Groups));
        FitResult Fit(double lower) =>
            problem.Fit(
                new FitOptions
                {
                    Bounds = new Dictionary<string, (double, double)> { ["utility.g[b]"] = (lower, double.PositiveInfinity) },
                }
            );
        FitResult binding = Fit(0);
        Assert.Equal(
            (AtBound, 0, 0),
            (binding["utility.g[b]"].Status, binding["utility.g[b]"].Estimate, binding["utility.g[b]"].Lower)
        );
        Assert.InRange(binding["utility.g[b]"].Upper!.Value, 0.01, 0.5);
        Expect.Close(Math.Log(35.0 / 25), binding["utility.Intercept"].Estimate, 1e-6);
        Expect.Close(problem.Fit()["utility.g[b]"].StdError!.Value, Fit(-5)["utility.g[b]"].StdError!.Value, 1e-5);
    }

    [Fact]
    public void Collinear_terms_are_named_and_the_rest_keep_their_errors()
    {
        bool[] choices = [.. Enumerable.Range(0, 200).Select(agent => agent * 7 % 11 < 5)];
        Problem Problem(string formula) =>
            Bind(choices, formula, agents =>
                agents
                    .With("a", choices.Select((_, agent) => agent % 3))
                    .With("b", choices.Select((_, agent) => agent % 5))
                    .With("c", choices.Select((_, agent) => agent % 4))
            );
        FitResult fit = Problem("a + b + c + I(a - 1000 * b)").Fit(),
            reduced = Problem("a + b + c").Fit();
        string[] tangled = ["utility.a", "utility.b", "utility.I(a-1000*b)"];
        Assert.Equal(tangled, fit.Parameters.Where(row => row.Status == Unidentified).Select(row => row.Name));
        Assert.Equal(tangled, Problem("a + b + c + I(a - 1000 * b)").Check().Unidentified);
        Assert.Contains(fit.Warnings, warning =>
            warning.Contains("cannot tell apart utility.a, utility.b and utility.I(a-1000*b)")
        );
        Expect.Close(reduced["utility.c"].StdError!.Value, fit["utility.c"].StdError!.Value, 1e-6);
        Assert.Equal(reduced.DegreesOfFreedom, fit.DegreesOfFreedom);
    }

    // Only the product of attention and choice is seen. Toward either end the ridge looks like a boundary, and is none.
    [Theory]
    [InlineData(0)]
    [InlineData(25)]
    public void A_curved_ridge_is_flat_from_any_start(double attentionStart)
    {
        Problem problem = Bind(Sample(300, 700), "1", attention: "1");
        FitResult fit = problem.Fit(
            new FitOptions
            {
                Starts = 1,
                Start = new Dictionary<string, double> { ["attention.Intercept"] = attentionStart },
            }
        );
        Assert.True(fit.Converged);
        Assert.Equal([Unidentified, Unidentified], fit.Parameters.Select(row => row.Status));
        Assert.Equal(1, fit.DegreesOfFreedom);
        Assert.Equal(problem.ParameterNames, problem.Check().Unidentified);
    }

    [Fact]
    public void A_start_on_a_plateau_does_not_pass_for_a_boundary()
    {
        FitResult fit = Bind(Sample(300, 700), "0", attention: "1")
            .Fit(
                new FitOptions
                {
                    Starts = 1,
                    Start = new Dictionary<string, double> { ["attention.Intercept"] = 40 },
                }
            );
        Assert.Equal(Estimated, fit["attention.Intercept"].Status);
        Expect.Close(Math.Log(0.6 / 0.4), fit["attention.Intercept"].Estimate, 1e-5);
    }
}
