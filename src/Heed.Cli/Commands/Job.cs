using Heed.Cli.Output;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Replication;
using Heed.IO.Studies;
using Heed.IO.Toml;

namespace Heed.Cli;

/// <summary>One run of a command on a model file.</summary>
internal sealed class Job
{
    public Job(Study study, RunOptions options, OutputFolder folder, string? fitPath)
    {
        (Study, Options, Folder) = (study, options, folder);
        fitPath = fitPath is null ? null : FitFile.PathAt(fitPath);
        Earlier = fitPath is null ? null : FitFile.Read(fitPath);
        if (Earlier is not null && Earlier.Model != study.Model)
            throw new InputException(
                fitPath,
                null,
                $"This is a fit of the {Earlier.Model} model, not of {study.Model}.",
                "Give a fit of this model."
            );
        FitPath = fitPath;
    }

    public Study Study { get; }

    public RunOptions Options { get; }

    public OutputFolder Folder { get; }

    /// <summary>The fit given with --fit.</summary>
    public FitResult? Earlier { get; }

    public string? FitPath { get; }

    /// <summary>Whether --seed was given.</summary>
    public bool HasOwnSeed { get; init; }

    public int? Replications { get; init; }

    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>The model file's settings for a fit, run as the command line says.</summary>
    public FitOptions FitOptions => Options.Onto(Study.FitOptions);

    /// <summary>The parameters to compute at: those of --fit, or else [parameters] with [fixed] on top.</summary>
    public IReadOnlyDictionary<string, double> Values
    {
        get
        {
            if (Earlier is not null)
                return Earlier.Values;
            var values = new OrderedDictionary<string, double>(Study.FitOptions.Start);
            foreach ((string name, double value) in Study.FitOptions.Fixed)
                values[name] = value;
            return values;
        }
    }

    /// <summary>An error about a setting, pointed at the file and the line where the user wrote it.</summary>
    public InputException Locate(InputException error)
    {
        const string Parameters = "parameters";
        if (error.Key?.Split('.', 2) is ["scenario", .. var rest] && ScenarioIn(error.Problem) is { } scenario)
            return scenario.Error(string.Concat(rest), error.Problem, error.Remedy);
        if (error.Key is not { } key || !key.StartsWith(Parameters, StringComparison.Ordinal))
            return Study.File.Locate(error);
        if (Earlier is not null)
            return new InputException(
                FitPath,
                null,
                $"This fit does not match {Study.File.Path}. {error.Problem}",
                "Use the formulas that were fitted."
            );
        bool isFixed = key.Length > Parameters.Length && Study.FitOptions.Fixed.ContainsKey(key[(Parameters.Length + 1)..]);
        return Study.File.Locate(
            isFixed ? InputException.AtKey("fixed" + key[Parameters.Length..], error.Problem, error.Remedy) : error
        );
    }

    // All scenarios share one key, so an error tells them apart by name.
    private Section? ScenarioIn(string problem) =>
        Array.Find(Study.File.Root.Children("scenario"), scenario =>
            scenario.Text("name") is { } name && problem.Contains(Words.Quote(name), StringComparison.Ordinal)
        );
}
