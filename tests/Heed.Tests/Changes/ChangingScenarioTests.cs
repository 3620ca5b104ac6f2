using System.Text.Json.Nodes;
using Heed.Numerics;

namespace Heed.Tests.Changes;

public sealed class ChangingScenarioTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("peers", 5)]
    [InlineData("layers", 5)]
    [InlineData("peers", null)]
    public void The_long_run_is_that_of_the_world_frozen_at_a_time(string kind, int? at)
    {
        var world = new GridWorld(4, seed: 6) { IsWeighted = kind == "peers", HasDates = true, Forbid = GridWorld.SomeMoves };
        var model = new GridModel(world, kind);
        model.Write(sandbox, "", at is null ? "" : $"[equilibrium]\nat = {world.Stamp(at)}");
        Printed result = sandbox.Print("equilibrium");

        int time = at ?? GridWorld.End;
        double[] mass = Dense.Unit(81, 0);
        for (int unit = 0; unit < 4; unit++)
            mass = (model with { Truth = Faster(model.Truth) }).Advance(mass, time, steps: 400);
        int[] present = [.. world.Everyone.Where(agent => world.IsPresent(agent, time))];
        Assert.Equal(3 * present.Length, result.Rows("marginals").Length);
        foreach (JsonNode row in result.Rows("marginals"))
        {
            (int agent, int choice) = (
                ((string)row["agent"]!)[1] - '0',
                Array.IndexOf(GridWorld.Names, (string)row["alternative"]!)
            );
            Expect.Close(
                model.States().Zip(mass).Sum(s => s.First[agent] == choice ? s.Second : 0),
                (double)row["probability"]!,
                1e-5
            );
        }
        Assert.Contains($"frozen at {world.Stamp(time)}", result.Findings[0]);
    }

    [Theory]
    [InlineData("peers")]
    [InlineData("layers")]
    public void A_path_follows_the_changing_world_and_a_scenario_from_its_date(string kind)
    {
        var world = new GridWorld(4, seed: 7) { IsWeighted = kind == "peers", Forbid = GridWorld.SomeMoves };
        var model = new GridModel(world, kind);
        model.Write(sandbox, "", "[whatif]\nhorizon = 20\n[[scenario]]\nname = 'rich'\nset.income = 'income + 2'\nfrom = 5");
        JsonNode[] path = sandbox.Print("whatif").Rows("path");

        // Two more of income are a shift of the intercepts.
        Dictionary<string, double> shifted = new(model.Truth);
        Array.ForEach(["utility", "clock"], name => shifted[$"{name}.Intercept"] += 2 * shifted[$"{name}.income"]);
        (double[] baseline, double[] rich, double largest) = (Dense.Unit(81, 0), Dense.Unit(81, 0), 0);
        for (int time = 1; time <= 16; time++)
        {
            baseline = model.Advance(baseline, time - 1);
            rich = (time <= 5 ? model : model with { Truth = shifted }).Advance(rich, time - 1);
            double Share(double[] mass) =>
                model
                    .States()
                    .Zip(mass)
                    .Sum(s => s.Second * world.Everyone.Where(a => world.MayAct(a, time)).Average(a => s.First[a] == 0 ? 1 : 0));
            JsonNode row = path.Single(one => (double)one["time"]! == time && (string)one["alternative"]! == "none");
            // 16,000 paths leave a share within 0.004, as a standard error.
            Expect.Close(Share(baseline), (double)row["baseline"]!, 0, 0.016, $"baseline at {time}");
            Expect.Close(
                Share(rich) - Share(baseline),
                (double)row["change"]!,
                0,
                4.5 * (double)row["simulation_error"]! + 1e-12,
                $"change at {time}"
            );
            largest = Math.Max(largest, Math.Abs(Share(rich) - Share(baseline)));
        }
        Assert.True(largest > 0.04, $"The scenario moves the share by {largest} only.");
    }

    [Fact]
    public void A_constant_column_can_change_from_a_date()
    {
        sandbox.Write("agents.csv", "agent,price\nann,0\nbo,0");
        sandbox.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["no", "yes"]
            data.agents = "agents.csv"
            utility.formula = "0 + price"
            clock.rate = 1
            whatif.horizon = 4
            parameters = { "utility.price" = -1 }
            scenario = [{ name = "tax", set.price = 2, from = 2 }]
            """
        );
        Printed result = sandbox.Print("whatif");

        double gap = Literal.Logistic(-2) - 0.5;
        Expect.Close(gap, (double)result.Rows("effects")[1]["change"]!, 1e-9);
        foreach (JsonNode row in result.Rows("path").Where(row => (string)row["alternative"]! == "yes"))
        {
            double expected = gap * (1 - Math.Exp(-Math.Max(0, (double)row["time"]! - 2)));
            Expect.Close(expected, (double)row["change"]!, 0, 4.5 * (double?)row["simulation_error"] + 1e-12 ?? 0);
        }
    }

    [Fact]
    public void Cutting_every_link_is_having_no_peers()
    {
        var model = new GridModel(new GridWorld(3, seed: 8) { IsWeighted = true }, "peers");
        string pairs = string.Join(", ", from a in "012" from b in "012" where a != b select $"['p{a}', 'p{b}']");
        model.Write(
            sandbox,
            "",
            $"[whatif]\nat = 5\n[[scenario]]\nname = 'cut'\ncut_links = [{pairs}]\n"
                + "[[scenario]]\nname = 'alone'\npeer_effects = false"
        );
        double[] changes = [.. sandbox.Print("whatif").Rows("effects").Select(row => (double)row["change"]!)];
        Assert.Equal(changes[..3], changes[3..], (a, b) => Math.Abs(a - b) < 1e-9 && Math.Abs(a) > 1e-3);
    }

    private static Dictionary<string, double> Faster(Dictionary<string, double> truth) =>
        new(truth) { ["clock.Intercept"] = truth["clock.Intercept"] + 4.5 };
}
