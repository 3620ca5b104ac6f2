using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Identify;

/// <summary>Identification of the selection model: the peers, then selection and choice rules for each type of agent.</summary>
/// <param name="source">The choice probabilities.</param>
/// <param name="typeOfAgent">For each agent, the first agent of her type.</param>
/// <param name="options">The user's settings.</param>
internal sealed class SelectionIdentifier(FrequencySource source, int[] typeOfAgent, IdentifyOptions options)
{
    private const int MostDrawn = 40;

    private static readonly string[] Assumed =
    [
        "agents of one type behave alike",
        "each peer is attended to independently, by her choice and the agent's",
        "only the shares of the attended peers matter",
    ];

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
                frequencies
                    .Table(agent, groups[agent].Peers, byOwn: true)
                    .Where(cell => !source.HidesDefault || (cell.Own != 0 && !cell.Others.Contains(0)))
                    .Select(cell => (Type: typeOfAgent[agent], Cell: cell))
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
        ILookup<bool, Row> isDetermined = found.SelectMany(rows => rows).ToLookup(row => !double.IsNaN(row.Value.Value));
        Row[] Of(SelectionKind kind) => [.. isDetermined[true].Where(row => row.Quantity.Kind == kind)];
        (Row[] selection, Row[] rules) = (Of(SelectionKind.Attending), Of(SelectionKind.Rule));
        var caveats = new Caveats(source, options);
        OrderedDictionary<string, string> details = caveats.Details(Assumed);
        details["types"] = "agents whom the formulas cannot tell apart, named after the first";
        var links = groups
            .SelectMany((group, agent) => group.Peers.Select(peer => (agent, peer, group.Tests[peer]?.PValue)))
            .ToArray();
        var clocks = groups.Select((group, agent) => frequencies.Rate(agent, group.Peers)).ToArray();
        return new Analysis("selection", "Identification of the selection model, with no functional form")
        {
            Details = details,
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
                        Labelled(selection).With("peer", selection.Select(row => alternatives[row.Quantity.Choice])),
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
                new("logit", "What the rules imply under logit", Logit(isDetermined[true])) { Shown = 9 },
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
                            "By type, own choice and the peer's choice."
                                + (frequencies.Noise == Noise.None ? "" : " Lines are 95% intervals.")
                                + (selection.Length > MostDrawn ? $" Only the first {MostDrawn} are drawn." : ""),
                            "Probability",
                            [
                                .. selection
                                    .Take(MostDrawn)
                                    .Select(row =>
                                        (
                                            $"type {agents[row.Type]} on {alternatives[row.Own]}, "
                                                + $"peer on {alternatives[row.Quantity.Choice]}",
                                            row.Value
                                        )
                                    ),
                            ]
                        ),
                    ],
            CodedFindings =
            [
                IdentifyFindings.Links(links.Length),
                .. caveats.OfLinks(groups),
                .. Gaps(groups, selection, usable, isDetermined[false].Count()),
            ],
            CodedWarnings = [.. source.Warnings, .. Warnings(rules)],
        };
    }

    private IEnumerable<Diagnostic> Warnings(Row[] rules)
    {
        if (frequencies.Noise != Noise.None)
            yield return IdentifyWarnings.DegreesAsGiven();
        if (rules.Any(row => row.Value.Value is < -1e-9 or > 1 + 1e-9))
            yield return IdentifyWarnings.SelectionOutOfRange();
    }

    private static Table WithValues(Table table, Row[] rows) =>
        table
            .With("probability", rows.Select(row => row.Value.Value))
            .With("lower", rows.Select(row => row.Value.Lower))
            .With("upper", rows.Select(row => row.Value.Upper));

    private Table Labelled(Row[] rows) =>
        new Table().With("type", rows.Select(row => agents[row.Type])).With("own", rows.Select(row => alternatives[row.Own]));

    private Table Logit(IEnumerable<Row> all)
    {
        IGrouping<(int, int, int), Row>[] groups =
        [
            .. all.Where(row => row.Quantity.Kind is SelectionKind.Intercept or SelectionKind.PeerShare)
                .GroupBy(row => (row.Type, row.Own, row.Quantity.Choice)),
        ];
        Interval[] Of(SelectionKind kind) =>
            [.. groups.Select(rows => rows.FirstOrDefault(row => row.Quantity.Kind == kind)?.Value ?? new Interval(double.NaN))];
        (Interval[] intercepts, Interval[] slopes) = (Of(SelectionKind.Intercept), Of(SelectionKind.PeerShare));
        return Labelled([.. groups.Select(rows => rows.First())])
            .With("alternative", groups.Select(rows => alternatives[rows.First().Quantity.Choice]))
            .With("intercept", intercepts.Select(value => value.Value))
            .With("peer_share", slopes.Select(value => value.Value))
            .With("intercept_lower", intercepts.Select(value => value.Lower))
            .With("intercept_upper", intercepts.Select(value => value.Upper))
            .With("peer_share_lower", slopes.Select(value => value.Lower))
            .With("peer_share_upper", slopes.Select(value => value.Upper));
    }

    private IEnumerable<Diagnostic> Gaps(ReferenceGroup[] groups, Row[] selection, int[] usable, int undetermined)
    {
        if (undetermined > 0)
            yield return IdentifyFindings.NumbersLeftOut(undetermined);
        if (source.HidesDefault)
            yield return IdentifyFindings.PeerOnDefault();
        if (usable.Length < agents.Count)
            yield return IdentifyFindings.Crowded(agents.Count - usable.Length);
        if (
            groups.Select((group, agent) => group.Tests.Where((test, other) => test is null && other != agent).Count()).Sum()
            is var untested
                and > 0
        )
            yield return IdentifyFindings.Untested(untested, source.WhyUntested);
        int seen = alternatives.Count - (source.HidesDefault ? 1 : 0);
        var incomplete = usable
            .GroupBy(agent => typeOfAgent[agent])
            .Where(type => selection.Count(row => row.Type == type.Key) < seen * seen);
        foreach (
            var cause in incomplete.GroupBy(
                type => type.DistinctBy(agent => groups[agent].Peers.Length).Count() < 3,
                type => agents[type.Key]
            )
        )
            yield return IdentifyFindings.IncompleteTypes([.. cause], tooFewDegrees: cause.Key);
    }

    private sealed record Row(int Type, int Own, SelectionQuantity Quantity, Interval Value);
}
