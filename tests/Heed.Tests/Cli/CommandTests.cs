using System.Globalization;
using System.Text.Json.Nodes;
using Heed.Cli;
using Heed.Data;
using Heed.IO;

namespace Heed.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public static TheoryData<string> Examples => [.. Heed.Reporting.Examples.Names];

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_example_is_listed_checks_fits_and_predicts(string name)
    {
        Assert.Contains(name, Sandbox.Heed(["example"]).Out);
        sandbox.WithExample(name);
        Assert.Empty(sandbox.Heed("check", "model.toml", "--json").Json["unidentified"]!.AsArray());
        Run fit = sandbox.Heed("fit", "model.toml", "--json");
        Assert.True((bool)fit.Json["converged"]!);
        Assert.Equal(sandbox.Read("out/fit.json"), fit.Out);
        Assert.Contains("<svg", sandbox.Read("out/report.html"));
        Assert.True((int)sandbox.Heed("predict", "model.toml", "--fit", sandbox["out/fit.json"], "--json").Json["rows"]! > 0);
    }

    [Fact]
    public void Simulate_writes_a_model_file_that_fits_and_the_seed_alone_decides_the_data()
    {
        sandbox.WithExample("peers");
        string Simulate(string folder, string seed, string threads)
        {
            Assert.Equal(
                0,
                sandbox.Heed("simulate", "design.toml", "--out", sandbox[folder], "--seed", seed, "--threads", threads).Status
            );
            return sandbox.Read($"{folder}/events.csv");
        }

        Assert.Equal(Simulate("a", "5", "1"), Simulate("b", "5", "2"));
        Assert.NotEqual(sandbox.Read("a/events.csv"), Simulate("c", "6", "1"));
        Assert.Equal(0, sandbox.Heed("fit", "a/model.toml").Status);
        Expect.Recovers(
            FitFile.Read(sandbox["out/fit.json"]),
            new Dictionary<string, double> { ["attention.peers"] = 0.8, ["utility.peer_share"] = 1.2 },
            0.2
        );
    }

    [Fact]
    public void Predict_codes_new_data_by_the_categories_of_the_fit()
    {
        sandbox.WithExample("peers").Edit("model.toml", "+ hours", "+ C(pmin(hours, 4))");
        JsonNode fit = sandbox.Heed("fit", "model.toml", "--json").Json;
        double Estimate(string name) =>
            (double)fit["parameters"]!.AsArray().Single(row => (string)row!["name"]! == name)!["estimate"]!;
        sandbox.Edit("model.toml", "events = \"events.csv\"", "");
        sandbox.Edit("model.toml", "edges = \"edges.csv\"", "");
        sandbox.Write("agents.csv", "agent,hours\nnew,3\n");
        Assert.Equal(0, sandbox.Heed("predict", "model.toml", "--fit", sandbox["out/fit.json"]).Status);

        double attention = Literal.Logistic(Estimate("attention.Intercept"));
        double[] utility =
        [
            .. ((string[])["chess", "cards", "racing"]).Select(game =>
                Estimate($"utility.alternative[{game}]") + Estimate("utility.C(pmin(hours,4))[3]")
            ),
        ];
        Table predictions = TableFile.Read(sandbox["out/predictions.csv"]);
        Assert.Equal(
            Literal.Logit([attention, attention, attention], utility, true),
            predictions.Numbers("probability"),
            (a, b) => Math.Abs(a - b) < 1e-10
        );

        sandbox.Write("agents.csv", "agent,hours\nnew,3\nodd,2.5\n");
        Assert.Contains("agents.csv, line 3", sandbox.Heed("predict", "model.toml", "--fit", sandbox["out/fit.json"]).Error);
    }

    [Fact]
    public void Other_headers_and_undirected_edges_give_the_result_of_the_plain_files()
    {
        sandbox.WithExample("four-agents").Write("edges.csv", "agent,peer\n1,2\n2,1\n2,3\n3,2\n");
        string plain = sandbox.Heed("evaluate").Out;
        sandbox.Write("edges.csv", "user,friend\n1,2\n3,2\n");
        sandbox.Edit("events.csv", "time,agent,choice", "When,user,CHOICE");
        sandbox.Edit(
            "model.toml",
            "[data]",
            "[columns]\nagent = \"user\"\npeer = \"friend\"\ntime = \"When\"\n[data]\nundirected = true"
        );
        Assert.Contains("Log-likelihood", plain);
        Assert.Equal(plain, sandbox.Heed("evaluate").Out);
    }

    [Fact]
    public void The_locale_changes_nothing()
    {
        sandbox.WithExample("four-agents");
        string Everything() =>
            sandbox.Heed("fit").Out
            + sandbox.Read("out/fit.json")
            + sandbox.Read("out/report.html")
            + sandbox.Heed("simulate").Out
            + sandbox.Read("out/events.csv")
            + sandbox.Read("out/model.toml");
        string invariant = Everything();
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator, odd.NumberFormat.NegativeSign) = (
            ",",
            ".",
            "\u2212"
        );
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = odd;
        try
        {
            Assert.Equal(invariant, Everything());
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void Labels_stay_text_in_the_report_and_on_the_terminal()
    {
        sandbox.WithExample("peers").Edit("model.toml", "\"chess\"", "\"<script>x</script>\\u001b&\"");
        sandbox.Edit("events.csv", "chess", "<script>x</script>\u001b&");
        Run run = sandbox.Heed("fit");
        Assert.Contains(@"<script>x</script>\x1B&", run.Out);
        Assert.DoesNotContain("<script>", sandbox.Read("out/report.html"));
        Assert.Contains("&lt;script&gt;", sandbox.Read("out/report.html"));
    }

    [Fact]
    public void An_interrupted_run_exits_with_130_and_leaves_earlier_output_whole()
    {
        sandbox.WithExample("four-agents").Heed("fit");
        string earlier = sandbox.Read("out/fit.json");
        Run run = Sandbox.Heed(
            ["fit", sandbox["model.toml"], "--out", sandbox["out"], "--seed", "2"],
            new CancellationToken(canceled: true)
        );
        Assert.Equal((130, ""), (run.Status, run.Out));
        Assert.Equal(earlier, sandbox.Read("out/fit.json"));
        Assert.Empty(Directory.GetFiles(sandbox["out"], "*.tmp", SearchOption.AllDirectories));
    }

    [Fact]
    public void The_progress_line_shows_the_step_and_wipes_itself()
    {
        using var screen = new StringWriter();
        using (var progress = new ProgressLine(screen))
        {
            progress.Report("Start 2 of 5");
            Assert.True(SpinWait.SpinUntil(() => screen.GetStringBuilder().Length > 0, TimeSpan.FromMinutes(1)));
        }
        Assert.Contains("Start 2 of 5", screen.ToString());
        Assert.EndsWith(" \r", screen.ToString());
    }

    [SharedFact]
    public void The_Korean_summary_tells_its_three_findings()
    {
        string summary = sandbox.Heed("fit", Repository.Case("peers-korea")).Flowed;
        Assert.Contains("Peers' choices are associated with attention: attention.peers is 0.617 (s.e. 0.075", summary);
        Assert.Contains("The effect of peers on preference is not distinguishable from zero", summary);
        Assert.Contains("currently on is always considered", summary);
    }

    public void Dispose() => sandbox.Dispose();
}
