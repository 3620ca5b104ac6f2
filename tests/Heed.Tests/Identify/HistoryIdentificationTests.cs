using Heed.Data;
using Heed.Identify;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests.Identify;

public class HistoryIdentificationTests
{
    // Agent 1 hears 2 and 3, 2 hears 1, and the others hear nobody.
    private static readonly RevisionData Data = new()
    {
        Agents = new Table().With("agent", [1, 2, 3, 4]),
        Edges = new Table()
            .With("agent", [1, 1, 2])
            .With("peer", [2, 3, 1])
            .With("channel", ["attention", "attention", "attention"]),
    };

    public static TheoryData<string, HistoryOf, int, Observed> Histories =>
        new()
        {
            { "chose(2)", HistoryOf.Own, 2, Observed.Revisions },
            { "chose(2)", HistoryOf.Own, 2, Observed.Changes },
            { "peers_last(2)", HistoryOf.Peers, 2, Observed.Revisions },
            { "latest", HistoryOf.Log, 1, Observed.Revisions },
            { "latest", HistoryOf.Log, 2, Observed.Changes },
        };

    [Theory]
    [MemberData(nameof(Histories))]
    public void Exact_probabilities_give_the_attention_after_each_history(
        string term,
        HistoryOf of,
        int length,
        Observed observed
    )
    {
        var options = new IdentifyOptions { History = length, HistoryOf = of };
        Analysis found = Nonparametric.IdentifyExact(
            Model(term),
            Data with
            {
                Observed = observed,
            },
            Truth(term),
            options with
            {
                AttentionOnly = true,
            }
        );
        Assert.Equal(["1 2", "1 3", "2 1"], Links(found));
        Table attention = found.Tables["attention"];
        Assert.True(attention.Text("history").Distinct().Count() >= 3);
        Assert.Equal(TrueAttention(attention, term), attention.Numbers("probability"), (a, b) => Math.Abs(a - b) < 1e-9);
        // After an event of a peer, her choice cannot vary.
        Assert.Equal(
            of == HistoryOf.Log,
            found.Tables["unidentified"].Text("reason").Contains(GapReasons.SomeHistories)
        );
    }

    [Fact]
    public void Channels_are_told_apart_given_her_own_past()
    {
        PeersModel model = Model("chose(2)") with { Utility = "peers + own_last(2)", DefaultLast = false };
        Dictionary<string, double> truth = Truth("chose(2)");
        (truth["utility.Intercept"], truth["utility.peers"], truth["utility.own_last(2)"]) = (0.2, 0.8, 0.5);
        Table edges = new Table()
            .With("agent", [1, 1, 1])
            .With("peer", [2, 3, 4])
            .With("channel", ["attention", "both", "preference"]);
        Analysis found = Nonparametric.IdentifyExact(model, Data with { Edges = edges }, truth, new() { History = 2 });
        Assert.Equal(edges.Text("channel"), found.Tables["links"].Text("channel"));
    }

    [Theory]
    [InlineData("chose(2)", HistoryOf.Own, 2, Observed.Revisions)]
    [InlineData("chose(2)", HistoryOf.Own, 2, Observed.Changes)]
    [InlineData("peers_last(2)", HistoryOf.Peers, 2, Observed.Revisions)]
    [InlineData("latest", HistoryOf.Log, 1, Observed.Revisions)]
    public void A_long_log_has_the_frequencies_of_the_model(string term, HistoryOf of, int length, Observed observed)
    {
        RevisionData data = Model(term)
            .Simulate(Truth(term), new SimulationOptions { Duration = 15_000 }, Data with { Observed = observed });
        var options = new IdentifyOptions
        {
            History = length,
            HistoryOf = of,
            FalseDiscoveryRate = 0.001,
            Exclusion = true,
        };
        Dictionary<string, (double Chance, double Count)> Cells(Analysis found)
        {
            Table table = found.Tables["probabilities"];
            string[][] keys =
            [
                .. ((string[])["agent", "own", "history", "peers", "alternative"]).Select(name => table.Text(name).ToArray()),
            ];
            return table
                .Numbers("probability")
                .Zip(table.Numbers("revisions"))
                .Index()
                .ToDictionary(row => string.Join('|', keys.Select(key => key[row.Index])), row => row.Item);
        }
        Analysis counted = Nonparametric.Identify(Model(term), data, options);
        Assert.Equal(["1 2", "1 3", "2 1"], Links(counted));
        Assert.DoesNotContain(counted.Warnings, warning => warning.Contains("looks beyond", StringComparison.Ordinal));
        var exact = Cells(Nonparametric.IdentifyExact(Model(term), Data with { Observed = observed }, Truth(term), options));
        var full = Cells(counted).Where(cell => cell.Value.Count > 100).ToArray();
        Assert.True(full.Length > 50);
        // A frequency has a variance of at most 1/4 over its revisions, or of 1 where only changes are counted.
        double spread = observed == Observed.Revisions ? 0.5 : 1;
        Assert.All(full, cell =>
            Expect.Close(exact[cell.Key].Chance, cell.Value.Chance, 0, 4 * spread / Math.Sqrt(cell.Value.Count), cell.Key)
        );
    }

    [Theory]
    [InlineData("chose(3)", "history = 3 and history_of = \"own\"")]
    [InlineData("peers_last(2)", "history = 2 and history_of = \"peers\"")]
    [InlineData("latest", "history_of = \"log\"")]
    [InlineData("times_chosen", "No history of a fixed length")]
    [InlineData("recent(2)", "No history of a fixed length")]
    public void A_term_that_the_history_does_not_hold_is_named(string term, string remedy)
    {
        var options = new IdentifyOptions { History = 2 };
        Expect.Refusal(() => Nonparametric.IdentifyExact(Model(term), Data, Truth(term), options), $"'{term}'", remedy);
        RevisionData data = Model(term).Simulate(Truth(term), new SimulationOptions { Duration = 20 }, Data);
        Assert.Contains(
            Nonparametric.Identify(Model(term), data, options).Warnings,
            one => one.Contains($"'{term}'", StringComparison.Ordinal)
        );
    }

    private static PeersModel Model(string term) =>
        new(SmallWorld.Names)
        {
            Attention = $"peers + {term}",
            Utility = "0",
            DefaultLast = true,
            ClockRate = 1,
        };

    private static Dictionary<string, double> Truth(string term) =>
        new()
        {
            ["attention.Intercept"] = -1.2,
            ["attention.peers"] = 0.9,
            [$"attention.{term}"] = 0.6,
        };

    private static IEnumerable<string> Links(Analysis found) =>
        found.Tables["links"].Text("agent").Zip(found.Tables["links"].Text("peer"), (agent, peer) => $"{agent} {peer}");

    // Read from the table's own words, such as "1: a; 2: none".
    private static IEnumerable<double> TrueAttention(Table table, string term) =>
        Enumerable
            .Range(0, table.RowCount)
            .Select(row =>
            {
                (string agent, string alternative) = (table.Text("agent")[row], table.Text("alternative")[row]);
                (string[] history, double peers) = (table.Text("history")[row].Split("; "), table.Numbers("peers")[row]);
                bool IsPeers(string part) =>
                    part != $"{agent}: {alternative}" && part.EndsWith($": {alternative}", StringComparison.Ordinal);
                double value = term switch
                {
                    "chose(2)" => history[0] == $"{agent}: {alternative}" ? 1 : 0,
                    "latest" => IsPeers(history[0]) ? 1 : 0,
                    _ => peers + history.Count(IsPeers),
                };
                return Literal.Logistic(-1.2 + 0.9 * peers + 0.6 * value);
            });
}
