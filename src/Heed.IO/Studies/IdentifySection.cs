using Heed.Data;
using Heed.Identify;
using Heed.IO.Toml;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;

namespace Heed.IO.Studies;

/// <summary>The keys of [identify] for the peers model.</summary>
internal sealed class IdentifySection
{
    private static readonly (string, EffectSign)[] Signs = [("positive", EffectSign.Positive), ("negative", EffectSign.Negative)];

    private readonly bool? fromModel;
    private readonly Lazy<Table?> known;
    private readonly IdentifyOptions settings;

    public IdentifySection(ModelFile file)
    {
        Section identify = file.Root.Child("identify");
        var defaults = new IdentifyOptions();
        fromModel = identify.Choice("source", ("data", false), ("model", true));
        known = file.Table(identify, "known");
        settings = new IdentifyOptions
        {
            Test = identify.Choice("test", ("pooled", DifferenceTest.Pooled), ("threshold", DifferenceTest.Threshold))
                ?? defaults.Test,
            FalseDiscoveryRate = identify.Number("false_discovery_rate") ?? defaults.FalseDiscoveryRate,
            ConditionOnOwn = identify.Flag("condition_on_own") ?? false,
            AttentionOnly = identify.Flag("attention_only") ?? false,
            AttentionSign = identify.Choice("attention_sign", Signs) ?? EffectSign.Unknown,
            PreferenceSign = identify.Choice("preference_sign", Signs) ?? EffectSign.Unknown,
            Normalize = identify.Choice("normalize", ("attention", Normalization.Attention), ("choice", Normalization.Choice))
                ?? Normalization.None,
            NormalizeValue = identify.Number("normalize_value") ?? defaults.NormalizeValue,
            NormalizePeers = identify.Whole("normalize_peers"),
        };
    }

    public Analysis Run(PeersModel model, RevisionData data, Premises premises)
    {
        IdentifyOptions options = premises.Options.Onto(settings) with { Known = known.Value };
        return fromModel ?? data.Events is null
            ? Nonparametric.IdentifyExact(model, data, premises.Parameters, options, premises.Fit)
            : Nonparametric.Identify(model, data, options);
    }
}
