using System.Globalization;
using Heed.Data;
using Heed.Identify;
using Heed.Results;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Identify;

public class SelectionIdentificationTests
{
    private static readonly SelectionModel Model = new(["a", "b"])
    {
        Selection = "same",
        Utility = "0 + alternative + peer_share",
        ClockRate = 1,
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["selection.Intercept"] = -0.8,
        ["selection.same"] = 1.2,
        ["utility.alternative[b]"] = 0.3,
        ["utility.peer_share"] = 2,
    };

    // Agent k listens to the k agents before her.
    private static readonly RevisionData Ladder = new()
    {
        Edges = new Table().With("agent", [1, 2, 2, 3, 3, 3]).With("peer", [0, 0, 1, 0, 1, 2]),
    };

    [Fact]
    public void Exact_probabilities_give_the_links_the_selection_and_every_rule()
    {
        Analysis found = Nonparametric.IdentifyExact(Model, Ladder, Truth);
        Assert.Equal(Ladder.Edges!.Text("peer"), found.Tables["links"].Text("peer"));
        AssertSelection(found, _ => 1e-8);

        Table rules = found.Tables["choice_rules"],
            logit = found.Tables["logit"];
        Assert.Equal(2 * 2 * 6, rules.RowCount);
        for (int row = 0; row < rules.RowCount; row++)
        {
            double[] attended =
            [
                .. rules.Text("attended")[row].Split(", ").Select(count => double.Parse(count, CultureInfo.InvariantCulture)),
            ];
            double second = Literal.Logistic(0.3 + 2 * (attended[1] - attended[0]) / Math.Max(1, attended.Sum()));
            Expect.Close(rules.Text("alternative")[row] == "b" ? second : 1 - second, rules.Numbers("probability")[row], 0, 1e-8);
        }
        Assert.Equal([0, 0.3, 0, 0.3], logit.Numbers("intercept"), (a, b) => Math.Abs(a - b) < 1e-8);
        Assert.All(logit.Numbers("peer_share"), coefficient => Expect.Close(2, coefficient, 1e-8));
    }

    [Fact]
    public void A_long_log_gives_the_selection_within_its_intervals()
    {
        RevisionData data = Model.Simulate(Truth, new SimulationOptions { Duration = 60_000 }, Ladder);
        Analysis found = Nonparametric.Identify(Model, data, new IdentifyOptions { FalseDiscoveryRate = 1e-4 });
        double[] widths =
        [
            .. found
                .Tables["selection"]
                .Numbers("upper")
                .Zip(found.Tables["selection"].Numbers("lower"), (upper, lower) => upper - lower),
        ];
        Assert.All(widths, width => Assert.InRange(width, 0, 0.3));
        AssertSelection(found, row => widths[row]);

        Table logit = found.Tables["logit"];
        Assert.Equal(4, logit.RowCount);
        foreach ((int row, double slope) in logit.Numbers("peer_share").Index())
            Expect.Close(2, slope, 0, 2 * (slope - logit.Numbers("peer_share_lower")[row]));
    }

    [Fact]
    public void Two_degrees_are_said_to_be_too_few()
    {
        Analysis found = Nonparametric.IdentifyExact(
            Model,
            new RevisionData { Edges = new Table().With("agent", [1]).With("peer", [0]) },
            Truth
        );
        Assert.Equal(0, found.Tables["selection"].RowCount);
        Assert.Contains(found.Findings, finding => finding.Contains("three different numbers of peers"));
    }

    private static void AssertSelection(Analysis found, Func<int, double> within)
    {
        Table selection = found.Tables["selection"];
        Assert.Equal(4, selection.RowCount);
        for (int row = 0; row < 4; row++)
        {
            double expected = Literal.Logistic(selection.Text("own")[row] == selection.Text("peer")[row] ? 0.4 : -0.8);
            Expect.Close(expected, selection.Numbers("probability")[row], 0, within(row));
        }
    }
}
