using Heed.Estimation;

namespace Heed.IO.Studies;

/// <summary>
/// A model file, understood. A model's subclass reads every key it knows in its constructor, whatever the command, so that all
/// other keys can be refused; it reads data files only when asked to bind or simulate.
/// </summary>
internal abstract class Study(ModelFile file)
{
    private static readonly OrderedDictionary<string, Func<ModelFile, Study>> Models = new()
    {
        ["peers"] = file => new PeersStudy(file),
    };

    public ModelFile File => file;

    /// <summary>The model's name, such as "peers".</summary>
    public string Model => file.Root.Text("model")!;

    /// <summary>The file's settings for a fit.</summary>
    public FitOptions FitOptions { get; protected init; } = file.ReadFitOptions();

    public static Study Open(ModelFile file)
    {
        string model = file.Root.Text("model") ?? throw file.Root.Missing("model", "\"peers\"");
        Study study = Models.TryGetValue(model, out var open)
            ? open(file)
            : throw file.Root.Error("model", $"There is no model {Words.Quote(model)}.", Words.Choose(model, Models.Keys));
        file.Root.RefuseUnknown();
        return study;
    }

    /// <summary>Reads the data and binds the model, with an earlier fit's categories if one is given.</summary>
    public abstract Problem Bind(FitResult? earlier);

    public abstract SimulatedStudy Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    );
}
