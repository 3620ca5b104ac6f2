using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests.Peers;

public class ChartTests
{
    private static readonly PeersModel Model = new(["none", "a", "b"])
    {
        Attention = "peers",
        Utility = "peer_share",
        ClockRate = 1,
    };

    private static readonly RevisionData Data = Model.Simulate(
        new Dictionary<string, double>
        {
            ["attention.Intercept"] = -2,
            ["attention.peers"] = 1.5,
            ["utility.Intercept"] = 0.5,
            ["utility.peer_share"] = 1,
        },
        new SimulationOptions
        {
            Agents = 300,
            Duration = 15,
            Network = new NetworkDesign { Peers = 3 },
        }
    );

    [Fact]
    public void The_curves_are_the_fitted_probabilities()
    {
        FitResult fit = Model.Bind(Data).Fit();
        double Attention(int peers) =>
            Literal.Logistic(fit["attention.Intercept"].Estimate + peers * fit["attention.peers"].Estimate);
        double Utility(int peers) => fit["utility.Intercept"].Estimate + peers / 3.0 * fit["utility.peer_share"].Estimate;
        IReadOnlyList<Series> choice = Curves(fit, "Choice by");
        for (int peers = 0; peers <= 3; peers++)
        {
            Expect.Close(Attention(peers), Curves(fit, "Attention by")[0].Y[peers], 1e-10);
            Expect.Close(
                Literal.Logit([Attention(peers), Attention(0)], [Utility(0), Utility(0)], true)[1],
                choice[0].Y[peers],
                1e-10
            );
            Expect.Close(
                Literal.Logit([Attention(0), Attention(0)], [Utility(peers), Utility(0)], true)[1],
                choice[1].Y[peers],
                1e-10
            );
        }
    }

    [Fact]
    public void The_check_of_fit_tells_a_model_with_too_slow_a_clock_from_the_true_one()
    {
        // The furthest dot from the line, in widths of the band: inside the band it is about 0.5 at most.
        static double Furthest(PeersModel model)
        {
            IReadOnlyList<Series> lines = Curves(model.Bind(Data).Fit(), "Observed and");
            return lines[1]
                .Y.Select((share, k) => Math.Abs(share - lines[0].Y[k]) / (lines[0].Upper![k] - lines[0].Lower![k]))
                .Max();
        }

        Assert.InRange(Furthest(Model), 0, 1);
        Assert.InRange(Furthest(Model with { ClockRate = 0.1 }), 1, double.MaxValue);
    }

    [Fact]
    public void A_large_network_is_drawn_around_its_best_connected_agent()
    {
        var chain = new Network(
            1000,
            Enumerable.Range(1, 999).Select(agent => new Edge(agent, agent - 1)).Append(new Edge(500, 502))
        );
        int[] shown = Plot.Links.Of(chain, new Labels(Enumerable.Range(0, 1000).Select(agent => Words.Exact(agent))))!.Agents;
        Assert.Equal(Enumerable.Range(shown[0], 200), shown);
        Assert.InRange(shown[100], 499, 502);
    }

    private static IReadOnlyList<Series> Curves(FitResult fit, string heading) =>
        ((Plot.Curves)fit.Plots.Single(plot => plot.Heading.StartsWith(heading, StringComparison.Ordinal))).Lines;
}
