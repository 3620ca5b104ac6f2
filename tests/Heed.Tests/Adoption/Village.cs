using Heed.Adoption;
using Heed.Data;
using Heed.Numerics;

namespace Heed.Tests.Adoption;

/// <summary>A small data set, with its likelihood computed literally: no factorising, no tables, and no contour.</summary>
/// <param name="Peers">Each person's peers.</param>
/// <param name="X">A covariate.</param>
/// <param name="Option">What each adopted, from 1; 0 for nothing.</param>
/// <param name="Time">When; 0 for the start, and NaN for never.</param>
internal sealed record Village(int[][] Peers, double[] X, int[] Option, double[] Time)
{
    public const string Formula = "x + peers + peer_share + x:peer_share + peer_mean(x)";
    public const string FormulaOfCounts = "x + peers + peer_share + x:peer_share";

    public static readonly string[] Alternatives = ["none", "a", "b"];

    public int Options { get; init; } = 1;

    public AdoptionData Data
    {
        get
        {
            (int Agent, int Peer)[] links = [.. Peers.SelectMany((peers, agent) => peers.Select(peer => (agent, peer)))];
            Table agents = new Table().With("agent", Enumerable.Range(0, X.Length)).With("x", X).With("time", Time);
            return new AdoptionData
            {
                Agents =
                    Options == 1
                        ? agents.With("adopted", Option)
                        : agents.With("adopted", Option.Select(option => Alternatives[option])),
                Edges = new Table().With("agent", links.Select(link => link.Agent)).With("peer", links.Select(link => link.Peer)),
            };
        }
    }

    private int[] Adopters => [.. Enumerable.Range(0, X.Length).Where(agent => Time[agent] > 0)];

    /// <summary>
    /// A directed network in which person 0 had adopted at the start, the next few adopt at whole times, and the last is alone.
    /// </summary>
    public static Village Random(int seed, int people, int adopters, int lastTime, double density = 0.35, int options = 1)
    {
        var random = new RandomStream(seed, "village");
        int[] all = [.. Enumerable.Range(0, people)];
        return new Village(
            [
                .. all.Select(agent =>
                    all.Where(peer => peer != agent && Math.Max(agent, peer) < people - 1 && random.Uniform() < density).ToArray()
                ),
            ],
            [.. all.Select(_ => random.Uniform(-1, 1))],
            [.. all.Select(agent => agent <= adopters ? 1 + random.Below(options) : 0)],
            [
                .. all.Select(agent =>
                    agent == 0 ? 0
                    : agent <= adopters ? 1 + random.Below(lastTime)
                    : double.NaN
                ),
            ]
        )
        {
            Options = options,
        };
    }

    public AdoptionModel Model(AdoptionTiming timing, double horizon, bool withMean = true) =>
        new((Options > 1 ? "alternative + " : "") + (withMean ? Formula : FormulaOfCounts))
        {
            Timing = timing,
            Horizon = horizon,
            Alternatives = Options > 1 ? Alternatives : null,
        };

    public Dictionary<string, double> Values(double intercept, double strength = 1, bool withMean = true)
    {
        var values = new Dictionary<string, double>
        {
            ["rate.Intercept"] = intercept,
            ["rate.x"] = 0.8 * strength,
            ["rate.peers"] = -0.2 * strength,
            ["rate.peer_share"] = 1.3 * strength,
            ["rate.x:peer_share"] = -0.5 * strength,
        };
        if (withMean)
            values["rate.peer_mean(x)"] = 0.6 * strength;
        if (Options > 1)
            values["rate.alternative[b]"] = -0.4;
        return values;
    }

    public double Rate(int agent, int option, Func<int, bool> hasAdopted, Dictionary<string, double> values)
    {
        int[] on = [.. Peers[agent].Where(peer => hasAdopted(peer) && Option[peer] == option)];
        double share = on.Length == 0 ? 0 : (double)on.Length / Peers[agent].Length;
        return Math.Exp(
            values["rate.Intercept"]
                + (option == 2 ? values["rate.alternative[b]"] : 0)
                + values["rate.x"] * X[agent]
                + values["rate.peers"] * on.Length
                + (values["rate.peer_share"] + values["rate.x:peer_share"] * X[agent]) * share
                + values.GetValueOrDefault("rate.peer_mean(x)") * on.Select(peer => X[peer]).DefaultIfEmpty().Average()
        );
    }

    public double LogLikelihood(AdoptionTiming timing, double horizon, Dictionary<string, double> values) =>
        timing switch
        {
            AdoptionTiming.Unknown => Forward(Adopters, 0, horizon, false, values),
            AdoptionTiming.Order => Forward(Adopters, 0, horizon, true, values),
            AdoptionTiming.Periods => Enumerable
                .Range(1, (int)horizon)
                .Sum(period => Forward([.. Adopters.Where(agent => Time[agent] == period)], period - 1, 1, false, values)),
            _ => WithExactTimes(horizon, values),
        };

    /// <summary>Starck's Theorem 2.9: the chance of each order of the adopters, by partial fractions.</summary>
    public IEnumerable<(int[] Order, double Chance)> ClosedForm(double horizon, Dictionary<string, double> values)
    {
        static IEnumerable<int[]> Orders(int[] items) =>
            items.Length == 0
                ?
                [
                    [],
                ]
                : items.SelectMany(first => Orders([.. items.Except([first])]).Select(rest => (int[])[first, .. rest]));
        foreach (int[] order in Orders(Adopters))
        {
            Func<int, bool> After(int steps) => agent => Time[agent] == 0 || order.Take(steps).Contains(agent);
            double[] exits = [.. Enumerable.Range(0, order.Length + 1).Select(steps => Exit(After(steps), values))];
            double rates = order
                .Select((agent, steps) => Rate(agent, Option[agent], After(steps), values))
                .Aggregate(1.0, (a, b) => a * b);
            yield return (
                order,
                rates
                    * exits
                        .Select(
                            (own, g) =>
                                Math.Exp(-own * horizon)
                                / exits.Where((_, h) => h != g).Aggregate(1.0, (product, other) => product * (other - own))
                        )
                        .Sum()
            );
        }
    }

    private double Exit(Func<int, bool> hasAdopted, Dictionary<string, double> values) =>
        Enumerable
            .Range(0, X.Length)
            .Where(agent => !hasAdopted(agent))
            .Sum(agent => Enumerable.Range(1, Options).Sum(option => Rate(agent, option, hasAdopted, values)));

    private double WithExactTimes(double horizon, Dictionary<string, double> values)
    {
        double[] moments = [0, .. Adopters.Select(agent => Time[agent]).Order(), horizon];
        return Adopters.Sum(agent => Math.Log(Rate(agent, Option[agent], peer => Time[peer] < Time[agent], values)))
            - moments.Zip(moments[1..], (from, to) => (to - from) * Exit(agent => Time[agent] <= from, values)).Sum();
    }

    /// <summary>The forward equation over subsets of the movers, by uniformization, in which every term is positive.</summary>
    private double Forward(int[] movers, double start, double length, bool ranked, Dictionary<string, double> values)
    {
        int states = 1 << movers.Length;
        Func<int, bool> In(int state) =>
            agent => Time[agent] <= start || Array.IndexOf(movers, agent) is var bit and >= 0 && (state >> bit & 1) == 1;
        double[] exits = [.. Enumerable.Range(0, states).Select(state => Exit(In(state), values))];
        var jumps = (
            from state in Enumerable.Range(0, states)
            from mover in movers.Index()
            where !In(state)(mover.Item) && (!ranked || movers.All(other => Time[other] >= Time[mover.Item] || In(state)(other)))
            select (From: state, To: state | 1 << mover.Index, Rate: Rate(mover.Item, Option[mover.Item], In(state), values))
        ).ToArray();
        return LogChanceOfLast(exits, jumps, length);
    }

    /// <summary>The log of the chance of being in the last state after a time, from the first.</summary>
    public static double LogChanceOfLast(double[] exits, (int From, int To, double Rate)[] jumps, double length)
    {
        double pace = exits.Max(),
            logPoisson = -pace * length,
            total = 0;
        double[] chances = Dense.Unit(exits.Length, 0);
        for (int step = 1; step < 1.5 * pace * length + 100; step++)
        {
            total += Math.Exp(logPoisson) * chances[^1];
            double[] next = [.. chances.Select((chance, state) => chance * (1 - exits[state] / pace))];
            foreach ((int from, int to, double rate) in jumps)
                next[to] += chances[from] * rate / pace;
            (chances, logPoisson) = (next, logPoisson + Math.Log(pace * length / step));
        }
        return Math.Log(total);
    }
}
