using Heed.Data;
using Heed.LongRun;
using Heed.Results;

namespace Heed.Tests.LongRun;

public sealed class WhatIfTests
{
    private static readonly SmallWorld World = new(3, (0, 1), (1, 0), (2, 0));

    private static readonly Dictionary<string, (RevisionScenario Scenario, SmallWorld WrittenOut)> Cases = new()
    {
        ["attention"] = (
            new("s") { FullAttention = true },
            World with
            {
                Choose = (_, _, utility) => Literal.Logit([1, 1], utility, true),
            }
        ),
        ["remove"] = (
            new("s") { Remove = ["a"] },
            World with
            {
                Choose = (_, attention, utility) => Literal.Logit([0, attention[1]], utility, true),
            }
        ),
        ["alone"] = (new("s") { PeerEffects = false }, new SmallWorld(3)),
        ["links"] = (new("s") { AddLinks = [("1", "2")], CutLinks = [("0", "1")] }, new SmallWorld(3, (1, 0), (1, 2), (2, 0))),
        ["edges"] = (new("s") { Edges = SmallWorld.Ring(3).Data.Edges }, SmallWorld.Ring(3)),
        ["hold"] = (
            new("s") { Hold = new Dictionary<string, string> { ["0"] = "b" } },
            World with
            {
                Choose = (agent, attention, utility) => agent == 0 ? [0, 0, 1] : Literal.Logit(attention, utility, true),
            }
        ),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    private static Analysis Run(RevisionScenario scenario, LongRunOptions? options = null) =>
        SmallWorld.Model.Bind(World.Data).WhatIf(SmallWorld.Truth, [scenario], options);

    [Fact]
    public void A_scenario_that_races_the_clocks_is_refused()
    {
        var model = new Heed.Peers.PeersModel(SmallWorld.Names) { Utility = "0 + peers", Clock = "0 + x" };
        var data = World.Data with { Agents = new Table().With("agent", [0, 1, 2]).With("x", [0.1, 0.2, 0.3]) };
        RevisionScenario slip = new("s") { Set = new Dictionary<string, string> { ["x"] = "x * 100" } };
        Expect.Refusal(
            () => model.Bind(data).WhatIf(new Dictionary<string, double> { ["utility.peers"] = 1, ["clock.x"] = 1 }, [slip]),
            "times as often as in the baseline"
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_scenario_gives_the_long_run_of_the_changed_world_exactly_and_by_simulation(string name)
    {
        Analysis analysis = Run(Cases[name].Scenario);
        Table exact = analysis.Tables["effects"],
            simulated =
                Run(
                    Cases[name].Scenario,
                    new()
                    {
                        ExactStates = 0,
                        Duration = 400,
                        Horizon = 0.1,
                    }
                ).Tables["effects"];
        var (before, after) = (World.MeanAt(200), Cases[name].WrittenOut.MeanAt(200));
        for (int v = 0; v < 3; v++)
        {
            double Share(int[] y) => y.Count(choice => choice == v) / 3.0;
            Expect.Close(after(Share) - before(Share), exact.Numbers("effect")[v], 0, 1e-9);
            Expect.Close(after(Share) - before(Share), simulated.Numbers("effect")[v], 0, 4 * simulated.Numbers("mc_error")[v]);
        }
        Expect.Close(
            after(y => World.Links.Count(link => y[link.Agent] == y[link.Peer]) / 3.0),
            analysis.Tables["agreement"].Numbers("agreement")[0],
            1e-9
        );
    }

    [Fact]
    public void Switching_off_a_channel_or_setting_a_column_is_a_change_of_parameters()
    {
        void Same(RevisionScenario scenario, params (string Name, double Value)[] changes)
        {
            Dictionary<string, double> values = SmallWorld.Truth;
            Array.ForEach(changes, change => values[change.Name] = change.Value);
            double[] path = SmallWorld
                .Model.Bind(World.Data)
                .Equilibrium(values, new() { Horizon = 3 })
                .Tables["path"]
                .Numbers("share");
            Assert.Equal(path, Run(scenario, new() { Horizon = 3 }).Tables["path"].Numbers("share"), (a, b) =>
                Math.Abs(a - b) < 1e-12
            );
        }

        Same(new("s") { Without = PeerChannel.Attention }, ("attention.peers", 0));
        Same(new("s") { Without = PeerChannel.Preference }, ("utility.peer_share", 0));
        Same(new("s") { Set = new Dictionary<string, string> { ["x"] = "2 * x" } }, ("utility.x", 1), ("clock.x", 0.6));
    }

    [Fact]
    public void Bad_scenarios_are_refused_by_name()
    {
        Expect.Refusal(() => Run(new("s") { Remove = ["none"] }), "scenario 's'", "default");
        Expect.Refusal(() => Run(new("s") { CutLinks = [("0", "2")] }), "no link to cut");
        Expect.Refusal(() => Run(new("s") { AddLinks = [("0", "9")] }), "no agent '9'");
        Expect.Refusal(() => Run(new("s") { Set = new Dictionary<string, string> { ["y"] = "1" } }), "no column 'y'");
        Expect.Refusal(() => SmallWorld.Model.Bind(World.Data).WhatIf(SmallWorld.Truth, []), "no scenario");
    }

    [Fact]
    public void The_tool_reads_scenarios_from_the_model_file()
    {
        using Sandbox sandbox = new Sandbox().WithExample("four-agents");
        sandbox.Write(
            "model.toml",
            sandbox.Read("model.toml")
                + "\n[[scenario]]\nname = \"held\"\nadd_links = [[4, 1]]\nhold = { 1 = \"a\", 2 = \"a\", 3 = \"a\", 4 = \"b\" }\n"
        );
        var effects = sandbox.Heed("whatif", "model.toml", "--json").Json["effects"]!.AsArray();
        Assert.Equal([0, 0.75, 0.25], effects.Select(row => Math.Round((double)row!["share"]!, 12)));
        Assert.Contains("<svg", sandbox.Read("out/report.html"));
    }
}
