using Heed.Data;
using Heed.Identify;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Simulation;
using static Heed.Tests.Identify.ExactIdentificationTests;

namespace Heed.Tests.Identify;

public class LogIdentificationTests
{
    private static readonly Dictionary<string, double> Listed = [];

    private static readonly PeersModel Model = new(["none", "a", "b"])
    {
        AttentionTable = [0.25, 0.75, 1],
        UtilityTable = [3, 4.5],
        ClockRate = 2,
    };

    private static readonly RevisionData FourAgents = new()
    {
        Agents = new Table().With("agent", [1, 2, 3, 4]),
        Edges = new Table()
            .With("agent", [1, 1, 2, 3, 3])
            .With("peer", [2, 3, 1, 1, 2])
            .With("channel", ["attention", "both", "attention", "preference", "attention"]),
    };

    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    public void A_long_log_gives_the_channels_the_attention_and_the_rates(Observed observed)
    {
        RevisionData data = Model.Simulate(
            Listed,
            new SimulationOptions { Duration = 40_000 },
            FourAgents with
            {
                Observed = observed,
            }
        );
        // So strict a rate makes a false discovery, which the default allows now and then, too rare to matter here.
        var options = new IdentifyOptions
        {
            FalseDiscoveryRate = 1e-4,
            Normalize = Normalization.Attention,
            NormalizePeers = 2,
        };
        Analysis found = Nonparametric.Identify(Model with { ClockRate = null }, data, options);
        // Agent 3's double difference is too small to see even here, and her channels must then be left open.
        Assert.Equal(
            ["1 2 attention", "1 3 both", "2 1 unknown", "3 1 unknown", "3 2 unknown"],
            Links(found.Tables["links"])
        );

        Table attention = found.Tables["attention"],
            rates = found.Tables["rates"];
        Assert.Equal(6, attention.RowCount);
        foreach ((int row, double peers) in attention.Numbers("peers").Index().Where(entry => entry.Item < 2))
        {
            double width = attention.Numbers("upper")[row] - attention.Numbers("lower")[row];
            Assert.InRange(width, 0, 0.2);
            Expect.Close(Model.AttentionTable![(int)peers], attention.Numbers("probability")[row], 0, width);
        }
        Assert.All(rates.Numbers("rate").Zip(rates.Numbers("std_error")), rate =>
            Expect.Close(2, rate.First, 0, double.IsNaN(rate.Second) ? 0 : 4 * rate.Second)
        );
    }

    [Fact]
    public void With_the_default_unobserved_nobody_returns_to_it_and_only_the_peers_are_found()
    {
        RevisionData data = Model.Simulate(
            Listed,
            new SimulationOptions { Duration = 5000 },
            FourAgents with
            {
                Observed = Observed.NonDefault,
            }
        );
        Table links = Nonparametric.Identify(Model, data, new IdentifyOptions { FalseDiscoveryRate = 1e-4 }).Tables["links"];
        Assert.Equal(FourAgents.Edges!.Text("peer"), links.Text("peer"));
        Assert.All(links.Text("channel"), channel => Assert.Null(EdgeList.ParseChannel(channel)));
    }

    [Fact]
    public void False_discoveries_stay_near_their_rate_though_peers_of_peers_are_correlated()
    {
        (int found, int wrong, int links) = (0, 0, 0);
        for (int seed = 1; seed <= 6; seed++)
        {
            var design = new SimulationOptions
            {
                Agents = 20,
                Duration = 500,
                Seed = seed,
                Network = new NetworkDesign { Peers = 2 },
            };
            RevisionData data = Model.Simulate(Listed, design);
            IEnumerable<(string, string)> Pairs(Table edges) => edges.Text("agent").Zip(edges.Text("peer"));
            Table discovered = Nonparametric.Identify(Model, data).Tables["links"];
            (found, wrong, links) = (
                found + discovered.RowCount,
                wrong + Pairs(discovered).Except(Pairs(data.Edges!)).Count(),
                links + data.Edges!.RowCount
            );
        }
        Assert.Equal(links, found - wrong);
        Assert.InRange(wrong, 0, 0.05 * found + 3 * Math.Sqrt(0.05 * found));
    }

    [Fact]
    public void A_rare_choice_s_long_tail_is_not_taken_for_strong_evidence()
    {
        // Of 50 choices, 9 fall on the side with 5% of the chances. The normal approximation makes that far too rare.
        var test = new RatioTest(Noise.Poisson);
        test.Add(0, true, new Cell(0, [], [9], [5]), 0);
        test.Add(0, false, new Cell(0, [], [41], [95]), 0);
        double exactTail = 1 - MathNet.Numerics.Distributions.Binomial.CDF(0.05, 50, 8);
        Assert.InRange(test.DiffersFromOne()!.Value.PValue, exactTail, 4 * exactTail);
    }

    [Fact]
    public void The_threshold_rule_uses_the_paper_s_statistic()
    {
        Cell[] cells = [new(0, [0], [70, 20, 10], [100, 100, 100]), new(0, [1], [15, 30, 5], [50, 50, 50])];
        double t = Math.Log(0.6 / 0.2) / Math.Sqrt(0.8 / 20 + 0.4 / 30);
        Expect.Close(
            2 * MathNet.Numerics.Distributions.Normal.CDF(0, 1, -t),
            new PaperDifferences(cells, 1, Noise.Multinomial).Effect(0)!.Value.PValue,
            1e-8
        );
        Expect.Close(
            2 * MathNet.Numerics.Distributions.Normal.CDF(0, 1, -0.15 * Math.Log(800)),
            PaperDifferences.Level(800),
            1e-8
        );

        RevisionData data = Model.Simulate(Listed, new SimulationOptions { Duration = 2000 }, FourAgents);
        Table links = Nonparametric.Identify(Model, data, new IdentifyOptions { Test = DifferenceTest.Threshold }).Tables[
            "links"
        ];
        Assert.Subset(
            links.Text("agent").Zip(links.Text("peer")).ToHashSet(),
            new HashSet<(string, string)> { ("1", "2"), ("1", "3"), ("2", "1") }
        );
    }

    [Fact]
    public void Habit_is_noticed_and_empty_cells_are_reported()
    {
        var values = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.peers"] = 1,
            ["attention.current"] = 2,
        };
        PeersModel habit = Model with { AttentionTable = null, Attention = "peers + current" };
        RevisionData data = habit.Simulate(values, new SimulationOptions { Duration = 500 }, FourAgents);
        Analysis found = Nonparametric.Identify(habit, data with { Agents = new Table().With("agent", [1, 2, 3, 4, 5]) });
        Assert.Contains(found.Warnings, warning => warning.Contains("condition_on_own"));
        Assert.Contains(found.Findings, finding => finding.Contains("the cells are empty"));
    }

    [Fact]
    public void The_tool_identifies_from_the_log_and_from_the_model()
    {
        using Sandbox sandbox = new Sandbox().WithExample("four-agents");
        Assert.Contains("rests on a test that found no difference", sandbox.Heed("identify").Error);
        Assert.Contains("1,3,attention,yes,", sandbox.Read("out/links.csv"));
        sandbox.Edit("model.toml", "source = \"data\"", "source = \"model\"");
        Assert.Equal("both", (string)sandbox.Heed("identify", "model.toml", "--json").Json["links"]![1]!["channel"]!);
        Assert.Contains("<svg", sandbox.Read("out/report.html"));
    }
}
