using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>The keys of [montecarlo], and those of [estimation] for a bootstrap.</summary>
internal sealed class ReplicationSettings
{
    public ReplicationSettings(ModelFile file)
    {
        (Section study, Section estimation) = (file.Root.Child("montecarlo"), file.Root.Child("estimation"));
        (Samples, FittedModel, StartsAtTruth) = (
            study.Whole("replications") ?? 200,
            file.PathAt(study, "fit"),
            study.Flag("start_at_truth") ?? false
        );
        (Refits, RepeatsSearch) = (estimation.Whole("replications") ?? 199, estimation.Flag("repeat_search") ?? true);
    }

    public int Samples { get; }

    /// <summary>The path of the model file to fit, where that is not the one simulated.</summary>
    public string? FittedModel { get; }

    public bool StartsAtTruth { get; }

    public int Refits { get; }

    public bool RepeatsSearch { get; }
}
