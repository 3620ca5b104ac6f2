using Heed.Data;
using Heed.Numerics;

namespace Heed.Replication;

/// <summary>What moves peers together in a simulated world.</summary>
[Flags]
internal enum Causes
{
    Nothing = 0,
    Influence = 1,

    /// <summary>The index rises by 2.5 over the study for the first alternative, and falls as much for the second.</summary>
    Trend = 2,

    /// <summary>A standard normal taste for each agent and alternative; peers are those of her group nearest in taste.</summary>
    Homophily = 4,

    /// <summary>A normal level for each group and alternative, with a spread of 0.8.</summary>
    Groups = 8,

    /// <summary>The same drawn anew in each fifth of the study.</summary>
    Shocks = 16,

    /// <summary>Peers are chosen as under homophily, but each taste turns into its opposite in the course of the study.</summary>
    Drift = 32,
}

/// <summary>Agents in groups, their links, and the hidden part of each one's index over time.</summary>
internal sealed class LookAlikeWorld
{
    public const int Steps = 20;

    private readonly Causes causes;
    private readonly int size;
    private readonly double[][] tastes,
        levels;
    private readonly double[][][] shocks;

    public LookAlikeWorld(Causes causes, int groups, int size, int peers, int options, long seed)
    {
        (this.causes, this.size, Count) = (causes, size, groups * size);
        var random = new RandomStream(seed, "world");
        double[][] Draw(int count) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(_ =>
                        new double[options]
                            .Select(_ => random.Normal())
                            .ToArray()
                    ),
            ];
        (tastes, levels, shocks) = (Draw(Count), Draw(groups), [.. new int[5].Select(_ => Draw(groups))]);
        X = [.. Agents.Select(_ => Math.Round(random.Normal(), 2))];
        double Distance(int agent, int other) =>
            (causes & (Causes.Homophily | Causes.Drift)) == 0
                ? random.Uniform()
                : Dense.Norm(Dense.Step(tastes[agent], -1, tastes[other]));
        Links =
        [
            .. from agent in Agents
            from peer in Enumerable
                .Range(agent / size * size, size)
                .Except([agent])
                .OrderBy(other => Distance(agent, other))
                .Take(peers)
            select (agent, peer),
        ];
    }

    public int Count { get; }

    public IEnumerable<int> Agents => Enumerable.Range(0, Count);

    /// <summary>A covariate that the fitted model knows.</summary>
    public double[] X { get; }

    public (int Agent, int Peer)[] Links { get; }

    public Table People(string header) =>
        new Table().With(header, Agents.Select(Name)).With("village", Agents.Select(agent => $"v{agent / size}")).With("x", X);

    public Table Edges(string from, string to) =>
        new Table().With(from, Links.Select(link => Name(link.Agent))).With(to, Links.Select(link => Name(link.Peer)));

    /// <summary>The column "hidden" by agent and time, and by alternative if any are named.</summary>
    public Table Hidden(string header, string[] alternatives, double[] times)
    {
        (int Agent, int Option, int Step)[] rows =
        [
            .. from agent in Agents
            from option in Enumerable.Range(0, Math.Max(1, alternatives.Length))
            from step in Enumerable.Range(0, (causes & (Causes.Trend | Causes.Shocks | Causes.Drift)) == 0 ? 1 : times.Length)
            select (agent, option, step),
        ];
        Table table = new Table()
            .With(header, rows.Select(row => Name(row.Agent)))
            .With("time", rows.Select(row => times[row.Step]))
            .With("hidden", rows.Select(row => Index(row.Agent, row.Option, (row.Step + 0.5) / times.Length)));
        return alternatives.Length == 0 ? table : table.With("alternative", rows.Select(row => alternatives[row.Option]));
    }

    private static string Name(int agent) => $"p{agent}";

    private double Index(int agent, int option, double progress)
    {
        double If(Causes cause, double value) => causes.HasFlag(cause) ? value : 0;
        return If(Causes.Trend, 2.5 * (progress - 0.5) * (option == 0 ? 1 : -1))
            + If(Causes.Homophily, tastes[agent][option])
            + If(Causes.Groups, 0.8 * levels[agent / size][option])
            + If(Causes.Shocks, 0.8 * shocks[(int)(5 * progress)][agent / size][option])
            + If(Causes.Drift, tastes[agent][option] * (2 - 4 * progress));
    }
}
