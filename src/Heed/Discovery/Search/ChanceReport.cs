using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Results;

namespace Heed.Search;

/// <summary>What a fit says of the probabilities of its links. It states a channel only where that is probable.</summary>
internal sealed class ChanceReport(Labels agents, SearchSpace space, NetworkStructure best, LinkChances chances)
{
    private const double LeastListed = 0.05;

    // Where the links that are fitted in one kind are less often of that kind, its parameters mean something else.
    private const double Mostly = 0.75;

    private readonly Edge[] links = [.. best.Edges];

    private bool HasChannels => space.Kinds.Length > 1;

    /// <summary>The links found with their probabilities, and all pairs that have any to speak of.</summary>
    public ResultTable[] Tables(Table evidence)
    {
        Table found = Labelled(links);
        if (HasChannels)
            found = found.With(EdgeList.FittedChannel, evidence.Text("channel")).With(evidence.Require("next_channel"));
        found = evidence
            .Columns.Where(column => column.Name is "evidence" or "channel_evidence")
            .Aggregate(WithChances(found, links), (table, column) => table.With(column));
        Edge[] listed =
        [
            .. chances
                .Pairs.Where(pair => chances[pair].Total >= LeastListed)
                .OrderByDescending(pair => Math.Round(chances[pair].Total, 9)),
        ];
        return
        [
            new("links", "Links", found)
            {
                ShownColumns = [.. found.ColumnNames.Except([EdgeList.FittedChannel, "next_channel", "channel_evidence"])],
            },
            new("link_probabilities", "Pairs that may be linked", WithChances(Labelled(listed), listed)) { Shown = 0 },
        ];
    }

    /// <summary>The fit with the findings and the warnings. The gap is that to the mirror, if there is one.</summary>
    public FitResult AddTo(FitResult fit, double? gap, bool isSampled)
    {
        int Stated(Channels kind) => links.Count(link => chances.Stated(link) == kind);
        int others = chances.Pairs.Count(pair =>
            chances[pair].Total > 0.5 && NetworkStructure.ChannelsTo(best.Links[pair.Agent], pair.Peer) == Channels.None
        );
        List<Diagnostic> findings =
        [
            SearchText.WeighedLinks(
                links.Length,
                links.Count(link => chances[link].Total >= LinkChances.Sure),
                others,
                HasChannels ? (Stated(Channels.Attention), Stated(Channels.Preference), Stated(Channels.Both)) : null
            ),
            .. gap is { } lost ? [SearchText.Mirror(lost)] : (Diagnostic[])[],
            .. fit.CodedFindings,
        ];
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        int open = HasChannels ? Stated(Channels.None) : 0;
        if (open > 0)
            warnings.Add(SearchText.ChannelsUndetermined(open, links.Length));
        (Channels kind, double chance) = links
            .GroupBy(link => link.Channels)
            .Select(same => (same.Key, Chance: same.Sum(link => chances[link][same.Key]) / same.Sum(link => chances[link].Total)))
            .MinBy(entry => entry.Chance);
        if (HasChannels && !(chance >= Mostly))
        {
            warnings.Add(SearchText.SplitUndetermined(EdgeList.NameOf(kind), double.IsFinite(chance) ? chance : 0));
            findings.RemoveAll(finding => finding.Values.ContainsKey("channel"));
        }
        Plot Noted(Plot plot) =>
            open > 0 && plot is Plot.Links drawn
                ? drawn with { Caption = $"{drawn.Caption} The channels are as fitted, and {Words.Count(open)} are guesses." }
                : plot;
        return fit with
        {
            Details = new OrderedDictionary<string, string>(fit.Details) { ["probabilities"] = SearchText.HowWeighed(isSampled) },
            Plots = [.. fit.Plots.Select(Noted)],
            CodedFindings = findings,
            CodedWarnings = warnings,
        };
    }

    private Table Labelled(Edge[] pairs) =>
        new Table()
            .With("agent", pairs.Select(pair => agents[pair.Agent]))
            .With("peer", pairs.Select(pair => agents[pair.Peer]))
            .With(
                "channel",
                pairs.Select(pair =>
                    (HasChannels ? chances.Stated(pair) : pair.Channels) is var kind and not Channels.None
                        ? EdgeList.NameOf(kind)
                        : "undetermined"
                )
            );

    // Further digits are the sampler's noise.
    private Table WithChances(Table table, Edge[] pairs) =>
        (HasChannels ? space.Kinds : []).Aggregate(
            table.With("probability", pairs.Select(pair => Math.Round(chances[pair].Total, 3))),
            (wider, kind) => wider.With($"p_{EdgeList.NameOf(kind)}", pairs.Select(pair => Math.Round(chances[pair][kind], 3)))
        );
}
