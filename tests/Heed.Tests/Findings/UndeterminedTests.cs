using System.Text.Json.Nodes;

namespace Heed.Tests.Findings;

/// <summary>Scenarios about which the model or the data say nothing get no number.</summary>
public sealed class UndeterminedTests : IDisposable
{
    private const string Covariates = "covariates = { x = \"normal(0, 1)\", z = \"normal(0, 1)\" }";

    private static readonly Dictionary<string, (string Design, string Equation, string Table, string Column)> Models = new()
    {
        ["peers"] = (
            $$"""
            alternatives = ["none", "a"]
            simulate = { agents = 8, duration = 100, network = { peers = 2 }, {{Covariates}} }
            clock = { rate = 1 }
            """,
            "utility",
            "effects",
            "effect"
        ),
        ["selection"] = (
            $$"""
            alternatives = ["none", "a"]
            simulate = { agents = 8, duration = 100, network = { peers = 2 }, {{Covariates}} }
            clock = { rate = 1 }
            """,
            "utility",
            "effects",
            "effect"
        ),
        ["adoption"] = (
            $$"""
            timing = "exact"
            horizon = 1
            simulate = { agents = 100, network = { kind = "classrooms", size = 5 }, {{Covariates}} }
            """,
            "rate",
            "scenarios",
            "change"
        ),
        ["expansion"] = (
            $$"""simulate = { firms = ["A", "B"], markets = 10, regions = 2, duration = 20, {{Covariates}} }""",
            "utility",
            "final_shares",
            "change"
        ),
        ["menu"] = ($$"""simulate = { occasions = 200, products = 3, {{Covariates}} }""", "utility", "shares", "change"),
    };

    private readonly Sandbox box = new();

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory, MemberData(nameof(Names))]
    public void A_column_that_no_formula_reads_gives_a_warning_and_no_result(string model)
    {
        Simulate(model, "set = { z = \"z + 1\" }");
        Printed result = box.Print("whatif", "sim/model.toml");
        Assert.Contains("which no formula reads", result.Finding("'raised' has no result"));
        Assert.Contains("Add it to a formula", result.Warning("sets 'z'"));
        Assert.All(Changes(result, model), Assert.Null);
    }

    [Theory, MemberData(nameof(Names))]
    public void Beside_a_column_that_is_read_it_gives_the_warning_and_a_result(string model)
    {
        Simulate(model, "set = { z = \"z + 1\", x = \"x + 1\" }");
        Printed result = box.Print("whatif", "sim/model.toml");
        Assert.Contains("which no formula reads", result.Warning("sets 'z'"));
        Assert.Contains(Changes(result, model), change => Math.Abs((double)change!) > 0.001);
    }

    // The terms x and I(x * (x < 50)) agree in the data, and after a small change too. Only their sum is known.
    [Theory, MemberData(nameof(Names))]
    public void A_flat_direction_blanks_just_the_scenarios_that_move_along_it(string model)
    {
        Simulate(model, "set = { x = \"x + 1\" }");
        box.Print("fit", "sim/model.toml", "--out", box["plain"]);
        JsonNode?[] expected = Changes(box.Print("whatif", "sim/model.toml", "--fit", box["plain"]), model);

        box.Edit("sim/model.toml", "\"1 + x\"", "\"1 + x + I(x * (x < 50))\"");
        Printed fit = box.Print("fit", "sim/model.toml", "--out", box["fit"]);
        Assert.Equal("unidentified", (string)fit.Parameter($"{Models[model].Equation}.x")["status"]!);
        JsonNode?[] found = Changes(box.Print("whatif", "sim/model.toml", "--fit", box["fit"]), model);
        foreach ((JsonNode? plain, JsonNode? same) in expected.Zip(found))
            Expect.Close((double)plain!, (double)same!, 0.02, 1e-3);

        box.Edit("sim/model.toml", "x + 1", "x + 100");
        foreach (bool isOldFile in (bool[])[false, true])
        {
            JsonObject stored = JsonNode.Parse(box.Read("fit/fit.json"))!.AsObject();
            foreach (string field in isOldFile ? ["flat_directions", "straight_directions", "plausible_points"] : (string[])[])
                Assert.True(stored.Remove(field));
            box.Write("fit/fit.json", stored.ToJsonString());
            Printed result = box.Print("whatif", "sim/model.toml", "--fit", box["fit"]);
            Assert.Contains("did not identify", result.Finding("do not determine the effect of 'raised'"));
            Assert.All(Changes(result, model), Assert.Null);
        }
    }

    [Theory]
    [InlineData("attention = { formula = \"1\" }\nutility = { formula = \"1\" }", "full_attention = true")]
    [InlineData("utility = { formula = \"price\" }", "set = { price = 2 }")]
    public void One_share_at_one_price_determines_the_baseline_alone(string equations, string change)
    {
        box.Write("choices.csv", "occasion,product,chosen,price,people\n1,a,1,1,300\n2,a,0,1,700");
        box.Write(
            "model.toml",
            $$"""
            model = "menu"
            data = { choices = "choices.csv", weights = "people" }
            {{equations}}
            [[scenario]]
            name = "raised"
            {{change}}
            """
        );
        box.Print("fit", "model.toml", "--out", box["fit"]);
        Printed result = box.Print("whatif", "model.toml", "--fit", box["fit"]);
        JsonNode share = Assert.Single(result.Rows("shares"));
        Expect.Close(0.3, (double)share["baseline"]!, 1e-6);
        Assert.All((string[])["value", "change", "lower", "upper"], column => Assert.Null(share[column]));
        Assert.DoesNotMatch(@"\d", result.Finding("do not determine the effect of 'raised'"));
    }

    public void Dispose() => box.Dispose();

    private static JsonNode?[] Changes(Printed result, string model)
    {
        JsonNode[] rows = [.. result.Rows(Models[model].Table).Where(row => (string)row["scenario"]! == "raised")];
        Assert.NotEmpty(rows);
        Assert.All(rows, row => Assert.True(row.AsObject().ContainsKey(Models[model].Column)));
        return Array.ConvertAll(rows, row => row[Models[model].Column]);
    }

    private void Simulate(string model, string change)
    {
        (string design, string equation, _, _) = Models[model];
        box.Write(
            "design.toml",
            $$"""
            model = "{{model}}"
            {{design}}
            {{equation}} = { formula = "1 + x" }
            parameters = { "{{equation}}.Intercept" = {{(model == "expansion" ? -3 : -1)}}, "{{equation}}.x" = 1 }
            [[scenario]]
            name = "raised"
            {{change}}
            """
        );
        box.Print("simulate", "design.toml", "--out", box["sim"]);
    }
}
