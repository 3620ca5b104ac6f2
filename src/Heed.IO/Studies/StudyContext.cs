using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>What every verb of a study starts from: the model file, and the fit whose estimates replace its parameters.</summary>
internal sealed record StudyContext(ModelStudy Definition, FitResult? Earlier = null, string? FitPath = null)
{
    /// <summary>What the user should know about how the files were read so far.</summary>
    public IEnumerable<Diagnostic> Notes => Definition.File.Notes;

    /// <summary>The parameters to compute at: the fit's, or else [parameters] with [fixed] on top.</summary>
    public IReadOnlyDictionary<string, double> Values
    {
        get
        {
            if (Earlier is not null)
                return Earlier.Values;
            var values = new OrderedDictionary<string, double>(Definition.FitOptions.Start);
            foreach ((string name, double value) in Definition.FitOptions.Fixed)
                values[name] = value;
            return values;
        }
    }

    public StudyContext At(FitResult fit, string? path) =>
        fit.Model == Definition.Model
            ? new StudyContext(Definition, fit, path)
            : throw new InputException(
                path,
                null,
                $"This is a fit of the {fit.Model} model, not of {Definition.Model}.",
                "Give a fit of this model."
            );

    /// <summary>The model file's settings for a fit, run as the options say.</summary>
    public FitOptions FitOptions(RunOptions? options) => (options ?? new RunOptions()).Onto(Definition.FitOptions);

    public QuestionInputs Inputs(RunOptions options) => new(Values, Earlier, options);

    /// <summary>Does some work, and gives its errors their file and line.</summary>
    public T Locating<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw Locate(error);
        }
    }

    /// <summary>An error about a setting, pointed at the file and the line where the user wrote it.</summary>
    private InputException Locate(InputException error)
    {
        const string Parameters = "parameters";
        if (error.Key?.Split('.', 2) is ["scenario", .. var rest] && ScenarioIn(error.Problem) is { } scenario)
            return scenario.Error(string.Concat(rest), error.Problem, error.Remedy);
        if (error.Key is not { } key || !key.StartsWith(Parameters, StringComparison.Ordinal))
            return Definition.File.Locate(error);
        if (Earlier is not null)
            return new InputException(
                FitPath,
                null,
                $"This fit does not match {Definition.File.Path}. {error.Problem}",
                "Use the formulas that were fitted."
            );
        bool isFixed = key.Length > Parameters.Length && Definition.FitOptions.Fixed.ContainsKey(key[(Parameters.Length + 1)..]);
        return Definition.File.Locate(
            isFixed ? InputException.AtKey("fixed" + key[Parameters.Length..], error.Problem, error.Remedy) : error
        );
    }

    // All scenarios share one key, so an error tells them apart by name.
    private Section? ScenarioIn(string problem) =>
        Array.Find(Definition.File.Root.Children("scenario"), scenario =>
            scenario.Text("name") is { } name && problem.Contains(Words.Quote(name), StringComparison.Ordinal)
        );
}
