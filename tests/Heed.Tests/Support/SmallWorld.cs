using Heed.Data;
using Heed.Peers;
using Heed.Revisions;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Tests.Support;

/// <summary>
/// A few agents under one peers model, with the generator of their joint choices written out from its definition.
/// </summary>
internal sealed record SmallWorld(int Agents, params (int Agent, int Peer)[] Links)
{
    public static readonly string[] Names = ["none", "a", "b"];

    public static PeersModel Model { get; } =
        new(Names)
        {
            Attention = "1 + peers + current",
            Utility = "0 + alternative + x + peer_share",
            Clock = "1 + x",
        };

    public static Dictionary<string, double> Truth =>
        new()
        {
            ["attention.Intercept"] = -0.7,
            ["attention.peers"] = 0.9,
            ["attention.current"] = 0.8,
            ["utility.alternative[a]"] = 0.3,
            ["utility.alternative[b]"] = -0.2,
            ["utility.x"] = 0.5,
            ["utility.peer_share"] = 1.1,
            ["clock.Intercept"] = -0.1,
            ["clock.x"] = 0.3,
        };

    /// <summary>
    /// Changes an agent's choice probabilities, given her attention and utilities: how a scenario is written out.
    /// </summary>
    public Func<int, double[], double[], double[]> Choose { get; init; } =
        (_, attention, utility) => Literal.Logit(attention, utility, hasOutside: true);

    public RevisionData Data =>
        new()
        {
            Agents = new Table().With("agent", Enumerable.Range(0, Agents)).With("x", Enumerable.Range(0, Agents).Select(X)),
            Edges = new Table().With("agent", Links.Select(link => link.Agent)).With("peer", Links.Select(link => link.Peer)),
        };

    public int[][] States =>
        [
            .. Enumerable
                .Range(0, (int)Math.Pow(3, Agents))
                .Select(state => Enumerable.Range(0, Agents).Select(agent => state / (int)Math.Pow(3, agent) % 3).ToArray()),
        ];

    public static SmallWorld Ring(int agents) =>
        new(
            agents,
            [
                .. Enumerable
                    .Range(0, agents)
                    .SelectMany(agent => new[] { (agent, (agent + 1) % agents), (agent, (agent + agents - 1) % agents) }),
            ]
        );

    public Matrix<double> Generator()
    {
        int[][] states = States;
        Matrix<double> generator = Matrix<double>.Build.Dense(states.Length, states.Length);
        foreach ((int from, int[] y) in states.Index())
        {
            for (int agent = 0; agent < Agents; agent++)
            {
                int[] peers = [.. Links.Where(link => link.Agent == agent).Select(link => y[link.Peer])],
                    options = [1, 2];
                double[] chances = Choose(
                    agent,
                    [
                        .. options.Select(v =>
                            Literal.Logistic(-0.7 + 0.9 * peers.Count(choice => choice == v) + (y[agent] == v ? 0.8 : 0))
                        ),
                    ],
                    [
                        .. options.Select(v =>
                            (v == 1 ? 0.3 : -0.2)
                            + 0.5 * X(agent)
                            + 1.1 * peers.Count(choice => choice == v) / Math.Max(1, peers.Length)
                        ),
                    ]
                );
                for (int v = 0; v < 3; v++)
                {
                    generator[from, from + (v - y[agent]) * (int)Math.Pow(3, agent)] +=
                        Math.Exp(-0.1 + 0.3 * X(agent)) * chances[v];
                    generator[from, from] -= Math.Exp(-0.1 + 0.3 * X(agent)) * chances[v];
                }
            }
        }
        return generator;
    }

    /// <summary>exp(time W), by Taylor's series and squaring.</summary>
    public Matrix<double> Transitions(double time)
    {
        const int Squarings = 14;
        Matrix<double> small = Generator() * (time / (1 << Squarings)),
            sum = Matrix<double>.Build.DenseIdentity(small.RowCount),
            term = sum;
        for (int k = 1; k < 12; k++)
            sum += term = term * small / k;
        for (int k = 0; k < Squarings; k++)
            sum *= sum;
        return sum;
    }

    /// <summary>The chance of an event at a time, from everyone on the default.</summary>
    public Func<Func<int[], double>, double> MeanAt(double time)
    {
        double[] distribution = Transitions(time).Row(0).ToArray();
        return quantity => States.Zip(distribution, (state, mass) => mass * quantity(state)).Sum();
    }

    private static double X(int agent) => Math.Cos(agent);
}
