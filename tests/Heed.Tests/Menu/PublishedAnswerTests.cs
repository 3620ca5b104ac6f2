using Heed.Estimation;
using Heed.IO;
using Heed.Menu;

namespace Heed.Tests.Menu;

/// <summary>The log-likelihoods that mlogit and logitr publish for their own data.</summary>
public class PublishedAnswerTests
{
    private const string Cars =
        "price + hev + phev10 + phev20 + phev40 + bev75 + bev100 + bev150 + american + japanese + chinese + skorean + "
            + "phevFastcharge"
        + " + bevFastcharge + opCost + accelTime";

    [SharedFact]
    public void Plain_logit_matches()
    {
        Assert.Equal(-2517.877, Fit("catsup", Logit("product + price + display + feature")).LogLikelihood, 3);
        Assert.Equal(-2656.888, Fit("yogurt", Logit("product + price + feature")).LogLikelihood, 3);
        Assert.Equal(-3425.630, Fit("car-conjoint", Logit(Cars), "weights").LogLikelihood, 3);
    }

    [SharedFact]
    public void A_model_in_money_units_matches()
    {
        FitResult fit = Fit("car-conjoint", Logit(Cars) with { Money = "price", InMoneyUnits = true });
        Assert.Equal(-4616.952, fit.LogLikelihood, 3);
        Assert.Equal(-16.05, fit["utility.bev75"].Estimate, 2);
    }

    [SharedFact]
    public void Nested_logit_matches()
    {
        MenuModel model = Logit(
            "heating_cost + heating_running + cooling_cost + cooling_running + room:income + cooling:income + cooling"
        ) with
        {
            Nests = new Dictionary<string, IReadOnlyList<string>>
            {
                ["cooled"] = ["gcc", "ecc", "erc", "hpc"],
                ["plain"] = ["gc", "ec", "er"],
            },
        };
        FitResult fit = Fit("heating-cooling", model);
        Assert.Equal(-178.1247, fit.LogLikelihood, 4);
        Assert.Equal(0.5859, fit["nest.scale"].Estimate, 4);
    }

    private static MenuModel Logit(string formula) => new() { Outside = OutsideOption.None, Utility = new(formula) };

    private static FitResult Fit(string data, MenuModel model, string? weights = null) =>
        model
            .Bind(
                new MenuData
                {
                    Choices = TableFile.Read(Path.Combine(Repository.Shared, "data", data, "choices.csv")),
                    Weights = weights,
                }
            )
            .Fit();
}
