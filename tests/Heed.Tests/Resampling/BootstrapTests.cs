using System.Text.Json.Nodes;

namespace Heed.Tests.Resampling;

public sealed class BootstrapTests : IDisposable
{
    // Four times the sampling error of a standard deviation from 199 normal draws.
    private const double Luck = 4 / 20.0;

    private readonly Sandbox sandbox = new();

    public BootstrapTests()
    {
        sandbox.Write(
            "design.toml",
            """
            model = "peers"
            alternatives = ["no", "yes"]
            utility.formula = "peers"
            clock.rate = 1
            simulate = { agents = 240, duration = 8, network = { kind = "blocks", blocks = 80, peers = 2 } }
            parameters = { "utility.Intercept" = -0.5, "utility.peers" = 0.5 }
            """
        );
        Assert.Equal(0, sandbox.Heed("simulate", "design.toml", "--out", sandbox["data"]).Status);
    }

    [Theory]
    [InlineData("", "hessian")]
    [InlineData("cluster = \"block\"", "cluster")]
    public void Each_bootstrap_agrees_with_its_formula_and_shards_give_the_same_fit(string cluster, string formula)
    {
        sandbox.Edit("data/model.toml", "[clock]", $"[estimation]\nerrors = \"{formula}\"\n{cluster}\n[clock]");
        JsonNode expected = Fit("formula").Json["parameters"]![1]!;
        sandbox.Edit("data/model.toml", $"errors = \"{formula}\"", "errors = \"bootstrap\"");
        Run whole = Fit("whole");
        JsonNode actual = whole.Json["parameters"]![1]!;
        Expect.Close((double)expected["std_error"]!, (double)actual["std_error"]!, Luck);
        Expect.Close((double)expected["lower"]!, (double)actual["lower"]!, 0, 4 * Luck * (double)expected["std_error"]!);

        Fit("shards", "--shard", "1/2");
        Fit("shards", "--shard", "2/2");
        Assert.Equal(whole.Out, Sandbox.Heed(["merge", sandbox["shards"], "--json", "--out", sandbox["merged"]]).Out);
        Assert.Equal(sandbox.Read("whole/report.html"), sandbox.Read("merged/report.html"));
    }

    [Fact]
    public void Few_clusters_get_a_warning()
    {
        sandbox.Edit("design.toml", "blocks = 80", "blocks = 4");
        sandbox.Heed("simulate", "design.toml", "--out", sandbox["data"]);
        sandbox.Edit("data/model.toml", "[clock]", "[estimation]\nerrors = \"bootstrap\"\ncluster = \"block\"\n[clock]");
        Assert.Contains("only 4 clusters", Fit("out", "--replications", "3").Error);
    }

    [Fact]
    public void Simulation_starts_from_the_events_before_the_window()
    {
        // Everyone repeats her current choice for certain, and all but the first had moved to yes.
        sandbox.Write("events.csv", "time,agent,choice\n1,b,yes\n2,c,yes\n15,a,no\n");
        sandbox.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["no", "yes"]
            data = { events = "events.csv", start = 10, end = 30 }
            utility.formula = "current"
            clock.rate = 1
            parameters = { "utility.Intercept" = -40, "utility.current" = 80 }
            """
        );
        Assert.Equal(0, sandbox.Heed("simulate").Status);
        string[] rows = sandbox.Read("out/events.csv").TrimEnd().Split('\n')[1..];
        Assert.Equal(["1,b,yes", "2,c,yes"], rows[..2]);
        Assert.Equal(["a,no", "b,yes", "c,yes"], rows[2..].Select(row => row.Split(',', 2)[1]).Distinct().Order());
    }

    [Fact]
    public void Clusters_that_links_cross_are_refused()
    {
        sandbox.Edit("data/model.toml", "[clock]", "[estimation]\nerrors = \"bootstrap\"\ncluster = \"agent\"\n[clock]");
        sandbox.AssertRefused(Fit("out"), "edges.csv, line 2", "parametric bootstrap");
    }

    [Fact]
    public void Repeating_the_search_gives_each_link_s_frequency()
    {
        sandbox
            .WithExample("four-agents")
            .Edit("search.toml", "[clock]", "[estimation]\nerrors = \"bootstrap\"\nreplications = 5\n[clock]");
        JsonNode fit = sandbox.Heed("fit", "search.toml", "--json").Json;
        Assert.Equal(1, (double)fit["link_frequencies"]![0]!["frequency"]!);
        Assert.DoesNotContain(fit["warnings"]!.AsArray(), warning => ((string)warning!).Contains("take the network as given"));
    }

    public void Dispose() => sandbox.Dispose();

    private Run Fit(string folder, params string[] more) =>
        sandbox.Heed("fit", "data/model.toml", ["--json", "--out", sandbox[folder], .. more]);
}
