using System.Diagnostics;
using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;

namespace Heed.Benchmarks;

internal static class ExpansionBenchmarks
{
    private const string Local = "income + density + own + I(own^2) + rival + I(rival^2)";

    // The design of the bundled example.
    private static readonly ExpansionModel Design = new()
    {
        Attention = "firm + own + own_near + rival_near",
        Utility = "firm + income + density + own + rival",
        Clock = OpeningClock.Shared,
        Region = "region",
        Nearest = 5,
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["attention.Intercept"] = -2.5,
        ["attention.firm[B]"] = -0.5,
        ["attention.own"] = 0.3,
        ["attention.own_near"] = 0.15,
        ["attention.rival_near"] = 0.08,
        ["utility.Intercept"] = -4.8,
        ["utility.firm[B]"] = 0.3,
        ["utility.income"] = 0.6,
        ["utility.density"] = 0.3,
        ["utility.own"] = -0.02,
        ["utility.rival"] = -0.02,
    };

    /// <summary>The bundled example's commands, each as a whole process.</summary>
    [Benchmark("expansion-example")]
    public static void Example() => Measure.WithDesign("", folder =>
        {
            string example = Path.Combine(folder, "example"),
                fit = Path.Combine(folder, "fit");
            Measure.Tool("example", "expansion", "--out", example, "--quiet");
            JsonNode Timed(string command, string file, params string[] more)
            {
                var (seconds, megabytes, output) = Measure.Tool([
                    command,
                    Path.Combine(example, file),
                    "--json",
                    "--quiet",
                    .. more,
                ]);
                Console.WriteLine($"heed {command} {file}: {Words.Number(seconds, 2)} s, {Words.Number(megabytes)} MB");
                return JsonNode.Parse(output)!;
            }
            Timed("fit", "model.toml", "--out", fit);
            Timed("whatif", "model.toml", "--fit", fit, "--out", Path.Combine(folder, "whatif"));
            Timed("predict", "model.toml", "--fit", fit, "--out", Path.Combine(folder, "predict"));
            JsonNode search = Timed("fit", "search.toml", "--out", Path.Combine(folder, "search"));
            Console.WriteLine($"{Words.Count(search["links"]!.AsArray().Count, "link")} kept; {search["details"]!["search"]}");
        });

    /// <summary>How well the search finds the true links, with the specification that made the data.</summary>
    [Benchmark("expansion-links")]
    public static void Links()
    {
        Accuracy("true terms, no penalty", Design, samples: 8);
        Accuracy("true terms, penalty 1, adding back", Design with { Penalty = 1, AddBack = true }, samples: 8);
    }

    /// <summary>The same with the paper's specification, which contains the true one.</summary>
    [Benchmark("expansion-quadratic")]
    public static void Quadratic() =>
        Accuracy(
            "quadratic, no penalty",
            Design with
            {
                Attention = $"0 + firm + firm:({Local} + own_near + I(own_near^2) + rival_near + I(rival_near^2))",
                Utility = $"0 + firm + firm:({Local})",
            },
            samples: 3
        );

    private static void Accuracy(string title, ExpansionModel model, int samples)
    {
        static HashSet<(string, string)> Pairs(Table table, Func<int, bool> counts) =>
            [.. table.Text("market").Zip(table.Text("neighbor")).Where((_, row) => counts(row))];
        var rows = new List<double[]>();
        for (int seed = 1; seed <= samples; seed++)
        {
            ExpansionData data = Draw(seed);
            var clock = Stopwatch.StartNew();
            FitResult fit = (model with { Search = true, Procedure = SearchProcedure.Paper }).Bind(data).Fit();
            double[] linked = data.Neighbors!.Numbers("linked"),
                evidence = fit.Tables["links"].Numbers("evidence");
            var real = Pairs(data.Neighbors, row => linked[row] == 1);
            var kept = Pairs(fit.Tables["links"], _ => true);
            var strong = Pairs(fit.Tables["links"], row => evidence[row] > 1.92);
            double right = kept.Count(real.Contains),
                strongRight = strong.Count(real.Contains);
            double Effect(string name) => fit.Values.GetValueOrDefault(name, double.NaN);
            rows.Add([
                right / kept.Count,
                right / real.Count,
                strongRight / strong.Count,
                strongRight / real.Count,
                Effect("attention.own_near"),
                Effect("attention.rival_near"),
                clock.Elapsed.TotalSeconds,
            ]);
        }
        Console.WriteLine($"{title}, {Words.Count(samples, "sample")}: mean (least to most)");
        string[] names =
        [
            "precision",
            "recall",
            "precision above 1.92",
            "recall above 1.92",
            "own_near (true 0.15)",
            "rival_near (true 0.08)",
            "seconds",
        ];
        foreach ((int column, string name) in names.Index().Where(entry => !double.IsNaN(rows[0][entry.Index])))
        {
            double[] values = [.. rows.Select(row => row[column])];
            Console.WriteLine(
                $"  {name}: {Words.Decimals(values.Average(), 2)} ({Words.Decimals(values.Min(), 2)} to "
                    + $"{Words.Decimals(values.Max(), 2)})"
            );
        }
    }

    private static ExpansionData Draw(int seed) =>
        Design.Simulate(
            Truth,
            new ExpansionSimulationOptions
            {
                Firms = ["A", "B"],
                Markets = 71,
                Regions = 11,
                Duration = 1825,
                LinkShare = 0.47,
                Covariates = new Dictionary<string, string> { ["income"] = "normal(0, 1)", ["density"] = "normal(0, 1)" },
                Seed = seed,
            }
        );
}
