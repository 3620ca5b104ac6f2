using System.Text.Json.Nodes;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Resampling;
using Heed.Results;
using static Heed.Tests.Estimation.BinaryChoices;

namespace Heed.Tests.Resampling;

public sealed class MonteCarloTests : IDisposable
{
    private readonly Sandbox sandbox = new Sandbox().WithExample("four-agents");

    [Fact]
    public void The_figures_are_those_of_the_samples_closed_forms_and_failures_are_counted()
    {
        static int Successes(long seed) => 1 + new RandomStream(seed, "test").Below(19);
        Problem Sample(long seed) =>
            Bind(
                Estimation.BinaryChoices.Sample(Successes(seed), 20 - Successes(seed)),
                Successes(seed) == 7 && seed != Replicate.SeedOf(1, 1) ? "typo" : "1"
            );
        Analysis study = MonteCarlo.Run(Sample, new Dictionary<string, double> { ["utility.Intercept"] = 0.5 }, 100);

        int[] counts =
        [
            .. Enumerable
                .Range(1, 100)
                .Select(number => (number, count: Successes(Replicate.SeedOf(1, number))))
                .Where(sample => sample.count != 7 || sample.number == 1)
                .Select(sample => sample.count),
        ];
        double[] errors = [.. counts.Select(count => Math.Log(count / (20.0 - count)) - 0.5)];
        Assert.InRange(counts.Length, 1, 99);
        Assert.Equal(100 - counts.Length, study.Numbers["failed"]);
        Assert.Contains(study.Warnings, warning => warning.Contains("'typo'"));
        double Figure(string name) => study.Tables["parameters"].Numbers(name)[0];
        Expect.Close(errors.Average(), Figure("bias"), 1e-5);
        Expect.Close(Math.Sqrt(errors.Average(error => error * error)), Figure("rmse"), 1e-5);
        Expect.Close(
            counts
                .Zip(errors)
                .Average(pair =>
                    Math.Abs(pair.Second) <= 1.959964 * Math.Sqrt(1.0 / pair.First + 1.0 / (20 - pair.First)) ? 1 : 0
                ),
            Figure("coverage"),
            1e-12
        );
    }

    [Fact]
    public void A_resumed_run_and_merged_shards_equal_the_plain_run()
    {
        string plain = Study("plain").Out;
        Assert.Equal(9, (int)JsonNode.Parse(plain)!["replications"]!);

        // A kill leaves some whole lines and a torn one.
        Study("killed", "--threads", "1");
        string journal = Directory.GetFiles(sandbox["killed"], "*.jsonl").Single();
        string[] lines = File.ReadAllLines(journal);
        File.WriteAllText(journal, string.Join('\n', lines[..5]) + "\n" + lines[5][..40]);
        Assert.Equal(plain, Study("killed").Out);
        Assert.Equal(lines.Order(StringComparer.Ordinal), File.ReadAllLines(journal).Order(StringComparer.Ordinal));

        string[] shards = ["1/3", "2/3", "3/3"];
        Assert.All(shards, shard => Assert.Equal(0, Study(shard[..1], "--shard", shard).Status));
        Assert.Equal(plain, Merge("3", "1", "2").Out);
        Assert.Equal(sandbox.Read("plain/report.html"), sandbox.Read("out/report.html"));
    }

    [Fact]
    public void Merge_refuses_missing_repeated_mismatched_and_unfinished_shards()
    {
        Study("1", "--shard", "1/2");
        Study("2", "--shard", "2/2");
        Study("other", "--shard", "2/2", "--seed", "5");
        sandbox.AssertRefused(Merge("1"), "Missing: shard 2/2");
        sandbox.AssertRefused(Merge("1", "2", "2"), "given twice");
        sandbox.AssertRefused(Merge("1", "other"), "seed");
        sandbox.AssertRefused(Merge("1", "nowhere"), "no shard here");
        sandbox.AssertRefused(Study("3", "--shard", "3/2"), "I from 1 to N");
        string journal = Directory.GetFiles(sandbox["2"]).Single();
        File.WriteAllLines(journal, File.ReadAllLines(journal)[..^1]);
        sandbox.AssertRefused(Merge("1", "2"), "lacks 1 replicate");
    }

    [Fact]
    public void Another_model_can_be_fitted_and_its_search_is_scored()
    {
        sandbox.Edit("model.toml", "[clock]", "[montecarlo]\nfit = \"search.toml\"\n[clock]");
        JsonNode study = sandbox.Heed("montecarlo", "model.toml", "--replications", "4", "--json").Json;
        Assert.InRange((double)study["link_precision"]!, 0.8, 1);
        Assert.InRange((double)study["typed_link_recall"]!, 0.6, 1);
    }

    [Fact]
    public void A_search_in_a_model_with_one_channel_is_not_faulted_for_it()
    {
        sandbox.Write("edges.csv", "agent,peer\n1,2\n2,1\n");
        sandbox.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["none", "a", "b"]
            data.edges = "edges.csv"
            attention.table = [0.2, 0.9]
            utility.formula = "0"
            clock.rate = 1
            simulate.duration = 500
            network.search = true
            """
        );
        JsonNode study = sandbox.Heed("montecarlo", "model.toml", "--replications", "2", "--json").Json;
        Assert.Equal((1.0, 1.0), ((double)study["link_recall"]!, (double)study["whole_network"]!));
        Assert.All(study["parameters"]!.AsArray(), row => Assert.Null(row!["coverage"]));
    }

    [Fact]
    public void An_infinite_estimate_is_no_truth()
    {
        sandbox.Heed("fit", "model.toml", "--out", sandbox["fit"]);
        Run study = sandbox.Heed("montecarlo", "model.toml", "--fit", sandbox["fit"], "--replications", "2", "--json");
        Assert.Contains("no truth to compare with", study.Error);
        Assert.Null(study.Json["parameters"]!.AsArray().Single(row => (string)row!["name"]! == "utility.table[0]")!["truth"]);
    }

    [Fact]
    public void Stored_shards_still_merge()
    {
        string samples = Repository.PathOf("tests/Heed.Tests/Samples");
        JsonNode Merged(string kind) =>
            Sandbox.Heed(["merge", .. Directory.GetFiles(samples, $"{kind}-*.jsonl"), "--json", "--out", sandbox[kind]]).Json;
        double[] stored =
        [
            .. Directory
                .GetFiles(samples, "montecarlo-*.jsonl")
                .SelectMany(path => File.ReadLines(path).Skip(1))
                .Select(line => (double)JsonNode.Parse(line)!["parameters"]![0]!["estimate"]!),
        ];
        Expect.Close(stored.Average() - 0.25, (double)Merged("montecarlo")["parameters"]![0]!["bias"]!, 1e-9);
        Assert.Equal("bootstrap", (string)Merged("bootstrap")["errors"]!);
        Assert.Equal(0, Sandbox.Heed(["merge", Path.Combine(samples, "with-charts"), "--out", sandbox["out"]]).Status);
        Assert.Contains("Observed and simulated shares", sandbox.Read("out/report.html"));
    }

    public void Dispose() => sandbox.Dispose();

    private Run Study(string folder, params string[] more) =>
        sandbox.Heed("montecarlo", "model.toml", ["--replications", "9", "--json", "--out", sandbox[folder], .. more]);

    private Run Merge(params string[] folders) =>
        Sandbox.Heed(["merge", .. folders.Select(folder => sandbox[folder]), "--json", "--out", sandbox["out"]]);
}
