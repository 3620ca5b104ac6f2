using System.Text.Json.Nodes;

namespace Heed.Tests.Findings;

/// <summary>Real data on which a few random starts miss the best maximum. The values come from separate sums over sets.</summary>
public sealed class MaximaTests : IDisposable
{
    private readonly Sandbox box = new();

    [SharedFact]
    public void Yogurt_reaches_the_best_known_maximum_and_bounds_its_infinite_terms_there()
    {
        Printed fit = FitPurchases("yogurt", "product + feature", "product + price");
        Assert.InRange(fit.LogLikelihood, -2606.07, -2605);
        Expect.Close(58, (double)fit.Parameter("utility.product[yoplait]")["lower"]!, 0.01);
        Expect.Close(-27.4, (double)fit.Parameter("utility.price")["upper"]!, 0.01);
        Assert.Contains("not proven", fit.Finding("run off together"));
    }

    [SharedFact]
    public void Travel_modes_list_the_lower_maximum_that_tells_another_story()
    {
        Printed fit = FitPurchases("mode-canada", "product + cost + ivt", "product + cost + ivt + ovt + freq + product:income");
        Expect.Close(-2591.443, fit.LogLikelihood, 0, 0.002);
        Assert.Contains(fit.Rows("maxima"), row => Math.Abs((double)row["log_likelihood"]! + 2595.613) < 0.002);
        Assert.Contains("utility.ivt is -0.0085", fit.Warning("at -2595.613, tells another story"));
    }

    [SharedFact]
    public void On_catsup_plain_logit_beats_the_model_with_attention()
    {
        Printed fit = FitPurchases("catsup", "display + feature", "product + price");
        Printed.AssertNumbers(fit.Finding("fits better than this model"), -2517.877, 6, -2591.021, 7);
    }

    [SharedFact]
    public void A_simulated_snapshot_fit_leaves_the_maximum_nearest_to_its_start()
    {
        string folder = Path.Combine(Repository.Shared, "data", "s50-teenagers");
        string model = $$"""
            model = "selection"
            alternatives = ["none", "occasional", "regular"]
            data = { snapshots = '{{folder}}/snapshots.csv', edges = '{{folder}}/edges.csv' }
            selection = { formula = "1 + same" }
            """;
        box.Write("model.toml", model);
        box.Write("near.toml", model + "\nestimation = { starts = 1 }");
        (Printed fit, Printed near) = (box.Print("fit"), box.Print("fit", "near.toml"));
        double error = double.Hypot((double)fit.Json["simulation_error"]!, (double)near.Json["simulation_error"]!);
        Assert.True(fit.LogLikelihood > near.LogLikelihood + 3 * error, $"{fit.LogLikelihood} against {near.LogLikelihood}");
        Assert.Contains("The end of another start", fit.Warning("tells another story"));
    }

    [Fact]
    public void Each_listed_maximum_has_the_log_likelihood_and_the_zero_gradient_that_its_row_claims()
    {
        Printed fit = box.WithExample("expansion").Print("fit");
        JsonNode[] maxima = fit.Rows("maxima");
        Assert.True(maxima.Length > 1);
        Assert.InRange(maxima.Sum(row => (int)row["starts"]!), 6, (int)fit.Json["starts"]!);
        string model = box.Read("model.toml");
        foreach (JsonNode maximum in maxima)
        {
            var values = fit.Rows("maxima_estimates")
                .Select(row => $"\"{row["parameter"]}\" = {row[$"maximum_{maximum["maximum"]}"]}");
            box.Write("at.toml", $"{model}\n[parameters]\n{string.Join('\n', values)}");
            JsonNode there = Sandbox.Heed(["evaluate", box["at.toml"], "--json"]).Json;
            Expect.Close((double)maximum["log_likelihood"]!, (double)there["log_likelihood"]!, 1e-9);
            Assert.All(there["gradient"]!.AsObject(), slope => Assert.InRange((double)slope.Value!, -0.05, 0.05));
        }
    }

    public void Dispose() => box.Dispose();

    private Printed FitPurchases(string data, string attention, string utility)
    {
        box.Write(
            "model.toml",
            $$"""
            model = "menu"
            outside = "none"
            data = { choices = '{{Path.Combine(Repository.Shared, "data", data, "choices.csv")}}' }
            attention = { formula = "{{attention}}" }
            utility = { formula = "{{utility}}" }
            """
        );
        return box.Print("fit");
    }
}
