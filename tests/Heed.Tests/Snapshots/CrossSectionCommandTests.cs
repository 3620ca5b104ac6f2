namespace Heed.Tests.Snapshots;

public sealed class CrossSectionCommandTests : IDisposable
{
    private readonly Sandbox box = new();

    // 40 pairs in one file, which has no times: 16 on none, 12 on a, and 12 that disagree.
    public CrossSectionCommandTests()
    {
        static string Choice(int agent) => agent < 32 || (agent >= 56 && agent % 2 == 0) ? "none" : "a";
        box.WriteRows("people.csv", "agent,home,choice", Enumerable.Range(0, 80).Select(a => $"p{a},h{a / 2},{Choice(a)}"));
        box.WriteRows("edges.csv", "agent,peer", Enumerable.Range(0, 80).Select(a => $"p{a},p{a ^ 1}"));
        box.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["none", "a"]
            [data]
            snapshots = "people.csv"
            agents = "people.csv"
            edges = "edges.csv"
            equilibrium = "every_wave"
            [utility]
            formula = "1 + peers"
            [estimation]
            errors = "hessian"
            """
        );
    }

    public void Dispose() => box.Dispose();

    // The peer effect is the log odds ratio of a symmetric table, whose variance is 1/16 + 1/12 + 4/12.
    [Theory]
    [InlineData("errors = \"hessian\"")]
    [InlineData("exact_states = 0")]
    public void A_file_without_times_gives_the_log_odds_ratio_with_its_error_and_its_long_run(string setting)
    {
        box.Edit("model.toml", "errors = \"hessian\"", setting);
        Printed fit = box.Print("fit", "model.toml", "--out", box["fit"]);
        Expect.Close(Math.Log(16.0 * 12 / 36), fit.Estimates["utility.peers"], 1e-6);
        Expect.Close(Math.Sqrt(1.0 / 16 + 5.0 / 12), (double)fit.Parameter("utility.peers")["std_error"]!, 1e-4);
        Assert.Equal(setting.StartsWith("exact", StringComparison.Ordinal), fit.Json["aic"] is null);
        Assert.DoesNotContain("NaN", box.Read("fit/estimates.md") + box.Read("fit/report.html"));

        Printed longRun = box.Print("equilibrium", "model.toml", "--fit", box["fit/fit.json"]);
        Expect.Close(36.0 / 80, (double)longRun.Rows("shares")[1]["share"]!, 1e-6);
        longRun.Warning("cannot identify the level of the clock");
    }

    [Theory]
    [InlineData("errors = \"bootstrap\"")]
    [InlineData("errors = \"bootstrap\"\ncluster = \"home\"")]
    public void The_bootstrap_draws_new_cross_sections(string setting)
    {
        box.Edit("model.toml", "errors = \"hessian\"", setting + "\nstarts = 1");
        Printed fit = box.Print("fit", "model.toml", "--replications", "60");
        Assert.InRange((double)fit.Parameter("utility.peers")["std_error"]!, 0.45, 1.1);
    }

    [Theory]
    [InlineData("equilibrium = \"every_wave\"", "", "time")]
    [InlineData("every_wave", "each", "line 7", "every_wave")]
    [InlineData("snapshots =", "events =", "line 7", "these data are a log")]
    [InlineData("1 + peers", "1 + latest", "history")]
    [InlineData("[utility]", "[network]\nsearch = true\n[utility]", "line 7", "search for links")]
    [InlineData("[estimation]", "random = ['Intercept']\n[estimation]", "no link")]
    [InlineData("[estimation]", "random = ['Intercept']\nrandom_by = 'home'\n[estimation]\nexact_states = 2", "is needed")]
    public void What_such_data_cannot_do_is_refused(string old, string replacement, params string[] parts)
    {
        box.Edit("model.toml", old, replacement);
        box.AssertRefused(box.Heed("check"), parts);
        box.AssertRefused(box.Heed("fit"), parts);
    }

    [Fact]
    public void Identification_without_the_long_run_is_refused() => box.AssertRefused(box.Heed("identify"), "no moves to count");
}
