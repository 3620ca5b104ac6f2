using Heed.Data;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;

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

    private bool UsesThreshold => options.Test == DifferenceTest.Threshold && source.Noise != Noise.None;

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
                Gaps = { "Nothing beyond her peers: they have too many configurations." },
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
            reading.Gaps.Add($"The influence on her of {Words.Count(untested, "other agent")}: {origin.WhyUntested}");
        if (solver.HasConflict)
            reading.Gaps.Add("Her channels are doubtful: some differences contradict the others, or what was given as known.");
        if (solver.BreaksExclusion)
            reading.Gaps.Add("What rests on [identify] exclusion: it fails for her, since every peer has both channels.");
        if (origin.HidesDefault && !isRanking)
        {
            string what = reading.Links.Any(link => link.Possible.Length > 1) ? "Channels, attention" : "Attention";
            if (group.Peers.Length > 0)
                reading.Gaps.Add($"{what} and choice rules: {FrequencySource.NoReturnToDefault}");
            else
                reading.Gaps.Add($"Attention and choice rules: {NoAttentionPeer}");
        }
        else if (reading.Links.Any(link => link.Possible.Length > 1))
            reading.Gaps.Add($"Some channels, and so attention and choice rules: {WhyAmbiguous(reading.Links)}");
        else if (nonDefault > CountKeys.MostAlternatives)
            reading.Gaps.Add(
                $"Attention and choice rules: they are computed for at most {CountKeys.MostAlternatives} non-default alternatives."
            );
        else
            AddMechanism(agent, reading, [.. reading.Links.Select(link => link.Possible[0])]);
        return reading;
    }

    private static Cell[] Rescaled(Cell[] cells, double scale) =>
        [.. cells.Select(cell => cell with { Chances = Dense.Scaled(cell.Chances, scale) })];

    private string NoAttentionPeer => $"no peer {(source.Noise == Noise.None ? "moves" : "is seen to move")} her attention.";

    private string WhyAmbiguous(LinkVerdict[] links)
    {
        bool allMayHaveBoth = links.All(link => link.Possible.Contains(Channels.Both));
        string cause =
            nonDefault == 1 ? "there is one non-default alternative"
            : links.Length == 1 ? "she has one peer"
            : source.Noise != Noise.None ? "the cells that would tell are empty or thin, or she has too few or too similar peers"
            : allMayHaveBoth ? "her peers act alike, and may all have both channels"
            : "she has too few peers to tell them apart";
        return allMayHaveBoth && !options.Exclusion
            ? $"{cause}. Known links, the signs of the effects, or [identify] exclusion may settle it."
            : $"{cause}. Known links, or the signs of the effects, may settle it.";
    }

    private void AddMechanism(int agent, AgentResults reading, Channels[] links)
    {
        foreach (IGrouping<int, Cell> own in reading.Cells.GroupBy(cell => cell.Own))
        {
            Dictionary<long, Cell> pooled = Cell.Pooled(own, cell => CountKeys.Of(cell.Others, links));
            Func<Dictionary<long, Cell>, Dictionary<Quantity, double>> compute = cells =>
                Mechanism.Identify(cells, links, nonDefault, model.DefaultLast, options);
            var random = new RandomStream(options.Seed, "identify", (long)agent * (nonDefault + 1) + own.Key);
            if (isRanking)
            {
                (int[] order, double evidence) = new StrictPreferences(pooled, nonDefault).Ranking();
                if (!IsClear(order, evidence, pooled, random))
                {
                    reading.Gaps.Add(
                        $"Her ranking, and so attention: {(links.Length == 0 ? "she has no peer" : "another order fits about as well")}."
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
    }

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
        return evidence > (source.Noise == Noise.None ? 1e-12 : 3)
            && (source.Noise != Noise.Poisson || nonDefault == 1 || CellBootstrap.Mostly(cells, Agrees, source.Noise, random));
    }

    private string? WhatIsMissing(AgentResults reading, Channels[] links)
    {
        // A quantity is missing if it is for any of her own choices that are told apart.
        double owns = options.ConditionOnOwn ? nonDefault + 1 : 1;
        double Found(QuantityKind kind) => reading.Quantities.Count(entry => entry.Quantity.Kind == kind) / owns;
        (int attentionOnly, int attention) = (
            links.Count(kind => kind == Channels.Attention),
            links.Count(kind => kind.HasFlag(Channels.Attention))
        );
        int preference = links.Length - attentionOnly;
        if (Found(QuantityKind.Attention) == 0 && attention == 0)
            return $"Attention and choice rules: {NoAttentionPeer}";
        if (Found(QuantityKind.Ratio) < nonDefault * attention)
            return $"Some ratios of attention, and what rests on them: {(links.All(kind => kind == Channels.Both) ? "every peer has both channels" : "cells are empty")}.";
        if (Found(QuantityKind.Attention) == 0)
        {
            return options.Normalize == Normalization.None && !model.DefaultLast
                ? "Levels of attention, and choice rules: no probability is given as known under [identify] normalize."
                : "Levels of attention, and choice rules: she lacks the peers that the normalisation needs, or their cells are empty.";
        }

        // A set of s alternatives has s rules for each way of spreading the preference peers over them and the rest.
        double rules = Enumerable
            .Range(1, nonDefault)
            .Sum(size =>
                size
                * MathNet.Numerics.SpecialFunctions.Binomial(nonDefault, size)
                * MathNet.Numerics.SpecialFunctions.Binomial(preference + size, size)
            );
        return Found(QuantityKind.ChoiceRule) >= rules
            ? null
            : $"Some choice rules: {(attentionOnly < nonDefault - 1 ? $"they need {Words.Count(nonDefault - 1, "attention-only peer")}" : "cells are empty")}.";
    }
}
