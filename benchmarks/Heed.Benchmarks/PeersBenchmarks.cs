using System.Diagnostics;
using System.Text.Json.Nodes;
using Heed.Peers;
using Heed.Simulation;

namespace Heed.Benchmarks;

internal static class PeersBenchmarks
{
    /// <summary>
    /// A continuous covariate and terms by alternative make nearly every event a situation of its own: the hard case.
    /// </summary>
    [Benchmark("peers-fit")]
    public static void Fit()
    {
        string[] options = [.. "abcdefghi".Select(letter => letter.ToString())];
        var truth = new Dictionary<string, double>
        {
            ["attention.peers"] = 0.5,
            ["attention.current"] = 1.5,
            ["utility.income"] = 0.5,
            ["utility.peer_share"] = 1,
            ["clock.Intercept"] = 0,
        };
        foreach ((int index, string option) in options.Index())
            (truth[$"attention.alternative[{option}]"], truth[$"utility.alternative[{option}]"]) = (
                -2 + 0.125 * index,
                0.5 - 0.125 * index
            );
        string design = $"""
            model = "peers"
            alternatives = ["none", "{string.Join("\", \"", options)}"]
            attention.formula = "0 + alternative + peers + current"
            utility.formula = "0 + alternative + income + peer_share"
            simulate.agents = 10000
            simulate.duration = 100
            simulate.network.peers = 10
            simulate.covariates.income = "normal(0, 1)"
            [parameters]
            {string.Join('\n', truth.Select(entry => $"\"{entry.Key}\" = {Words.Exact(entry.Value)}"))}
            """;
        Measure.WithDesign(design, folder =>
        {
            Measure.Tool("simulate", Path.Combine(folder, "design.toml"), "--out", folder, "--quiet");

            // A user does not know the truth, so the fit may not start from it.
            string model = Path.Combine(folder, "model.toml");
            File.WriteAllText(model, File.ReadAllText(model).Split("\n[parameters]")[0]);
            (double seconds, double megabytes, string output) = Measure.Tool(
                "fit",
                model,
                "--out",
                folder,
                "--json",
                "--threads",
                "2"
            );
            JsonNode fit = JsonNode.Parse(output)!;
            double worst = fit["parameters"]!
                .AsArray()
                .Max(row => Math.Abs((double)row!["estimate"]! - truth[(string)row["name"]!]) / (double)row["std_error"]!);
            Console.WriteLine(
                $"{(long)fit["observations"]!:N0} revisions, {truth.Count} parameters, {fit["starts"]} starts: {seconds:F1} s, "
                    + $"{megabytes:F0} MB"
            );
            Console.WriteLine($"the estimate furthest from the truth is {worst:F1} standard errors away");
        });
    }

    /// <summary>The whole call: drawing the network, binding the model, simulating, and building the tables.</summary>
    [Benchmark("peers-simulate")]
    public static void Simulate()
    {
        var model = new PeersModel(["none", "a", "b"])
        {
            Attention = "1 + peers + current",
            Utility = "1 + income + peer_share",
            ClockRate = 1,
        };
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.peers"] = 0.4,
            ["attention.current"] = 1,
            ["utility.Intercept"] = 0,
            ["utility.income"] = 0.5,
            ["utility.peer_share"] = 1,
        };
        var design = new SimulationOptions
        {
            Agents = 100_000,
            Duration = 50,
            Network = new NetworkDesign { Peers = 10 },
            Covariates = new Dictionary<string, string> { ["income"] = "normal(0, 1)" },
        };
        var clock = Stopwatch.StartNew();
        int revisions = model.Simulate(truth, design).Events!.RowCount;
        Console.WriteLine(
            $"{revisions:N0} revisions of 100,000 agents in {clock.Elapsed.TotalSeconds:F2} s: "
                + $"{revisions / clock.Elapsed.TotalSeconds:N0} a second"
        );
    }
}
