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

        // The error of each parameter against the formula's, and its summary against the stored replicates.
        JsonNode[] replicates = Replicates(sandbox);
        Assert.Equal(Refits, replicates.Length);
        foreach ((int index, JsonNode? expected) in formula["parameters"]!.AsArray().Index())
        {
            if ((string?)expected!["status"] != "estimated")
                continue;
            JsonNode actual = bootstrap["parameters"]![index]!;
            (string name, double error) = ((string)expected["name"]!, (double)expected["std_error"]!);
            Assert.Equal((double)expected["estimate"]!, (double)actual["estimate"]!);
            Expect.Close(error, (double)actual["std_error"]!, Luck, 0, name);

            double[] draws = [.. replicates.Select(each => (double)each["parameters"]![index]!["estimate"]!).Order()];
            double mean = draws.Average(),
                variance = draws.Sum(draw => (draw - mean) * (draw - mean)) / (Refits - 1);
            Expect.Close((double)expected["estimate"]!, mean, 0, 4 * error / Math.Sqrt(Refits), $"mean of {name}");
            Expect.Close(Math.Sqrt(variance), (double)actual["std_error"]!, 1e-9, 0, name);
            Expect.Close(variance, (double)bootstrap["covariance"]![index]![index]!, 1e-9, 0, name);

            // Among 50 draws, the 2.5% point is at rank 51 × 0.025 = 1.275 from either end.
            Expect.Close(0.725 * draws[0] + 0.275 * draws[1], (double)actual["lower"]!, 0, 1e-9, name);
            Expect.Close(0.725 * draws[^1] + 0.275 * draws[^2], (double)actual["upper"]!, 0, 1e-9, name);
        }
    }

    /// <summary>
    /// Each of 50 villages has four units that do the same, and those of 20 villages act. Drawing villages must then give the
    /// error of a share among 50; simulating from the fit, that of 200 independent units.
    /// </summary>
    [Theory]
    [InlineData("selection")]
    [InlineData("expansion")]
    [InlineData("adoption")]
    [InlineData("menu")]
    public void Errors_of_a_single_share_have_their_closed_forms_with_and_without_clusters(string model)
    {
        const int Many = 300;
        const double Share = 0.4;
        using var sandbox = new Sandbox();
        int[] units = [.. Enumerable.Range(0, 200)];
        static int Acts(int unit) => unit < 80 ? 1 : 0;
        void Write(string file, string header, Func<int, string> row) => sandbox.WriteRows(file, header, units.Select(row));
        Write("agents.csv", "agent,village,adopted", unit => $"{unit},{unit / 4},{Acts(unit)}");
        Write("edges.csv", "agent,peer", unit => $"{unit},{unit ^ 1}");
        Write("events.csv", "time,agent,choice", unit => $"{unit + 1}e-3,{unit},{(Acts(unit) == 1 ? "yes" : "no")}");
        Write("markets.csv", "market,village", unit => $"{unit},{unit / 4}");
        Write("choices.csv", "occasion,village,product,chosen", unit => $"{unit},{unit / 4},a,{Acts(unit)}");
        sandbox.WriteRows("openings.csv", "date,firm,market", units[..80].Select(unit => $"{unit + 1},A,{unit}"));

        // The parameter's derivative by the share, and the variance of one unit under the model.
        const string Network = "agents = \"agents.csv\", edges = \"edges.csv\"";
        (string text, double slope, double variance) = model switch
        {
            "selection" => (
                "alternatives = [\"no\", \"yes\"]\nutility.formula = \"0 + alternative\"\nclock.rate = 1\n"
                    + $"data = {{ {Network}, events = \"events.csv\", start = 0, end = 1 }}",
                1 / (Share * (1 - Share)),
                Share * (1 - Share)
            ),
            "expansion" => (
                "data = { markets = \"markets.csv\", openings = \"openings.csv\", start = 0, end = 100 }",
                1 / (Share * (1 - Share / 100)),
                Share
            ),
            "adoption" => (
                $"rate.formula = \"1\"\ndata = {{ {Network} }}",
                -1 / ((1 - Share) * Math.Log(1 - Share)),
                Share * (1 - Share)
            ),
            _ => ("utility.formula = \"1\"\ndata.choices = \"choices.csv\"", 1 / (Share * (1 - Share)), Share * (1 - Share)),
        };
        double Error(string cluster)
        {
            string settings = $"starts = 1\nerrors = \"bootstrap\"\nreplications = {Many}\n{cluster}";
            sandbox.Write("model.toml", $"model = \"{model}\"\n{text}\n[estimation]\n{settings}");
            return (double)Assert.Single(sandbox.Print("fit").Rows("parameters"))["std_error"]!;
        }

        double luck = 4 / Math.Sqrt(2 * Many);
        Expect.Close(slope * Math.Sqrt(variance / 200), Error(""), luck);
        Expect.Close(slope * Math.Sqrt(Share * (1 - Share) / 50), Error("cluster = \"village\""), luck);
    }

    // The first line of the file describes the run.
    private static JsonNode[] Replicates(Sandbox sandbox) =>
        [.. File.ReadLines(Directory.GetFiles(sandbox["out"], "*.jsonl").Single()).Skip(1).Select(line => JsonNode.Parse(line)!)];
}
