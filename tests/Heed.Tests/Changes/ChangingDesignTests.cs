using Heed.Estimation;
using Heed.IO;

namespace Heed.Tests.Changes;

public sealed class ChangingDesignTests : IDisposable
{
    private const string Design = """
        model = "peers"
        alternatives = ["none", "a", "b"]
        periods = 2
        forbid = [["b", "none"]]
        attention.formula = "peers + advert"
        utility.formula = "income + peer_share('kin') + period"
        clock.formula = "elapsed"
        [simulate]
        agents = 300
        duration = 40
        enter = 0.3
        exit = 0.3
        network = { peers = 4, weight = "uniform(0.5, 1.5)", layers = ["kin", "work"], turnover = 1 }
        changing.income = { draw = "normal(0, 1)", by = "agent", changes = 2 }
        changing.advert = { draw = "normal(0, 1)", by = "alternative", changes = 10 }
        [parameters]
        "attention.Intercept" = -1
        "attention.peers" = 0.4
        "attention.advert" = 0.5
        "utility.Intercept" = -0.2
        "utility.income" = 0.6
        "utility.peer_share('kin')" = 0.8
        "utility.period[2]" = -0.5
        "clock.Intercept" = 0.3
        "clock.elapsed" = -0.02
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("revisions", "")]
    [InlineData("changes", ", waves = 4")]
    public void A_simulated_peers_model_is_recovered(string observed, string waves)
    {
        string design = Design
            .Replace("turnover = 1", "turnover = 1" + waves)
            .Replace("[simulate]", $"data.observed = '{observed}'\n[simulate]");
        AssertRecovers(sandbox.SimulateAndFit(design), "design.toml", observed == "changes" ? 0.5 : 0.2);
        Assert.Contains(waves == "" ? "start = \"start\"" : "time = \"time\"", sandbox.Read("sim/model.toml"));
    }

    [Fact]
    public void So_is_a_selection_model_on_dates()
    {
        string design = Design
            .Replace("\"peers\"", "\"selection\"")
            .Replace("attention.formula = \"peers + advert\"", "selection.formula = 'same'\ndata.start = 2019-12-10")
            .Replace("periods = 2", "periods = 'year'")
            .Replace("income + peer", "income + advert + peer")
            .Replace("weight = \"uniform(0.5, 1.5)\", ", "")
            .Replace("attention.Intercept\" = -1", "selection.Intercept\" = 0")
            .Replace("attention.peers", "selection.same")
            .Replace("attention.advert", "utility.advert")
            .Replace("= 0.8", "= 2.5");
        AssertRecovers(sandbox.SimulateAndFit(design), "design.toml", 0.5);
        Assert.Contains("2020-01-01", sandbox.Read("fit/baseline.csv"));
    }

    [Fact]
    public void So_are_snapshots_of_small_groups()
    {
        string design = Design
            .Replace("agents = 300", "agents = 600\ngap = 1")
            .Replace("duration = 40", "duration = 6")
            .Replace("peers = 4,", "kind = 'blocks', blocks = 200, peers = 1,")
            .Replace("changes = 10", "changes = 2")
            .Replace(", \"work\"", "")
            .Replace("[simulate]", "estimation.starts = 1\n[simulate]");
        AssertRecovers(sandbox.SimulateAndFit(design), "design.toml", 0.8);
    }

    [Fact]
    public void A_design_has_the_changes_that_it_asks_for()
    {
        sandbox.Write("design.toml", Design);
        sandbox.Print("simulate", "design.toml");
        Dictionary<string, string>[] agents = sandbox.ReadRows("out/agents.csv"),
            edges = sandbox.ReadRows("out/edges.csv");
        // Four standard deviations of a binomial and of a Poisson count.
        Assert.InRange(agents.Count(row => row["enters"] != ""), 90 - 32, 90 + 32);
        Assert.InRange(agents.Count(row => row["exits"] != ""), 90 - 32, 90 + 32);
        Assert.Equal(1200, edges.Count(row => row["start"] == ""));
        Assert.InRange(edges.Count(row => row["start"] != ""), 1200 - 139, 1200 + 139);
        Assert.Equal((900, 22), (sandbox.ReadRows("out/covariates.csv").Length, sandbox.ReadRows("out/covariates_2.csv").Length));
    }

    [Fact]
    public void An_undirected_design_has_one_weight_and_one_spell_for_both_directions()
    {
        sandbox.Write(
            "design.toml",
            Design.Replace("agents = 300", "agents = 20").Replace("[simulate]", "data.undirected = true\n[simulate]")
        );
        sandbox.Print("simulate", "design.toml");
        Dictionary<string, string>[] edges = sandbox.ReadRows("out/edges.csv");
        string[] Listed(string from, string to) =>
            [.. edges.Select(row => $"{row[from]} {row[to]} {row["weight"]} {row["layer"]} {row["start"]} {row["end"]}").Order()];
        Assert.Equal(Listed("agent", "peer"), Listed("peer", "agent"));
        Assert.Contains(edges, row => row["start"] != "");
    }

    [Theory]
    [InlineData("periods = 4", "", true)]
    [InlineData("periods = 3", "", false)]
    [InlineData("periods = 4", " + elapsed", false)]
    public void More_periods_nest_fewer_only_if_they_keep_the_cuts(string periods, string trend, bool isNested)
    {
        sandbox.SimulateAndFit(Design.Replace("agents = 300", "agents = 60"));
        string model = sandbox.Read("sim/model.toml").Split("\n[parameters]")[0].Replace("\"elapsed\"", $"'1{trend}'");
        FitResult Fit(string text) => Study.Open(sandbox.Write("sim/other.toml", text)).Fit();
        var fits = new Dictionary<string, FitResult>
        {
            ["two"] = Fit(model),
            ["more"] = Fit(model.Replace("periods = 2", periods)),
        };
        Assert.Equal(isNested ? 1 : 0, Comparison.Of(fits).Tables["tests"].RowCount);
    }

    [Theory]
    [InlineData("")]
    [InlineData("cluster = 'block'")]
    public void A_bootstrap_has_the_spread_of_the_hessian(string cluster)
    {
        Printed plain = sandbox.SimulateAndFit(
            Design.Replace("peers = 4,", "kind = 'blocks', blocks = 40, peers = 2,").Replace("duration = 40", "duration = 20")
        );
        sandbox.Edit(
            "sim/model.toml",
            "\n[parameters]",
            $"\n[estimation]\nerrors = 'bootstrap'\nstarts = 1\n{cluster}\n[parameters]"
        );
        Printed fit = sandbox.Print("fit", "sim/model.toml", "--replications", "40");
        // 40 replicates, and 40 clusters, each give a standard error to 11%.
        foreach (string name in (string[])["attention.peers", "attention.advert", "clock.elapsed"])
            Assert.InRange((double)fit.Parameter(name)["std_error"]! / (double)plain.Parameter(name)["std_error"]!, 0.55, 1.8);
    }

    [Fact]
    public void A_monte_carlo_can_fit_a_model_that_ignores_the_changes()
    {
        sandbox.Write(
            "design.toml",
            Design.Replace("agents = 300", "agents = 60").Replace("[simulate]", "montecarlo.fit = 'plain.toml'\n[simulate]")
        );
        sandbox.Write(
            "plain.toml",
            "model = 'peers'\nalternatives = ['none', 'a', 'b']\nutility.formula = 'income + peer_share'"
        );
        Printed result = sandbox.Print("montecarlo", "design.toml", "--replications", "3");
        Assert.Equal(0, (double)result.Json["failed"]!);
        Assert.Contains(result.Rows("parameters"), row => (string)row["name"]! == "utility.income");
    }

    [Fact]
    public void New_data_keep_the_periods_of_the_fit()
    {
        sandbox.SimulateAndFit(Design.Replace("agents = 300", "agents = 60"));
        Dictionary<string, string>[] Predictions()
        {
            sandbox.Print("predict", "sim/model.toml", "--fit", sandbox["fit/fit.json"]);
            return sandbox.ReadRows("out/predictions.csv");
        }
        Dictionary<string, string>[] whole = Predictions();
        sandbox.Edit("sim/model.toml", "start = 0", "start = 15");
        Dictionary<string, string>[] late = Predictions();
        Assert.InRange(late.Length, 100, whole.Length - 100);
        Assert.Equal(whole[^late.Length..], late);
    }

    private void AssertRecovers(Printed fit, string design, double largestError)
    {
        Assert.True((bool)fit.Json["converged"]!);
        IReadOnlyDictionary<string, double> truth = Study.Open(sandbox[design]).Simulate().Truth;
        Assert.Equal(truth.Keys.Order(), fit.Estimates.Keys.Order());
        foreach ((string name, double value) in truth)
        {
            double error = (double)fit.Parameter(name)["std_error"]!;
            Assert.True(error < largestError, $"{name} has the standard error {error}");
            Expect.Close(value, fit.Estimates[name], 0, 4 * error, name);
        }
    }
}
