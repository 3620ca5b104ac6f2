using Heed.Estimation;
using Heed.Reporting;
using static Heed.Tests.Estimation.BinaryChoices;

namespace Heed.Tests.Estimation;

public class ComparisonTests
{
    private static readonly bool[] Choices = [.. Sample(9, 3), .. Sample(2, 10)];

    [Fact]
    public void The_likelihood_ratio_of_a_two_by_two_table_is_its_G_statistic()
    {
        var tests = Comparison
            .Of(new Dictionary<string, FitResult> { ["small"] = Problem("1").Fit(), ["large"] = Problem("g").Fit() })
            .Tables["tests"];
        double g = 2 * (9 * Math.Log(9 / 5.5) + 3 * Math.Log(3 / 6.5) + 2 * Math.Log(2 / 5.5) + 10 * Math.Log(10 / 6.5));
        Expect.Close(g, Assert.Single(tests.Numbers("statistic")), 1e-8);
        Expect.Close(2 * MathNet.Numerics.Distributions.Normal.CDF(0, 1, -Math.Sqrt(g)), tests.Numbers("p_value")[0], 1e-6);
    }

    [Fact]
    public void Fits_of_other_data_are_refused() =>
        Expect.Refusal(
            () =>
                Comparison.Of(
                    new Dictionary<string, FitResult> { ["a"] = Problem("1").Fit(), ["b"] = Bind(Sample(12, 12), "1").Fit() }
                ),
            "not of the same data"
        );

    [Fact]
    public void At_each_end_of_a_profile_interval_the_refitted_likelihood_has_fallen_by_the_critical_value()
    {
        FitResult fit = Problem("g").Fit(new FitOptions { ProfileIntervals = true });
        foreach (ParameterEstimate row in fit.Parameters)
        {
            Assert.True(row.Lower < row.Estimate && row.Estimate < row.Upper);
            foreach (double end in (double[])[row.Lower!.Value, row.Upper!.Value])
                Expect.Close(
                    1.920729,
                    fit.LogLikelihood
                        - Problem("g")
                            .Fit(new FitOptions { Fixed = new Dictionary<string, double> { [row.Name] = end } })
                            .LogLikelihood,
                    1e-3
                );
        }
    }

    [Fact]
    public void Labels_stay_text_in_LaTeX_and_Markdown()
    {
        var fits = new Dictionary<string, FitResult> { ["a&b"] = Problem("g").Fit() };
        Assert.Contains(@"utility.g{[}z\_\%\textbar{}\textbackslash{}x{]} & $-$2.708 (1.022) \\", EstimateTables.ToLatex(fits));
        Assert.Contains(@"parameter & a\&b \\", EstimateTables.ToLatex(fits));
        Assert.Contains(@"| utility.g\[z\_%\|\\x\] | -2.708 (1.022) |", EstimateTables.ToMarkdown(fits));
    }

    [Fact]
    public void The_tool_sets_fits_side_by_side()
    {
        using Sandbox sandbox = new Sandbox().WithExample("peers");
        sandbox.Heed("fit", "model.toml", "--out", sandbox["full"]);
        sandbox.Edit("model.toml", " + peer_share", "");
        sandbox.Heed("fit", "model.toml", "--out", sandbox["no-preference"]);
        Run run = Sandbox.Heed(["compare", sandbox["full"], sandbox["no-preference/fit.json"], "--out", sandbox["out"]]);
        Assert.Contains("full fits significantly better than no-preference (p < 0.001)", run.Flowed);
        Assert.Contains("| parameter | full | no-preference |", sandbox.Read("out/comparison.md"));
        Assert.StartsWith("<svg", sandbox.Read("full/charts/1-coefficients.svg"));
    }

    private static Problem Problem(string formula) =>
        Bind(Choices, formula, agents => agents.With("g", Choices.Select((_, agent) => agent < 12 ? "a" : @"z_%|\x")));
}
