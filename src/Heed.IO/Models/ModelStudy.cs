using Heed.Custom;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Results;

namespace Heed.IO.Studies;

/// <summary>
/// A model file, understood. A model's subclass reads every key it knows in its constructor, whatever the command, so that all
/// other keys can be refused; it reads data files only when asked to bind or simulate.
/// </summary>
internal abstract class ModelStudy(ModelFile file)
{
    public ModelFile File => file;

    /// <summary>The model's name, such as "peers".</summary>
    public string Model => file.Root.Text("model")!;

    /// <summary>The file's settings for a fit.</summary>
    public FitOptions FitOptions { get; protected init; } = file.ReadFitOptions();

    public ReplicationSettings Replication { get; } = new(file);

    /// <summary>How many placebo networks of each kind heed robust fits.</summary>
    public int Placebos { get; } = file.ReadPlacebos();

    /// <summary>Whether a fit estimates the network.</summary>
    public bool Searches =>
        file.Root.Entries.Any(entry => entry is { Key: "network", Value: Section network } && network.Flag("search") == true);

    /// <summary>For a bootstrap by cluster: the roles of the columns that name a unit, and of other identifiers.</summary>
    public virtual (string[] Units, string[] Owners) Identifiers => (["agent", "id", "peer"], []);

    private IReadOnlyList<CustomModel> CustomModels { get; set; } = [];

    /// <summary>Reads a model file with the study of the model that it names.</summary>
    public static ModelStudy Open(ModelFile file, params IReadOnlyList<CustomModel> customModels)
    {
        var models = new SortedDictionary<string, Func<ModelStudy>>(StringComparer.Ordinal)
        {
            ["adoption"] = () => new AdoptionStudy(file),
            ["expansion"] = () => new ExpansionStudy(file),
            ["menu"] = () => new MenuStudy(file),
            ["peers"] = () => new PeersStudy(file),
            ["selection"] = () => new SelectionStudy(file),
        };

        // A user's model keeps its name if a later release has one of the same.
        foreach (CustomModel custom in customModels)
            models[custom.Name] = () => new CustomStudy(file, custom);
        string model = file.Root.Text("model") ?? throw file.Root.Missing("model", "\"peers\"");
        ModelStudy study = models.TryGetValue(model, out Func<ModelStudy>? open)
            ? open()
            : throw file.Root.Error("model", $"There is no model {Words.Quote(model)}.", Words.Choose(model, models.Keys));
        file.Root.RefuseUnknown();
        study.CustomModels = customModels;
        return study;
    }

    /// <summary>Opens another model file, which may name the same custom models.</summary>
    public ModelStudy OpenBeside(ModelFile other) => Open(other, CustomModels);

    /// <summary>Opens another text in this file's place, whose [data] keys name tables in memory.</summary>
    public ModelStudy With(string text, IReadOnlyDictionary<string, Table> tables) => OpenBeside(file.With(text, tables));

    /// <summary>For a bootstrap by cluster: the keys of [data] that keep the periods the same in every sample.</summary>
    public virtual IEnumerable<(string Key, Moment Time)> WindowOfCopies() => [];

    /// <summary>Reads the data and binds the model, with an earlier fit's categories if one is given.</summary>
    public abstract Problem Bind(FitResult? earlier);

    public abstract SimulatedData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    );

    /// <summary>The answer, or null where the model has no such command.</summary>
    public virtual Analysis? Answer(Question question, QuestionInputs inputs) => null;

    /// <summary>An analysis with a part named "predictions". Most models have only that.</summary>
    public virtual Analysis Predict(QuestionInputs inputs) => Predictions(Bind(inputs.Fit), inputs);

    protected Analysis Predictions(Problem problem, QuestionInputs inputs)
    {
        string source = inputs.Fit is null ? "the model file's parameters" : "the fitted parameters";
        Table table = problem.Predict(inputs.Parameters, inputs.Options);
        return new Analysis(Model, $"Predictions of the {Model} model at {source}")
        {
            Parts = [new ResultTable("predictions", "Predictions", table) { Shown = 10 }],
            CodedWarnings = problem.Description.Warnings,
            CodedFindings = [.. problem.PredictionNotes],
            IsPlainTable = true,
        };
    }
}
