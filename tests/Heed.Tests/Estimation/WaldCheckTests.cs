using Heed.Estimation;
using static Heed.Tests.Estimation.BinaryChoices;

namespace Heed.Tests.Estimation;

public class WaldCheckTests
{
    [Fact]
    public void A_strong_effect_near_full_attention_gets_the_G_statistic_where_the_Wald_test_misses_it()
    {
        FitResult fit = Fit(20, 48);
        ParameterEstimate effect = fit["attention.x"];
        Assert.True(effect.PValue > 0.05);
        double g =
            2 * (20 * Math.Log(20 / 34.0) + 80 * Math.Log(80 / 66.0) + 48 * Math.Log(48 / 34.0) + 52 * Math.Log(52 / 66.0));
        Expect.Close(g, effect.RatioStatistic!.Value, 1e-4);
        Expect.Close(JointTest.Tail(g, 1), JointTest.PValue(fit, [1])!.Value, 1e-2);
        Assert.Contains(fit.Warnings, warning => warning.Contains("lopsided in attention.x"));
    }

    [Fact]
    public void A_large_but_weak_effect_is_left_alone() => Assert.Null(Fit(40, 48)["attention.x"].RatioStatistic);

    // Two groups of 100, who choose with probability one half once they consider.
    private static FitResult Fit(int first, int second) =>
        Bind(
                [.. Sample(first, 100 - first), .. Sample(second, 100 - second)],
                "1",
                agents => agents.With("x", Enumerable.Range(0, 200).Select(agent => agent / 100)),
                attention: "x"
            )
            .Fit(new FitOptions { Fixed = new Dictionary<string, double> { ["utility.Intercept"] = 0 } });
}
