using System.Reflection;
using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Results;

namespace Heed.IO.Studies;

/// <summary>
/// A model file, understood. A model's subclass reads every key it knows in its constructor, whatever the command, so that all
/// other keys can be refused; it reads data files only when asked to bind or simulate.
/// </summary>
internal abstract class Study(ModelFile file)
{
    public ModelFile File => file;

    /// <summary>The model's name, such as "peers".</summary>
    public string Model => file.Root.Text("model")!;

    /// <summary>The file's settings for a fit.</summary>
    public FitOptions FitOptions { get; protected init; } = file.ReadFitOptions();

    public ReplicationSettings Replication { get; } = new(file);

    /// <summary>Whether a fit estimates the network.</summary>
    public bool Searches =>
        file.Root.Entries.Any(entry => entry is { Key: "network", Value: Section network } && network.Flag("search") == true);

    /// <summary>For a bootstrap by cluster: the roles of the columns that name a unit, and of other identifiers.</summary>
    public virtual (string[] Units, string[] Owners) Identifiers => (["agent", "id", "peer"], []);

    public static Study Open(ModelFile file)
    {
        string model = file.Root.Text("model") ?? throw file.Root.Missing("model", "\"peers\"");
        Dictionary<string, Type> models = typeof(Study)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Study)) && !type.IsAbstract)
            .ToDictionary(type => type.GetCustomAttribute<ModelAttribute>()!.Name);
        if (!models.TryGetValue(model, out Type? chosen))
            throw file.Root.Error(
                "model",
                $"There is no model {Words.Quote(model)}.",
                Words.Choose(model, models.Keys.Order(StringComparer.Ordinal))
            );
        var study = (Study)chosen.GetConstructors().Single().Invoke(BindingFlags.DoNotWrapExceptions, null, [file], null);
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

    /// <summary>The answer, or null where the model has no such command.</summary>
    public virtual Analysis? Answer(Question question, Premises premises) => null;

    /// <summary>Where a model predicts more than one table: an analysis with a part named "predictions". Else null.</summary>
    public virtual Analysis? Predict(Premises premises) => null;
}
