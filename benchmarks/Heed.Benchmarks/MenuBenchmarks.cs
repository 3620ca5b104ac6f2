using System.Text.Json.Nodes;
using Heed.Choice;
using Heed.Numerics;

namespace Heed.Benchmarks;

internal static class MenuBenchmarks
{
    private const string Categories = "bcdefghijk";

    /// <summary>The Electricity data of Huber and Train are not part of the project; HEED_ELECTRICITY names their file.</summary>
    [Benchmark("menu-electricity")]
    public static void Electricity()
    {
        if (Environment.GetEnvironmentVariable("HEED_ELECTRICITY") is not { } path)
        {
            Console.WriteLine("Set HEED_ELECTRICITY to mlogit's Electricity data, with one row an occasion and supplier.");
            return;
        }
        string[] terms = ["fixed_price", "contract_years", "local", "well_known", "time_of_day", "seasonal"];
        string model = $"""
            model = "menu"
            outside = "none"
            data.choices = '{Path.GetFullPath(path)}'
            utility.formula = "{string.Join(" + ", terms)}"

            """;
        string random = $"utility.random = [\"{string.Join("\", \"", terms)}\"]\nestimation.draws = 600\n";
        (string Name, string Keys)[] variants =
        [
            ("independent", random),
            ("correlated", random + "utility.correlated = true"),
            ("three classes", "classes = 3"),
        ];
        foreach ((string name, string keys) in variants)
        {
            Measure.WithDesign(model + keys, folder =>
            {
                var runs = Enumerable.Range(0, 5).Select(_ => Fit(Path.Combine(folder, "design.toml"))).ToArray();
                Console.WriteLine(
                    $"{name}, median of 5: {Measure.Median(runs.Select(run => run.Seconds)):F2} s, "
                        + $"{runs.Max(run => run.Megabytes):F0} MB, log-likelihood {runs[0].Fit["log_likelihood"]}"
                );
            });
        }
    }

    [Benchmark("menu-vending-plain")]
    public static void VendingPlain() => Vending(isMixed: false);

    [Benchmark("menu-vending-mixed")]
    public static void VendingMixed() => Vending(isMixed: true);

    /// <summary>All the probabilities of a menu of 30, exactly and from 100 sampled consideration sets.</summary>
    [Benchmark("menu-sampled-sets")]
    public static void SampledSets()
    {
        const int Size = 30,
            Sets = 100;
        var random = new RandomStream(1, "sets");
        Options[] menus = [.. Enumerable.Range(0, 200).Select(_ => Draw(Size, random))];
        var kernel = new ConsiderationKernel(Size, hasOutside: true);
        double[] exact = new double[Size],
            sampled = new double[Size];
        // The sets' shocks are drawn once, as in estimation, and so are not timed.
        double[][] shocks = [.. menus.Select(_ => Enumerable.Range(0, Size * Sets).Select(_ => random.Uniform()).ToArray())];
        double exactTime = Measure.Seconds(() => menus.Sum(menu => kernel.Probabilities(menu, exact))) / menus.Length;
        double sampledTime =
            Measure.Seconds(() => menus.Select((menu, index) => Sample(menu, shocks[index], sampled)).Sum()) / menus.Length;

        var errors = new List<double>();
        foreach ((Options menu, double[] uniform) in menus.Zip(shocks))
        {
            kernel.Probabilities(menu, exact);
            Sample(menu, uniform, sampled);
            errors.AddRange(exact.Zip(sampled, (truth, estimate) => Math.Abs(estimate / truth - 1)));
        }
        Console.WriteLine(
            $"exact: {exactTime * 1e6:F2} us a menu; largest relative error against all sets of 16 products "
                + $"{ErrorOfExact(random):E1}"
        );
        Console.WriteLine(
            $"{Sets} sampled sets: {sampledTime * 1e6:F2} us a menu; relative error: median {Measure.Median(errors):P1}, "
                + $"largest {errors.Max():P0}"
        );
    }

    private static double Sample(Options menu, double[] uniform, double[] probabilities)
    {
        int size = menu.Count,
            sets = uniform.Length / size;
        Span<double> weights = stackalloc double[size],
            present = stackalloc double[size];
        for (int k = 0; k < size; k++)
            (weights[k], probabilities[k]) = (Math.Exp(menu.Utility[k]), 0);
        for (int set = 0; set < sets; set++)
        {
            double total = 1;
            for (int k = 0; k < size; k++)
                total += present[k] = weights[k] * Convert.ToInt32(uniform[set * size + k] < menu.Attention[k]);
            Dense.AddScaled(probabilities, 1 / (total * sets), present);
        }
        return probabilities[0];
    }

    private static double ErrorOfExact(RandomStream random)
    {
        const int Size = 16;
        double worst = 0;
        for (int trial = 0; trial < 10; trial++)
        {
            Options menu = Draw(Size, random);
            double[] exact = new double[Size],
                summed = new double[Size],
                weights = [.. menu.Utility.Select(Math.Exp)];
            new ConsiderationKernel(Size, hasOutside: true).Probabilities(menu, exact);
            for (int set = 0; set < 1 << Size; set++)
            {
                (double chance, double total) = (1, 1);
                for (int k = 0; k < Size; k++)
                    (chance, total) =
                        (set >> k & 1) == 1
                            ? (chance * menu.Attention[k], total + weights[k])
                            : (chance * menu.Neglect[k], total);
                for (int k = 0; k < Size; k++)
                    summed[k] += (set >> k & 1) * chance * weights[k] / total;
            }
            worst = Math.Max(worst, exact.Zip(summed, (value, truth) => Math.Abs(value / truth - 1)).Max());
        }
        return worst;
    }

    private static Options Draw(int size, RandomStream random)
    {
        var menu = new Options(size);
        for (int k = 0; k < size; k++)
            ((menu.Attention[k], menu.Neglect[k]), menu.Utility[k]) = (Logistic.Split(random.Normal()), random.Normal() - 2);
        return menu;
    }

    // 32,000 purchases from menus of 30 of 95 products. The fit does not start at the truth.
    private static void Vending(bool isMixed)
    {
        Dictionary<string, double> truth = VendingTruth(isMixed);
        Measure.WithDesign(
            VendingDesign(isMixed)
                + string.Concat(truth.Select(entry => FormattableString.Invariant($"\n\"{entry.Key}\" = {entry.Value}"))),
            folder =>
            {
                Measure.Tool("simulate", Path.Combine(folder, "design.toml"), "--out", folder, "--quiet");
                string model = Path.Combine(folder, "model.toml");
                File.WriteAllText(model, File.ReadAllText(model).Split("\n[parameters]")[0]);
                (double seconds, double megabytes, JsonNode fit) = Fit(model);
                var misses = fit["parameters"]!
                    .AsArray()
                    .Select(row =>
                        (
                            Name: (string)row!["name"]!,
                            Z: ((double)row["estimate"]! - truth[(string)row["name"]!])
                                / ((double?)row["std_error"] ?? double.NaN)
                        )
                    )
                    .ToArray();
                var worst = misses.MaxBy(miss => Math.Abs(miss.Z));
                Console.WriteLine(
                    $"{seconds:F1} s, {megabytes:F0} MB, {fit["starts_at_best"]} of {fit["starts"]} starts at the best value"
                );
                Console.WriteLine(
                    $"{misses.Count(miss => Math.Abs(miss.Z) < 1.96)} of {misses.Length} intervals cover the truth; "
                        + $"the farthest is {worst.Name}, at {worst.Z:F1} standard errors"
                );
            }
        );
    }

    private static string VendingDesign(bool isMixed) =>
        $"""
            model = "menu"
            outside = "unobserved"
            estimation.draws = 16

            [simulate]
            occasions = 32000
            consumers = 16000
            products = 95
            menu_size = 30
            covariates.recommended = "bernoulli(0.15)"
            covariates.slots = "poisson(1)"
            product_covariates.price = "poisson(13)"
            product_covariates.category = "category('a', {string.Join(", ", Categories.Select(letter => $"'{letter}'"))})"
            occasion_covariates.minutes = "poisson(4)"
            consumer_covariates.male = "bernoulli(0.6)"

            [attention]
            formula = "recommended * minutes + recommended:male + menu_sum(recommended) + slots + category"
            random = [{(isMixed ? "'recommended'" : "")}]

            [utility]
            formula = "recommended + recommended:male + price + category"
            random = [{(isMixed ? "'recommended', 'price'" : "")}]

            [parameters]
            """;

    private static Dictionary<string, double> VendingTruth(bool isMixed)
    {
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -2,
            ["attention.recommended"] = 1,
            ["attention.minutes"] = 0.15,
            ["attention.recommended:minutes"] = 0.05,
            ["attention.recommended:male"] = 0.3,
            ["attention.menu_sum(recommended)"] = -0.1,
            ["attention.slots"] = 0.6,
            ["utility.Intercept"] = 4,
            ["utility.recommended"] = 0.3,
            ["utility.recommended:male"] = 0.1,
            ["utility.price"] = -0.35,
        };
        foreach ((int index, char letter) in Categories.Index())
            (truth[$"attention.category[{letter}]"], truth[$"utility.category[{letter}]"]) = (
                0.2 * (index % 5 - 2),
                0.3 * (index % 3 - 1)
            );
        if (isMixed)
            (truth["attention.sd(recommended)"], truth["utility.sd(recommended)"], truth["utility.sd(price)"]) = (1, 0.8, 0.1);
        return truth;
    }

    private static (double Seconds, double Megabytes, JsonNode Fit) Fit(string model)
    {
        (double seconds, double megabytes, string output) = Measure.Tool(
            "fit",
            model,
            "--json",
            "--quiet",
            "--out",
            Path.Combine(Path.GetDirectoryName(model)!, "fit")
        );
        return (seconds, megabytes, JsonNode.Parse(output)!);
    }
}
