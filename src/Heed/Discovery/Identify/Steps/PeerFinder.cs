using Heed.Numerics;

namespace Heed.Identify;

/// <summary>An agent's peers.</summary>
/// <param name="Peers">Those found or known, in rising order.</param>
/// <param name="Tests">The test of every other agent; null where the cells were empty.</param>
/// <param name="Level">The largest p-value that makes a link.</param>
internal sealed record ReferenceGroup(int[] Peers, TestResult?[] Tests, double Level);

/// <summary>Finds who influences whom: Proposition 3.1 of Kashaev, Lazzati and Xiao (2026).</summary>
internal sealed class PeerFinder(IFrequencies source, int agents, int alternatives, IdentifyOptions options)
{
    private bool UsesThreshold => options.Test == DifferenceTest.Threshold && source.Noise != Noise.None;

    /// <summary>Every agent's peers, among them the known ones.</summary>
    public ReferenceGroup[] Find(int[][] known, Workers workers)
    {
        if (UsesThreshold && agents - 1 > source.MostTracked)
        {
            throw InputException.AtKey(
                "identify.test",
                $"The threshold rule needs all {Words.Count(agents - 1)} other agents on the default at once.",
                "Use the pooled test."
            );
        }
        var tests = new TestResult?[agents][];
        workers.For(agents, agent =>
        {
            workers.Report($"Finding peers: agent {Words.Count(agent + 1)} of {Words.Count(agents)}");
            tests[agent] =
                UsesThreshold ? AtOrigin(agent)
                : source.Noise == Noise.None ? Exactly(agent)
                : Given(agent, Screen(agent, known[agent]));
        });
        double pooledLevel = TestResult.DiscoveryLevel(tests.SelectMany(own => own), options.FalseDiscoveryRate);
        return
        [
            .. tests.Select(
                (own, agent) =>
                {
                    double level = UsesThreshold
                        ? PaperDifferences.Level(source.Table(agent, [], false).Sum(cell => cell.Count.Sum()))
                        : pooledLevel;
                    return new ReferenceGroup(
                        [
                            .. Enumerable
                                .Range(0, agents)
                                .Where(other => own[other]?.PValue <= level || known[agent].Contains(other)),
                        ],
                        own,
                        level
                    );
                }
            ),
        ];
    }

    // An effect may show only once several peers agree, so a peer who has none alone is tried with the others everywhere.
    private TestResult?[] Exactly(int agent)
    {
        (TestResult?[] tests, int[] inputs) = (Given(agent, []), source.Inputs(agent));
        var everywhere = new Lazy<PooledDifferences>(() => new(source.Table(agent, inputs, true), alternatives, Noise.None));
        foreach ((int position, int peer) in inputs.Index().Where(entry => tests[entry.Item]?.PValue != 0))
            tests[peer] = inputs.Length > source.MostTracked ? null : everywhere.Value.Effect(position);
        return tests;
    }

    private TestResult?[] AtOrigin(int agent)
    {
        int[] others = [.. Enumerable.Range(0, agents).Where(other => other != agent)];
        var differences = new PaperDifferences(source.Table(agent, others, options.ConditionOnOwn), others.Length, source.Noise);
        return
        [
            .. Enumerable
                .Range(0, agents)
                .Select(other => other == agent ? null : differences.Effect(Array.IndexOf(others, other))),
        ];
    }

    /// <summary>
    /// A peer's peer is correlated with the agent, but not once the peer is held fixed. So the clear peers are taken one at a
    /// time, each given those before, and any that the later ones explain is dropped again.
    /// </summary>
    private List<int> Screen(int agent, int[] known)
    {
        List<int> held = [.. known.Take(source.MostTracked - 1)];
        double level = options.FalseDiscoveryRate / agents;
        while (held.Count < source.MostTracked - 1)
        {
            (int next, TestResult? test) = Given(agent, held)
                .Index()
                .Where(entry => !held.Contains(entry.Index))
                .MinBy(entry => entry.Item?.PValue ?? 1);
            if (!(test?.PValue <= level))
                break;
            held.Add(next);
        }
        foreach (int peer in held.Except(known).ToArray())
        {
            if (!(Effect(agent, peer, held)?.PValue <= level))
                held.Remove(peer);
        }
        return held;
    }

    private TestResult?[] Given(int agent, List<int> held) =>
        [.. Enumerable.Range(0, agents).Select(other => other == agent ? null : Effect(agent, other, held))];

    // Her own choice is always held: it costs little, and without it habit would make her followers look like peers.
    private TestResult? Effect(int agent, int other, List<int> held) =>
        new PooledDifferences(
            source.Table(agent, [other, .. held.Where(peer => peer != other)], byOwn: true),
            alternatives,
            source.Noise
        ).Effect(0);
}
