using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Studies;
using Heed.Numerics;
using Heed.Revisions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Heed.Tests.Influence;

public sealed class StatisticTests : IDisposable
{
    private readonly Sandbox box = new();

    public void Dispose() => box.Dispose();

    /// <summary>The z of a model file's data for a positive effect, with no fit.</summary>
    internal static double Of(string path, string effect)
    {
        ModelStudy study = Study.Open(path).Definition;
        Problem problem = study.Bind(null);
        IInfluenceModel model = problem.InfluenceModel!;
        double[] parameters =
        [
            .. problem.ParameterNames.Select(name => name == effect ? 1 : study.FitOptions.Start.GetValueOrDefault(name)),
        ];
        return model
            .Compare(InfluenceGroups.Of(model.Agents, model.Network, study.FitOptions), parameters)
            .Observed(new Workers());
    }

    [Theory]
    [InlineData("revisions")]
    [InlineData("changes")]
    [InlineData("nondefault")]
    [InlineData("snapshots")]
    public void Without_influence_it_is_about_standard_normal_among_all_the_look_alikes(string kind)
    {
        double[] statistics =
        [
            .. Enumerable.Range(0, 40).Select(seed =>
            {
                new Villages(8, 10, seed) { Trend = 2, Tastes = 1, Levels = 0.7 }.WriteRevisions(box, kind, length: 20);
                return Of(box["model.toml"], "utility.peers");
            }),
        ];

        // Three and a half standard errors of each, from 40 draws.
        Assert.InRange(statistics.Mean(), -0.55, 0.55);
        Assert.InRange(statistics.StandardDeviation(), 0.6, 1.4);
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("periods")]
    public void For_adoption_it_is_the_score_test_of_a_literal_partial_likelihood(string timing)
    {
        (int[][] friends, double[] x, double[] times) = new Villages(6, 20, 1) { Effect = 1, Levels = 0.5 }.WriteAdoptions(
            box,
            timing
        );
        (int[] Waiting, int[] Adopters, double Time)[] sets =
        [
            .. from village in Enumerable.Range(0, x.Length).Chunk(20)
            from time in village.Select(agent => times[agent]).Where(double.IsFinite).Distinct()
            select (
                Array.FindAll(village, agent => times[agent] >= time),
                Array.FindAll(village, agent => times[agent] == time),
                time
            ),
        ];
        (Vector<double> Score, Matrix<double> Information) At(double slope)
        {
            (Vector<double> score, Matrix<double> information) = (
                Vector<double>.Build.Dense(2),
                Matrix<double>.Build.Dense(2, 2)
            );
            foreach ((int[] waiting, int[] adopters, double time) in sets.Where(set => set.Waiting.Length > 1))
            {
                Vector<double> Row(int agent) =>
                    Vector<double>.Build.Dense([friends[agent].Count(peer => times[peer] < time), x[agent]]);
                double Chance(int agent) => Math.Exp(slope * x[agent]) / waiting.Sum(other => Math.Exp(slope * x[other]));
                Vector<double> mean = waiting.Select(agent => Chance(agent) * Row(agent)).Aggregate((a, b) => a + b);
                double ties = adopters.Length * (waiting.Length - adopters.Length) / (waiting.Length - 1.0);
                score += adopters.Select(agent => Row(agent) - mean).Aggregate((a, b) => a + b);
                foreach (int agent in waiting)
                    information += ties * Chance(agent) * (Row(agent) - mean).OuterProduct(Row(agent) - mean);
            }

            return (score, information);
        }

        (Vector<double> u, Matrix<double> v) = At(MathNet.Numerics.FindRoots.OfFunction(slope => At(slope).Score[1], -3, 3));
        Expect.Close(u[0] / Math.Sqrt(v[0, 0] - v[0, 1] * v[0, 1] / v[1, 1]), Of(box["model.toml"], "rate.peer_share"), 1e-4);
    }

    [Fact]
    public void The_sweep_is_weighted_least_squares_with_dummies()
    {
        var random = new Random(1);
        double[] Draw() => [.. new int[80].Select(_ => random.NextDouble())];
        (double[] weights, double[] y, double[] control) = (Draw(), Draw(), Draw());
        int[][] keys = [[.. y.Select((_, row) => row % 7)], [.. y.Select(_ => random.Next(4))]];
        Matrix<double> design = Matrix<double>.Build.Dense(80, 11, (row, column) =>
            column == 10 ? control[row] : (column < 7 ? keys[0][row] == column : keys[1][row] == column - 6) ? 1 : 0
        );
        Matrix<double> weighted = design.Transpose() * Matrix<double>.Build.DenseOfDiagonalArray(weights);
        Vector<double> fitted = design * (weighted * design).Solve(weighted * Vector<double>.Build.Dense(y));

        double[] rest = new Sweep(weights, keys, [control, control]).Rest(y);
        Assert.All(Enumerable.Range(0, 80), row => Expect.Close(y[row] - fitted[row], rest[row], 0, 1e-4));
    }

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(0.8)]
    public void Exposure_is_the_peers_excess_over_their_groups_in_a_world_that_changes(double memory)
    {
        var random = new Random(2);
        int[] everyone = [.. Enumerable.Range(0, 12)];
        (double[] enters, double[] exits) = (
            [.. everyone.Select(a => a % 5 == 0 ? 3.0 : 0)],
            [.. everyone.Select(a => a % 4 == 1 ? 7.0 : 11)]
        );
        (int Agent, int Peer, double Weight, double Start)[] links =
        [
            .. from agent in everyone
            from step in (int[])[1, 2, 7]
            select (agent, (agent + step) % 12, 0.5 + random.Next(3), step == 2 ? 5.0 : 0),
        ];
        TimedChoice[] moves =
        [
            .. new int[200]
                .Select(_ => new TimedChoice(10 * random.NextDouble(), random.Next(12), random.Next(3)))
                .Where(move => move.Time > enters[move.Agent] && move.Time < exits[move.Agent])
                .OrderBy(move => move.Time),
        ];
        var data = new RevisionData
        {
            Agents = new Table().With("agent", everyone).With("enters", enters).With("exits", exits),
            Edges = new Table()
                .With("agent", links.Select(link => link.Agent))
                .With("peer", links.Select(link => link.Peer))
                .With("w", links.Select(link => link.Weight))
                .With("met", links.Select(link => link.Start)),
            Dynamics = new Dynamics { LinkWeight = "w", LinkStart = "met" },
            Start = 0,
            End = 10,
        };
        IRevisionSystem system = new Heed.Peers.PeersModel(["no", "a", "b"]) { Utility = "peers" }.Bind(data).Behaviour;
        var record = new ChoiceRecord(moves, new int[12], system.Community.Timeline.Presence, memory);
        var exposure = new ExcessExposure(system, record, new InfluenceGroups(null, [.. everyone.Select(a => a / 6)]), 1, 0);

        double Literal(int agent, double time)
        {
            bool IsPresent(int who) => enters[who] <= time && time < exits[who];
            double On(int who) =>
                moves.LastOrDefault(move => move.Agent == who && move.Time < time) is { Choice: 1 } last
                && time <= last.Time + memory
                    ? 1
                    : 0;
            double Usual(int peer) => everyone.Where(who => who / 6 == peer / 6 && who != agent && IsPresent(who)).Average(On);
            var own = links.Where(link => link.Agent == agent && link.Start <= time && IsPresent(link.Peer)).ToArray();
            return own.Length == 0
                ? 0
                : own.Sum(link => link.Weight * (On(link.Peer) - Usual(link.Peer)))
                    / Math.Sqrt(own.Sum(link => link.Weight * link.Weight));
        }

        foreach (TimedChoice move in moves.Take(60))
        {
            Expect.Close(Literal(move.Agent, move.Time), exposure.Read(move.Agent, move.Time, move.Time), 0, 1e-9);
            double end = Math.Min(exposure.NextOwnChange(move.Agent, move.Time), system.Changes.NextAfter(move.Agent, move.Time));
            double[] cuts =
            [
                .. moves.SelectMany(other => new[] { other.Time, other.Time + memory }).Concat([3, 7, Math.Min(10, end)])
                    .Where(time => time >= move.Time && time <= Math.Min(10, end))
                    .Order(),
            ];
            double integral = cuts.Zip(cuts.Skip(1), (from, to) => (to - from) * Literal(move.Agent, (from + to) / 2)).Sum();
            Expect.Close(integral, exposure.Read(move.Agent, move.Time, cuts[^1]), 0, 1e-8);
        }
    }
}
