using System.Text.Json.Nodes;

namespace Heed.Tests.Resampling;

/// <summary>Both bootstraps on the models other than peers, which <see cref="BootstrapTests"/> has.</summary>
public sealed class ModelBootstrapTests
{
    private const int Refits = 50;

    // Four times the sampling error of a standard deviation from so many normal draws.
    private const double Luck = 0.4;

    private const string Selection = """
        model = "selection"
        alternatives = ["no", "yes"]
        utility.formula = "0 + alternative + peer_share"
        selection.formula = "1"
        clock.rate = 1
        simulate = { agents = 150, duration = 6, network = { kind = "blocks", blocks = 50, peers = 2 } }
        fixed = { "selection.Intercept" = 0.5 }
        parameters = { "utility.alternative[yes]" = 0.2, "utility.peer_share" = 1.0 }
        """;

    private const string Expansion = """
        model = "expansion"
        utility.formula = "income"
        simulate = { firms = ["A", "B"], markets = 80, duration = 100, covariates = { income = "normal(0, 1)" } }
        parameters = { "utility.Intercept" = -4.0, "utility.income" = 0.3 }
        """;

    private const string Adoption = """
        model = "adoption"
        rate.formula = "x + peer_share"
        simulate = { agents = 300, network = { kind = "classrooms", size = 3 }, covariates = { x = "normal(0, 1)" } }
        parameters = { "rate.Intercept" = -0.7, "rate.x" = 0.5, "rate.peer_share" = 0.5 }
        """;

    private const string Menu = """
        model = "menu"
        utility.formula = "price"
        simulate = { occasions = 400, consumers = 100, products = 3, covariates = { price = "normal(0, 1)" } }
        parameters = { "utility.Intercept" = 0.0, "utility.price" = -1.0 }
        """;

    [Theory]
    [InlineData(Selection, null)]
    [InlineData(Selection, "block")]
    [InlineData(Expansion, null)]
    [InlineData(Expansion, "market")]
    [InlineData(Adoption, null)]
    [InlineData(Adoption, "block")]
    [InlineData(Menu, null)]
    [InlineData(Menu, "consumer")]
    public void Standard_errors_agree_with_the_formula(string design, string? cluster)
    {
        using var sandbox = new Sandbox();
        sandbox.Write("design.toml", design);
        Assert.Equal(0, sandbox.Heed("simulate", "design.toml", "--out", sandbox["data"]).Status);
        JsonNode Fit(string settings)
        {
            string compare = design == Adoption ? "compare = true" : "";
            string clustering = cluster is null ? "" : $"cluster = \"{cluster}\"";
            sandbox.Write(
                "data/fit.toml",
                $"{sandbox.Read("data/model.toml")}\n[estimation]\nstarts = 1\n{compare}\n{clustering}\n{settings}"
            );
            return sandbox.Heed("fit", "data/fit.toml", "--json").Json;
        }

        JsonNode formula = Fit(""),
            bootstrap = Fit($"errors = \"bootstrap\"\nreplications = {Refits}");
        Assert.Equal("bootstrap", (string?)bootstrap["errors"]);
        Assert.DoesNotContain(bootstrap["warnings"]!.AsArray(), warning => ((string)warning!).Contains("failed"));
        Assert.Equal(formula["comparison"]?.ToJsonString(), bootstrap["comparison"]?.ToJsonString());
        static double Last(JsonNode fit, string key) =>
            (double)fit["parameters"]!.AsArray().Last(row => (string?)row!["status"] == "estimated")![key]!;
        Expect.Close(Last(formula, "std_error"), Last(bootstrap, "std_error"), Luck);
        Assert.InRange(Last(formula, "estimate"), Last(bootstrap, "lower"), Last(bootstrap, "upper"));
    }
}
