namespace Heed.Tests.Changes;

/// <summary>A world that never changes, written with the keys of one that does, is the plain model.</summary>
public sealed class SteadyWorldTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("peers", "data.observed = 'revisions'", "", "start")]
    [InlineData("peers", "data.observed = 'changes'", "", "time")]
    [InlineData("peers", "", "gap = 2", "start")]
    [InlineData("selection", "data.observed = 'changes'", "", "start")]
    [InlineData("selection", "", "gap = 2", "time")]
    public void The_fit_the_long_run_and_scenarios_are_the_same(string model, string observed, string gap, string dating)
    {
        string first = model == "peers" ? "attention" : "selection";
        Printed plain = sandbox.SimulateAndFit(
            $$"""
            model = "{{model}}"
            alternatives = ["no", "yes"]
            {{observed}}
            {{first}}.formula = "x"
            utility.formula = "0 + x + peer_share"
            clock.rate = 1
            estimation.starts = 1
            parameters = { "{{first}}.Intercept" = 0.5, "{{first}}.x" = 0.5, "utility.x" = -1, "utility.peer_share" = 2 }
            [simulate]
            agents = 150
            duration = 20
            {{gap}}
            network = { kind = "blocks", blocks = 50, peers = 2 }
            covariates.x = "normal(0, 1)"
            """
        );
        sandbox.Write("sim/model.toml", sandbox.Read("sim/model.toml") + "\n[[scenario]]\nname = 'more'\nset.x = 'x + 1'\n");
        Printed plainRun = sandbox.Print("equilibrium", "sim/model.toml");
        Printed plainScenario = sandbox.Print("whatif", "sim/model.toml");

        Dictionary<string, string>[] agents = sandbox.ReadRows("sim/agents.csv");
        string[] spans = dating == "time" ? ["0,", "7,", "13,"] : ["-5,7", "7,13", "13,"];
        sandbox.WriteRows(
            "sim/agents.csv",
            "agent,enters,exits",
            agents.Select((row, i) => $"{row["agent"]},{(i % 2 == 0 ? "0" : "")},")
        );
        sandbox.WriteRows(
            "sim/x.csv",
            "agent,time,x",
            from row in agents
            from time in "059"
            select $"{row["agent"]},{time},{row["x"]}"
        );
        sandbox.WriteRows(
            "sim/edges.csv",
            "agent,peer,hours,relation,a,b",
            [
                .. from row in sandbox.ReadRows("sim/edges.csv")
                from span in spans
                select $"{row["agent"]},{row["peer"]},1,kin,{span}",
            ]
        );
        sandbox.Edit(
            "sim/model.toml",
            "[data]",
            $"""
            periods = 4
            forbid = []
            [network]
            {(model == "peers" ? "weight = 'hours'" : "")}
            layer = "relation"
            {(dating == "time" ? "time = 'a'" : "start = 'a'\nend = 'b'")}
            [data]
            covariates = "x.csv"
            """
        );
        Printed dated = sandbox.Print("fit", "sim/model.toml");

        Expect.Close(plain.LogLikelihood, dated.LogLikelihood, 1e-10);
        foreach (string name in plain.Estimates.Keys)
        {
            Expect.Close(plain.Estimates[name], dated.Estimates[name], 0, 1e-4, name);
            Expect.Close((double)plain.Parameter(name)["std_error"]!, (double)dated.Parameter(name)["std_error"]!, 1e-3, 0, name);
        }
        Expect.Close(
            (double)plainRun.Json["mean_agreement"]!,
            (double)sandbox.Print("equilibrium", "sim/model.toml").Json["mean_agreement"]!,
            1e-10
        );
        Printed scenario = sandbox.Print("whatif", "sim/model.toml");
        Assert.Equal(plainScenario.Json["findings"]!.ToJsonString(), scenario.Json["findings"]!.ToJsonString());
        Assert.Equal(plain.Json["findings"]!.AsArray().Count, dated.Json["findings"]!.AsArray().Count);
    }
}
