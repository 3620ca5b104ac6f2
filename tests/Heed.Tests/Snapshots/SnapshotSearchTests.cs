using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Tests.Snapshots;

public sealed class SnapshotSearchTests
{
    private static string[] Links(Table table) =>
        [.. table.Text("agent").Zip(table.Text("peer"), (agent, peer) => $"{agent}<{peer}")];

    [Fact]
    public void Links_and_rankings_are_found_and_a_links_evidence_is_the_likelihood_lost_without_it()
    {
        var model = new PeersModel(SmallWorld.Names)
        {
            AttentionTable = [0.25, 0.75, 0.875],
            Rule = ChoiceRule.Ranking,
            ClockRate = 1,
        };
        RevisionData truth = new SmallWorld(4, (0, 1), (1, 0), (1, 2), (2, 1)).Data;
        truth = truth with { Agents = truth.Agents!.With("ranking", ["a>b", "b>a", "a>b", "b>a"]) };
        RevisionData data = model.Simulate(
            new Dictionary<string, double>(),
            new SimulationOptions { Duration = 2000, Gap = 1 },
            truth
        );
        var search = new NetworkSearch { Symmetric = true, MaxDegree = 2 };
        FitResult fit = search
            .Bind(model with { AttentionTable = [0.5, 0.5, 0.5] }, new RevisionData { Snapshots = data.Snapshots })
            .Fit();
        Assert.Equal(Links(truth.Edges!), Links(fit.Tables["links"]));
        Assert.Equal(truth.Agents.Text("ranking"), fit.Tables["rankings"].Text("ranking"));
        FitResult without = model.Bind(data with { Edges = new SmallWorld(4, (1, 2), (2, 1)).Data.Edges }).Fit();
        Expect.Close(fit.LogLikelihood - without.LogLikelihood, fit.Tables["links"].Numbers("evidence")[0], 0, 0.01);
    }

    [Fact]
    public void Directions_are_found_under_selection()
    {
        var model = new SelectionModel(["no", "yes"]) { Selection = "1", ClockRate = 1 };
        var values = new Dictionary<string, double>
        {
            ["selection.Intercept"] = 1,
            ["utility.alternative[yes]"] = 0.3,
            ["utility.peer_share"] = 2,
        };
        RevisionData truth = new SmallWorld(4, (0, 1), (0, 2), (2, 3)).Data;
        Table snapshots = model.Simulate(values, new SimulationOptions { Duration = 1500, Gap = 0.5 }, truth).Snapshots!;
        Assert.Equal(
            Links(truth.Edges!),
            Links(new NetworkSearch().Bind(model, new RevisionData { Snapshots = snapshots }).Fit().Tables["links"])
        );
    }

    [Fact]
    public void Large_groups_and_incomplete_first_waves_are_refused()
    {
        var model = new PeersModel(SmallWorld.Names) { Attention = "peers" };
        RevisionData Waves(int agents, int skipped)
        {
            int[] cells = [.. Enumerable.Range(0, 2 * agents).Skip(skipped)];
            return new()
            {
                Snapshots = new Table()
                    .With("time", cells.Select(cell => cell / agents))
                    .With("agent", cells.Select(cell => cell % agents))
                    .With("choice", cells.Select(_ => "a")),
            };
        }

        Expect.Refusal(() => new NetworkSearch().Bind(model, Waves(50, 0)), "out of reach for the 50 agents");
        Expect.Refusal(() => new NetworkSearch().Bind(model, Waves(3, 1)), "lacks agent '0'");
    }
}
