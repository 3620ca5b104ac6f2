using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Resampling;

namespace Heed.Replication;

/// <summary>The design of appendix D of Kawaguchi, Uetake and Watanabe (2018).</summary>
internal static class VendingMachines
{
    public static void Run(Runner runner)
    {
        ModelStudy study = Runner.Open("kawaguchi-uetake-watanabe-2018/model.toml");
        Func<long, Sample> draw = runner.Sampler(study);
        FitResult[] fits = runner.Repeat(options => draw(options.Seed).Bind().Fit(options.Onto(study.FitOptions)));
        runner.Print(
            $"Table 4, by minimum distance from the true values; {fits.Count(fit => !fit.Converged)} fits did not converge",
            ["parameter", "truth", "median", "median absolute error", "MSE", "missing"],
            from truth in study.FitOptions.Start
            let found = new Estimates(fits.Select(fit => Estimates.In(fit, truth.Key)), truth.Value)
            select (string[])
                [
                    truth.Key,
                    $"{truth.Value:F3}",
                    $"{found.Median:F3}",
                    $"{found.MedianError:F3}",
                    $"{found.RootMeanSquare * found.RootMeanSquare:F3}",
                    $"{found.Missing}",
                ]
        );
    }
}
