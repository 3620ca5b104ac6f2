using Heed.Data;
using Heed.Identify;
using Heed.IO.Toml;
using Heed.Revisions;

namespace Heed.IO.Studies;

/// <summary>The keys of [identify].</summary>
internal sealed class IdentifySection
{
    private static readonly (string, EffectSign)[] Signs = [("positive", EffectSign.Positive), ("negative", EffectSign.Negative)];

    private readonly bool? fromModel;
    private readonly Lazy<Table?> known;
    private readonly IdentifyOptions settings = new();

    public IdentifySection(ModelFile file, bool hasChannels)
    {
        Section identify = file.Root.Child("identify");
        fromModel = identify.Choice("source", ("data", false), ("model", true));
        known = file.Table(identify, "known");
        settings = settings with
        {
            Test = identify.Choice("test", ("pooled", DifferenceTest.Pooled), ("threshold", DifferenceTest.Threshold))
                ?? settings.Test,
            FalseDiscoveryRate = identify.Number("false_discovery_rate") ?? settings.FalseDiscoveryRate,
        };
        if (!hasChannels)
            return;
        settings = settings with
        {
            LongRun = identify.Flag("long_run") ?? false,
            ConditionOnOwn = identify.Flag("condition_on_own") ?? false,
            History = identify.Whole("history") ?? 0,
            HistoryOf = identify.Choice("history_of", ("own", HistoryOf.Own), ("peers", HistoryOf.Peers), ("log", HistoryOf.Log))
                ?? HistoryOf.Own,
            AttentionOnly = identify.Flag("attention_only") ?? false,
            Exclusion = identify.Flag("exclusion") ?? false,
            AttentionSign = identify.Choice("attention_sign", Signs) ?? EffectSign.Unknown,
            PreferenceSign = identify.Choice("preference_sign", Signs) ?? EffectSign.Unknown,
            Normalize = identify.Choice("normalize", ("attention", Normalization.Attention), ("choice", Normalization.Choice))
                ?? Normalization.None,
            NormalizeValue = identify.Number("normalize_value") ?? settings.NormalizeValue,
            NormalizePeers = identify.Whole("normalize_peers"),
        };
    }

    /// <summary>
    /// Whether to use the model's exact probabilities. By default that is only where there are no choices to count.
    /// </summary>
    public bool IsExact(RevisionData data) => fromModel ?? (data.Events is null && data.Snapshots is null);

    public IdentifyOptions Options(QuestionInputs inputs) => inputs.Options.Onto(settings) with { Known = known.Value };
}
