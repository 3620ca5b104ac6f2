using System.Text.Json.Nodes;

namespace Heed.Benchmarks;

internal static class ChangeBenchmarks
{
    // The number that the default search needs differs from sample to sample, and would swamp the comparison.
    private const int Starts = 5;

    /// <summary>
    /// Whole fits of a million revisions, in a world that stands still and in one with 100,000 changes: half of them new values
    /// of a covariate, and half the starts and ends of links.
    /// </summary>
    [Benchmark("changes-fit")]
    public static void Changes()
    {
        foreach (string income in (string[])["bernoulli(0.5)", "normal(0, 1)"])
        {
            foreach (string observed in (string[])["revisions", "changes"])
            {
                Console.WriteLine($"income {income}, a log of {observed}");
                double steady = Fit(income, observed, 10_000, 100, changes: false),
                    changing = Fit(income, observed, 10_000, 100, changes: true);
                Console.WriteLine($"  {changing / steady:F2} times as long");
            }
        }
    }

    [Benchmark("changes-scaling")]
    public static void Scaling()
    {
        foreach (
            (int agents, int duration) in ((int, int)[])
                [(10_000, 100), (20_000, 100), (40_000, 100), (10_000, 200), (10_000, 400)]
        )
            Fit("normal(0, 1)", "revisions", agents, duration, changes: true, repeats: 1);
    }

    private static double Fit(string income, string observed, int agents, int duration, bool changes, int repeats = 3)
    {
        string covariate = changes
            ? $"changing.income = {{ draw = '{income}', by = 'agent', changes = {duration / 20} }}"
            : $"covariates.income = '{income}'";
        string design = $$"""
            model = "peers"
            alternatives = ["none", "a", "b", "c"]
            data.observed = "{{observed}}"
            attention.formula = "peers + current"
            utility.formula = "0 + alternative + income + peer_share"
            clock.rate = 1
            estimation.starts = {{Starts}}
            [simulate]
            agents = {{agents}}
            duration = {{duration}}
            network = { peers = 5, turnover = {{Words.Exact(changes ? duration / 200.0 : 0)}} }
            {{covariate}}
            [parameters]
            "attention.Intercept" = -1
            "attention.peers" = 0.5
            "attention.current" = 1
            "utility.alternative[a]" = 0.3
            "utility.alternative[b]" = 0
            "utility.alternative[c]" = -0.3
            "utility.income" = 0.5
            "utility.peer_share" = 1
            """;
        double median = 0;
        Measure.WithDesign(design, folder =>
        {
            Measure.Tool("simulate", Path.Combine(folder, "design.toml"), "--out", folder, "--quiet");
            // A user does not know the truth, so the fit may not start from it.
            string model = Path.Combine(folder, "model.toml");
            File.WriteAllText(model, File.ReadAllText(model).Split("\n[parameters]")[0]);
            var runs = Enumerable
                .Range(0, repeats)
                .Select(_ => Measure.Tool("fit", model, "--out", folder, "--json", "--quiet", "--threads", "2"))
                .ToArray();
            median = Measure.Median(runs.Select(run => run.Seconds));
            JsonNode fit = JsonNode.Parse(runs[0].Output)!;
            Console.WriteLine(
                $"  {(changes ? "changing" : "steady")}, {agents:N0} agents for {duration}: {(long)fit["observations"]!:N0} "
                    + "events, "
                    + $"{fit["starts"]} starts, {median:F1} s, {Measure.Median(runs.Select(run => run.Megabytes)):F0} MB"
            );
        });
        return median;
    }
}
