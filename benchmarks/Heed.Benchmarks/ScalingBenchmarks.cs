using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Heed.Benchmarks;

/// <summary>The tool as a whole process, on the bundled examples and on their designs made larger.</summary>
internal static class ScalingBenchmarks
{
    /// <summary>Each example, with the keys of its design that set the size of the data.</summary>
    private static readonly (string Example, string[] Sizes)[] Designs =
    [
        ("peers", ["agents"]),
        ("selection", ["agents"]),
        ("snapshots", ["agents"]),
        ("expansion", ["markets", "regions"]),
        ("adoption", ["agents"]),
        ("menu", ["occasions"]),
    ];

    [Benchmark("startup")]
    public static void Startup() => WithExample("peers", folder =>
        {
            Console.WriteLine($"heed --help: {MedianSeconds(11, "--help"):F2} s");
            double seconds = MedianSeconds(11, "fit", Path.Combine(folder, "model.toml"), "--out", folder, "--quiet");
            Console.WriteLine($"heed fit examples/peers/model.toml: {seconds:F2} s");
        });

    /// <summary>
    /// The README's example with its verdict and without, in turns, so that a drifting machine favours neither.
    /// </summary>
    [Benchmark("verdict")]
    public static void Verdict() => WithExample("peers", folder =>
        {
            (string with, string without) = (Path.Combine(folder, "model.toml"), Path.Combine(folder, "unchecked.toml"));
            File.WriteAllText(without, File.ReadAllText(with) + "\n[influence]\ncheck = false\n");
            double Seconds(string model) => Measure.Tool("fit", model, "--out", folder, "--quiet").Seconds;
            (double With, double Without)[] runs = [.. Enumerable.Range(0, 11).Select(_ => (Seconds(with), Seconds(without)))];
            (double checking, double plain) = (
                Measure.Median(runs.Select(run => run.With)),
                Measure.Median(runs.Select(run => run.Without))
            );
            Console.WriteLine($"{checking:F2} s with the verdict, {plain:F2} s without: {checking / plain:F2} times as long");
        });

    [Benchmark("scaling")]
    public static void Scaling()
    {
        Console.WriteLine("| example | observations | time | memory | at ten times the size | time | memory | ratio of times |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- |");
        foreach ((string example, string[] sizes) in Designs)
        {
            WithExample(example, folder =>
            {
                (double usual, string usualCells) = Fit(folder, sizes, 1);
                (double large, string largeCells) = Fit(folder, sizes, 10);
                Console.WriteLine($"| {example} | {usualCells} | {largeCells} | {large / usual:F1} |");
            });
        }
    }

    /// <summary>
    /// Simulates the design at a multiple of its size, and fits the example's model file, which lacks the truth.
    /// </summary>
    private static (double Seconds, string Cells) Fit(string example, string[] sizes, int multiple)
    {
        string design = Path.Combine(example, $"design-{multiple}.toml");
        string folder = Path.Combine(example, $"times-{multiple}");
        File.WriteAllText(
            design,
            Regex.Replace(
                File.ReadAllText(Path.Combine(example, "design.toml")),
                $@"(?<=^({string.Join('|', sizes)}) = )\d+",
                size => $"{multiple * int.Parse(size.Value, CultureInfo.InvariantCulture)}",
                RegexOptions.Multiline
            )
        );
        Measure.Tool("simulate", design, "--out", folder, "--quiet");
        string model = Path.Combine(folder, "model.toml");
        File.Copy(Path.Combine(example, "model.toml"), model, overwrite: true);
        (double seconds, double megabytes, string output) = Measure.Tool("fit", model, "--out", folder, "--json", "--quiet");
        return (seconds, $"{(double)JsonNode.Parse(output)!["observations"]!:N0} | {seconds:F1} s | {megabytes:F0} MB");
    }

    private static double MedianSeconds(int runs, params string[] arguments) =>
        Measure.Median(Enumerable.Range(0, runs).Select(_ => Measure.Tool(arguments).Seconds));

    private static void WithExample(string name, Action<string> work) => Measure.WithDesign("", scratch =>
        {
            string folder = Path.Combine(scratch, name);
            Measure.Tool("example", name, "--out", folder, "--quiet");
            work(folder);
        });
}
