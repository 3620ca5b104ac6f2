using System.Text.Json.Nodes;
using System.Xml.Linq;
using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Results;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Search;

public class NetworkSearchTests
{
    private static readonly PeersModel Model = new(["none", "a", "b"])
    {
        Attention = "1 + peers",
        Utility = "1 + peers",
        ClockRate = 1,
    };

    // The search alone, with the standard errors by which recovery is judged.
    private static readonly NetworkSearch Untested = new() { Procedure = SearchProcedure.Paper };

    private static readonly SimulationOptions Design = new()
    {
        Agents = 6,
        Duration = 4000,
        Network = new NetworkDesign
        {
            Peers = 2,
            AttentionOnly = 0.4,
            PreferenceOnly = 0.4,
        },
    };

    [Theory]
    [InlineData(Observed.Revisions, 1.5)]
    [InlineData(Observed.Revisions, -1.5)]
    [InlineData(Observed.Changes, 1.5)]
    [InlineData(Observed.NonDefault, 1.5)]
    public void The_typed_network_and_the_parameters_are_found(Observed observed, double preferenceEffect)
    {
        RevisionData data = Model.Simulate(
            Truth(preferenceEffect),
            Design with
            {
                Duration = preferenceEffect < 0 ? 8000 : 4000,
            },
            new RevisionData { Observed = observed }
        );
        FitResult fit = Untested.Bind(Model, data with { Edges = null }).Fit();
        Assert.Equal(Links(data.Edges!), Links(fit.Tables["links"]));
        Expect.Recovers(fit, Truth(preferenceEffect), 0.2);
        Assert.Contains(fit.Warnings, warning => warning.Contains("take the network as given"));
    }

    [Fact]
    public void Evidence_and_the_mirror_gap_are_what_refitting_gives()
    {
        RevisionData data = Model.Simulate(Truth(), Design);
        FitResult fit = Untested.Bind(Model, data with { Edges = null }).Fit();
        Table links = fit.Tables["links"];
        double LossWith(Func<string, int, string> channel)
        {
            int[] kept = [.. Enumerable.Range(0, links.RowCount).Where(row => channel(links.Text("channel")[row], row) != "")];
            Table edges = new Table()
                .With("agent", kept.Select(row => links.Text("agent")[row]))
                .With("peer", kept.Select(row => links.Text("peer")[row]))
                .With("channel", kept.Select(row => channel(links.Text("channel")[row], row)));
            return fit.LogLikelihood - Model.Bind(data with { Edges = edges }).Fit().LogLikelihood;
        }

        Expect.Close(LossWith((channel, row) => row == 0 ? "" : channel), links.Numbers("evidence")[0], 0, 1e-3);
        Expect.Close(
            LossWith((channel, row) => row == 0 ? links.Text("next_channel")[0] : channel),
            links.Numbers("channel_evidence")[0],
            0,
            1e-3
        );
        Expect.Close(
            LossWith(
                (channel, _) =>
                    channel switch
                    {
                        "attention" => "preference",
                        "preference" => "attention",
                        _ => channel,
                    }
            ),
            fit.Tables["mirror"].Numbers("gap")[0],
            0,
            1e-3
        );
    }

    [Fact]
    public void Channels_that_the_data_can_hardly_tell_apart_get_a_warning()
    {
        // With so little competition among alternatives, being noticed and being liked have nearly the same effects.
        var truth = new Dictionary<string, double>(Truth()) { ["attention.Intercept"] = -0.5, ["utility.Intercept"] = 0 };
        RevisionData data = Model.Simulate(truth, Design, new RevisionData { Observed = Observed.NonDefault });
        FitResult fit = Untested.Bind(Model, data with { Edges = null }).Fit(new FitOptions { Starts = 2 });
        Table links = fit.Tables["links"];
        Assert.All(Links(links).Zip(links.Numbers("channel_evidence")), link =>
            Assert.True(Links(data.Edges!).Contains(link.First) || link.Second < 3)
        );
        Assert.Contains(fit.Warnings, warning => warning.Contains("another channel fits about as well"));
    }

    [Fact]
    public void Without_peer_effects_the_network_is_empty()
    {
        FitResult fit = new NetworkSearch().Bind(Model, Model.Simulate(Truth(), Design with { Network = null })).Fit();
        Assert.Equal(0, fit.Tables["links"].RowCount);
        Assert.Contains(fit.Findings, finding => finding.Contains("finds no link"));
    }

    [Fact]
    public void Candidates_known_links_and_the_largest_degree_bind()
    {
        RevisionData data = Model.Simulate(Truth(), Design with { Duration = 1500 });
        string[] first = Links(data.Edges!)[0].Split(' ');
        string stranger = data.Agents!.Text("agent")
            .First(other =>
                other != "1" && !Links(data.Edges!).Any(link => link.StartsWith($"1 {other} ", StringComparison.Ordinal))
            );
        string[] Search(NetworkSearch search) =>
            Links(EdgeList.AsFitted(search.Bind(Model, data with { Edges = null }).Fit().Tables["links"]));
        Table Pair(string peer) => new Table().With("agent", ["1"]).With("peer", [peer]);

        Assert.StartsWith($"1 {first[1]} ", Assert.Single(Search(new NetworkSearch { Candidates = Pair(first[1]) })));
        Assert.Contains($"1 {stranger} both", Search(new NetworkSearch { Known = Pair(stranger).With("channel", ["both"]) }));
        Assert.Equal(["1", "2", "3", "4", "5", "6"], Search(new NetworkSearch { MaxDegree = 1 }).Select(link => link[..1]));
        Assert.Empty(Search(new NetworkSearch { Penalty = 1e4 }));
    }

    [Fact]
    public void Symmetric_links_and_unknown_rankings_are_found_together()
    {
        var model = new PeersModel(["none", "a", "b", "c"])
        {
            AttentionTable = [0.2, 0.6, 0.8],
            Rule = ChoiceRule.Ranking,
            ClockRate = 1,
        };
        RevisionData data = model.Simulate(
            new Dictionary<string, double>(),
            Design with
            {
                Duration = 1500,
                Network = new NetworkDesign { Peers = 1, AttentionOnly = 1 },
            },
            new RevisionData { Undirected = true }
        );
        var blind = new RevisionData
        {
            Events = data.Events,
            Start = data.Start,
            End = data.End,
        };
        FitResult fit = new NetworkSearch { Symmetric = true }
            .Bind(model with { AttentionTable = [0.5, 0.5, 0.5] }, blind)
            .Fit();
        Assert.Equal(Links(data.Edges!), Links(fit.Tables["links"]));
        Assert.Equal(data.Agents!.Text("ranking"), fit.Tables["rankings"].Text("ranking"));
        Expect.Close(fit.LogLikelihood, model.Bind(blind, fit).Evaluate(fit.Values).LogLikelihood, 1e-12);
    }

    [Fact]
    public void The_selection_model_s_network_is_found_too()
    {
        var model = new SelectionModel(["a", "b", "c"])
        {
            Selection = "same",
            Utility = "0 + peer_share",
            ClockRate = 1,
        };
        var truth = new Dictionary<string, double>
        {
            ["selection.Intercept"] = -0.5,
            ["selection.same"] = 1.5,
            ["utility.peer_share"] = 2,
        };
        RevisionData data = model.Simulate(
            truth,
            Design with
            {
                Duration = 1500,
                Network = new NetworkDesign { Peers = 2 },
            }
        );
        FitResult fit = new NetworkSearch().Bind(model, data with { Edges = null }).Fit();
        Assert.Equal(data.Edges!.Text("peer"), fit.Tables["links"].Text("peer"));
        Assert.All(fit.Tables["links"].Numbers("probability"), chance => Assert.True(chance > 0.9));
        Expect.Recovers(Untested.Bind(model, data with { Edges = null }).Fit(), truth, 0.3);
    }

    [Fact]
    public void Every_thread_count_gives_the_same_bits()
    {
        Problem problem = new NetworkSearch().Bind(
            Model,
            Model.Simulate(Truth(), Design with { Duration = 300 }) with
            {
                Edges = null,
            }
        );
        string Fit(int threads) => Json.ToText(FitFile.ToJson(problem.Fit(new FitOptions { Threads = threads })));
        Assert.Equal(Fit(1), Fit(3));
    }

    [Fact]
    public void The_tool_writes_a_network_that_it_reads_back()
    {
        using Sandbox sandbox = new Sandbox().WithExample("four-agents");
        sandbox.AssertRefused(sandbox.Heed("evaluate", "search.toml"), "search.toml, line", "--fit");
        Assert.Empty(sandbox.Heed("check", "search.toml", "--json").Json["unidentified"]!.AsArray());
        JsonNode fit = sandbox.Heed("fit", "search.toml", "--json").Json;
        Assert.All(fit["links"]!.AsArray(), link => Assert.True((double)link!["evidence"]! > 0));
        double logLikelihood = (double)fit["log_likelihood"]!;
        Expect.Close(
            logLikelihood,
            (double)sandbox.Heed("evaluate", "search.toml", "--json", "--fit", sandbox["out/fit.json"]).Json["log_likelihood"]!,
            1e-12
        );

        XElement[] edges =
        [
            .. XDocument
                .Parse(sandbox.Read("out/network.graphml"))
                .Descendants()
                .Where(element => element.Name.LocalName == "edge"),
        ];
        Assert.Equal(fit["links"]!.AsArray().Count, edges.Length);
        sandbox.Write("edges.csv", sandbox.Read("out/edges.csv"));
        Expect.Close(logLikelihood, (double)sandbox.Heed("fit", "model.toml", "--json").Json["log_likelihood"]!, 1e-9);
    }

    [Fact]
    public void A_search_that_cannot_work_is_refused()
    {
        RevisionData data = Model.Simulate(Truth(), Design with { Duration = 10 });
        Expect.Refusal(
            () => new NetworkSearch().Bind(Model with { Attention = "1", Utility = "1" }, data),
            "No term of the model depends on peers"
        );
        Expect.Refusal(() => new NetworkSearch().Bind(Model with { Attention = "C(peers)" }, data), "Use a table");
        Expect.Refusal(() => new NetworkSearch { Known = data.Edges, MaxDegree = 1 }.Bind(Model, data), "more known links");
        Expect.Refusal(
            () => new NetworkSearch { Candidates = data.Edges }.Bind(Model with { Utility = "1" }, data),
            "no peer term"
        );
    }

    private static Dictionary<string, double> Truth(double preferenceEffect = 1.5) =>
        new()
        {
            ["attention.Intercept"] = -1,
            ["attention.peers"] = 1.5,
            ["utility.Intercept"] = 1.5,
            ["utility.peers"] = preferenceEffect,
        };

    private static string[] Links(Table edges) =>
        [
            .. edges
                .Text("agent")
                .Zip(edges.Text("peer"), edges.Text("channel"))
                .Select(link => $"{link.First} {link.Second} {link.Third}"),
        ];
}
