using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Numerics;

namespace Heed.Tests.Changes;

public sealed class ChangingLogTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public static IEnumerable<object[]> Variants =>
        from kind in (string[])["peers", "history", "past", "selection", "layers"]
        from observed in (string[])["revisions", "changes"]
        from forbids in (bool[])[false, true]
        from isOther in (bool[])[false, true]
        select new object[] { kind, observed, forbids, isOther };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_likelihood_and_the_predictions_are_those_of_the_definition(
        string kind,
        string observed,
        bool forbids,
        bool isOther
    )
    {
        var world = new GridWorld(6, seed: isOther ? 1 : 2)
        {
            IsWeighted = isOther && kind is "peers" or "history" or "past",
            HasDates = isOther == forbids,
            Forbid = forbids ? GridWorld.SomeMoves : [],
        };
        (var model, var log) = (new GridModel(world, kind), new GridLog(world, observed));
        log.Write(sandbox, model);
        Assert.Contains(log.Events, e => e.Time == world.Exits[e.Agent] || e.Time == world.Enters[e.Agent]);

        Expect.Close(log.LogLikelihood(model), sandbox.Print("evaluate").LogLikelihood, 1e-10);
        Expect.GradientMatches(ModelStudy.Open(new ModelFile(sandbox["model.toml"], default)).Bind(null), model.Truth);
        sandbox.Print("predict");
        double[] literal = [.. log.Events.SelectMany(e => log.Chances(model, e.Agent, e.Time))];
        Assert.Equal(
            literal,
            sandbox.ReadRows("out/predictions.csv").Select(row => Labels.AsNumber(row["probability"])!.Value),
            Near
        );
    }

    [Theory]
    [InlineData("history")]
    [InlineData("layers")]
    public void So_is_that_of_a_log_without_the_default(string kind)
    {
        var world = new GridWorld(6, seed: 3) { Forbid = [(1, 2)] };
        (var model, var log) = (new GridModel(world, kind), new GridLog(world, "nondefault"));
        Array.ForEach(["Intercept", "season", "income", "elapsed"], term => model.Truth[$"clock.{term}"] = 0);
        log.Write(sandbox, model);
        sandbox.Edit("model.toml", "formula = 'season + income + elapsed'", "rate = 1");
        sandbox.Write(
            "model.toml",
            string.Join('\n', sandbox.Read("model.toml").Split('\n').Where(line => !line.Contains("\"clock.")))
        );
        Expect.Close(log.LogLikelihood(model), sandbox.Print("evaluate").LogLikelihood, 1e-10);
    }

    [Theory]
    [InlineData("history", "changes")]
    [InlineData("peers", "revisions")]
    [InlineData("layers", "changes")]
    public void The_events_by_period_and_the_baseline_follow_from_the_estimates(string kind, string observed)
    {
        var world = new GridWorld(7, seed: 4) { Forbid = GridWorld.SomeMoves };
        (var model, var log) = (new GridModel(world, kind), new GridLog(world, observed));
        IEnumerable<string> held = model.Truth.Where(entry => !entry.Key.StartsWith("clock", StringComparison.Ordinal)).Select(
            entry => $"\"{entry.Key}\" = {Words.Exact(entry.Value)}"
        );
        log.Write(sandbox, model, $"[fixed]\n{string.Join('\n', held)}");
        Printed fit = sandbox.Print("fit");
        model = model with { Truth = fit.Estimates };

        Assert.Equal(observed == "changes" ? 9 : 12, fit.Rows("events_by_period").Length);
        foreach (JsonNode row in fit.Rows("events_by_period"))
        {
            (int from, int to) = ((int)(double)row["from"]!, (int)(double)row["to"]!);
            int[] kinds = Array.IndexOf(GridWorld.Names, ((string)row["event"]!)[3..]) is var one and >= 0 ? [one] : [0, 1, 2];
            Logged[] events = [.. log.Events.Where(e => GridWorld.Period(e.Time) == GridWorld.Period(from))];
            double expected =
                observed == "revisions" && kinds.Length == 1
                    ? events.Sum(e => log.Chances(model, e.Agent, e.Time)[kinds[0]])
                    : Enumerable.Range(from, to - from).Sum(time => kinds.Sum(v => log.Expected(model, time, v)));
            Assert.Equal(events.Count(e => kinds.Contains(e.Choice)), (double)row["observed"]!);
            Expect.Close(expected, (double)row["fitted"]!, 1e-9);
        }
        JsonNode last = fit.Rows("baseline").Last(row => (string)row["equation"]! == "clock");
        double[] index = fit.Delta(point => point["clock.Intercept"] + 10.5 * point["clock.elapsed"], value => value),
            change = fit.Delta(point => 8.5 * point["clock.elapsed"], value => value);
        string[] columns = ["index", "index_lower", "index_upper", "change", "change_lower", "change_upper"];
        Assert.Equal([.. index, .. change], columns.Select(name => (double)last[name]!), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Contains("The baseline over time: clock", sandbox.Read("out/report.html"));
        Assert.Contains("Events by period, observed and fitted", sandbox.Read("out/report.html"));
    }

    [Fact]
    public void The_range_of_a_count_is_that_of_a_poisson_variable()
    {
        Interval[] ranges = PeriodCounts.OfRates("", [0, 0, 0], [0.02, 10, 400]).Fitted;
        Assert.Equal([(0, 0), (4, 17), (361, 440)], ranges.Select(range => ((int)range.Lower, (int)range.Upper)));
    }

    [Fact]
    public void The_first_peer_is_one_of_mean_weight_in_the_world_at_its_end()
    {
        var world = new GridWorld(9, seed: 5) { IsWeighted = true, Forbid = [(0, 2)] };
        (var model, var log) = (new GridModel(world, "peers"), new GridLog(world, "revisions"));
        model.Truth.Remove("attention.peers('kin')");
        IEnumerable<string> held = model
            .Truth.Where(entry => entry.Key != "attention.peers")
            .Select(entry => $"\"{entry.Key}\" = {Words.Exact(entry.Value)}");
        log.Write(sandbox, model, $"[fixed]\n{string.Join('\n', held)}");
        sandbox.Edit("model.toml", " + peers('kin')", "");
        Printed fit = sandbox.Print("fit");

        const double Late = GridWorld.End - 0.5;
        double[] WeightsOf(int agent) =>
            [.. world.Everyone.Select(peer => world.Weight(agent, peer, Late, null, "attention")).Where(w => w > 0)];
        int[] agents = [.. world.Everyone.Where(agent => world.IsPresent(agent, Late) && WeightsOf(agent).Length > 0)];
        double Considered(int peers) =>
            agents.Average(agent =>
                Literal.Logistic(
                    model.Truth["attention.Intercept"]
                        + model.Truth["attention.period[3]"]
                        + model.Truth["attention.offer"] * world.Offer(agent, 1, Late)
                        + fit.Estimates["attention.peers"] * peers * WeightsOf(agent).Average()
                )
            );
        JsonNode values = fit.Rows("diagnostics").Single(row => (string)row["code"]! == "first_peer_effect")["values"]!;
        Expect.Close(Considered(0), (double)values["considered_without"]!, 1e-9);
        Expect.Close(Considered(1), (double)values["considered_with"]!, 1e-9);
        Assert.Equal(agents.Length, (double)values["agents"]!);
        Assert.Contains("just before 12", fit.Finding("The world changes"));
    }

    private static bool Near(double expected, double actual) => Math.Abs(expected - actual) < 1e-9;
}
