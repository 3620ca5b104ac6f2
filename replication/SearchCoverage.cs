using Heed.Estimation;
using Heed.IO.Replication;
using Heed.IO.Studies;
using Heed.Resampling;

namespace Heed.Replication;

/// <summary>
/// How often intervals hold the truth after a network search: the plain ones, and a bootstrap's that repeats it.
/// </summary>
internal static class SearchCoverage
{
    public static void Run(Runner runner)
    {
        ModelStudy truth = Runner.Open("coverage/search.toml"),
            fitted = Runner.Open("coverage/search-fit.toml");
        Trial[] trials = runner.Repeat(options => Try(truth, fitted, options));
        string Share(Func<Trial, FitResult> fit, KeyValuePair<string, double> parameter, bool? right = null) =>
            Estimates.Share(
                trials
                    .Where(trial => right is null || trial.NetworkIsRight == right)
                    .Select(trial => Estimates.Covers(fit(trial), parameter.Key, parameter.Value))
            );
        runner.Print(
            $"Coverage with {fitted.Replication.Refits} refits. The network was right in "
                + $"{trials.Count(trial => trial.NetworkIsRight)} samples, "
                + $"and {trials.Count(trial => !trial.Plain.Converged)} fits failed",
            [
                "parameter",
                "plain",
                "bootstrap",
                "plain, network wrong",
                "bootstrap, network wrong",
                "bootstrap open at both ends",
            ],
            from parameter in truth.FitOptions.Start
            select (string[])
                [
                    parameter.Key,
                    Share(trial => trial.Plain, parameter),
                    Share(trial => trial.Bootstrapped, parameter),
                    Share(trial => trial.Plain, parameter, right: false),
                    Share(trial => trial.Bootstrapped, parameter, right: false),
                    $"{trials.Count(trial => trial.Bootstrapped[parameter.Key] is { Lower: null, Upper: null })}",
                ]
        );
    }

    private static Trial Try(ModelStudy truth, ModelStudy fitted, FitOptions options)
    {
        SimulatedData data = truth.Simulate(truth.FitOptions.Start, options, null);
        HashSet<NamedLink> links = [.. NamedLink.In(data.Tables["edges"])];
        data.Tables.Remove("edges");
        ModelStudy study = ModelStudy.Open(fitted.File.With(data.ModelFile(fitted.File.Root, options.Seed), data.Tables));
        FitResult fit = study.Bind(null).Fit(options);
        if (!fit.Converged)
            return new Trial(fit, fit, false);
        Func<long, Sample> draw = Samplers.Simulated(study, new QuestionInputs(fit.Values, fit, options), study);
        return new Trial(
            fit,
            Bootstrap.Run(fit, seed => draw(seed).Bind(), study.Replication.Refits, options),
            links.SetEquals(NamedLink.In(fit.Tables["links"]))
        );
    }

    private sealed record Trial(FitResult Plain, FitResult Bootstrapped, bool NetworkIsRight);
}
