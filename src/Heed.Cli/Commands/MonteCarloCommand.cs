using Heed.Cli.Output;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Replication;
using Heed.IO.Studies;
using Heed.Resampling;

namespace Heed.Cli.Commands;

internal static class MonteCarloCommand
{
    public static Outcome Run(Job job)
    {
        if (job.Shard == Shard.Whole)
            new ReplacementRules(job.Folder, "montecarlo").RefuseAhead(["parameters.csv", .. OutputFolder.ReportNames]);
        Study study = job.Study;
        Study fitted = study.Replication.FittedModel is { } path
            ? Study.Open(new ModelFile(path, job.Options.Cancellation))
            : study;
        if (fitted.FitOptions.Errors == StandardErrors.Bootstrap)
            throw fitted.File.Locate(
                InputException.AtKey(
                    "estimation.errors",
                    "A Monte Carlo study does not run a bootstrap in each sample.",
                    "Use another kind of errors."
                )
            );

        // One sample made now checks the design and reads its files, before any thread needs them.
        SimulatedStudy first = study.Simulate(
            job.Values,
            job.Options with
            {
                Seed = Replicate.SeedOf(job.Options.Seed, 1),
            },
            job.Earlier
        );
        Func<long, Sample> draw = Samplers.Simulated(study, new Premises(job.Values, job.Earlier, job.Options), fitted);
        IReadOnlyList<string> names = NamesIn(draw(Replicate.SeedOf(job.Options.Seed, 1)), fitted);

        // By default the fits are not told the truth, as a real one is not.
        FitOptions options = job.Options.Onto(fitted.FitOptions) with
        {
            Start = study.Replication.StartsAtTruth ? first.Truth.Where(entry => names.Contains(entry.Key)).ToDictionary() : [],
        };
        string[] standIns = [.. job.Earlier?.Parameters.Where(row => row.IsStandIn).Select(row => row.Name) ?? []];
        List<Diagnostic> warnings = [.. study.File.Notes, .. first.Warnings];
        if (standIns.Length > 0)
            warnings.Add(
                $"The fit has no finite, identified value of {Words.List(standIns)}, so there is no truth to compare with."
            );
        var header = new RunHeader(
            fitted.Model,
            Samplers.Fingerprint([study, fitted], job.Options.Seed, job.FitPath),
            job.Replications ?? study.Replication.Samples,
            job.Shard
        )
        {
            Truth = new OrderedDictionary<string, double>(first.Truth.Where(entry => !standIns.Contains(entry.Key))),
            Warnings = warnings,
        };
        return MergeCommand.OutcomeOf(header, Journal.Complete(job.Folder.Path, header, draw, options), job.Folder);
    }

    // A model that cannot be bound to the first sample is taken for a mistake in its file.
    private static IReadOnlyList<string> NamesIn(Sample sample, Study fitted)
    {
        try
        {
            return sample.Bind().ParameterNames;
        }
        catch (InputException error)
        {
            throw fitted.File.Locate(error);
        }
    }
}
