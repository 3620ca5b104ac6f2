using Heed.Diagnostics;
using Heed.Peers;

namespace Heed.Identify;

/// <summary>What an identification assumes, what it leaves unused, and how sure its links are.</summary>
internal sealed class Caveats(FrequencySource source, IdentifyOptions options)
{
    private bool IsExact => source.Frequencies.Noise == Noise.None;

    private bool UsesThreshold => !IsExact && options.Test == DifferenceTest.Threshold;

    /// <summary>The method, by topic.</summary>
    public OrderedDictionary<string, string> Details(IEnumerable<string> assumed)
    {
        string rate = Words.Percent(options.FalseDiscoveryRate);
        var details = new OrderedDictionary<string, string>
        {
            ["source"] = source.Frequencies.Description,
            ["test"] =
                IsExact ? "none needed"
                : UsesThreshold ? "the paper's threshold, |t| above 0.15 ln T"
                : $"pooled over configurations, with a false discovery rate of {rate}",
            ["assumed"] = string.Join("; ", assumed.Concat(AssumedByEveryModel())),
        };
        if (!IsExact)
            details["not used"] = "[data] edges, [network] and any parameters: every ordered pair of agents is tested";
        return details;
    }

    /// <summary>What the steps for the peers model take as given.</summary>
    public IEnumerable<string> AssumedBy(PeersModel model)
    {
        bool isRanking = model.Rule == ChoiceRule.Ranking;
        yield return "alternatives are considered independently, each by the number of attention peers on it";
        if (!options.ConditionOnOwn)
            yield return "an agent's own current choice does not matter";
        if (isRanking)
            yield return "agents choose by strict rankings, with the default last";
        else if (model.DefaultLast)
            yield return "the default is chosen only when nothing else is considered";
        else if (options.Normalize != Normalization.None)
            yield return KnownProbability();
        if (isRanking || options.AttentionOnly)
            yield return "peers act through attention alone";
        else if (options.Exclusion)
            yield return "an agent with a two-channel peer also has a peer with one channel";
        foreach ((EffectSign sign, string what) in Signs().Where(entry => entry.Sign != EffectSign.Unknown))
            yield return $"peers {(sign == EffectSign.Positive ? "raise" : "lower")} {what}";
    }

    /// <summary>How far the links that were found can be trusted.</summary>
    public IEnumerable<Diagnostic> OfLinks(ReferenceGroup[] groups)
    {
        if (IsExact)
            yield break;
        if (groups.Any(group => group.Peers.Length > 0))
        {
            yield return UsesThreshold
                ? IdentifyFindings.FalsePositives(groups.Min(group => group.Level), groups.Max(group => group.Level))
                : IdentifyFindings.FalseDiscoveries(options.FalseDiscoveryRate);
        }
        yield return IdentifyFindings.WeakLinksMissed();
    }

    /// <summary>Warns of what the model file says and the steps do not heed, and of what the data cannot check.</summary>
    public IEnumerable<Diagnostic> Unheeded(PeersModel model)
    {
        var terms = new OwnAndPastTerms(model, source.Community);
        if (!IsExact && terms.Beyond(options) is var (term, keys))
            yield return IdentifyWarnings.HistoryTerms(term, keys);
        if (!IsExact && !options.ConditionOnOwn && !options.LongRun)
        {
            if (source.HidesStaying)
                yield return IdentifyWarnings.OwnChoiceUntested();
            else if (terms.OwnChoice is { } own)
                yield return IdentifyWarnings.OwnChoiceIgnored(own);
        }
        if (options.Normalize != Normalization.None && (model.DefaultLast || model.Rule == ChoiceRule.Ranking))
            yield return IdentifyWarnings.NormalizeUnused();
        if (options.Normalize == Normalization.None && (options.NormalizePeers is not null || options.NormalizeValue != 1))
            yield return IdentifyWarnings.NormalizeMissing();
    }

    private IEnumerable<string> AssumedByEveryModel()
    {
        string past = (options.History, options.HistoryOf) switch
        {
            (0, _) or (1, not HistoryOf.Log) => "only",
            (1, _) => "and the log's last event only",
            (var length, HistoryOf.Own) => $"and the agent's last {Words.Count(length, "choice")} only",
            (var length, HistoryOf.Peers) => $"and the last {Words.Count(length, "choice")} of the agent and of each peer only",
            (var length, _) => $"and the log's last {Words.Count(length, "event")} only",
        };
        yield return $"choices depend on current choices {past}, in the same way at all times";
        if (options.HistoryOf != HistoryOf.Own)
            yield return "a peer's current choice matters given that history, since one who acts through it alone is not found";
        if (options.Known is not null)
            yield return "the links given as known exist";
        if (source.GivenRate is { } rate)
            yield return $"every agent revises at the rate {Words.Number(rate)}";
    }

    private (EffectSign Sign, string What)[] Signs() =>
        [(options.AttentionSign, "attention"), (options.PreferenceSign, "preference")];

    private string KnownProbability()
    {
        (string what, string kind) =
            options.Normalize == Normalization.Attention
                ? ("considered", "attention")
                : ("chosen over the default alone", "preference");
        string peers = options.NormalizePeers is { } count ? Words.Count(count, $"{kind} peer") : $"all her {kind} peers";
        return $"an alternative with {peers} on it is {what} with probability {Words.Number(options.NormalizeValue)}";
    }
}
