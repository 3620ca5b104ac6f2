using Heed.Estimation;
using Heed.IO.Studies;

namespace Heed.Replication;

/// <summary>How often the verdict on influence is right, and whether the model that it suggests finds the true effect.</summary>
internal static class LookAlikes
{
    private static readonly Causes[] Worlds =
    [
        Causes.Nothing,
        Causes.Trend,
        Causes.Groups,
        Causes.Shocks,
        Causes.Homophily,
        Causes.Trend | Causes.Homophily,
        Causes.Drift,
        Causes.Influence,
        Causes.Influence | Causes.Trend | Causes.Groups,
        Causes.Influence | Causes.Trend | Causes.Homophily,
    ];

    public static void Verdicts(Runner runner, LookAlikeDesign design) =>
        runner.Print(
            "Percentages of samples",
            ["world", "fit finds an effect", "supported", "of which overstated", "confounded", "inconclusive", "mean z"],
            from causes in Worlds
            let results = runner.Repeat(options => Fit(design.Draw(causes, options), options).Influence!)
            let share = (Func<InfluenceVerdict, string>)(
                verdict => $"{100.0 * results.Count(one => one.Verdict == verdict) / results.Length:F0}"
            )
            select (string[])
                [
                    $"{causes}".ToLowerInvariant(),
                    $"{100.0 * results.Count(one => one.Verdict != InfluenceVerdict.NoEffect) / results.Length:F0}",
                    share(InfluenceVerdict.Supported),
                    $"{100.0 * results.Count(one => one.IsOverstated) / results.Length:F0}",
                    share(InfluenceVerdict.Confounded),
                    share(InfluenceVerdict.Inconclusive),
                    $"{results.Average(one => one.Statistic):F2}",
                ]
        );

    public static void Suggestions(Runner runner, LookAlikeDesign design) =>
        runner.Print(
            $"{design.Effect} in the model that the verdict suggests",
            ["world", "truth", "naive mean", "naive covers (%)", "mean", "spread", "covers (%)", "without an estimate"],
            from causes in Worlds.Where(world => world.HasFlag(Causes.Influence | Causes.Trend))
            let truth = design.TrueEffect(causes)
            let fits = runner.Repeat(options => NaiveAndSuggested(design.Draw(causes, options), options))
            let naive = new Estimates(fits.Select(pair => Estimates.In(pair.Naive, design.Effect)), truth)
            let suggested = new Estimates(fits.Select(pair => Estimates.In(pair.Suggested, design.Effect)), truth)
            select (string[])
                [
                    $"{causes}".ToLowerInvariant(),
                    $"{truth}",
                    $"{naive.Mean:F2}",
                    Estimates.Share(fits.Select(pair => Estimates.Covers(pair.Naive, design.Effect, truth))),
                    $"{suggested.Mean:F2}",
                    $"{suggested.Spread:F2}",
                    Estimates.Share(fits.Select(pair => Estimates.Covers(pair.Suggested, design.Effect, truth))),
                    $"{suggested.Missing}",
                ]
        );

    // The suggestion depends on the data alone, so it needs no verdict. One start keeps the study short.
    private static (FitResult Naive, FitResult Suggested) NaiveAndSuggested(ModelStudy study, FitOptions run)
    {
        (Problem problem, FitOptions options) = (
            study.Bind(null),
            run.Onto(study.FitOptions) with
            {
                EstimatesOnly = true,
                Starts = 1,
            }
        );
        IInfluenceModel model = problem.InfluenceModel!;
        IReadOnlyList<Setting> next = model.Allowances(InfluenceGroups.Of(model.Agents, model.Network, options)).All;
        ModelStudy suggested = ModelVariant.Of(study, next, study.File.ReadData());
        return (problem.Fit(options), suggested.Bind(null).Fit(options with { Errors = suggested.FitOptions.Errors }));
    }

    /// <summary>A fit as one among many, which has the plain starts and no charts, with its verdict.</summary>
    private static FitResult Fit(ModelStudy study, FitOptions run)
    {
        (Problem problem, FitOptions options) = (study.Bind(null), run.Onto(study.FitOptions));
        return problem.NewInfluenceCheck(options)!.AddTo(problem.Fit(options with { EstimatesOnly = true }));
    }
}
