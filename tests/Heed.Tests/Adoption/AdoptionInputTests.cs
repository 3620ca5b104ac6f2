using System.Text.Json.Nodes;
using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;

namespace Heed.Tests.Adoption;

public sealed class AdoptionInputTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public AdoptionInputTests()
    {
        sandbox.Write("agents.csv", "id,adopted,time,x\nann,1,2,0.5\nbo,0,,1\ncy,1,3,-1\ndi,1,0,2\ned,0,,0\n");
        sandbox.Write("edges.csv", "agent,peer\nann,bo\nbo,ann\ncy,ann\nbo,di\n");
        sandbox.Write(
            "model.toml",
            """
            model = "adoption"
            timing = "periods"
            horizon = 4
            data = { agents = "agents.csv", edges = "edges.csv" }
            rate.formula = "peer_share"
            parameters = { "rate.Intercept" = -1.5, "rate.peer_share" = 1 }
            # more
            """
        );
    }

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("cy,1,3", "cy,1,5", "past the horizon")]
    [InlineData("cy,1,3", "cy,1,", "has no time")]
    [InlineData("cy,1,3", "cy,1,2.5", "not a whole period")]
    [InlineData("cy,1,3", "cy,1,-1", "before the start")]
    [InlineData("cy,1,3", "cy,0,3", "did not adopt")]
    [InlineData("cy,1,3", "cy,2,3", "neither 0 nor 1")]
    [InlineData("cy,1,3", "cy,1,2020-01-01", "is a date")]
    public void A_bad_row_is_refused_with_its_line(string old, string replacement, string problem)
    {
        sandbox.Edit("agents.csv", old, replacement);
        sandbox.AssertRefused(sandbox.Heed("fit"), "agents.csv, line 4", problem);
    }

    [Theory]
    [InlineData("fit", "estimation.exact_limit = 23", "0 to 22")]
    [InlineData("fit", "estimation.draws = 0", "0 draws")]
    [InlineData("fit", "estimation.errors = \"robust\"", "unconnected groups")]
    [InlineData("predict", "predict.shares = [1.5]", "'shares' is out of range")]
    [InlineData("whatif", "whatif.best_seeds = 5", "0 to 4")]
    [InlineData("whatif", "[[scenario]]\nname = \"s\"\nseeds = [\"zed\"]", "no agent 'zed'")]
    [InlineData("whatif", "[[scenario]]\nname = \"s\"\ncut_links = [[\"ann\", \"cy\"]]", "'cy' is not a peer of 'ann'")]
    [InlineData("whatif", "[[scenario]]\nname = \"s\"\nset.adopted = 1", "not a covariate")]
    public void A_bad_setting_is_refused_with_its_line(string command, string setting, string problem)
    {
        sandbox.Edit("model.toml", "# more", setting);
        sandbox.AssertRefused(sandbox.Heed(command), "model.toml, line 7", problem);
    }

    [Fact]
    public void Dates_count_in_days_from_the_start()
    {
        double Evaluate() => (double)sandbox.Heed("evaluate", "model.toml", "--json").Json["log_likelihood"]!;
        double byNumbers = Evaluate();
        sandbox.Write("agents.csv", "id,adopted,time\nann,1,2020-03-01\nbo,0,\ncy,1,2020-03-02\ndi,1,2019-05-05\ned,0,\n");
        sandbox.Edit("model.toml", "data = {", "data = { start = 2020-02-28,");
        Assert.Equal(byNumbers, Evaluate());
    }

    [Theory]
    [InlineData(12, false)]
    [InlineData(40, true)]
    public void A_pile_up_at_the_last_period_gets_a_warning(int atLast, bool warns)
    {
        double[] times =
        [
            .. Enumerable.Range(0, 40).Select(agent => 1.0 + agent % 4),
            .. Enumerable.Repeat(5.0, atLast),
            double.NaN,
        ];
        Table agents = new Table()
            .With("agent", times.Select((_, agent) => agent))
            .With("time", times)
            .With("adopted", times.Select(time => time > 0 ? 1 : 0));
        DataCheck check = new AdoptionModel("1") { Timing = AdoptionTiming.Periods, Horizon = 5 }
            .Bind(new AdoptionData { Agents = agents })
            .Check();
        Assert.Equal(warns, check.Warnings.Any(warning => warning.Contains("pile up", StringComparison.Ordinal)));
    }

    [Fact]
    public void One_complete_network_identifies_the_peer_effect_only_with_covariates()
    {
        AdoptionData data = ExactLikelihoodTests.Complete(30, 17);
        AdoptionProblem problem = new AdoptionModel("peer_share").Bind(data);
        Assert.Contains("rate.peer_share", problem.Check().Unidentified);
        FitResult fit = problem.Fit();
        Assert.All(fit.Parameters, row => Assert.Equal((ParameterStatus.Unidentified, null), (row.Status, row.StdError)));
        Assert.Contains(fit.Warnings, warning => warning.Contains("cannot identify the peer effect", StringComparison.Ordinal));
        Assert.Collection(
            fit.Findings,
            verdict => Assert.Contains("no estimate of a peer effect", verdict, StringComparison.Ordinal),
            chance => Assert.StartsWith("These data do not determine", chance, StringComparison.Ordinal)
        );

        data = data with { Agents = data.Agents!.With("x", Enumerable.Range(0, 30).Select(agent => agent % 7)) };
        Assert.Empty(new AdoptionModel("x + peer_share").Bind(data).Check().Unidentified);
    }

    [Fact]
    public void Pairs_that_always_adopt_together_put_the_peer_effect_on_a_boundary()
    {
        int[] all = [.. Enumerable.Range(0, 40)];
        var data = new AdoptionData
        {
            Agents = new Table().With("agent", all).With("adopted", all.Select(agent => agent < 16 ? 1 : 0)),
            Edges = new Table().With("agent", all).With("peer", all.Select(agent => agent ^ 1)),
        };
        FitResult fit = new AdoptionModel("peer_share").Bind(data).Fit();
        Assert.Equal(ParameterStatus.PlusInfinity, fit["rate.peer_share"].Status);
        Expect.Close(Math.Log(-Math.Log(0.6) / 2), fit["rate.Intercept"].Estimate, 1e-5);
    }

    [Fact]
    public void Simulate_keeps_those_who_had_adopted_and_writes_a_model_that_reads_back()
    {
        sandbox.Edit(
            "model.toml",
            "# more",
            "[[scenario]]\nname = \"s\"\nseeds = [\"ann\"]\nadd_links = [[\"ed\", \"ann\"]]\nset.x = 1"
        );
        Assert.Equal(0, sandbox.Heed("simulate", "model.toml", "--out", sandbox["made"]).Status);
        Assert.Contains("di,1,0,2", sandbox.Read("made/agents.csv"));
        JsonArray rows = sandbox.Heed("whatif", "made/model.toml", "--json").Json["scenarios"]!.AsArray();
        Assert.True((double)rows[1]!["change"]! > 0.05);
    }

    [SharedFact]
    public void The_Korean_villages_match_the_reference()
    {
        JsonNode expected = JsonNode.Parse(
            File.ReadAllText(Path.Combine(Repository.Shared, "cases", "adoption-korea", "expected.json"))
        )![0]!;
        JsonNode actual = Sandbox.Heed(["evaluate", Repository.Case("adoption-korea"), "--json"]).Json;
        Expect.Close((double)expected["log_likelihood"]!, (double)actual["log_likelihood"]!, 1e-9);
    }
}
