using System.Globalization;
using Heed.Data;
using Heed.Identify;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Tests.Identify;

public class ExactIdentificationTests
{
    private const int Agents = 7;

    private static readonly string[] Names = ["none", "a", "b", "c"];

    [Theory]
    [InlineData(2, "attention")]
    [InlineData(3, "attention")]
    [InlineData(2, "choice")]
    [InlineData(3, "choice")]
    [InlineData(3, "default last")]
    public void Random_networks_give_back_every_link_channel_attention_and_choice_rule(int options, string normalization)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var random = new RandomStream(seed, "exact", options);
            // Proposition 3.6 needs an attention-only peer for all alternatives but one.
            string[] Channels(int _) =>
                [
                    .. Enumerable.Repeat("attention", options - 1),
                    .. Enumerable.Range(0, 1 + random.Below(2)).Select(_ => EdgeList.NameOf((Channels)(1 + random.Below(3)))),
                ];
            Table edges = Edges(random, Channels);
            (double[] attention, double[] utility) = (
                [.. Enumerable.Range(0, 5).Select(_ => random.Uniform(0.1, 0.95))],
                [random.Normal(), random.Normal(), random.Normal()]
            );
            bool last = normalization == "default last";
            var model = new PeersModel(Names[..(options + 1)])
            {
                AttentionTable = attention,
                UtilityTable = utility,
                DefaultLast = last,
                ClockRate = 2,
            };
            Analysis found = Identify(
                model,
                edges,
                normalization switch
                {
                    "attention" => new IdentifyOptions
                    {
                        Normalize = Normalization.Attention,
                        NormalizePeers = 1,
                        NormalizeValue = attention[1],
                    },
                    "choice" => new IdentifyOptions
                    {
                        Normalize = Normalization.Choice,
                        NormalizePeers = 0,
                        NormalizeValue = Literal.Logistic(utility[0]),
                    },
                    _ => new IdentifyOptions(),
                }
            );

            Assert.Equal(Links(edges), Links(found.Tables["links"]));
            Assert.Empty(found.Tables["unidentified"].Text("reason"));
            Assert.Equal(
                options * (Agents + edges.Text("channel").Count(channel => channel != "preference")),
                found.Tables["attention"].RowCount
            );
            AssertAll(found.Tables["attention"], "probability", row =>
                attention[(int)found.Tables["attention"].Numbers("peers")[row]]
            );
            AssertAll(found.Tables["rates"], "rate", _ => 2);
            AssertChoices(found.Tables["choice_rules"], "considered", (set, _) => [.. set.Select(_ => 1.0)], utility, !last);
            AssertChoices(
                found.Tables["reduced_menus"],
                "menu",
                (_, row) =>
                    [.. Counts(found.Tables["reduced_menus"].Text("attention_peers")[row]).Select(count => attention[count])],
                utility,
                !last
            );
        }
    }

    [Theory]
    [InlineData("both both preference")]
    [InlineData("preference both preference")]
    [InlineData("preference preference")]
    public void Without_an_attention_only_peer_one_is_constructed(string channels)
    {
        var model = new PeersModel(Names[..3])
        {
            AttentionTable = [0.25, 0.75, 0.9],
            UtilityTable = [0, 1, 1.5, 1.7],
            ClockRate = 1,
        };
        Table edges = Edges(new RandomStream(1, channels), _ => channels.Split(' '));
        Analysis found = Identify(model, edges, new IdentifyOptions { Exclusion = true });
        Assert.Equal(Links(edges), Links(found.Tables["links"]));
        Table ratios = found.Tables["attention_ratios"];
        Assert.Equal(2 * edges.Text("channel").Count(channel => channel == "both"), ratios.RowCount);
        AssertAll(ratios, "ratio", row => ratios.Numbers("peers")[row] == 1 ? 3 : 1.2);
    }

    [Theory]
    [InlineData(2, "attention", 1, 0, 0, "attention or preference")]
    [InlineData(2, "attention", -1, 1, -1, "attention")]
    [InlineData(2, "preference", -1, 1, -1, "preference")]
    [InlineData(2, "both preference", 1, 0, 0, "preference or both")]
    [InlineData(2, "both preference", 1, 1, 0, "both")]
    [InlineData(1, "attention both", 1, 0, 0, "unknown")]
    [InlineData(1, "preference attention both", -1, 1, -1, "preference")]
    public void What_the_assumptions_leave_open_is_said_and_known_signs_settle_it(
        int options,
        string channels,
        int trueSign,
        int attentionSign,
        int preferenceSign,
        string expected
    )
    {
        var model = new PeersModel(Names[..(options + 1)])
        {
            AttentionTable = [0.25, 0.75, 0.9],
            UtilityTable = [0, trueSign, 1.5 * trueSign],
            ClockRate = 1,
        };
        var signs = new IdentifyOptions
        {
            Exclusion = true,
            AttentionSign = (EffectSign)attentionSign,
            PreferenceSign = (EffectSign)preferenceSign,
        };
        Analysis found = Identify(model, FirstAgentWith(channels), signs);
        Assert.Equal(expected, found.Tables["links"].Text("channel")[0]);
        Assert.Equal(
            EdgeList.ParseChannel(expected) is null,
            found
                .Tables["unidentified"]
                .Text("reason")
                .Any(reason => reason.StartsWith("Some channels", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void With_one_alternative_a_known_link_settles_the_others()
    {
        var model = new PeersModel(Names[..2])
        {
            AttentionTable = [0.25, 0.75, 0.9],
            UtilityTable = [0, 1],
            ClockRate = 1,
        };
        Analysis found = Identify(
            model,
            FirstAgentWith("attention both"),
            new IdentifyOptions { Known = FirstAgentWith("attention") }
        );
        Assert.Equal(["attention", "both"], found.Tables["links"].Text("channel"));
    }

    [Fact]
    public void Strict_rankings_and_their_attention_are_recovered()
    {
        var random = new RandomStream(1, "rankings");
        double[] attention = [0.2, 0.5, 0.7];
        Table agents = Rankings.AddRandom(new Table().With("agent", Enumerable.Range(0, Agents)), Names.Skip(1), 1);
        var model = new PeersModel(Names)
        {
            AttentionTable = attention,
            Rule = ChoiceRule.Ranking,
            ClockRate = 1,
        };
        Table edges = Edges(random, agent => [.. Enumerable.Repeat("attention", agent == 0 ? 0 : 1 + agent % 2)]);
        Analysis found = Nonparametric.IdentifyExact(
            model,
            new RevisionData { Agents = agents, Edges = edges },
            new Dictionary<string, double>()
        );
        Assert.Equal(Links(edges), Links(found.Tables["links"]));
        Assert.Equal(agents.Text("ranking")[1..], found.Tables["rankings"].Text("ranking"));
        Assert.Contains("she has no peer", Assert.Single(found.Tables["unidentified"].Text("reason")));
        Assert.Equal(3 * (Agents - 1 + edges.RowCount), found.Tables["attention"].RowCount);
        AssertAll(found.Tables["attention"], "probability", row =>
            attention[(int)found.Tables["attention"].Numbers("peers")[row]]
        );
    }

    [Fact]
    public void Own_choice_is_conditioned_on_where_the_model_has_it()
    {
        var model = new PeersModel(Names[..3])
        {
            Attention = "peers + current",
            Utility = "0 + peers",
            DefaultLast = true,
            ClockRate = 1,
        };
        var values = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.peers"] = 1,
            ["attention.current"] = 2,
            ["utility.peers"] = 1,
        };
        Table found = Nonparametric
            .IdentifyExact(model, new RevisionData { Edges = FirstAgentWith("attention both") }, values)
            .Tables["attention"];
        Assert.Equal(3 * 2 * 3, found.RowCount);
        AssertAll(found, "probability", row =>
            Literal.Logistic(
                -1 + found.Numbers("peers")[row] + (found.Text("own")[row] == found.Text("alternative")[row] ? 2 : 0)
            )
        );
    }

    internal static string[] Links(Table edges) =>
        [
            .. edges
                .Text("agent")
                .Zip(edges.Text("peer"), edges.Text("channel"))
                .Select(link => $"{link.First} {link.Second} {link.Third}")
                .Order(StringComparer.Ordinal),
        ];

    private static Analysis Identify(PeersModel model, Table edges, IdentifyOptions? options = null) =>
        Nonparametric.IdentifyExact(model, new RevisionData { Edges = edges }, new Dictionary<string, double>(), options);

    internal static Table FirstAgentWith(string channels) =>
        new Table()
            .With("channel", channels.Split(' '))
            .With("agent", channels.Split(' ').Select(_ => 0))
            .With("peer", channels.Split(' ').Select((_, k) => k + 1));

    private static Table Edges(RandomStream random, Func<int, string[]> channelsOf)
    {
        var edges = Enumerable
            .Range(0, Agents)
            .SelectMany(agent =>
                Enumerable
                    .Range(0, Agents)
                    .Where(peer => peer != agent)
                    .OrderBy(_ => random.Uniform())
                    .Zip(channelsOf(agent), (peer, channel) => (agent, peer, channel))
            )
            .ToArray();
        return new Table()
            .With("agent", edges.Select(edge => edge.agent))
            .With("peer", edges.Select(edge => edge.peer))
            .With("channel", edges.Select(edge => edge.channel));
    }

    private static int[] Counts(string text) =>
        [.. text.Split(", ").Select(count => int.Parse(count, CultureInfo.InvariantCulture))];

    private static void AssertAll(Table table, string column, Func<int, double> expected)
    {
        foreach ((int row, double value) in table.Numbers(column).Index())
            Expect.Close(expected(row), value, 0, 1e-8, $"{column} in row {row}");
    }

    private static void AssertChoices(
        Table table,
        string setColumn,
        Func<string[], int, double[]> attention,
        double[] utility,
        bool hasOutside
    )
    {
        (string[] sets, string[] peers, string[] choices) = (
            table.Text(setColumn),
            table.Text("preference_peers"),
            table.Text("alternative")
        );
        Assert.NotEmpty(sets);
        AssertAll(table, "probability", row =>
        {
            string[] set = sets[row].Split(", ");
            return Literal.Logit(attention(set, row), [.. Counts(peers[row]).Select(count => utility[count])], hasOutside)[
                1 + Array.IndexOf(set, choices[row])
            ];
        });
    }
}
