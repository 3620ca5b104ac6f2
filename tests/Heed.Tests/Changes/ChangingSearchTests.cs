using Heed.Data;
using Heed.IO;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Search;

namespace Heed.Tests.Changes;

public sealed class ChangingSearchTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>The search scores links by its own walk through time, which must be the likelihood's.</summary>
    [Theory]
    [InlineData("history", "changes")]
    [InlineData("peers", "revisions")]
    [InlineData("selection", "changes")]
    [InlineData("past", "changes", true)]
    [InlineData("selection", "revisions", true)]
    public void The_gain_of_a_link_is_the_difference_of_two_likelihoods(string kind, string observed, bool hasMenus = false)
    {
        var world = new GridWorld(6, seed: 9) { Forbid = hasMenus ? [(0, 2)] : GridWorld.SomeMoves, HasMenus = hasMenus };
        var grid = new GridModel(world, kind);
        new GridLog(world, observed).Write(sandbox, grid);
        Table Read(string name) => TableFile.Read(sandbox[$"{name}.csv"]);
        var data = new RevisionData
        {
            Agents = Read("agents"),
            Events = Read("events"),
            Observed = observed == "changes" ? Observed.Changes : Observed.Revisions,
            Start = 0,
            End = GridWorld.End,
            Dynamics = new()
            {
                Periods = Periods.At(4, 9),
                Covariates = [Read("income"), Read("offer"), Read("season"), Read("menus")],
            },
        };
        (string, string)[] forbid = [.. world.Forbid.Select(move => (GridWorld.Names[move.From], GridWorld.Names[move.To]))];
        ISearchModel model =
            kind == "selection"
                ? new SelectionSearchModel(
                    new(GridWorld.Names)
                    {
                        Selection = "same + season",
                        Utility = "offer + period + peer_share",
                        Clock = "income",
                        Forbid = forbid,
                        Available = hasMenus ? "stocked" : null,
                    },
                    data
                )
                : new PeersSearchModel(
                    new(GridWorld.Names)
                    {
                        Attention = "peers + offer + period" + grid.HistoryTerms,
                        Utility = "income + peer_share",
                        Clock = "season + elapsed",
                        Forbid = forbid,
                        Available = hasMenus ? "stocked" : null,
                    },
                    data
                );
        double[] point = [.. model.Given.Parameters.Select((_, index) => 0.4 * Math.Cos(index))];
        var space = new SearchSpace(
            new NetworkSearch(),
            model.Community.Agents,
            model.Kinds,
            [.. world.Everyone.Select(_ => 10)]
        );
        NetworkStructure structure = space.Build(world.Everyone.Select(agent => new Edge(agent, (agent + 1) % 6)), null);
        var workers = new Workers();
        double Value(NetworkStructure links) =>
            model.Likelihood(links, workers).Evaluate(point, new double[point.Length], workers);

        Move[] moves = new LinkMoves(model, space, workers).All(structure, point);
        Assert.True(moves.Count(move => Math.Abs(move.Gain) > 0.01) > 15);
        foreach (Move move in moves)
            Expect.Close(Value(move.ApplyTo(structure, false)) - Value(structure), move.Gain, 1e-8, 1e-9, $"{move.Edge}");
    }

    [Fact]
    public void Snapshots_with_entries_and_periods_can_be_searched()
    {
        sandbox.Write("edges.csv", "agent,peer\nann,bo\ncy,ann");
        sandbox.Write("agents.csv", "agent,enters,exits\nann,,\nbo,100.5,\ncy,,700.5");
        sandbox.Write(
            "design.toml",
            """
            model = "peers"
            alternatives = ["no", "yes"]
            periods = [300.25]
            data = { edges = "edges.csv", agents = "agents.csv" }
            utility.formula = "period + peers"
            clock.rate = 1
            parameters = { "utility.Intercept" = -2, "utility.period[2]" = 1, "utility.peers" = 3 }
            simulate = { duration = 900, gap = 1 }
            """
        );
        sandbox.Print("simulate", "design.toml", "--out", sandbox["sim"]);
        sandbox.Edit("sim/model.toml", "edges = \"edges.csv\"\n", "");
        sandbox.Write("sim/model.toml", sandbox.Read("sim/model.toml").Split("\n[parameters]")[0] + "[network]\nsearch = true\n");
        Assert.Equal(
            ["ann bo", "cy ann"],
            sandbox.Print("fit", "sim/model.toml").Rows("links").Select(row => $"{row["agent"]} {row["peer"]}").Order()
        );
    }

    [Fact]
    public void The_network_is_found_among_shocks_and_late_entrants()
    {
        sandbox.Write(
            "design.toml",
            """
            model = "peers"
            alternatives = ["no", "yes"]
            utility.formula = "advert + peers"
            clock.rate = 1
            parameters = { "utility.Intercept" = -0.7, "utility.advert" = 1.5, "utility.peers" = 1.4 }
            [simulate]
            agents = 10
            duration = 1500
            enter = 0.3
            network.peers = 1
            changing.advert = { draw = "normal(0, 1)", changes = 100 }
            """
        );
        sandbox.Print("simulate", "design.toml", "--out", sandbox["sim"]);
        string[] truth = [.. sandbox.ReadRows("sim/edges.csv").Select(row => $"{row["agent"]} {row["peer"]}").Order()];
        sandbox.Edit("sim/model.toml", "edges = \"edges.csv\"\n", "");
        sandbox.Write("sim/model.toml", sandbox.Read("sim/model.toml").Split("\n[parameters]")[0] + "[network]\nsearch = true\n");
        Assert.Equal(
            truth,
            sandbox.Print("fit", "sim/model.toml").Rows("links").Select(row => $"{row["agent"]} {row["peer"]}").Order()
        );
    }
}
