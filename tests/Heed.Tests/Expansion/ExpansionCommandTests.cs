using System.Text.Json.Nodes;

namespace Heed.Tests.Expansion;

public sealed class ExpansionCommandTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public ExpansionCommandTests()
    {
        sandbox.Write("openings.csv", "date,firm,market\n2020-01-05,A,x\n2020-02-01,B,y\n2020-03-01,A,y\n2020-04-01,A,x\n");
        sandbox.Write("markets.csv", "market,date,size\nx,2020-01-01,1\ny,2020-02-01,2\n");
        sandbox.Write("neighbors.csv", "market,neighbor\nx,y\n");
        sandbox.Write("closings.csv", "date,firm,market\n2020-03-05,B,y\n");
        sandbox.Write("firms.csv", "firm,date\nA,\nB,2020-01-20\n");
        sandbox.Write(
            "model.toml",
            """
            model = "expansion"
            attention.formula = "rival_near"
            utility.formula = "log(size)"
            [data]
            openings = "openings.csv"
            markets = "markets.csv"
            neighbors = "neighbors.csv"
            closings = "closings.csv"
            firms = "firms.csv"
            [parameters]
            "attention.Intercept" = 0
            "attention.rival_near" = 0.1
            "utility.Intercept" = -3
            "utility.log(size)" = 1
            #more
            """
        );
    }

    [Theory]
    [InlineData(
        "fit",
        "openings.csv",
        "2020-02-01,B",
        "2020-01-31,B",
        "openings.csv, line 3: 'y' in column 'market' has no covariates on 2020-01-31"
    )]
    [InlineData("fit", "openings.csv", "A,y", "A,w", "openings.csv, line 4: 'w' in column 'market' is not among the markets")]
    [InlineData(
        "fit",
        "firms.csv",
        "2020-01-20",
        "2020-02-20",
        "openings.csv, line 3: 'B' in column 'firm' opens a store on 2020-02-01"
    )]
    [InlineData("fit", "closings.csv", "B,y", "B,x", "closings.csv, line 2: 'B' has no store to close in 'x'")]
    [InlineData("fit", "markets.csv", "y,2020-02-01", "y,2020", "markets.csv, line 3: '2020' in column 'date' is not a date")]
    [InlineData(
        "fit",
        "markets.csv",
        "y,2020-02-01",
        "x,2020-01-01",
        "markets.csv, line 3: 'x' in column 'market' is also on line 2"
    )]
    [InlineData("fit", "markets.csv", "01,2", "01,0", "markets.csv, line 3: The term 'log(size)' has no finite value")]
    [InlineData("fit", "neighbors.csv", "x,y", "x,q", "neighbors.csv, line 2: 'q'")]
    [InlineData("fit", "model.toml", "#more", "[clock]\nrate = 0", "line 16: The rate cannot be 0")]
    [InlineData("fit", "model.toml", "#more", "[network]\nnearest = 1", "There is no column 'latitude'")]
    [InlineData("fit", "model.toml", "#more", "[network]\nregion = \"state\"", "line 16: The markets have no column 'state'")]
    [InlineData("fit", "model.toml", "#more", "[network]\nsearch = true\npenalty = -1", "line 17: The penalty cannot be -1")]
    [InlineData("fit", "model.toml", "\"rival_near\"\n", "\"own\"\nnetwork.search = true\n", "links make no difference")]
    [InlineData("predict", "model.toml", "#more", "[predict]\nholdout = 400", "line 16: Holding out 400")]
    [InlineData("predict", "model.toml", "#more", "[predict]\nhorizon = 1e9", "line 16: The period ends after the year 9999")]
    [InlineData("whatif", "model.toml", "#more", "[whatif]\nhistories = 1", "line 16: There cannot be 1 histories")]
    [InlineData("whatif", "model.toml", "#more", "[whatif]\nstart = 2019-01-01", "line 16: 2019-01-01 is not in the window")]
    [InlineData(
        "whatif",
        "model.toml",
        "#more",
        "[[scenario]]\nname = \"a\"\ncut_links = [[\"y\", \"x\"]]",
        "'x' is not a neighbour of 'y'"
    )]
    [InlineData("whatif", "model.toml", "#more", "[[scenario]]\nname = \"a\"\nadd_links = [\"y\", \"x\"]", "a list of pairs")]
    [InlineData("whatif", "model.toml", "#more", "[[scenario]]\nname = \"a\"\nset = { sise = 1 }", "Did you mean 'size'?")]
    [InlineData("simulate", "model.toml", "#more", "[simulate]\nmarkets = 5", "line 16: The data already say which markets")]
    public void Bad_input_is_refused_with_its_place(string command, string file, string old, string replacement, string message)
    {
        sandbox.Edit(file, old, replacement);
        sandbox.AssertRefused(sandbox.Heed(command), message);
    }

    [Fact]
    public void Simulated_data_keep_dates_entries_and_earlier_stores_and_can_be_read_back()
    {
        sandbox.Edit("model.toml", "[data]", "[simulate]\nduration = 300\n[data]\nstart = 2020-03-10");
        Assert.Equal(0, sandbox.Heed("simulate").Status);
        Assert.StartsWith(
            "date,firm,market\n2020-01-05,A,x\n2020-02-01,B,y\n2020-03-01,A,y\n2020-",
            sandbox.Read("out/openings.csv")
        );
        JsonNode data = sandbox.Heed("check", "out/model.toml", "--json").Json["data"]!;
        Assert.Equal("2020-03-10 to 2021-01-04", (string?)data["window"]);
        Assert.StartsWith("1;", (string?)data["closings"]);
    }

    [Fact]
    public void The_bundled_data_are_those_of_the_bundled_design()
    {
        using Sandbox example = new Sandbox().WithExample("expansion");
        Assert.Equal(0, example.Heed("simulate", "design.toml").Status);
        Assert.Equal(example.Read("neighbors.csv"), example.Read("out/neighbors.csv"));

        // The last digits of a time may differ between processors.
        string[] Stores(string file) => [.. example.Read(file).Split('\n').Select(line => line[(line.IndexOf(',') + 1)..])];
        Assert.Equal(Stores("openings.csv"), Stores("out/openings.csv"));
        Assert.StartsWith("589;", (string?)example.Heed("check", "search.toml", "--json").Json["data"]!["candidate links"]);
    }

    /// <summary>The likelihood has a higher maximum elsewhere, so the reference's is reached only from near it.</summary>
    [SharedFact]
    public void The_reference_maxima_on_walmart_and_target_have_the_reference_standard_errors()
    {
        foreach (string name in new[] { "expansion-walmart-independent", "expansion-walmart-shared" })
        {
            JsonNode expected = JsonNode.Parse(
                File.ReadAllText(Repository.Case(name).Replace("model.toml", "expected.json", StringComparison.Ordinal))
            )![1]!;
            IEnumerable<string> start = expected["estimates"]!
                .AsObject()
                .Select(entry => $"\"{entry.Key}\" = {Words.Decimals((double)entry.Value!, 1)}");
            sandbox.Write("model.toml", $"{SharedModel(name)}[estimation]\nstarts = 1\n[parameters]\n{string.Join('\n', start)}");
            JsonNode fit = sandbox.Heed("fit", "model.toml", "--json").Json;
            Expect.Close((double)expected["log_likelihood"]!, (double)fit["log_likelihood"]!, 0, 1e-4);
            foreach (JsonNode row in fit["parameters"]!.AsArray().OfType<JsonNode>())
            {
                Expect.Close((double)expected["estimates"]![(string)row["name"]!]!, (double)row["estimate"]!, 0, 1e-4);
                Expect.Close((double)expected["std_errors"]![(string)row["name"]!]!, (double)row["std_error"]!, 1e-3);
            }
        }
    }

    [SharedFact]
    public void The_search_both_counterfactuals_and_the_back_test_run_on_walmart_and_target_from_one_file()
    {
        sandbox.Write(
            "model.toml",
            SharedModel("expansion-walmart-shared")
                + "[network]\nsearch = true\n[whatif]\nhistories = 10\n[predict]\nholdout = 1095\nhistories = 20\n"
        );
        JsonNode fit = sandbox.Heed("fit", "model.toml", "--json").Json;
        Assert.InRange(fit["links"]!.AsArray().Count, 1, 187);
        string[] withFit = ["--json", "--fit", sandbox["out/fit.json"]];
        Expect.Close(
            (double)fit["log_likelihood"]!,
            (double)sandbox.Heed("evaluate", "model.toml", withFit).Json["log_likelihood"]!,
            1e-12
        );
        Assert.Equal(
            ["baseline", "full attention", "no attention across markets"],
            sandbox.Heed("whatif", "model.toml", withFit).Json["final_shares"]!
                .AsArray()
                .Select(row => (string?)row!["scenario"])
                .Distinct()
        );
        JsonNode predicted = sandbox.Heed("predict", "model.toml", withFit).Json;
        Assert.Equal(82, (int)predicted["rows"]!);
        Assert.Equal(2, predicted["backtest"]!.AsArray().Count(row => (double)row!["log_likelihood"]! < 0));
    }

    public void Dispose() => sandbox.Dispose();

    /// <summary>A reference case's model file, without its parameters.</summary>
    private static string SharedModel(string name) =>
        File.ReadAllText(Repository.Case(name))
            .Split("[parameters]")[0]
            .Replace("../..", Repository.Shared.Replace('\\', '/'), StringComparison.Ordinal);
}
