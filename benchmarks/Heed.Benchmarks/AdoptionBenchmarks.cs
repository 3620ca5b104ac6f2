using System.Diagnostics;
using System.Text.Json.Nodes;
using Heed.Adoption;
using Heed.Data;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Benchmarks;

internal static class AdoptionBenchmarks
{
    private const int ClassSize = 20;

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["rate.x1"] = 1,
        ["rate.x2"] = 0.5,
        ["rate.peer_share"] = 0.5,
    };

    private static readonly AdoptionModel Model = new("0 + x1 + x2 + peer_share");

    /// <summary>
    /// One classroom on one thread. The sum over orders gives the value alone; the exact method gives the gradient too.
    /// </summary>
    [Benchmark("adoption-exact")]
    public static void Exact()
    {
        foreach (int adopters in (int[])[9, 14, 18, 22])
        {
            AdoptionData data = Classrooms(Math.Max(ClassSize, adopters + 2), Math.Max(ClassSize, adopters + 2), seed: 1);
            data = data with
            {
                Agents = data.Agents!.With(
                    "adopted",
                    Enumerable.Range(0, data.Agents.RowCount).Select(agent => agent < adopters ? 1 : 0)
                ),
            };
            var workers = new Workers(new RunOptions { Threads = 1 });
            AdoptionSample sample = Model.Bind(data).Observed!;
            var likelihood = new AdoptionLikelihood(
                sample,
                sample.Builder.Build(DrawPlan.Even(sample.Builder.Factors, adopters, 0), [], 1, workers)
            );
            double Evaluate() => likelihood.Evaluate([.. Truth.Values], new double[Truth.Count], workers);
            var clock = Stopwatch.StartNew();
            double value = Evaluate();
            double seconds = adopters > 18 ? clock.Elapsed.TotalSeconds : Measure.Seconds(Evaluate);
            Console.WriteLine($"{adopters} adopters: {1e3 * seconds:G3} ms, ln P = {value:F10}");
            if (adopters != 9)
                continue;
            var orders = new SumOverOrders(data.Agents!, adopters);
            double slow = Measure.Seconds(orders.LogProbability);
            Console.WriteLine(
                $"  the sum over orders: {1e3 * slow:G3} ms, ln P = {orders.LogProbability():F10}; "
                    + $"{slow / seconds:N0} times as long"
            );
        }
    }

    /// <summary>The hardest design of Starck (2025), as a whole process.</summary>
    [Benchmark("adoption-classrooms")]
    public static void OneSample() =>
        Measure.WithDesign(
            $$"""
            model = "adoption"
            rate.formula = "{{Model.Rate}}"
            simulate.agents = 1000
            simulate.network = { kind = "classrooms", size = 20 }
            simulate.covariates = { x1 = "uniform(-1, 1)", x2 = "normal(0, 1)" }
            parameters.rate = { x1 = 1, x2 = 0.5, peer_share = 0.5 }
            """,
            folder =>
            {
                Measure.Tool("simulate", Path.Combine(folder, "design.toml"), "--out", folder, "--quiet");
                string model = Path.Combine(folder, "model.toml");
                File.WriteAllText(model, File.ReadAllText(model).Split("\n[parameters]")[0]);
                Fit("1,000 people in classrooms of 20", model, folder);
            }
        );

    /// <summary>
    /// Real villages without dates. The data are not part of the project, and are looked for in ../shared/data.
    /// </summary>
    [Benchmark("adoption-villages")]
    public static void Villages()
    {
        (string Name, int Horizon, string Formula)[] studies =
        [
            ("microfinance", 1, "leader + rooms + beds + peer_share"),
            ("korean-family-planning", 10, "sons + has_radio + peer_share"),
        ];
        foreach ((string name, int horizon, string formula) in studies)
        {
            string data = Path.GetFullPath(Path.Combine("..", "shared", "data", name));
            if (!Directory.Exists(data))
            {
                Console.WriteLine($"{name}: skipped, as there is no folder {data}");
                continue;
            }
            string design = $$"""
                model = "adoption"
                horizon = {{horizon}}
                data = { agents = '{{data}}/people.csv', edges = '{{data}}/edges.csv' }
                rate.formula = "{{formula}}"
                """;
            Measure.WithDesign(design, folder => Fit(name, Path.Combine(folder, "design.toml"), folder));
        }
    }

    private static void Fit(string name, string model, string folder)
    {
        (double seconds, double megabytes, string output) = Measure.Tool(
            "fit",
            model,
            "--out",
            folder,
            "--json",
            "--threads",
            "2"
        );
        double worst = JsonNode.Parse(output)!["simulation_errors"]!.AsArray().Max(row => (double)row!["in_std_errors"]!);
        Console.WriteLine($"{name}: {seconds:F1} s, {megabytes:F0} MB; simulation error at most {worst:F3} standard errors");
    }

    private static AdoptionData Classrooms(int agents, int size, long seed) =>
        Model.Simulate(
            Truth,
            new SimulationOptions
            {
                Seed = seed,
                Agents = agents,
                Network = new NetworkDesign { Kind = NetworkKind.Classrooms, Size = size },
                Covariates = new Dictionary<string, string> { ["x1"] = "uniform(-1, 1)", ["x2"] = "normal(0, 1)" },
            }
        );

    /// <summary>
    /// The paper's closed form at its cheapest: orders that begin alike share their rates, exponentials and products.
    /// </summary>
    private sealed class SumOverOrders(Table agents, int adopters)
    {
        private readonly double[] rates =
        [
            .. agents.Numbers("x1").Zip(agents.Numbers("x2"), (x1, x2) => Math.Exp(x1 + 0.5 * x2)),
        ];
        private readonly double[] factors =
        [
            .. Enumerable.Range(0, adopters + 1).Select(count => Math.Exp(0.5 * count / (agents.RowCount - 1))),
        ];
        private readonly double[] exits = new double[adopters + 1];
        private readonly double[][] fractions = Dense.Diagonal(adopters + 1, 0);

        public double LogProbability() => Math.Log(Sum(0, 0, rates.Sum()));

        private double Sum(int adopted, int count, double remainingRate)
        {
            double exit = exits[count] = remainingRate * factors[count],
                product = 1;
            for (int earlier = 0; earlier < count; earlier++)
            {
                fractions[count][earlier] = fractions[count - 1][earlier] / (exit - exits[earlier]);
                product *= exits[earlier] - exit;
            }
            fractions[count][count] = Math.Exp(-exit) / product;
            if (count == adopters)
                return fractions[count].Sum();
            double sum = 0;
            for (int next = 0; next < adopters; next++)
            {
                if ((adopted >> next & 1) == 0)
                    sum += rates[next] * factors[count] * Sum(adopted | 1 << next, count + 1, remainingRate - rates[next]);
            }
            return sum;
        }
    }
}
