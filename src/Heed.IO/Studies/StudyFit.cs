using Heed.Estimation;
using Heed.IO.Replication;
using Heed.Resampling;

namespace Heed.IO.Studies;

/// <summary>The fit of a model file, with its bootstrap if it asks for one.</summary>
internal sealed class StudyFit(StudyContext context, ReplicationOptions run, Shard shard)
{
    private readonly ModelStudy study = context.Definition;

    public ShardResult Run()
    {
        Problem problem = study.Bind(null);
        FitOptions options = context.FitOptions(run);
        if (context.Earlier is { } earlier)
        {
            // An earlier fit is only a start here, so it may be of a smaller or a larger model.
            options = options with { Start = earlier.StartsFor(problem.ParameterNames.Contains) };
        }
        if (options.Errors == StandardErrors.Bootstrap)
            return WithBootstrap(problem, options);
        if (run.Replications is not null || shard != Shard.Whole)
            throw InputException.AtKey(
                "estimation.errors",
                "--replications and --shard are for a bootstrap.",
                "Set [estimation] errors = \"bootstrap\"."
            );
        return new ShardResult(Fit(problem, options));
    }

    // How the files were read belongs in fit.json and the report too.
    private FitResult Fit(Problem problem, FitOptions options)
    {
        FitResult fit = problem.Fit(options);
        return fit with { CodedWarnings = [.. context.Notes.Union(fit.CodedWarnings)] };
    }

    private ShardResult WithBootstrap(Problem problem, FitOptions options)
    {
        int replications = Replicate.Numbers(run.Replications ?? study.Replication.Refits, "estimation.replications").Length;
        (Func<long, Sample>? draw, int clusters) = options.Cluster is { } cluster ? Samplers.ByCluster(study, cluster) : default;
        FitResult fit = Fit(
            problem,
            options with
            {
                Errors = StandardErrors.None,
                ProfileIntervals = false,
            }
        );
        if (!fit.Converged)
            return new ShardResult(fit);
        if (draw is null)
        {
            var truth = new QuestionInputs(fit.Values, fit, run);
            draw = Samplers.Simulated(Samplers.OnItsOwnData(study), truth, study, study.Replication.RepeatsSearch);

            // One sample made now reads the files, before any thread needs them.
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings.Union(draw(run.Seed).Warnings)] };
        }
        else
        {
            fit = fit with
            {
                Clusters = clusters,
                CodedWarnings = [.. fit.CodedWarnings, .. Covariance.WarningsOfClusters(clusters)],
            };
        }
        var header = new RunHeader(
            fit.Model,
            Samplers.Fingerprint([study], run.Seed, context.Earlier, context.FitPath),
            replications,
            shard
        )
        {
            Fit = fit,
            Cluster = options.Cluster,
        };
        return ShardResult.Run(header, run.Folder, draw, Bootstrap.RefitOptions(fit, options), context.Notes);
    }
}
