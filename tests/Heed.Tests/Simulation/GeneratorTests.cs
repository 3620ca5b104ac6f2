using Heed.Data;
using Heed.Simulation;

namespace Heed.Tests.Simulation;

public class GeneratorTests
{
    [Theory]
    [InlineData(NetworkKind.Random, 5)]
    [InlineData(NetworkKind.Blocks, 5)]
    [InlineData(NetworkKind.SmallWorld, 5)]
    [InlineData(NetworkKind.Random, 22)]
    [InlineData(NetworkKind.Blocks, 22)]
    [InlineData(NetworkKind.SmallWorld, 22)]
    public void Every_agent_gets_so_many_distinct_peers_other_than_herself(NetworkKind kind, int peers)
    {
        Network network = new NetworkGenerator(
            new NetworkDesign
            {
                Kind = kind,
                Peers = peers,
                Blocks = 3,
                Within = 0.8,
                Rewire = 0.5,
            },
            23,
            1
        ).Draw();
        Assert.All(Enumerable.Range(0, 23), agent => Assert.Equal(peers, network.Degree(agent)));
        Assert.DoesNotContain(network.Edges, edge => edge.Agent == edge.Peer);
    }

    [Fact]
    public void Links_fall_within_blocks_and_into_channels_as_often_as_asked()
    {
        var generator = new NetworkGenerator(
            new NetworkDesign
            {
                Kind = NetworkKind.Blocks,
                Blocks = 7,
                Within = 0.8,
                AttentionOnly = 0.3,
                PreferenceOnly = 0.1,
            },
            5000,
            1
        );
        Edge[] edges = [.. generator.Draw().Edges];
        void HasShare(double share, Func<Edge, bool> test) =>
            Expect.Close(share, edges.Count(test) / 20_000.0, 0, 4 * Math.Sqrt(share * (1 - share) / 20_000));
        HasShare(0.8, edge => generator.BlockOf(edge.Agent) == generator.BlockOf(edge.Peer));
        HasShare(0.3, edge => edge.Channels == Channels.Attention);
        HasShare(0.1, edge => edge.Channels == Channels.Preference);
    }

    [Fact]
    public void A_small_world_without_rewiring_is_a_ring()
    {
        Network ring = new NetworkGenerator(new NetworkDesign { Kind = NetworkKind.SmallWorld, Rewire = 0 }, 10, 1).Draw();
        Assert.Equal([1, 2, 8, 9], ring.PeersOf(0).ToArray());
    }

    [Theory]
    [InlineData("normal(-2, 3)", -2, 9)]
    [InlineData("uniform(1, 4)", 2.5, 0.75)]
    [InlineData("bernoulli(0.2)", 0.2, 0.16)]
    [InlineData("poisson(3)", 3, 3)]
    [InlineData("lognormal(0, 0.5)", 1.133148, 0.364696)]
    [InlineData("category('1', '3')", 2, 1)]
    public void Covariates_have_their_moments(string distribution, double mean, double variance)
    {
        const int Size = 100_000;
        double[] draws = CovariateGenerator
            .Add(new Table().With("agent", new int[Size]), new Dictionary<string, string> { ["x"] = distribution }, 1)
            .Numbers("x");
        Expect.Close(mean, draws.Average(), 0, 4 * Math.Sqrt(variance / Size));
        // Four standard errors of the variance at the heaviest of these tails.
        Expect.Close(variance, draws.Average(draw => Math.Pow(draw - mean, 2)), 4 * Math.Sqrt(8.0 / Size));
    }
}
