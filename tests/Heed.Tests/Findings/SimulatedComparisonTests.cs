namespace Heed.Tests.Findings;

public sealed class SimulatedComparisonTests : IDisposable
{
    private readonly Sandbox box = new();

    [Fact]
    public void Simulated_fits_are_tested_against_each_other_only_on_the_same_draws()
    {
        box.Write(
            "design.toml",
            """
            model = "menu"
            outside = "none"
            simulate = { occasions = 600, consumers = 30, products = 3, covariates = { price = "normal(0, 1)", noise = "normal(0, 1)" } }
            utility = { formula = "price", random = ["price"], consumer_effects = true }
            parameters = { "utility.price" = -1, "utility.sd(price)" = 1, "utility.sd(consumer:product)" = 1.5 }
            """
        );
        box.Print("simulate", "design.toml", "--out", box["sim"]);
        double Fit(string name, string formula, int draws, int seed)
        {
            box.Write(
                "model.toml",
                $$"""
                model = "menu"
                outside = "none"
                data = { choices = "sim/choices.csv" }
                utility = { formula = "{{formula}}", random = ["price"], consumer_effects = true }
                estimation = { draws = {{draws}} }
                """
            );
            return box.Print("fit", "model.toml", "--seed", $"{seed}", "--out", box[name]).LogLikelihood;
        }
        Printed Compared() => box.Print("compare", "small", box["large"]);

        double small = Fit("small", "price", 128, seed: 1);
        foreach ((int draws, int seed) in ((int, int)[])[(256, 1), (128, 2)])
        {
            Fit("large", "price + noise", draws, seed);
            Printed result = Compared();
            Assert.Null(Assert.Single(result.Rows("tests"))["p_value"]);
            Assert.Null(result.Rows("tests")[0]["statistic"]);
            Assert.Contains("different draws", result.Warning("no p-value"));
            Assert.DoesNotContain(result.Findings, finding => finding.Contains("significantly", StringComparison.Ordinal));
        }

        double large = Fit("large", "price + noise", 128, seed: 1);
        Expect.Close(2 * (large - small), (double)Compared().Rows("tests")[0]["statistic"]!, 1e-9);
        Assert.NotNull(Compared().Rows("tests")[0]["p_value"]);
    }

    public void Dispose() => box.Dispose();
}
