using System.Text.Json.Nodes;

namespace Heed.Tests.Expansion;

public sealed class ExpansionCommandTests : IDisposable
{
    // In the files below the window has 87 days. B enters on day 15 and y on day 27; stores open on days 0, 27, 56 and 87.
    private static readonly double ProfitInX = Literal.Logistic(-3),
        ProfitInY = Literal.Logistic(-3 + Math.Log(2));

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
        Assert.Equal("date,firm,market\n2020-03-05,B,y\n", sandbox.Read("out/closings.csv"));
        Assert.Equal(["", "2020-01-20"], sandbox.ReadRows("out/firms.csv").Select(row => row["date"]));
        Assert.Equal(sandbox.Read("markets.csv"), sandbox.Read("out/markets.csv"));
    }

    [Fact]
    public void Simulated_stores_open_at_the_rate_of_the_model()
    {
        sandbox.Edit("model.toml", "#more", "[simulate]\nduration = 10000\n[clock]\nrate = 2");
        sandbox.Print("simulate");

        // Market y has no neighbours, so each firm's stores there are a Poisson process.
        double expected = (10_000 - 27) * 2 * 0.5 * ProfitInY;
        var stores = sandbox.ReadRows("out/openings.csv");
        foreach (string firm in (string[])["A", "B"])
            Expect.Close(expected, stores.Count(row => row["firm"] == firm && row["market"] == "y"), 0, 4 * Math.Sqrt(expected));
    }

    [Fact]
    public void The_log_likelihood_of_the_files_is_the_one_worked_out_by_hand()
    {
        sandbox.Edit("model.toml", "#more", "[clock]\nrate = 2");

        // In x, A has a rival nearby from day 27 until it closes on day 60, and B has one from day 56.
        double raised = Literal.Logistic(0.1),
            exposure = ProfitInX * (0.5 * (54 + 41) + raised * (33 + 31)) + ProfitInY * 0.5 * (60 + 60);
        double expected = 2 * Math.Log(2 * 0.5 * ProfitInX) + 2 * Math.Log(2 * 0.5 * ProfitInY) - 2 * exposure;
        Expect.Close(expected, sandbox.Print("evaluate").LogLikelihood, 1e-12);
    }

    [Fact]
    public void Scenarios_without_effects_across_markets_have_the_shares_of_Poisson_processes()
    {
        const int Histories = 4000;
        sandbox.Edit("model.toml", "\"attention.rival_near\" = 0.1", "\"attention.rival_near\" = 5");
        sandbox.Edit("model.toml", "\"attention.Intercept\" = 0", "\"attention.Intercept\" = -2");
        sandbox.Edit("model.toml", "#more", $"[whatif]\nhorizon = 60\nhistories = {Histories}");
        JsonNode[] shares = sandbox.Print("whatif").Rows("final_shares");
        (string, double)[] scenarios = [("full attention", 1), ("no attention across markets", Literal.Logistic(-2))];
        foreach ((string scenario, double attention) in scenarios)
        {
            double[] Structures(double profit, double daysOfA, double daysOfB)
            {
                (double a, double b) = (Math.Exp(-attention * profit * daysOfA), Math.Exp(-attention * profit * daysOfB));
                return [a * b, a * (1 - b) + (1 - a) * b, (1 - a) * (1 - b)];
            }
            string[] names = ["unserved", "monopoly", "duopoly"];
            foreach ((string name, double x, double y) in names.Zip(Structures(ProfitInX, 60, 45), Structures(ProfitInY, 33, 33)))
            {
                JsonNode row = shares.Single(row => (string?)row["scenario"] == scenario && (string?)row["structure"] == name);
                double error = Math.Sqrt((x * (1 - x) + y * (1 - y)) / Histories) / 2;
                Expect.Close((x + y) / 2, (double)row["share"]!, 0, 4 * error, $"{name} under {scenario}");
            }
        }
    }

    [Fact]
    public void A_forecast_starts_from_the_last_stores_and_is_Poisson_where_no_neighbour_counts()
    {
        const int Histories = 4000;
        sandbox.Edit("model.toml", "#more", $"[predict]\nhorizon = 20\nhistories = {Histories}");
        var rows = sandbox.Print("predict").Rows("predictions").ToDictionary(row => $"{row["firm"]}{row["market"]}");
        string[] agents = ["Ax", "Bx", "Ay", "By"];
        Assert.Equal([2, 0, 1, 0], agents.Select(agent => (int)rows[agent]["stores"]!));
        Expect.Close(0.5, (double)rows["Ax"]["attention"]!, 1e-12);
        Expect.Close(Literal.Logistic(0.1), (double)rows["Bx"]["attention"]!, 1e-12);
        double mean = 20 * 0.5 * ProfitInY;
        foreach (JsonNode row in agents[2..].Select(agent => rows[agent]))
        {
            Expect.Close(ProfitInY, (double)row["profitability"]!, 1e-12);
            Expect.Close(1 - Math.Exp(-mean), (double)row["probability"]!, 0, 4 * 0.5 / Math.Sqrt(Histories));
            Expect.Close(mean, (double)row["expected_openings"]!, 0, 4 * Math.Sqrt(mean / Histories));
        }
    }

    [Fact]
    public void With_one_rate_for_all_the_fit_and_the_back_test_have_closed_forms()
    {
        const int Histories = 4000;
        string data = sandbox.Read("model.toml").Split("[data]")[1].Split("[parameters]")[0];
        sandbox.Write("model.toml", $"model = \"expansion\"\n[data]{data}[predict]\nholdout = 40\nhistories = {Histories}");
        Printed fit = sandbox.Print("fit");
        double rate = 4.0 / (87 + 72 + 60 + 60);
        Expect.Close(4 * Math.Log(rate) - 4, fit.LogLikelihood, 1e-9);
        Expect.Close(rate, Literal.Logistic(fit.Estimates["utility.Intercept"]), 1e-5);
        Expect.Close(1 / (Math.Sqrt(4) * (1 - rate)), (double)fit.Parameter("utility.Intercept")["std_error"]!, 1e-4);

        // Two stores come before the cut on day 47, and then one each for two of the four agents.
        Printed predicted = sandbox.Print("predict", "model.toml", "--fit", sandbox["out/fit.json"]);
        JsonNode scores = Assert.Single(predicted.Rows("backtest"));
        double before = 2.0 / (47 + 32 + 20 + 20),
            mean = 4 * 40 * before;
        Assert.Equal(2, (int)scores["openings"]!);
        Expect.Close(2 * Math.Log(before) - mean, (double)scores["log_likelihood"]!, 1e-5);
        Expect.Close(mean, (double)scores["expected_openings"]!, 0, 4 * Math.Sqrt(mean / Histories));
        double Miss(JsonNode row) => (double)row["probability"]! - ((string?)row["firm"] == "A" ? 1 : 0);
        double brier = predicted.Rows("backtest_predictions").Average(row => Miss(row) * Miss(row));
        Expect.Close(brier, (double)scores["brier_score"]!, 1e-12);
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
        double[] Evidence(string table) => [.. fit[table]!.AsArray().Select(row => (double)row!["evidence"]!)];
        Assert.InRange(Evidence("links").Length, 1, 187);
        Assert.Equal(188, Evidence("links").Length + Evidence("dropped_links").Length);
        Assert.All(Evidence("links"), evidence => Assert.True(evidence > -1e-3));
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
        foreach ((int model, string column) in ((string[])["probability", "full_probability"]).Index())
        {
            double brier = predicted["backtest_predictions"]!
                .AsArray()
                .Average(row => Math.Pow((double)row![column]! - Math.Sign((int)row["openings"]!), 2));
            Expect.Close(brier, (double)predicted["backtest"]![model]!["brier_score"]!, 1e-12);
        }
    }

    public void Dispose() => sandbox.Dispose();

    /// <summary>A reference case's model file, without its parameters.</summary>
    private static string SharedModel(string name) =>
        File.ReadAllText(Repository.Case(name))
            .Split("[parameters]")[0]
            .Replace("../..", Repository.Shared.Replace('\\', '/'), StringComparison.Ordinal);
}
