using Heed.Data;
using Heed.Identify;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Identify;

/// <summary>Identification claims no more than its source can show, and says what it takes as given.</summary>
public class AssumptionTests
{
    private static readonly Dictionary<string, double> Listed = [];

    private static readonly PeersModel Model = new(["none", "a", "b"])
    {
        AttentionTable = [0.25, 0.6, 0.9],
        UtilityTable = [0, 1, 1.5],
        ClockRate = 1,
    };

    [Theory]
    [InlineData("both both", "preference or both")]
    [InlineData("preference preference", "preference or both")]
    [InlineData("both", "unknown")]
    public void Peers_may_all_have_both_channels(string channels, string expected)
    {
        Analysis found = Nonparametric.IdentifyExact(Model, With(channels), Listed);
        Assert.Equal(channels.Split(' ').Select(_ => expected), found.Tables["links"].Text("channel"));
        Assert.DoesNotContain(found.Findings, finding => finding.Contains("agent 0") && finding.Contains("no peer moves"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void True_links_given_as_known_contradict_nothing(bool exclusion)
    {
        RevisionData data = With("both both");
        var options = new IdentifyOptions { Known = data.Edges, Exclusion = exclusion };
        Analysis found = Nonparametric.IdentifyExact(Model, data, Listed, options);
        Assert.Equal(["both", "both"], found.Tables["links"].Text("channel"));
        Assert.DoesNotContain(found.Findings, finding => finding.Contains("doubtful"));
        Assert.Equal(exclusion, found.Findings.Any(finding => finding.Contains("exclusion: it fails")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_the_default_unobserved_no_log_however_long_shows_channels(bool exact)
    {
        RevisionData data = With("attention both") with { Observed = Observed.NonDefault };
        var options = new IdentifyOptions { Normalize = Normalization.Attention, FalseDiscoveryRate = 1e-4 };
        Analysis found = exact
            ? Nonparametric.IdentifyExact(Model, data, Listed, options)
            : Nonparametric.Identify(Model, Model.Simulate(Listed, new SimulationOptions { Duration = 10_000 }, data), options);
        Assert.Equal(["0 1 unknown", "0 2 unknown"], ExactIdentificationTests.Links(found.Tables["links"]));
        Assert.All(["attention", "attention_ratios", "choice_rules"], name => Assert.Equal(0, found.Tables[name].RowCount));
        Assert.Contains(found.Findings, finding => finding.Contains("A longer log cannot help"));
    }

    [Fact]
    public void With_one_alternative_and_the_default_unobserved_not_even_links_show()
    {
        RevisionData data = With("attention") with { Observed = Observed.NonDefault };
        Analysis found = Nonparametric.IdentifyExact(Model with { Alternatives = ["none", "a"] }, data, Listed);
        Assert.Equal(0, found.Tables["links"].RowCount);
        Assert.Contains(found.Findings, finding => finding.Contains("The influence on her") && finding.Contains("cannot help"));
    }

    [Fact]
    public void A_selection_model_is_identified_only_as_far_as_its_kind_of_log_allows()
    {
        var model = new SelectionModel(["none", "a", "b"]) { Selection = "1", Utility = "0 + peer_share" };
        var truth = new Dictionary<string, double> { ["selection.Intercept"] = 0.4, ["utility.peer_share"] = 2 };
        var ladder = new RevisionData { Edges = new Table().With("agent", [1, 2, 2]).With("peer", [0, 0, 1]) };
        Table found = Nonparametric
            .IdentifyExact(model with { ClockRate = 1 }, ladder with { Observed = Observed.NonDefault }, truth)
            .Tables["selection"];
        Assert.Equal(["a a", "a b", "b a", "b b"], found.Text("own").Zip(found.Text("peer"), (own, peer) => $"{own} {peer}"));
        Assert.All(found.Numbers("probability"), chance => Expect.Close(Literal.Logistic(0.4), chance, 1e-7));

        truth["clock.Intercept"] = 0;
        RevisionData changes = ladder with { Observed = Observed.Changes };
        Expect.Refusal(() => Nonparametric.IdentifyExact(model, changes, truth), "slow clock");
    }

    [Fact]
    public void A_peer_who_counts_only_beside_another_is_found()
    {
        Analysis found = Nonparametric.IdentifyExact(
            Model with { AttentionTable = [0.3, 0.3, 0.9] },
            With("attention attention"),
            Listed
        );
        Assert.Equal(["0 1 attention", "0 2 attention"], ExactIdentificationTests.Links(found.Tables["links"]));
    }

    [Fact]
    public void A_tie_that_misleads_the_steps_is_pointed_out()
    {
        IReadOnlyList<string> Warnings(double top) =>
            Nonparametric.IdentifyExact(Model with { AttentionTable = [0.2, 0.4, top] }, With("attention both"), Listed).Warnings;
        Assert.Contains("another channel for peer 2 of agent 0", Assert.Single(Warnings(0.8)));
        Assert.Empty(Warnings(0.7));
    }

    [Theory]
    [InlineData("peers + latest", Observed.Revisions, "'latest', which looks beyond")]
    [InlineData("peers + current", Observed.Revisions, "The formulas have 'current'")]
    [InlineData("peers", Observed.Changes, "that is not tested")]
    public void What_the_steps_do_not_allow_for_is_said(string formula, Observed observed, string warning)
    {
        var design = new SimulationOptions { Duration = 50 };
        RevisionData data = Model.Simulate(Listed, design, With("attention") with { Observed = observed });
        Analysis found = Nonparametric.Identify(Model with { AttentionTable = null, Attention = formula }, data);
        Assert.Contains(found.Warnings, each => each.Contains(warning));
    }

    [Fact]
    public void Keys_that_are_assumed_unused_or_at_odds_are_named()
    {
        Analysis found = Nonparametric.IdentifyExact(
            Model with { DefaultLast = true },
            With("attention both"),
            Listed,
            new IdentifyOptions { Normalize = Normalization.Attention, AttentionSign = EffectSign.Positive }
        );
        Assert.Contains("only when nothing else is considered; peers raise attention", found.Details["assumed"]);
        Assert.Contains("normalize is not used", Assert.Single(found.Warnings));
        var options = new IdentifyOptions { AttentionOnly = true, Known = With("preference").Edges };
        Expect.Refusal(() => Nonparametric.IdentifyExact(Model, With("preference"), Listed, options), "through preference");
    }

    [Fact]
    public void Snapshots_too_far_apart_to_show_a_rate_give_none()
    {
        RevisionData data = Model.Simulate(Listed, new SimulationOptions { Duration = 40_000, Gap = 20 }, With("attention"));
        Expect.Refusal(() => Nonparametric.Identify(Model with { ClockRate = null }, data), "not clearly more alike than chance");
    }

    [Fact]
    public void A_frequency_of_1_has_an_interval_a_constant_has_none_and_a_fragile_number_is_dropped()
    {
        static Dictionary<string, double> Compute(Dictionary<long, Cell> cells) =>
            new Dictionary<string, double> { ["always"] = cells[0].Probability(1), ["constant"] = 1, ["fragile"] = 1 }
                .Where(entry => entry.Key != "fragile" || cells[1].Probability(1) >= 0.5)
                .ToDictionary();
        Dictionary<long, Cell> cells = new() { [0] = new(0, [], [0, 10], [10, 10]), [1] = new(0, [], [4, 6], [10, 10]) };
        var found = CellBootstrap.Intervals(cells, Compute, Noise.Multinomial, new RandomStream(1, "test"));

        // The fifth smallest of 199 draws lies between these quantiles but for a chance of 1 in 1,000.
        double share = MathNet.Numerics.Distributions.Beta.CDF(10, 0.5, found["always"].Lower);
        Assert.InRange(share, 0.003, 0.08);
        Assert.Equal((1, 1), (found["always"].Value, found["always"].Upper));
        Assert.Equal(new Interval(1), found["constant"]);
        Assert.True(double.IsNaN(found["fragile"].Value));
    }

    [Fact]
    public void A_rankings_evidence_is_its_lead_over_every_other_order()
    {
        var random = new RandomStream(1, "orders");
        int[][] orders = [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]];
        for (int trial = 0; trial < 30; trial++)
        {
            Cell[] cells =
            [
                .. from peer in Enumerable.Range(0, 4)
                let counts = Enumerable.Range(0, 4).Select(_ => 1.0 + random.Below(30)).ToArray()
                select new Cell(0, [peer], counts, [.. counts.Select(_ => counts.Sum())]),
            ];
            double Step(int choice, int[] better, bool onIt)
            {
                Cell[] some = Array.FindAll(cells, cell => (cell.Others[0] == choice) == onIt);
                double chosen = some.Sum(cell => cell.Count[choice]),
                    left = some.Sum(cell => cell.Count.Where((_, other) => !better.Contains(other)).Sum());
                return chosen * Math.Log(chosen / left) + (left - chosen) * Math.Log(1 - chosen / left);
            }
            double[] fits =
            [
                .. orders
                    .Select(order => order.Select((v, k) => Step(v, order[..k], true) + Step(v, order[..k], false)).Sum())
                    .OrderDescending(),
            ];
            var ranking = new StrictPreferences(Cell.Pooled(cells, cell => CountKeys.Of(cell.Others, [Channels.Attention])), 3);
            Expect.Close(fits[0] - fits[1], ranking.Ranking().Evidence, 0, 1e-9);
        }
    }

    private static RevisionData With(string channels) => new() { Edges = ExactIdentificationTests.FirstAgentWith(channels) };
}
