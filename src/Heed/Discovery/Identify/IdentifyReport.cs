using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Identify;

/// <summary>The results of all agents, as tables, charts, findings and warnings.</summary>
internal sealed class IdentifyReport(AgentResults[] readings, FrequencySource source, PeersModel model, IdentifyOptions options)
{
    private readonly Community community = source.Community;
    private readonly Caveats caveats = new(source, options);

    private bool IsExact => source.Frequencies.Noise == Noise.None;

    private IEnumerable<LinkVerdict> Verdicts => readings.SelectMany(reading => reading.Links);

    public Analysis ToAnalysis()
    {
        ResultTable[] parts =
        [
            new("links", "Links", Links()),
            new("rankings", "Rankings", Rankings()),
            new("attention_ratios", "Attention with so many peers, over that with one fewer", Quantities(QuantityKind.Ratio))
            {
                Shown = 12,
            },
            new("attention", "The chance of considering", Quantities(QuantityKind.Attention)) { Shown = 12 },
            new("reduced_menus", "Choice probabilities with alternatives removed", Quantities(QuantityKind.ReducedMenu))
            {
                Shown = 6,
            },
            new("choice_rules", "Choice probabilities within a consideration set", Quantities(QuantityKind.ChoiceRule))
            {
                Shown = 6,
            },
            new("rates", "Rates of revision", Rates()) { Shown = 6 },
            new("probabilities", "Choice probabilities", Probabilities()) { Shown = 0 },
            new("unidentified", "Not identified", Gaps()) { Shown = 0 },
        ];
        return new Analysis("peers", "Identification of the peers model, with no functional form")
        {
            Details = caveats.Details(caveats.AssumedBy(model)),
            Parts = parts,
            Plots = [.. Plots()],
            CodedFindings = [.. Findings()],
            CodedWarnings = [.. source.Warnings, .. caveats.Unheeded(model), .. Warnings()],
        };
    }

    private string Agent(int agent) => community.Agents.Labels[agent];

    private string Choice(int choice) => community.Alternatives[choice];

    // In data, a test that finds no difference may merely lack power.
    private bool IsTentative(LinkVerdict verdict) => !IsExact && verdict is { Possible.Length: 1 or 2, RestsOnSilence: true };

    private Table ByAgent(IEnumerable<(int Agent, int Own)> rows)
    {
        Table table = new Table().With("agent", rows.Select(row => Agent(row.Agent)));
        if (options.ConditionOnOwn)
            table = table.With("own", rows.Select(row => Choice(row.Own % community.Alternatives.Count)));
        return source.Histories is { } histories
            ? table.With("history", rows.Select(row => histories.Describe(row.Own, row.Agent, readings[row.Agent].Group.Peers)))
            : table;
    }

    private Table Links()
    {
        var links = readings
            .SelectMany(
                (reading, agent) =>
                    reading.Group.Peers.Zip(reading.Links, (peer, verdict) =>
                        (agent, peer, verdict, test: reading.Group.Tests[peer])
                    )
            )
            .ToArray();
        return new Table()
            .With("agent", links.Select(link => Agent(link.agent)))
            .With("peer", links.Select(link => Agent(link.peer)))
            .With(
                "channel",
                links.Select(link =>
                    link.verdict.Possible.Length is 1 or 2
                        ? string.Join(" or ", link.verdict.Possible.Select(EdgeList.NameOf))
                        : "unknown"
                )
            )
            .With("tentative", links.Select(link => IsTentative(link.verdict) ? "yes" : ""))
            .With("basis", links.Select(link => link.verdict.Possible.Length == 1 ? link.verdict.Basis : ""))
            .With("p_value", links.Select(link => IsExact ? double.NaN : link.test?.PValue ?? double.NaN));
    }

    private Table Rankings()
    {
        var rows = readings
            .SelectMany(
                (reading, agent) => reading.Rankings.Select(ranking => (agent, ranking.Own, ranking.Order, ranking.Evidence))
            )
            .ToArray();
        return ByAgent(rows.Select(row => (row.agent, row.Own)))
            .With("ranking", rows.Select(row => string.Join('>', row.Order.Select(Choice))))
            .With("evidence", rows.Select(row => IsExact || double.IsInfinity(row.Evidence) ? double.NaN : row.Evidence));
    }

    private Table Quantities(QuantityKind kind)
    {
        var rows = readings
            .SelectMany(
                (reading, agent) =>
                    reading
                        .Quantities.Where(entry => entry.Quantity.Kind == kind)
                        .OrderBy(entry => (entry.Own, entry.Quantity.Set, entry.Quantity.Choice, entry.Quantity.Counts))
                        .Select(entry => (agent, entry.Own, entry.Quantity, entry.Value))
            )
            .ToArray();
        IEnumerable<string> Each(Func<Quantity, int, string> describe) =>
            rows.Select(row =>
                string.Join(", ", CountKeys.Members(row.Quantity.Set).Select(member => describe(row.Quantity, member)))
            );
        IEnumerable<string> Peers(Channels channel) =>
            Each((quantity, member) => Words.Exact(CountKeys.Count(quantity.Counts, channel, member)));

        Table table = ByAgent(rows.Select(row => (row.agent, row.Own)))
            .With("alternative", rows.Select(row => Choice(row.Quantity.Choice)));
        table = kind switch
        {
            QuantityKind.ReducedMenu => table
                .With("menu", Each((_, member) => Choice(member)))
                .With("attention_peers", Peers(Channels.Attention))
                .With("preference_peers", Peers(Channels.Preference)),
            QuantityKind.ChoiceRule => table
                .With("considered", Each((_, member) => Choice(member)))
                .With("preference_peers", Peers(Channels.Preference)),
            _ => table.With("peers", rows.Select(row => (int)row.Quantity.Counts)),
        };
        return table
            .With(kind == QuantityKind.Ratio ? "ratio" : "probability", rows.Select(row => row.Value.Value))
            .With("lower", rows.Select(row => row.Value.Lower))
            .With("upper", rows.Select(row => row.Value.Upper));
    }

    private Table Rates() =>
        new Table()
            .With("agent", community.Agents.Labels)
            .With("rate", readings.Select(reading => reading.Clock.Rate))
            .With("std_error", readings.Select(reading => reading.Clock.Error));

    private Table Probabilities()
    {
        var rows = (
            from entry in readings.Index()
            from cell in entry.Item.Cells
            from choice in Enumerable.Range(0, community.Alternatives.Count)
            select (agent: entry.Index, entry.Item.Group.Peers, cell, choice)
        ).ToArray();
        return ByAgent(rows.Select(row => (row.agent, row.cell.Own)))
            .With(
                "peers",
                rows.Select(row =>
                    string.Join(", ", row.Peers.Zip(row.cell.Others, (peer, choice) => $"{Agent(peer)}: {Choice(choice)}"))
                )
            )
            .With("alternative", rows.Select(row => Choice(row.choice)))
            .With("probability", rows.Select(row => row.cell.Probability(row.choice)))
            .With("revisions", rows.Select(row => IsExact ? double.NaN : row.cell.Weight(row.choice)));
    }

    private Table Gaps() =>
        new Table()
            .With("agent", readings.SelectMany((reading, agent) => reading.Gaps.Distinct().Select(_ => Agent(agent))))
            .With("reason", readings.SelectMany(reading => reading.Gaps.Distinct()));

    private IEnumerable<Plot> Plots()
    {
        const int MostRows = 40;
        foreach (
            (QuantityKind kind, string heading) in new[]
            {
                (QuantityKind.Attention, "The chance of considering"),
                (QuantityKind.Ratio, "Ratios of attention"),
            }
        )
        {
            (string, Interval)[] rows =
            [
                .. readings.SelectMany(
                    (reading, agent) =>
                        reading
                            .Quantities.Where(entry => entry.Quantity.Kind == kind && entry.Own == 0)
                            .Select(entry =>
                                (
                                    $"agent {Agent(agent)}: {Choice(entry.Quantity.Choice)}, "
                                        + Words.Count(entry.Quantity.Counts, "peer"),
                                    entry.Value
                                )
                            )
                ),
            ];
            string caption =
                (
                    kind == QuantityKind.Ratio
                        ? "Attention with so many peers on the alternative, over that with one fewer."
                        : "By the attention peers on the alternative."
                )
                + (options.ConditionOnOwn ? " For an agent who is on the default; the table has her other choices." : "")
                + (
                    options.History > 0
                        ? " The history has only the default, or only others' events; the table has the rest."
                        : ""
                )
                + (IsExact ? "" : " Lines are 95% intervals.")
                + (rows.Length > MostRows ? $" Only the first {MostRows} are drawn." : "");
            if (rows.Length > 0)
                yield return new Plot.Intervals(
                    heading,
                    caption,
                    kind == QuantityKind.Ratio ? "Ratio" : "Probability",
                    [.. rows.Take(MostRows)]
                );
        }
    }

    private IEnumerable<Diagnostic> Findings()
    {
        int With(Channels kind) => Verdicts.Count(verdict => verdict.Possible.SequenceEqual([kind]));
        int unknown = Verdicts.Count(verdict => verdict.Possible.Length != 1);
        yield return IdentifyFindings.Links(
            Verdicts.Count(),
            (With(Channels.Attention), With(Channels.Preference), With(Channels.Both), unknown)
        );
        foreach (Diagnostic caveat in caveats.OfLinks([.. readings.Select(reading => reading.Group)]))
            yield return caveat;
        if (Verdicts.Count(IsTentative) is var tentative and > 0)
            yield return IdentifyFindings.Tentative(tentative);
        foreach (
            var gap in readings
                .SelectMany((reading, agent) => reading.Gaps.Distinct().Select(reason => (reason, agent)))
                .GroupBy(entry => entry.reason)
        )
            yield return IdentifyFindings.Gap([.. gap.Select(entry => Agent(entry.agent))], gap.Key);
    }

    /// <summary>The links of a model whose true channel a difference of exactly 0 has ruled out.</summary>
    private IEnumerable<(string Agent, string Peer)> MisreadLinks() =>
        from edge in source.Truth?.Edges ?? []
        let position = Array.IndexOf(readings[edge.Agent].Group.Peers, edge.Peer)
        where position >= 0
        let verdict = readings[edge.Agent].Links[position]
        where verdict.RestsOnSilence && !verdict.Possible.Contains(edge.Channels)
        select (Agent(edge.Agent), Agent(edge.Peer));

    private IEnumerable<Diagnostic> Warnings()
    {
        if (!IsExact && readings.Any(reading => reading.Quantities.Count > 0))
            yield return IdentifyWarnings.LinksAsGiven(withRankings: model.Rule == ChoiceRule.Ranking);
        if (MisreadLinks().ToArray() is [_, ..] misread)
            yield return IdentifyWarnings.MisreadChannels(misread);
        if (Verdicts.Any(IsTentative))
            yield return IdentifyWarnings.TentativeChannels();
        if (Verdicts.Any(verdict => verdict is { Possible.Length: 1, Basis: ChannelSolver.ExcludedPeer }))
            yield return IdentifyWarnings.Exclusion();
        double level = TestResult.DiscoveryLevel(readings.Select(reading => reading.Habit), options.FalseDiscoveryRate);
        if (readings.Count(reading => reading.Habit?.PValue <= level) is var habitual and > 0)
            yield return IdentifyWarnings.OwnChoiceMatters(habitual);
        if (
            readings
                .SelectMany(reading => reading.Quantities)
                .Any(entry => entry.Quantity.Kind != QuantityKind.Ratio && entry.Value.Value is < -1e-9 or > 1 + 1e-9)
        )
            yield return IdentifyWarnings.PeersOutOfRange(IsExact);
    }
}
