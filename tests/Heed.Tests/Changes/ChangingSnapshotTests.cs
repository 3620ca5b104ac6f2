using System.Text.Json.Nodes;
using Heed.IO.Studies;

namespace Heed.Tests.Changes;

public sealed class ChangingSnapshotTests : IDisposable
{
    private static readonly int[] Waves = [0, 3, 6, 8, 12];

    private readonly Sandbox sandbox = new();

    public static IEnumerable<object[]> Variants =>
        from kind in (string[])["peers", "layers"]
        from forbids in (bool[])[false, true]
        from seed in (int[])[1, 2]
        select new object[] { kind, forbids, seed };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_exact_likelihood_is_that_of_the_definition(string kind, bool forbids, int seed)
    {
        (GridModel model, int?[][] seen) = Write(kind, forbids, seed);
        Expect.Close(LogLikelihood(model, seen), sandbox.Print("evaluate").LogLikelihood, 1e-9);
        Expect.GradientMatches(ModelStudy.Open(new ModelFile(sandbox["model.toml"], default)).Bind(null), model.Truth);
    }

    [Theory]
    [InlineData("peers")]
    [InlineData("layers")]
    public void Menus_that_differ_have_the_exact_likelihood_only(string kind)
    {
        var world = new GridWorld(3, seed: 2) { HasMenus = true };
        // Each takes the first alternative that is open to her just before a wave, so that every step can happen.
        int? Seen(int agent, int time) =>
            !world.MayAct(agent, time)
                ? null
                : Enumerable.Range(1, 2).FirstOrDefault(v => world.IsOpen(agent, 0, v, Math.Max(0, time - 0.5)));
        int?[][] seen = [.. Waves.Select(time => world.Everyone.Select(agent => Seen(agent, time)).ToArray())];
        GridModel model = Write(world, kind, seen);
        Expect.Close(LogLikelihood(model, seen), sandbox.Print("evaluate").LogLikelihood, 1e-9);
        Expect.GradientMatches(ModelStudy.Open(new ModelFile(sandbox["model.toml"], default)).Bind(null), model.Truth);
        sandbox.Edit("model.toml", "[parameters]", "[estimation]\nexact_states = 0\n[parameters]");
        sandbox.AssertRefused(sandbox.Heed("evaluate"), "cannot allow for menus that differ");
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_simulated_likelihood_agrees_with_the_exact_one(string kind, bool forbids, int seed)
    {
        Write(kind, forbids, seed);
        JsonNode exact = sandbox.Print("evaluate").Json;
        sandbox.Edit("model.toml", "[parameters]", "[estimation]\nexact_states = 0\ndraws = 8000\n[parameters]");
        JsonNode simulated = sandbox.Print("evaluate").Json;

        double error = (double)simulated["simulation_error"]!;
        Assert.InRange(error, 1e-4, 0.1);
        Expect.Close((double)exact["log_likelihood"]!, (double)simulated["log_likelihood"]!, 0, 4 * error);
        // A score has a spread near 1 over the paths, and thousands of the draws are nearly independent.
        foreach (
            (string name, JsonNode? slope) in exact["gradient"]!
                .AsObject()
                .Where(entry => !entry.Key.EndsWith("elapsed", StringComparison.Ordinal))
        )
            Expect.Close((double)slope!, (double)simulated["gradient"]![name]!, 0, 0.15, name);
    }

    [Fact]
    public void Each_gap_is_a_period_and_its_fitted_changes_are_those_of_the_chain()
    {
        double[] changed = [30, 90];
        IEnumerable<string> Rows(int agent) =>
            [
                $"0,{agent},no",
                $"1,{agent},{(agent < changed[0] ? "yes" : "no")}",
                $"3,{agent},{(agent < changed.Sum() ? "yes" : "no")}",
            ];
        sandbox.WriteRows("waves.csv", "time,agent,choice", Enumerable.Range(0, 200).SelectMany(Rows));
        sandbox.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["no", "yes"]
            forbid = [["yes", "no"]]
            data.snapshots = "waves.csv"
            utility.formula = "0"
            clock.formula = "0 + period"
            """
        );
        Printed fit = sandbox.Print("fit");

        // Half of all revisions are moves, and none is undone.
        Expect.Close(Math.Log(-2 * Math.Log(1 - 30 / 200.0)), fit.Estimates["clock.period[1]"], 1e-5);
        Expect.Close(Math.Log(-Math.Log(1 - 90 / 170.0)), fit.Estimates["clock.period[2]"], 1e-5);
        JsonNode[] rows = [.. fit.Rows("events_by_period").Where(row => (string)row["event"]! == "to yes")];
        Assert.Equal(changed, rows.Select(row => (double)row["observed"]!));
        foreach ((JsonNode row, double waiting) in rows.Zip([200.0, 170]))
        {
            double mean = (double)row["observed"]!,
                spread = Math.Sqrt(mean * (1 - mean / waiting));
            Expect.Close(mean, (double)row["fitted"]!, 0, 4 * spread / Math.Sqrt(199));
            Expect.Close(2 * 1.96 * spread, (double)row["upper"]! - (double)row["lower"]!, 0.3);
        }
    }

    private static double LogLikelihood(GridModel model, int?[][] seen)
    {
        int[][] states = model.States();
        int[] first = [.. model.World.Everyone.Select(agent => seen.First(wave => wave[agent] is not null)[agent]!.Value)];
        double[] mass = [.. states.Select(state => state.SequenceEqual(first) ? 1.0 : 0)];
        for (int time = 1; time <= GridWorld.End; time++)
        {
            mass = model.Advance(mass, time - 1);
            if (Array.IndexOf(Waves, time) is var wave and >= 0)
                mass =
                [
                    .. mass.Select(
                        (part, s) => states[s].Zip(seen[wave]).All(cell => (cell.Second ?? cell.First) == cell.First) ? part : 0
                    ),
                ];
        }
        return Math.Log(mass.Sum());
    }

    private (GridModel Model, int?[][] Seen) Write(string kind, bool forbids, int seed)
    {
        var world = new GridWorld(4, seed)
        {
            IsWeighted = kind == "peers",
            HasDates = seed == 2,
            Forbid = forbids ? GridWorld.SomeMoves : [],
        };
        // Under these forbidden moves every pair is still joined, some only by way of a third.
        int?[][] seen =
        [
            .. Waves.Select(time =>
                world.Everyone.Select(agent => world.MayAct(agent, time) ? world.Random.Below(3) : (int?)null).ToArray()
            ),
        ];
        seen[2][0] = null;
        return (Write(world, kind, seen), seen);
    }

    private GridModel Write(GridWorld world, string kind, int?[][] seen)
    {
        var model = new GridModel(world, kind);
        sandbox.WriteRows(
            "waves.csv",
            "time,agent,choice",
            from wave in Waves.Index()
            from agent in world.Everyone
            where seen[wave.Index][agent] is not null
            select $"{world.Stamp(wave.Item)},p{agent},{GridWorld.Names[seen[wave.Index][agent]!.Value]}"
        );
        model.Write(sandbox, "snapshots = 'waves.csv'");
        // The files have her enter between waves, and she counts from the first that shows her.
        world.Enters[1] = Waves.First(time => time >= world.Enters[1]);
        return model;
    }
}
