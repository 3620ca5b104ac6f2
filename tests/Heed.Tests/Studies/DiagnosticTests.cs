using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO;
using Heed.Reporting;
using Heed.Tests.Architecture;

namespace Heed.Tests.Studies;

public sealed partial class DiagnosticTests : IDisposable
{
    private readonly Sandbox box = new();

    private static (string File, string Code, string Severity)[] InSource =>
        [
            .. from file in SourceGraph.Files
            from match in Creation().Matches(File.ReadAllText(Repository.PathOf($"src/{file}")))
            select (
                file,
                match.Groups["code"].Value,
                match.Groups["severity"].Success ? match.Groups["severity"].Value : "Warning"
            ),
        ];

    // Codes are a contract, so one that leaves the source must also leave the manual, where that shows.
    [Fact]
    public void The_manual_lists_every_code_with_its_one_severity()
    {
        (string severity, List<string> listed) = ("", []);
        foreach (string line in File.ReadLines(Repository.PathOf("docs/diagnostics.md")))
        {
            severity = line.StartsWith("## ", StringComparison.Ordinal) ? line[3..] : severity;
            if (severity != "" && line.StartsWith("| `", StringComparison.Ordinal))
                listed.Add($"{line.Split('`')[1]} {severity}");
        }
        string[] created = [.. InSource.Select(one => $"{one.Code} {one.Severity}").Distinct().Order(StringComparer.Ordinal)];
        Assert.Equal(created, listed.Order(StringComparer.Ordinal));
        Assert.Equal(created.Length, InSource.DistinctBy(one => one.Code).Count());
    }

    [Fact]
    public void The_library_words_them_in_Text_folders_only() =>
        Assert.DoesNotContain(InSource, one =>
            one.File.StartsWith("Heed/", StringComparison.Ordinal) && !one.File.Contains("/Text/")
        );

    [Fact]
    public void They_come_in_order_of_importance_with_their_values_and_survive_a_file()
    {
        box.WithExample("adoption").Write("edges.csv", box.Read("edges.csv") + "1,1\n");
        box.Write(
            "model.toml",
            """
            model = "adoption"
            data = { agents = "agents.csv", edges = "edges.csv" }
            rate = { formula = "peer_share + I(2 * peer_share)" }
            """
        );
        Printed fit = box.Print("fit");
        JsonNode[] all = fit.Rows("diagnostics");
        Assert.Equal(
            ["unidentified", "self_links_dropped", "influence", "adoption_chance"],
            all.Select(one => (string)one["code"]!)
        );
        Assert.Equal(["serious", "warning", "finding", "finding"], all.Select(one => (string)one["severity"]!));
        Assert.Equal([.. fit.Warnings, .. fit.Findings], all.Select(one => (string)one["message"]!));
        Assert.Equal(
            ["rate.peer_share", "rate.I(2*peer_share)"],
            all[0]["values"]!["parameters"]!.AsArray().Select(name => (string)name!)
        );
        Assert.Equal((double)fit.Rows("peer_effects")[1]["value_upper"]!, (double)all[3]["values"]!["change_one_peer_upper"]!);
        Assert.Equal(box.Read("out/fit.json"), Report.Of(FitFile.Read(box["out/fit.json"])).ToJson());
    }

    [Fact]
    public void A_stored_fit_without_codes_keeps_its_sentences()
    {
        string path = Repository.PathOf("tests/Heed.Tests/Samples/fit-1-search-bootstrap.json");
        (FitResult fit, var stored) = (FitFile.Read(path), new Printed(JsonNode.Parse(File.ReadAllText(path))!));
        Assert.NotEmpty(stored.Warnings);
        Assert.Equal(stored.Warnings, fit.Diagnostics.Where(one => one.Severity == Severity.Warning).Select(one => one.Message));
        Assert.Equal(stored.Findings, fit.Findings);
        Assert.All(fit.Diagnostics, one => Assert.Equal("uncoded", one.Code));
    }

    public void Dispose() => box.Dispose();

    [GeneratedRegex("""(Diagnostic\.(?<severity>Serious|Warning|Note|Finding)|reading\.Note)\(\s*"(?<code>[a-z_]+)",""")]
    private static partial Regex Creation();
}
