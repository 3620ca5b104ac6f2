using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Identify;

/// <summary>Identification of the selection model: the peers, then selection and choice rules for each type of agent.</summary>
/// <param name="source">The choice probabilities.</param>
/// <param name="typeOfAgent">For each agent, the first agent of her type.</param>
/// <param name="options">The user's settings.</param>
internal sealed class SelectionIdentifier(Source source, int[] typeOfAgent, IdentifyOptions options)
{
    private readonly IFrequencies frequencies = source.Frequencies;
    private readonly Labels agents = source.Community.Agents.Labels;
    private readonly Labels alternatives = source.Community.Alternatives;

    public Analysis Run()
    {
        if (alternatives.Count > DegreeVariation.MostAlternatives)
            throw InputException.AtKey(
                "alternatives",
                $"Identification takes at most {DegreeVariation.MostAlternatives} alternatives.",
                "Merge some."
            );
        var workers = new Workers(options);
        ReferenceGroup[] groups = new PeerFinder(frequencies, agents.Count, alternatives.Count, options).Find(
            new KnownLinks(options.Known, source.Community.Agents).Peers,
            workers
        );
        int[] usable =
        [
            .. Enumerable.Range(0, agents.Count).Where(agent => groups[agent].Peers.Length <= frequencies.MostTracked),
        ];
        var cases = usable
            .SelectMany(agent =>
                frequencies.Table(agent, groups[agent].Peers, byOwn: true).Select(cell => (Type: typeOfAgent[agent], Cell: cell))
            )
            .GroupBy(entry => (entry.Type, entry.Cell.Own), entry => entry.Cell)
            .OrderBy(cells => cells.Key)
            .ToArray();
        var found = new Row[cases.Length][];
        workers.For(cases.Length, k =>
            found[k] = [
                .. CellBootstrap
                    .Intervals(
                        Cell.Pooled(cases[k], cell => DegreeVariation.KeyOf(cell.Others)),
                        cells => DegreeVariation.Identify(cells, alternatives.Count),
                        frequencies.Noise,
                        new RandomStream(options.Seed, "identify", k)
                    )
                    .Select(entry => new Row(cases[k].Key.Type, cases[k].Key.Own, entry.Key, entry.Value)),
            ]
        );
        Row[] selection = [.. found.SelectMany(rows => rows).Where(row => row.Quantity.Peer >= 0)];
        Row[] rules = [.. found.SelectMany(rows => rows).Where(row => row.Quantity.Peer < 0)];
        var links = groups
            .SelectMany((group, agent) => group.Peers.Select(peer => (agent, peer, group.Tests[peer]?.PValue)))
            .ToArray();
        var clocks = groups.Select((group, agent) => frequencies.Rate(agent, group.Peers)).ToArray();
        return new Analysis("selection", "Identification of the selection model, with no functional form")
        {
            Details = new OrderedDictionary<string, string>
            {
                ["source"] = frequencies.Description,
                ["types"] = "agents whom the formulas cannot tell apart, named after the first",
            },
            Parts =
            [
                new(
                    "links",
                    "Links",
                    new Table()
                        .With("agent", links.Select(link => agents[link.agent]))
                        .With("peer", links.Select(link => agents[link.peer]))
                        .With(
                            "p_value",
                            links.Select(link => frequencies.Noise == Noise.None ? double.NaN : link.PValue ?? double.NaN)
                        )
                ),
                new(
                    "selection",
                    "The chance of attending to a peer",
                    WithValues(
                        Labelled(selection).With("peer", selection.Select(row => alternatives[row.Quantity.Peer])),
                        selection
                    )
                ),
                new(
                    "choice_rules",
                    "Choice probabilities, by the attended peers on each alternative",
                    WithValues(
                        Labelled(rules)
                            .With(
                                "attended",
                                rules.Select(row =>
                                    string.Join(
                                        ", ",
                                        alternatives.Select(
                                            (_, choice) => Words.Exact(DegreeVariation.CountIn(row.Quantity.Attended, choice))
                                        )
                                    )
                                )
                            )
                            .With("alternative", rules.Select(row => alternatives[row.Quantity.Choice])),
                        rules
                    )
                )
                {
                    Shown = 9,
                },
                new("logit", "What the rules imply under logit", Logit(rules)) { Shown = 9 },
                new(
                    "rates",
                    "Rates of revision",
                    new Table()
                        .With("agent", agents)
                        .With("rate", clocks.Select(clock => clock.Rate))
                        .With("std_error", clocks.Select(clock => clock.Error))
                )
                {
                    Shown = 6,
                },
            ],
            Plots =
                selection.Length == 0
                    ? []
                    :
                    [
                        new Plot.Intervals(
                            "The chance of attending to a peer",
                            "By type, own choice and the peer's choice; the first 40.",
                            "Probability",
                            [
                                .. selection
                                    .Take(40)
                                    .Select(row =>
                                        (
                                            $"type {agents[row.Type]} on {alternatives[row.Own]}, peer on {alternatives[row.Quantity.Peer]}",
                                            row.Value
                                        )
                                    ),
                            ]
                        ),
                    ],
            Findings = [$"There are {Words.Count(links.Length, "link")}.", .. Gaps(groups, selection, usable)],
            Warnings =
                frequencies.Noise == Noise.None
                    ? source.Warnings
                    :
                    [
                        .. source.Warnings,
                        "Intervals take the links as given. A missed or false link changes an agent's degree, on which all else rests.",
                    ],
        };
    }

    private static Table WithValues(Table table, Row[] rows) =>
        table
            .With("probability", rows.Select(row => row.Value.Value))
            .With("lower", rows.Select(row => row.Value.Lower))
            .With("upper", rows.Select(row => row.Value.Upper));

    private Table Labelled(Row[] rows) =>
        new Table().With("type", rows.Select(row => agents[row.Type])).With("own", rows.Select(row => alternatives[row.Own]));

    private Table Logit(Row[] rules)
    {
        var shares = rules.ToDictionary(
            row => (row.Type, row.Own, row.Quantity.Attended, row.Quantity.Choice),
            row => row.Value.Value
        );
        Row[] alone = [.. rules.Where(row => row.Quantity.Attended == 0)];
        static double LogOdds(double share) => Math.Log(share / (1 - share));
        double Swayed(Row row) =>
            shares.GetValueOrDefault(
                (row.Type, row.Own, DegreeVariation.KeyOf([row.Quantity.Choice]), row.Quantity.Choice),
                double.NaN
            );
        return Labelled(alone)
            .With("alternative", alone.Select(row => alternatives[row.Quantity.Choice]))
            .With("intercept", alone.Select(row => Math.Log(row.Value.Value / shares[(row.Type, row.Own, 0, 0)])))
            .With("peer_share", alone.Select(row => LogOdds(Swayed(row)) - LogOdds(row.Value.Value)));
    }

    private IEnumerable<string> Gaps(ReferenceGroup[] groups, Row[] selection, int[] usable)
    {
        if (usable.Length < agents.Count)
            yield return $"{Words.Count(agents.Count - usable.Length, "agent")} had too many peers to tabulate, and were left out.";
        if (
            groups.Select((group, agent) => group.Tests.Where((test, other) => test is null && other != agent).Count()).Sum()
            is var untested
                and > 0
        )
            yield return $"For {Words.Count(untested, "pair")} of agents the cells are empty, so a link there is not identified.";
        var incomplete = usable
            .GroupBy(agent => typeOfAgent[agent])
            .Where(type => selection.Count(row => row.Type == type.Key) < alternatives.Count * alternatives.Count);
        foreach (
            var cause in incomplete.GroupBy(
                type => type.DistinctBy(agent => groups[agent].Peers.Length).Count() < 3,
                type => agents[type.Key]
            )
        )
        {
            yield return $"Not all is identified for the type of agent {Words.List(cause, "or", most: 6)}: "
                + (
                    cause.Key
                        ? "it needs agents with three different numbers of peers."
                        : "cells with all peers on one alternative are empty or too noisy, or peers are always or never attended to."
                );
        }
    }

    private sealed record Row(int Type, int Own, SelectionQuantity Quantity, Interval Value);
}
