using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Diagnostics;
using Heed.IO.Results;
using Heed.IO.Studies;

namespace Heed.IO;

/// <summary>Simulated data, with the parameters that made them.</summary>
public sealed class SimulatedStudy
{
    private readonly ModelStudy source;
    private readonly SimulatedData data;

    internal SimulatedStudy(StudyContext context, RunOptions options)
    {
        (source, Seed) = (context.Definition, options.Seed);
        data = source.Simulate(context.Values, options, context.Earlier);
        if (context.Earlier is not null)
            data = WithOwnParameters();
        Diagnostics = Diagnostic.Ordered(context.Notes.Union(data.Warnings));
    }

    /// <summary>The tables, by their keys in [data].</summary>
    public IReadOnlyDictionary<string, Table> Tables => data.Tables;

    /// <summary>The value of every parameter.</summary>
    public IReadOnlyDictionary<string, double> Truth => data.Truth;

    /// <summary>What to know about the input.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }

    internal string Model => source.Model;

    internal long Seed { get; }

    /// <summary>The same model on these data, with the true values under [parameters]. Nothing is written.</summary>
    public Study ToStudy() => new(new StudyContext(Reopened()));

    /// <summary>The model file that fits these data once they are written to a folder.</summary>
    internal string ModelFileIn(string folder)
    {
        ModelFile copy = source.With(Toml.TomlWriter.Document(source.File.Root.Entries), data.Tables).File;
        copy.RepointTo(folder);
        return data.ModelFile(copy.Root, Seed);
    }

    internal JsonObject ToJson()
    {
        JsonObject json = Json.Document(Model);
        (json["seed"], json["rows"]) = (Seed, Json.Object(Tables, table => table.RowCount));
        return json.WithDiagnostics(Diagnostics);
    }

    private ModelStudy Reopened(bool search = true) => source.With(data.ModelFile(source.File.Root, Seed, search), data.Tables);

    // A fit may know categories that these data lack, and the new model file would be refused for naming them.
    private SimulatedData WithOwnParameters()
    {
        string[] lacking = [.. data.Truth.Keys.Except(Reopened(search: false).Bind(null).ParameterNames)];
        return lacking.Length == 0
            ? data
            : data with
            {
                Truth = new OrderedDictionary<string, double>(data.Truth.Where(entry => !lacking.Contains(entry.Key))),
                Warnings = [.. data.Warnings, StudyText.LeftOut(lacking)],
            };
    }
}
