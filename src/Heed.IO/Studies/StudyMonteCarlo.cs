using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Replication;
using Heed.Resampling;

namespace Heed.IO.Studies;

/// <summary>The Monte Carlo study of a model file.</summary>
internal static class StudyMonteCarlo
{
    public static ShardResult Run(StudyContext context, ReplicationOptions run, Shard shard)
    {
        ModelStudy study = context.Definition,
            fitted = study.Replication.FittedModel is { } path ? study.OpenBeside(new ModelFile(path, run.Cancellation)) : study;
        if (fitted.FitOptions.Errors == StandardErrors.Bootstrap)
            throw fitted.File.Locate(
                InputException.AtKey(
                    "estimation.errors",
                    "A Monte Carlo study does not run a bootstrap in each sample.",
                    "Use another kind of errors."
                )
            );

        // One sample made now checks the design and reads its files, before any thread needs them.
        long firstSeed = Replicate.SeedOf(run.Seed, 1);
        SimulatedData first = study.Simulate(context.Values, run with { Seed = firstSeed }, context.Earlier);
        Func<long, Sample> draw = Samplers.Simulated(study, context.Inputs(run), fitted);
        IReadOnlyList<string> names = NamesIn(draw(firstSeed), fitted);

        // By default the fits are not told the truth, as a real one is not.
        FitOptions options = run.Onto(fitted.FitOptions) with
        {
            Start = study.Replication.StartsAtTruth ? first.Truth.Where(entry => names.Contains(entry.Key)).ToDictionary() : [],
            NumberedLike = first.Truth,
        };
        string[] standIns = [.. context.Earlier?.Parameters.Where(row => row.IsStandIn).Select(row => row.Name) ?? []];
        List<Diagnostic> warnings = [.. context.Notes, .. first.Warnings];
        if (standIns.Length > 0)
            warnings.Add(StudyText.NoTruth(standIns));
        string fingerprint = Samplers.Fingerprint([study, fitted], run.Seed, context.Earlier, context.FitPath);
        var header = new RunHeader(fitted.Model, fingerprint, run.Replications ?? study.Replication.Samples, shard)
        {
            Truth = new OrderedDictionary<string, double>(first.Truth.Where(entry => !standIns.Contains(entry.Key))),
            Warnings = warnings,
        };
        return ShardResult.Run(header, run.Folder, draw, options, context.Notes);
    }

    // A model that cannot be bound to the first sample is taken for a mistake in its file.
    private static IReadOnlyList<string> NamesIn(Sample sample, ModelStudy fitted)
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
