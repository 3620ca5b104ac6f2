using Heed.Data;
using Heed.IO.Studies;

namespace Heed.Tests.Changes;

public sealed class DifferingMenuTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public static IEnumerable<object[]> Variants =>
        from kind in (string[])["peers", "past", "selection", "layers"]
        from observed in (string[])["revisions", "changes"]
        from forbids in (bool[])[false, true]
        select new object[] { kind, observed, forbids };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_likelihood_and_the_predictions_are_those_of_the_definition(string kind, string observed, bool forbids)
    {
        var world = new GridWorld(6, seed: forbids ? 1 : 2) { HasMenus = true, Forbid = forbids ? [(1, 2)] : [] };
        (var model, var log) = (new GridModel(world, kind), new GridLog(world, observed));
        log.Write(sandbox, model);

        Expect.Close(log.LogLikelihood(model), sandbox.Print("evaluate").LogLikelihood, 1e-10);
        Expect.GradientMatches(ModelStudy.Open(new ModelFile(sandbox["model.toml"], default)).Bind(null), model.Truth);
        sandbox.Print("predict");
        double[] literal = [.. log.Events.SelectMany(e => log.Chances(model, e.Agent, e.Time))];
        Assert.Contains(0, literal);
        Assert.Equal(
            literal,
            sandbox.ReadRows("out/predictions.csv").Select(row => Labels.AsNumber(row["probability"])!.Value),
            (a, b) => Math.Abs(a - b) < 1e-10
        );
    }

    [Theory]
    [InlineData("peers")]
    [InlineData("selection")]
    public void Menus_by_agent_give_the_logit_of_each_menu_in_the_long_run(string model)
    {
        WriteSmall(model);
        double[] shares = [.. sandbox.Print("equilibrium").Rows("marginals").Select(row => (double)row["probability"]!)];
        Assert.Equal([1 / 6.0, 2 / 6.0, 3 / 6.0, 1 / 3.0, 2 / 3.0, 0], shares, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void A_scenario_can_put_everything_on_the_menu()
    {
        WriteSmall("peers", "[[scenario]]\nname = 'all'\nset = { stocked = 1 }");
        Printed printed = sandbox.Print("whatif");
        Assert.DoesNotContain(printed.Warnings, warning => warning.Contains("stocked", StringComparison.Ordinal));
        Expect.Close(0.25, (double)printed.Rows("effects").Single(row => (string)row["alternative"]! == "b")["effect"]!, 1e-9);
    }

    [Fact]
    public void The_null_model_shares_out_each_menu()
    {
        WriteSmall("peers");
        // Four events in eight units of agents' time, two among three alternatives and two among two.
        Expect.Close(4 * Math.Log(0.5) - 4 - 2 * Math.Log(6), (double)sandbox.Print("fit").Json["null_log_likelihood"]!, 1e-12);
    }

    [Theory]
    [InlineData("events.csv", "4,bob,none", "4,bob,b", "events.csv", "not available to agent 'bob'", "by line 5 of", "menus.csv")]
    [InlineData("menus.csv", "bob,b,no", "bob,b,no\nbob,none,no", "menus.csv", "the default is always available")]
    [InlineData("menus.csv", "bob,b,no", "bob,b,maybe", "menus.csv", "maybe")]
    [InlineData("menus.csv", "\nbob,b,no", "", "menus.csv", "for agent 'bob' and 'b'")]
    [InlineData("model.toml", "'stocked'", "'stock'", "No table of covariates has a column 'stock'")]
    [InlineData("model.toml", "available =", "forbid = [['a', 'none']]\navailable =", "must be able to take the default")]
    public void Menus_that_contradict_the_rest_are_refused(string file, string old, string replacement, params string[] parts)
    {
        WriteSmall("peers");
        sandbox.Edit(file, old, replacement);
        sandbox.AssertRefused(sandbox.Heed("check"), parts);
    }

    private void WriteSmall(string model, string more = "")
    {
        sandbox.Write("menus.csv", "agent,alternative,stocked\nann,a,yes\nann,b,yes\nbob,a,yes\nbob,b,no\n");
        sandbox.Write("events.csv", "time,agent,choice\n0,ann,a\n1,ann,b\n2,bob,a\n4,bob,none\n");
        sandbox.Write(
            "model.toml",
            $"""
            model = "{model}"
            alternatives = ["none", "a", "b"]
            available = 'stocked'
            data.events = "events.csv"
            data.covariates = "menus.csv"
            utility.formula = "0 + alternative"
            [parameters]
            "utility.alternative[a]" = {Words.Exact(Math.Log(2))}
            "utility.alternative[b]" = {Words.Exact(Math.Log(3))}
            "clock.Intercept" = 0
            {more}
            """
        );
    }
}
