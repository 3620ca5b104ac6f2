using Heed.Estimation;
using Heed.Menu;
using Heed.Results;

namespace Heed.Tests.Menu;

public class MenuDoubtTests
{
    private static readonly MenuData Data = Shops.Data(OutsideOption.Observed, 300, 4, consumers: 30);
    private static readonly MenuModel Logit = new() { Utility = new("price + extra") };

    [Fact]
    public void A_term_that_gives_every_choice_away_is_named() =>
        Assert.Contains(
            Logit.Bind(With(Data.Choices!.Numbers("chosen"))).Fit().Warnings,
            warning => warning.Contains("perfect separation") && warning.Contains("utility.extra")
        );

    [Fact]
    public void A_scenario_that_changes_an_unidentified_term_has_no_result()
    {
        MenuProblem problem = (Logit with { Utility = new("price + extra + ad") }).Bind(With(Data.Choices!.Numbers("price")));
        FitResult fit = problem.Fit();
        Analysis Change(string column) =>
            problem.WhatIf(
                fit,
                new MenuWhatIf { Scenarios = [new("more") { Set = new Dictionary<string, string> { [column] = "1" } }] }
            );
        Assert.StartsWith("The data do not determine the effect of 'more'", Change("extra").Findings[0]);
        Assert.StartsWith("Under 'more'", Change("ad").Findings[0]);
    }

    [Fact]
    public void Minimum_distance_is_not_compared_by_likelihood()
    {
        var options = new FitOptions { Errors = StandardErrors.None };
        MenuModel model = Logit with { Utility = new("price") };
        var fits = new Dictionary<string, FitResult>
        {
            ["likelihood"] = model.Bind(Data).Fit(options),
            ["distance"] = (model with { MinimumDistance = new() }).Bind(Data).Fit(options),
        };
        Expect.Refusal(() => Comparison.Of(fits), "distance: ", "no maximum");
    }

    [Fact]
    public void The_fit_behind_a_bootstrap_by_cluster_adjusts_the_test_of_full_attention()
    {
        MenuProblem problem = (Logit with { Attention = new("ad"), Utility = new("price") }).Bind(Data);
        double Effect(StandardErrors errors) =>
            problem
                .Fit(new FitOptions { Errors = errors, Cluster = "consumer" })
                .Tables["full_attention"]
                .Numbers("design_effect")[0];
        Assert.NotEqual(1, Effect(StandardErrors.None));
        Assert.Equal(Effect(StandardErrors.Cluster), Effect(StandardErrors.None));
    }

    [Fact]
    public void Random_terms_in_panels_of_purchases_get_a_warning()
    {
        var model = new MenuModel { Outside = OutsideOption.Unobserved, Utility = new("price") { Random = ["price"] } };
        MenuData panels = Shops.Data(OutsideOption.Unobserved, 60, 4, consumers: 6);
        Assert.Contains(model.Bind(panels).Check().Warnings, warning => warning.Contains("who bought every time"));
    }

    private static MenuData With(double[] extra) => Data with { Choices = Data.Choices!.With("extra", extra) };
}
