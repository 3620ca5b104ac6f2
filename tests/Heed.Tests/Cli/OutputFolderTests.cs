using System.Text.Json.Nodes;
using Heed.Cli;
using Heed.IO;
using Heed.Reporting.Output;

namespace Heed.Tests.Cli;

/// <summary>What happens to earlier results, and when the folder or the machine fails.</summary>
public sealed class OutputFolderTests : IDisposable
{
    private static readonly int NoSpace = OperatingSystem.IsWindows() ? unchecked((int)0x80070070) : 28;

    private readonly Sandbox sandbox = new Sandbox().WithExample("four-agents");

    [Fact]
    public void A_second_fit_leaves_the_folder_as_a_first_one_would()
    {
        Assert.Equal(0, sandbox.Heed("fit", "search.toml").Status);
        sandbox.Edit("model.toml", "edges = \"edges.csv\"", "");
        Assert.Contains("network.graphml", sandbox.Heed("fit").Error);
        sandbox.Heed("fit", "model.toml", "--out", sandbox["fresh"]);
        Assert.Equal(sandbox.Contents("fresh"), sandbox.Contents("out"));
    }

    [Fact]
    public void What_was_changed_is_read_or_is_not_Heeds_is_not_removed()
    {
        sandbox.Heed("fit", "search.toml");
        File.AppendAllText(sandbox["out/links.csv"], "# mine\n");
        sandbox.Write("out/charts/9-mine.svg", "<svg/>");
        sandbox.Edit("model.toml", "\"edges.csv\"", "\"out/edges.csv\"");
        Assert.Contains("left: links.csv", sandbox.Heed("fit").Error);
        Assert.All(["links.csv", "edges.csv", "charts/9-mine.svg"], name => Assert.True(File.Exists(sandbox[$"out/{name}"])));
        Assert.False(File.Exists(sandbox["out/mirror.csv"]));
    }

    [Fact]
    public void A_second_simulation_removes_the_first_ones_other_data()
    {
        sandbox.Heed("simulate");
        sandbox.Edit("model.toml", "[clock]", "[simulate]\ngap = 10\n[clock]");
        Assert.Equal(0, sandbox.Heed("simulate").Status);
        Assert.Equal((true, false), (File.Exists(sandbox["out/snapshots.csv"]), File.Exists(sandbox["out/events.csv"])));
    }

    [Fact]
    public void The_report_is_the_last_commands_and_no_command_loses_a_result_to_another()
    {
        string[] Both(string report, string links) => [sandbox.Read($"out/{report}.html"), sandbox.Read($"out/{links}.csv")];
        sandbox.Heed("fit", "search.toml");
        string[] ofFit = Both("report", "links");
        sandbox.Heed("identify");
        string[] ofIdentify = Both("report", "links");
        Assert.Contains("Identification of", ofIdentify[0]);
        sandbox.Heed("identify");
        Assert.Equal(ofFit, Both("report-fit", "links-fit"));

        sandbox.Heed("fit", "search.toml");
        Assert.Equal(ofFit, Both("report", "links"));
        Assert.Equal(ofIdentify, Both("report-identify", "links-identify"));
        Assert.Equal((false, true), (File.Exists(sandbox["out/report-fit.html"]), File.Exists(sandbox["out/rates.csv"])));
    }

    [Fact]
    public void A_record_cannot_reach_outside_its_folder_and_a_damaged_one_is_harmless()
    {
        sandbox.Heed("fit");
        JsonNode record = JsonNode.Parse(sandbox.Read("out/.heed-files.json"))!;
        string notes = sandbox.Write("notes.txt", "mine");
        record["files"]!["../notes.txt"] = new JsonObject
        {
            ["command"] = "fit",
            ["data"] = false,
            ["sha256"] = FolderRecord.HashOf(notes),
        };
        sandbox.Write("out/.heed-files.json", record.ToJsonString());
        Assert.Equal((0, true), (sandbox.Heed("fit").Status, File.Exists(notes)));
        sandbox.Write("out/.heed-files.json", "{\"files\": [");
        Assert.Equal(0, sandbox.Heed("fit").Status);
    }

    [Theory]
    [InlineData("edges.csv/results", "is not a folder")]
    [InlineData("taken", "a folder has that name")]
    [InlineData("blocked", "a file has that name")]
    [InlineData("a\0b", "not a name that a folder can have")]
    public void A_bad_folder_is_refused_before_the_data_are_read(string folder, string message)
    {
        Directory.CreateDirectory(sandbox["taken/report.html"]);
        Directory.CreateDirectory(sandbox["blocked"]);
        sandbox.Write("blocked/charts", "");
        sandbox.Write("events.csv", "not a log");
        foreach (string command in (string[])["fit", "identify", "montecarlo"])
            sandbox.AssertRefused(sandbox.Heed(command, "model.toml", "--out", sandbox[folder]), message, "--out");
    }

    [Fact]
    public void A_full_disk_is_named_and_changes_nothing()
    {
        string[] before = sandbox.Contents("");
        OutputFile[] files =
        [
            new(sandbox["edges.csv"], writer => writer.Write("new")),
            new(sandbox["agents.csv"], _ => throw new IOException("", NoSpace)),
        ];
        Expect.Refusal(() => OutputFiles.Write(files, CancellationToken.None), "agents.csv", "disk is full", "Free some space");
        Assert.Equal(before, sandbox.Contents(""));
    }

    [Fact]
    public void A_failure_among_the_last_renamings_undoes_the_others()
    {
        string[] before = sandbox.Contents("");
        using (var changes = new OutputFiles())
        {
            changes.Remove(sandbox["events.csv"]);
            changes.Rename(sandbox["model.toml"], sandbox["moved.toml"]);
            changes.Add(new OutputFile(sandbox["edges.csv"], writer => writer.Write("new")));
            File.Delete(changes.Add(new OutputFile(sandbox["new.csv"], writer => writer.Write("new"))));
            Expect.Refusal(() => changes.Commit(CancellationToken.None), "new.csv");
        }
        Assert.Equal(before, sandbox.Contents(""));
    }

    [Theory]
    [InlineData(true, "Memory ran out")]
    [InlineData(false, "The disk is full")]
    public void A_shortage_on_any_thread_is_no_bug(bool ofMemory, string message)
    {
        Exception cause = ofMemory ? new InsufficientMemoryException() : new IOException("", NoSpace);
        using var output = new FailingWriter(new AggregateException(new InvalidOperationException("", cause)));
        using var error = new StringWriter();
        Assert.Equal(2, Application.Run(["example"], new Terminal(output, error, ShowsProgress: false), CancellationToken.None));
        Assert.Contains(message, error.ToString());
        Assert.DoesNotContain("bug", error.ToString());
    }

    public void Dispose() => sandbox.Dispose();

    private sealed class FailingWriter(Exception failure) : StringWriter
    {
        public override void Write(string? value) => throw failure;
    }
}
