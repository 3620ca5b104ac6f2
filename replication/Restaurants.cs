using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Resampling;

namespace Heed.Replication;

/// <summary>The equilibria of section 5.1 of Kashaev and Lazzati (2019), and the paper's Table 1.</summary>
internal static class Restaurants
{
    private const double Duration = 25_000;

    public static void Equilibria(Runner runner)
    {
        foreach (string network in (string[])["first", "second"])
        {
            ModelStudy study = Runner.Open($"kashaev-lazzati-2019/{network}.toml");
            var tables = study
                .Answer(Question.Equilibrium, new QuestionInputs(study.FitOptions.Start, null, runner.Options))!
                .Tables;
            var rows = tables["marginals"]
                .Text("alternative")
                .Zip(tables["marginals"].Numbers("probability"))
                .Concat(tables["mistakes"].Numbers("probability").Select(chance => (First: "mistake", Second: chance)))
                .GroupBy(entry => entry.First, entry => $"{entry.Second:F3}");
            (runner with { Replications = 0 }).Print(
                $"The exact equilibrium on the {network} network",
                tables["mistakes"].Text("agent").Prepend("person"),
                rows.Select(row => row.Prepend(row.Key))
            );
        }
    }

    public static void Tabulate(Runner runner) =>
        runner.Print(
            "Table 1, in thousandths",
            ["snapshots", "parameter", "bias", "RMSE", "coverage", "missing"],
            ((int[])[1000, 5000, 10_000, 15_000]).SelectMany(snapshots => Rows(runner, snapshots, "none"))
        );

    /// <summary>The first row of Table 1 from the long-run distribution alone, which is the paper's Dataset 3.</summary>
    public static void FromLongRun(Runner runner) =>
        runner.Print(
            "Attention from independent draws of the long run, in thousandths",
            ["snapshots", "parameter", "bias", "RMSE", "coverage", "missing"],
            Rows(runner, 1000, "every_wave")
        );

    private static IEnumerable<string[]> Rows(Runner runner, int snapshots, string equilibrium)
    {
        ModelStudy study = Runner.Open(
            "kashaev-lazzati-2019/second.toml",
            ("simulate", "gap", Duration / snapshots),
            ("data", "equilibrium", equilibrium)
        );
        Func<long, Sample> draw = runner.Sampler(study);
        FitResult[] fits = runner.Repeat(options => draw(options.Seed).Bind().Fit(options));
        foreach ((string name, double truth) in study.Simulate(study.FitOptions.Start, runner.Options, null).Truth)
        {
            var found = new Estimates(fits.Select(fit => Estimates.In(fit, name)), truth);
            string coverage = Estimates.Share(fits.Select(fit => Estimates.Covers(fit, name, truth)));
            yield return
            [
                $"{snapshots}",
                name,
                $"{1000 * found.Bias:F1}",
                $"{1000 * found.RootMeanSquare:F1}",
                coverage,
                $"{found.Missing}",
            ];
        }
    }
}
