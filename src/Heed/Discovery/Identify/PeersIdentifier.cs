using Heed.Data;
using Heed.Numerics;
using Heed.Peers;

namespace Heed.Identify;

/// <summary>
/// The steps of identification for the peers model, each on the one before: peers, channels, attention, choice rules.
/// </summary>
internal sealed class PeersIdentifier(FrequencySource origin, PeersModel model, IdentifyOptions options)
{
    private readonly IFrequencies source = origin.Frequencies;
    private readonly int nonDefault = origin.Community.Alternatives.Count - 1;
    private readonly bool isRanking = model.Rule == ChoiceRule.Ranking;

    public AgentResults[] Run(KnownLinks known, Workers workers)
    {
        int agents = origin.Community.Agents.Count;
        ReferenceGroup[] groups = new PeerFinder(source, agents, nonDefault + 1, options).Find(known.Peers, workers);
        var cells = new Cell[agents][];
        var evidence = new List<ChannelEvidence>[agents];
        workers.For(agents, agent =>
        {
            int[] peers = groups[agent].Peers;
            cells[agent] = IsCrowded(peers) ? [] : source.Table(agent, peers, options.ConditionOnOwn);
            evidence[agent] = IsCrowded(peers) || origin.HidesDefault
                ? []
                : ChannelEvidence.Gather(Differences(cells[agent], peers.Length), peers.Length, nonDefault, model.DefaultLast);
        });
        Dictionary<Clue, double> levels = evidence
            .SelectMany(own => own)
            .GroupBy(item => item.Clue)
            .ToDictionary(
                kind => kind.Key,
                kind => TestResult.DiscoveryLevel(kind.Select(item => (TestResult?)item.Test), options.FalseDiscoveryRate)
            );

        var readings = new AgentResults[agents];
        workers.For(agents, agent =>
        {
            workers.Report($"Attention and choice rules: agent {Words.Count(agent + 1)} of {Words.Count(agents)}");
            double threshold = PaperDifferences.Level(cells[agent].Sum(cell => cell.Count.Sum()));
            readings[agent] = Read(agent, groups[agent], cells[agent], known, solver =>
                solver.Solve(evidence[agent], item => item.Test.PValue <= (UsesThreshold ? threshold : levels[item.Clue]))
            );
        });
        return readings;
    }

    private bool IsExact => source.Noise == Noise.None;

    private bool UsesThreshold => options.Test == DifferenceTest.Threshold && !IsExact;

    private bool IsCrowded(int[] peers) => peers.Length > Math.Min(ChannelSolver.MostPeers, source.MostTracked);

    private IDifferences Differences(Cell[] cells, int peers) =>
        UsesThreshold
            ? new PaperDifferences(cells, peers, source.Noise)
            : new PooledDifferences(cells, nonDefault + 1, source.Noise);

    private AgentResults Read(
        int agent,
        ReferenceGroup group,
        Cell[] cells,
        KnownLinks known,
        Func<ChannelSolver, LinkVerdict[]> solve
    )
    {
        Channels[] given =
        [
            .. group.Peers.Select(peer => isRanking || options.AttentionOnly ? Channels.Attention : known.ChannelOf(agent, peer)),
        ];
        if (options.AttentionOnly && group.Peers.Any(peer => known.ChannelOf(agent, peer) == Channels.Preference))
            throw InputException.AtKey(
                "identify.attention_only",
                $"A known link of {origin.Community.NameOf(agent)} acts through preference.",
                "Remove this key, or that link's channel."
            );
        if (IsCrowded(group.Peers))
        {
            return new AgentResults(group, [])
            {
                Links =
                [
                    .. given.Select(channel =>
                        channel == Channels.None ? new LinkVerdict([], "", false) : new LinkVerdict([channel], "known", false)
                    ),
                ],
                Clock = (double.NaN, double.NaN),
                Gaps = { GapReasons.Crowded },
            };
        }

        var solver = new ChannelSolver(given, options);
        (double Rate, double Error) clock = source.Rate(agent, group.Peers);
        var reading = new AgentResults(group, Rescaled(cells, source.CountsTime ? clock.Rate : 1))
        {
            Links = solve(solver),
            Clock = clock,
            Habit = options.ConditionOnOwn
                ? null
                : new PooledDifferences(source.Table(agent, group.Peers, byOwn: true), nonDefault + 1, source.Noise).OwnEffect(),
        };
        if (group.Tests.Where((test, other) => test is null && other != agent).Count() is var untested and > 0)
            reading.Gaps.Add(GapReasons.Untested(untested, origin.WhyUntested));
        if (solver.HasConflict)
            reading.Gaps.Add(GapReasons.Conflict);
        if (solver.BreaksExclusion)
            reading.Gaps.Add(GapReasons.ExclusionFails);
        bool isAmbiguous = reading.Links.Any(link => link.Possible.Length > 1);
        bool allMayHaveBoth = reading.Links.All(link => link.Possible.Contains(Channels.Both));
        int peers = group.Peers.Length;
        if (origin.HidesDefault && !isRanking)
            reading.Gaps.Add(peers > 0 ? GapReasons.HiddenDefault(isAmbiguous) : GapReasons.NoAttentionPeer(IsExact));
        else if (isAmbiguous)
            reading.Gaps.Add(GapReasons.AmbiguousChannels(nonDefault, peers, IsExact, allMayHaveBoth, options.Exclusion));
        else if (nonDefault > CountKeys.MostAlternatives)
            reading.Gaps.Add(GapReasons.TooManyAlternatives(CountKeys.MostAlternatives));
        else
            AddMechanism(agent, reading, [.. reading.Links.Select(link => link.Possible[0])]);
        return reading;
    }

    private static Cell[] Rescaled(Cell[] cells, double scale) =>
        [.. cells.Select(cell => cell with { Chances = Dense.Scaled(cell.Chances, scale) })];

    private void AddMechanism(int agent, AgentResults reading, Channels[] links)
    {
        foreach (IGrouping<int, Cell> own in reading.Cells.GroupBy(cell => cell.Own))
        {
            Dictionary<long, Cell> pooled = Cell.Pooled(own, cell => CountKeys.Of(cell.Others, links));
            Func<Dictionary<long, Cell>, Dictionary<Quantity, double>> compute = cells =>
                Mechanism.Identify(cells, links, nonDefault, model.DefaultLast, options);
            var random = new RandomStream(options.Seed, "identify", StreamOf(agent, own.Key));
            if (isRanking)
            {
                (int[] order, double evidence) = new StrictPreferences(pooled, nonDefault).Ranking();
                if (!IsClear(order, evidence, pooled, random))
                {
                    reading.Gaps.Add(
                        options.History > 0 && links.Length > 0 ? GapReasons.SomeHistories : GapReasons.Ranking(links.Length > 0)
                    );
                    continue;
                }
                reading.Rankings.Add((own.Key, order, evidence));
                compute = cells => new StrictPreferences(cells, nonDefault).Attention(order);
            }
            Dictionary<Quantity, Interval> found = CellBootstrap.Intervals(
                pooled,
                cells => compute(WithOwnRate(cells, pooled)),
                source.Noise,
                random
            );
            reading.Quantities.AddRange(
                found.Where(entry => !double.IsNaN(entry.Value.Value)).Select(entry => (own.Key, entry.Key, entry.Value))
            );
        }
        if (!isRanking && WhatIsMissing(reading, links) is { } gap)
            reading.Gaps.Add(gap);
        int most = reading.Quantities.CountBy(entry => entry.Own).Select(entry => entry.Value).DefaultIfEmpty().Max();
        if (options.History > 0 && reading.Quantities.Count < most * reading.Cells.DistinctBy(cell => cell.Own).Count())
            reading.Gaps.Add(GapReasons.SomeHistories);
    }

    private long StreamOf(int agent, int own) =>
        options.History == 0 ? (long)agent * (nonDefault + 1) + own : (long)agent << 32 | (uint)own;

    // Where the clock's rate is estimated from the same counts, each replicate estimates it again.
    private Dictionary<long, Cell> WithOwnRate(Dictionary<long, Cell> drawn, Dictionary<long, Cell> original)
    {
        if (!source.CountsTime)
            return drawn;
        double scale = Cell.RateFromChanges(drawn.Values).Rate / Cell.RateFromChanges(original.Values).Rate;
        return drawn.Keys.Zip(Rescaled([.. drawn.Values], scale)).ToDictionary();
    }

    // A likelihood ratio of about 20 to 1, or any real difference in exact probabilities. Where some revisions go unseen, the
    // frequencies vary more than that likelihood supposes, so the order must also survive drawing them again.
    private bool IsClear(int[] order, double evidence, Dictionary<long, Cell> cells, RandomStream random)
    {
        bool Agrees(Dictionary<long, Cell> drawn) =>
            new StrictPreferences(WithOwnRate(drawn, cells), nonDefault).Ranking().Order.SequenceEqual(order);
        return evidence > (IsExact ? 1e-12 : 3)
            && (source.Noise != Noise.Poisson || nonDefault == 1 || CellBootstrap.Mostly(cells, Agrees, source.Noise, random));
    }

    private string? WhatIsMissing(AgentResults reading, Channels[] links)
    {
        // A quantity is missing if it is for any of her own choices that are told apart; but of histories, only if for all.
        double Found(QuantityKind kind)
        {
            int[] owns = [.. reading.Quantities.Where(entry => entry.Quantity.Kind == kind).Select(entry => entry.Own)];
            return options.History > 0
                ? owns.CountBy(own => own).Select(entry => entry.Value).DefaultIfEmpty().Max()
                : owns.Length / (options.ConditionOnOwn ? nonDefault + 1.0 : 1);
        }
        (int attentionOnly, int attention) = (
            links.Count(kind => kind == Channels.Attention),
            links.Count(kind => kind.HasFlag(Channels.Attention))
        );
        int preference = links.Length - attentionOnly;
        if (Found(QuantityKind.Attention) == 0 && attention == 0)
            return GapReasons.NoAttentionPeer(IsExact);
        if (Found(QuantityKind.Ratio) < nonDefault * attention)
            return GapReasons.Ratios(allHaveBoth: links.All(kind => kind == Channels.Both));
        if (Found(QuantityKind.Attention) == 0)
        {
            return options.Normalize == Normalization.None && !model.DefaultLast
                ? GapReasons.NoKnownProbability
                : GapReasons.NoPeersToNormalize;
        }

        // A set of s alternatives has s rules for each way of spreading the preference peers over them and the rest.
        double rules = Enumerable
            .Range(1, nonDefault)
            .Sum(size =>
                size
                * MathNet.Numerics.SpecialFunctions.Binomial(nonDefault, size)
                * MathNet.Numerics.SpecialFunctions.Binomial(preference + size, size)
            );
        return Found(QuantityKind.ChoiceRule) >= rules ? null : GapReasons.ChoiceRules(attentionOnly, nonDefault - 1);
    }
}
