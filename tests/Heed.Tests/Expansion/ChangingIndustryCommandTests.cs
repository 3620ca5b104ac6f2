using System.Globalization;
using Heed.IO;

namespace Heed.Tests.Expansion;

public sealed class ChangingIndustryCommandTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    // The window is the 100 days from 2020-01-01 to 2020-04-10, and its second period begins on day 31. B and y exit on day 60.
    public ChangingIndustryCommandTests()
    {
        sandbox.Write(
            "openings.csv",
            "date,firm,market\n2020-01-01,A,x\n2020-01-20,B,y\n2020-02-01,B,x\n2020-02-15,A,y\n2020-03-25,A,x\n2020-04-10,A,x\n"
        );
        sandbox.Write(
            "markets.csv",
            "market,date,size,exits\nx,2020-01-01,1,\ny,2020-01-01,2,2020-03-01\ny,2020-02-01,2,2020-03-01\n"
        );
        sandbox.Write("firms.csv", "firm,exits\nA,\nB,2020-03-01\n");
        sandbox.Write("neighbors.csv", "market,neighbor,trade,kind\nx,y,0.5,border\ny,x,2,road\n");
        sandbox.Write("rates.csv", "date,interest\n2020-01-01,0\n2020-04-20,1\n");
        sandbox.Write(
            "model.toml",
            """
            model = "expansion"
            periods = [2020-02-01]
            utility.formula = "period + size + interest"
            [data]
            openings = "openings.csv"
            markets = "markets.csv"
            firms = "firms.csv"
            neighbors = "neighbors.csv"
            covariates = "rates.csv"
            [network]
            weight = "trade"
            layer = "kind"
            [parameters]
            "utility.Intercept" = -4
            "utility.period[2]" = 0.5
            "utility.size" = 0.25
            "utility.interest" = -1
            #more
            """
        );
    }

    [Theory]
    [InlineData(
        "openings.csv",
        "03-25,A",
        "03-25,B",
        "openings.csv, line 6: 'B' in column 'firm' has an opening on 2020-03-25, but exits"
    )]
    [InlineData(
        "openings.csv",
        "03-25,A,x",
        "03-02,A,y",
        "openings.csv, line 6: 'y' in column 'market' has an opening on 2020-03-02"
    )]
    [InlineData(
        "firms.csv",
        "exits",
        "enters",
        "openings.csv, line 3: 'B' in column 'firm' has an opening on 2020-01-20, but enters"
    )]
    [InlineData("markets.csv", "02-01,2,2020-03-01", "02-01,2,", "markets.csv, line 4: '' in column 'exits' differs from line 3")]
    [InlineData("firms.csv", "2020-03-01", "60", "firms.csv, line 3: '60' in column 'exits' is not a date")]
    [InlineData("rates.csv", "01-01", "01-02", "rates.csv, line 2: The first row is dated 2020-01-02")]
    [InlineData(
        "rates.csv",
        "date,interest\n2020-01-01,0\n2020-04-20",
        "firm,interest\nA,0\nC",
        "'C' in column 'firm' is not among the"
    )]
    [InlineData(
        "rates.csv",
        "date,interest\n2020-01-01,0\n2020-04-20",
        "market,interest\nx,0\nq",
        "'q' in column 'market' is not a market"
    )]
    [InlineData("rates.csv", "date,interest\n2020-01-01,0\n2020-04-20", "market,interest\nx", "needs values for market 'y'")]
    [InlineData("neighbors.csv", "0.5", "-1", "neighbors.csv, line 2: '-1' in column 'trade' is a negative weight")]
    [InlineData(
        "model.toml",
        "[2020-02-01]",
        "[2020-01-05, 2020-01-10]",
        "line 2: Period 2 (2020-01-05 to 2020-01-10) has no opening"
    )]
    [InlineData("model.toml", "+ size", "+ own_near('sea')", "line 3: The links have no layer 'sea'")]
    [InlineData(
        "model.toml",
        "[network]",
        "[network]\nregion = \"size\"",
        "line 11: Links by region have no column for [network] weight"
    )]
    [InlineData("model.toml", "neighbors = \"neighbors.csv\"", "", "line 11: There are no neighbors")]
    [InlineData("model.toml", "[data]", "forbid = []\n[data]", "line 4")]
    public void Bad_input_is_refused_with_its_line(string file, string old, string replacement, string message)
    {
        sandbox.Edit(file, old, replacement);
        sandbox.AssertRefused(sandbox.Heed("fit"), message);
        sandbox.AssertRefused(Sandbox.Heed(["check", sandbox["model.toml"]]), message);
    }

    [Fact]
    public void Columns_that_no_key_names_draw_warnings_that_name_it()
    {
        sandbox.Edit("model.toml", "weight = \"trade\"\nlayer = \"kind\"", "");
        sandbox.Edit("neighbors.csv", "trade", "weight");
        sandbox.Edit("firms.csv", "exits", "exit_date");
        string said = string.Join('\n', Study.Open(sandbox["model.toml"]).Check().Warnings);

        Assert.Contains("Set [network] weight = \"weight\"", said);
        Assert.Contains("Set [network] layer = \"kind\"", said);
        Assert.Contains("when each firm exits, set [columns] exits = \"exit_date\"", said);
        sandbox.Edit("model.toml", "#more", "[columns]\nexits = \"exit_date\"");
        Assert.Contains("(A and B); 1 exiting before the end", Sandbox.Heed(["check", sandbox["model.toml"]]).Flowed);
    }

    [Fact]
    public void A_forecast_keeps_the_last_period_and_reads_later_rows()
    {
        sandbox.Edit("model.toml", "#more", "[predict]\nhorizon = 30\nhistories = 4000");
        Run run = sandbox.Heed("predict", "model.toml", "--json");
        Dictionary<string, string> only = Assert.Single(sandbox.ReadRows("out/predictions.csv"));

        Assert.Equal(("A", "x"), (only["firm"], only["market"]));
        Expect.Close(
            1 - Math.Exp(-10 * Literal.Logistic(-3.25) - 20 * Literal.Logistic(-4.25)),
            Number(only["probability"]),
            0,
            0.015
        );
        Assert.Contains("After the last period, 2020-02-01 to 2020-04-10,", run.Out);
    }

    [Theory]
    [InlineData("size = 5", 1.0)]
    [InlineData("interest = \"interest - 1\"", 1.0)]
    [InlineData("size = -3, interest = 1", -2.0)]
    public void A_scenario_changes_a_covariate_from_a_date_on(string set, double shift)
    {
        // Only x is left at the end, and only A counts there. It is unserved if A never opened.
        sandbox.Edit("model.toml", "= -4", "= -6");
        sandbox.Edit(
            "model.toml",
            "#more",
            $"[whatif]\nhistories = 3000\n[[scenario]]\nname = \"later\"\nfrom = 2020-02-20\nset = {{ {set} }}"
        );
        sandbox.Print("whatif");
        double Share(string scenario, string structure) =>
            Number(
                sandbox
                    .ReadRows("out/final_shares.csv")
                    .Single(row => (row["scenario"], row["structure"]) == (scenario, structure))["share"]
            );
        static double Unserved(double by) =>
            Math.Exp(-31 * Literal.Logistic(-5.75) - 19 * Literal.Logistic(-5.25) - 50 * Literal.Logistic(-5.25 + by));

        Expect.Close(Unserved(0), Share("baseline", "unserved"), 0, 0.03);
        Expect.Close(Unserved(shift), Share("later", "unserved"), 0, 0.03);
        Assert.Equal(0, Share("later", "duopoly"));
    }

    [Fact]
    public void A_scenario_cuts_and_replaces_weighted_links()
    {
        sandbox.Edit("model.toml", "+ interest", "+ interest + own_near + rival_near('border')");
        sandbox.Write("other.csv", "market,neighbor,trade,kind\ny,x,2,road\n");
        sandbox.Edit(
            "model.toml",
            "#more",
            """
            "utility.own_near" = 2
            "utility.rival_near('border')" = 2
            [whatif]
            horizon = 50
            [[scenario]]
            name = "cut"
            cut_links = [["x", "y"]]
            [[scenario]]
            name = "other"
            edges = "other.csv"
            """
        );
        sandbox.Print("whatif");
        double[] Shares(string scenario) =>
            [
                .. sandbox
                    .ReadRows("out/final_shares.csv")
                    .Where(row => row["scenario"] == scenario)
                    .Select(row => Number(row["share"])),
            ];

        Assert.Equal(Shares("cut"), Shares("other"));
        Assert.True(Shares("cut")[0] > Shares("baseline")[0]);
    }

    [Fact]
    public void A_backtest_carries_its_last_period_with_openings_past_the_cut()
    {
        // The cut is on day 80. The period from day 70 has no opening before it, so days 31 to 80 are one period.
        sandbox.Edit("model.toml", "[2020-02-01]", "[2020-02-01, 2020-03-11]");
        sandbox.Edit("model.toml", " + size + interest", "");
        sandbox.Edit("model.toml", "\"utility.size\" = 0.25\n\"utility.interest\" = -1", "\"utility.period[3]\" = 0");
        sandbox.Edit("model.toml", "#more", "[predict]\nholdout = 20");
        sandbox.Print("predict");
        const double Rate = 2.0 / (4 * 29 + 20);
        Expect.Close(2 * Math.Log(Rate) - 20 * Rate, Number(sandbox.ReadRows("out/backtest.csv")[0]["log_likelihood"]), 1e-5);
    }

    [Fact]
    public void Simulated_files_give_the_likelihood_of_the_same_world()
    {
        sandbox.Edit("model.toml", "= -4", "= -2");
        sandbox.Edit("model.toml", "+ interest", "+ interest + log1p(own_near('road'))");
        sandbox.Edit("model.toml", "#more", "\"utility.log1p(own_near('road'))\" = 0.3");
        sandbox.Print("simulate", "model.toml", "--out", sandbox["sim"]);
        sandbox.Edit("model.toml", "\"openings.csv\"", "\"sim/openings.csv\"\nstart = 2020-01-01\nend = 2020-04-10");
        double LogLikelihood(string model)
        {
            Study study = Study.Open(sandbox[model]);
            return study.Evaluate().LogLikelihood;
        }

        Expect.Close(LogLikelihood("model.toml"), LogLikelihood("sim/model.toml"), 1e-12);
    }

    [Fact]
    public void A_design_with_every_change_runs_a_monte_carlo_and_both_bootstraps()
    {
        sandbox.Write(
            "design.toml",
            """
            model = "expansion"
            periods = 2
            utility.formula = "period + ads + log1p(own_near('road'))"
            network.region = "region"
            montecarlo.replications = 4
            [simulate]
            firms = ["A", "B"]
            markets = 24
            regions = 8
            duration = 400
            enter = 0.3
            exit = 0.3
            changing.ads = { draw = "normal(0, 1)", by = ["market", "firm"] }
            network = { weight = "uniform(0.5, 2)", layers = ["border", "road"], waves = 2 }
            [parameters]
            "utility.Intercept" = -4
            "utility.period[2]" = 0.5
            "utility.ads" = 0.5
            "utility.log1p(own_near('road'))" = 0.2
            """
        );
        Assert.Equal(0, sandbox.Heed("montecarlo", "design.toml").Status);
        sandbox.Print("simulate", "design.toml", "--out", sandbox["sim"]);
        sandbox.Edit("sim/model.toml", "\n[parameters]", "\n[estimation]\n#errors\n[parameters]");
        // Without a window in the file, each sample of clusters would have its own first opening, and so its own periods.
        string model = string.Join(
            '\n',
            sandbox.Read("sim/model.toml").Split('\n').Where(line => line is not ("start = 0" or "end = 400"))
        );
        double Error(string settings)
        {
            sandbox.Write("sim/model.toml", model.Replace("#errors", settings, StringComparison.Ordinal));
            return Study.Open(sandbox["sim/model.toml"]).Fit()["utility.period[2]"].StdError!.Value;
        }

        Expect.Close(Error(""), Error("errors = \"bootstrap\"\nreplications = 60"), 0.3);
        Expect.Close(
            Error("cluster = \"region\""),
            Error("errors = \"bootstrap\"\nreplications = 60\ncluster = \"region\""),
            0.3
        );
    }

    public void Dispose() => sandbox.Dispose();

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
