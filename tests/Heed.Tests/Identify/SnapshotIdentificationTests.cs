using Heed.Data;
using Heed.Identify;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests.Identify;

public class SnapshotIdentificationTests
{
    private static readonly Dictionary<string, double> Listed = [];

    private static readonly PeersModel Model = new(["no", "yes"])
    {
        AttentionTable = [0.2, 0.7],
        Rule = ChoiceRule.Ranking,
        ClockRate = 1,
    };

    private static readonly RevisionData Chain = Community([1, 2], [2, 3]);

    private static readonly RevisionData Mutual = Community([1, 2], [2, 1]);

    [Fact]
    public void The_generator_of_one_agent_matches_its_closed_form()
    {
        // Leaving shares of 0.2 and 0.3 in a gap of 2 mean rates that sum to ln(2) / 2, split as 2 to 3.
        Transition[] steps =
        [
            .. new[] { (0, 0, 800), (0, 1, 200), (1, 0, 300), (1, 1, 700) }.SelectMany(cell =>
                Enumerable.Repeat(new Transition(cell.Item1, cell.Item2, 2), cell.Item3)
            ),
        ];
        var generator = new FreeGenerator(steps, 1, 2, new Workers());
        Expect.Close(
            0.4 * Math.Log(2) / 2,
            generator.Expected.Jumps[generator.Entry(0, 0, 1)] / generator.Expected.Time[0],
            1e-4
        );
        Expect.Close(
            0.6 * Math.Log(2) / 2,
            generator.Expected.Jumps[generator.Entry(1, 0, 0)] / generator.Expected.Time[1],
            1e-4
        );
        Expect.Close(4000, generator.Expected.Time.Sum(), 1e-10);
    }

    [Fact]
    public void The_generator_gives_the_direct_links_the_attention_and_the_rates()
    {
        RevisionData data = Model.Simulate(Listed, new SimulationOptions { Duration = 40_000, Gap = 1 }, Chain);
        Analysis found = Nonparametric.Identify(
            Model with
            {
                ClockRate = null,
            },
            data,
            new IdentifyOptions { FalseDiscoveryRate = 1e-4 }
        );
        Assert.Equal(["1 2 attention", "2 3 attention"], ExactIdentificationTests.Links(found.Tables["links"]));
        AssertAttention(found, 0.03);
        Table rates = found.Tables["rates"];
        Assert.All(rates.Numbers("rate"), rate => Expect.Close(1, rate, 0.06));
    }

    [Fact]
    public void Compatible_probabilities_are_read_off_the_long_run_and_others_are_refused_belief()
    {
        var longRun = new IdentifyOptions { LongRun = true };
        Analysis compatible = Nonparametric.IdentifyExact(Model, Mutual, Listed, longRun);
        Assert.Empty(compatible.Warnings);
        AssertAttention(compatible, 1e-8);
        Assert.Contains(Nonparametric.IdentifyExact(Model, Chain, Listed, longRun).Warnings, warning =>
            warning.Contains("not compatible")
        );

        Analysis FromSnapshots(RevisionData community) =>
            Nonparametric.Identify(
                Model,
                Model.Simulate(Listed, new SimulationOptions { Duration = 40_000, Gap = 1 }, community),
                longRun with
                {
                    FalseDiscoveryRate = 1e-4,
                }
            );
        AssertAttention(FromSnapshots(Mutual), 0.03);
        Assert.Contains(FromSnapshots(Chain).Warnings, warning => warning.Contains("not compatible"));
    }

    private static RevisionData Community(int[] agents, int[] peers) =>
        new()
        {
            Agents = new Table().With("agent", [1, 2, 3]).With("ranking", ["yes", "yes", "yes"]),
            Edges = new Table().With("agent", agents).With("peer", peers),
        };

    private static void AssertAttention(Analysis found, double within)
    {
        Table attention = found.Tables["attention"];
        Assert.Equal(5, attention.RowCount);
        Assert.All(attention.Numbers("peers").Zip(attention.Numbers("probability")), row =>
            Expect.Close(Model.AttentionTable![(int)row.First], row.Second, 0, within)
        );
    }
}
